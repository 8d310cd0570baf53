"""From `make dist` to an installed pagelab that outlives its sources."""

import os
import shutil
import subprocess

from pagelab_tools import VERSION
from pagelab_tools.base.host import SOURCE_ROOT


def test_installed_from_an_archive(tmp_path):
    prefix, cache = tmp_path / "my prefix", tmp_path / "my cache"
    unpacked = tmp_path / f"pagelab-{VERSION}"
    # Everything is built afresh, which is several times quicker if nothing is optimised.
    (tmp_path / "gcc").write_text('#!/bin/sh\nexec /usr/bin/gcc "$@" -O0 -g0 -fno-lto\n')
    (tmp_path / "gcc").chmod(0o755)
    environment = {"PATH": f"{tmp_path}:/usr/bin:/bin", "HOME": str(tmp_path),
                   "XDG_CACHE_HOME": str(cache)}

    def run(*command, cwd=tmp_path):
        return subprocess.check_output(command, cwd=cwd, env=environment, timeout=600)

    def installed_files():
        return {path: path.lstat().st_mtime_ns for path in prefix.rglob("*")}

    run("make", "dist", f"BUILD={tmp_path}/out", cwd=SOURCE_ROOT)
    run("tar", "-xf", f"out/pagelab-{VERSION}.tar.gz")
    assert not {"build", ".git"} & set(os.listdir(unpacked))
    run("make", "install", f"PREFIX={prefix}", cwd=unpacked)
    shutil.rmtree(unpacked)

    before = installed_files()
    pagelab = prefix / "bin/pagelab"
    assert run(pagelab, "run", "--timeout", "60", "--", "echo", "hello") == b"hello\n"
    assert b'"faults"' in run(pagelab, "sim", "--policy", "fifo", "--frames", "3", "--json",
                              "--refs", "1 2 3")
    assert installed_files() == before
