"""The distribution's own i386 programs give the same output here, short of memory, as on Linux."""

import gzip
import hashlib
import random

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.disk import packages

SQL = """
create table t(id integer primary key, k integer, v text);
with recursive n(i) as (select 1 union all select i + 1 from n where i < 6000)
    insert into t select i, i * 7919 % 10007, printf('%0100d', i * i) from n;
create index by_k on t(k);
select count(*), sum(k), max(v) from t where k between 100 and 2000;
select id, k from t order by v desc limit 5;
pragma integrity_check;
"""

LUA = """
local words = {}
for i = 1, 20000 do words[i] = tostring(i * 7919 % 100003) .. ("x"):rep(i % 50) end
local sum = 0
for i = #words, 1, -1 do sum = (sum * 31 + #words[i] + words[i]:byte(1)) % 1000000007 end
print(#table.concat(words), sum, math.sqrt(sum))
"""

PIPELINE = "busybox tr a-f A-F | busybox sort -r | busybox uniq | busybox md5sum"


def lines(size):
    """Random text of about that many bytes."""
    generator = random.Random(size)
    return b"".join(generator.randbytes(32).hex().encode() + b"\n" for _ in range(size // 65))


def fetch(package):
    try:
        return packages.fetch(package)
    except PagelabError as error:
        pytest.skip(f"cannot fetch {package}: {error}")


def find(folders, *patterns):
    return [path for folder in folders for pattern in patterns for path in folder.glob(pattern)]


def on_linux(real_linux, folders, command, stdin, cwd):
    """Runs the very same binaries."""
    program = find(folders, f"bin/{command[0]}", f"usr/bin/{command[0]}")[0]
    library_folders = find(folders, "lib/i386-linux-gnu", "usr/lib/i386-linux-gnu")
    loader = find(library_folders, "ld-linux.so.2")
    environment = {"LD_LIBRARY_PATH": ":".join(path.name for path in links(library_folders, cwd)),
                   "PATH": links([program.parent], cwd, "bin")[0].name}
    done = real_linux.run([*loader, program, *command[1:]], cwd=cwd, stdin=stdin, env=environment,
                          needs=[program.parent, *library_folders])
    assert done.returncode == 0, done.stderr
    return done.stdout


def links(folders, cwd, stem="lib"):
    """Plain names for folders, since a version may hold the colon that separates search paths."""
    names = [cwd / f"{stem}{index}" for index in range(len(folders))]
    for name, folder in zip(names, folders):
        name.symlink_to(folder)
    return names


@pytest.mark.parametrize("package, command, stdin", [
    pytest.param("sqlite3", ["sqlite3", "test.db"], SQL.encode(), id="sqlite3"),
    pytest.param("sqlite3", ["sqlite3", "test.db"], f"pragma mmap_size=16000000;{SQL}".encode(),
                 id="sqlite3-mmap"),
    pytest.param("lua5.4", ["lua5.4", "-"], LUA.encode(), id="lua"),
    pytest.param("xz-utils", ["xz", "-1", "-T1"], lines(60_000), id="xz"),
    pytest.param("coreutils", ["sort", "--parallel=1"], lines(600_000), id="sort"),
    pytest.param("busybox-static", ["busybox", "sh", "-c", PIPELINE], lines(300_000), id="sh"),
])
def test_at_half_its_frames(boot, real_linux, tmp_path, package, command, stdin):
    expected = on_linux(real_linux, fetch(package), command, stdin, tmp_path)
    ample = boot(*command, packages=[package], stdin=stdin)
    assert ample.stdout == expected and expected and ample.counters["evictions"] == 0
    frames = ample.counters["frames_peak"] // 2
    tight = boot(*command, packages=[package], stdin=stdin, frames=frames, fsck=True)
    assert tight.stdout == expected
    assert tight.counters["frames_peak"] <= frames and tight.counters["evictions"] > 0


@pytest.fixture
def busybox(boot, tmp_path):
    """Runs an applet on a file of 4 MB, in a machine with 4 MiB of RAM."""
    program = find(fetch("busybox-static"), "bin/busybox", "usr/bin/busybox")[0]

    def run(text, *command):
        (tmp_path / "input").write_bytes(text)
        return boot("busybox", *command, "/input", mem="4M",
                    add=[program, f"{tmp_path}/input:/input"])
    return run


def test_busybox_sorts_a_file_as_large_as_ram(busybox):
    text = lines(4_000_000)
    result = busybox(text, "sort")
    assert result.stdout == b"".join(sorted(text.splitlines(keepends=True)))
    assert result.counters["swap_in"] > 0


def test_busybox_gzip(busybox):
    text = lines(4_000_000)
    assert gzip.decompress(busybox(text, "gzip", "-1", "-c").stdout) == text


def test_busybox_md5sum(busybox):
    text = lines(4_000_000)
    assert busybox(text, "md5sum").stdout.decode() == f"{hashlib.md5(text).hexdigest()}  /input\n"
