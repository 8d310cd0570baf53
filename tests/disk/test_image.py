"""Files into and out of the guest: --add, --get and --disk."""

import fcntl
import os
import random
import stat
import subprocess

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import MIB
from pagelab_tools.disk import image, packages
from pagelab_tools.disk.tree import Tree
from pagelab_tools.machine import build

ODD_NAMES = ["a b", 'say "hi"', "it's", "a,b", "a:b", "<2>", "-f", "#x", "?offset=1", "two\nlines",
             "caf\u00e9", "\udcff", "back\\slash", "$(x)", "n" * 255]

pytestmark = pytest.mark.usefixtures("through_grub")


def image_with(*additions, kept=None):
    tree = Tree()
    for addition in additions:
        tree.put_option(str(addition))
    return image.prepared(tree, MIB, build.build_folder() / "grub.img", kept and str(kept))


def test_names_stay_text(tmp_path):
    folder, kept = tmp_path / 'odd, "folder"', tmp_path / "odd, disk?.img"
    folder.mkdir()
    for version in (b"first ", b"second "):
        contents = {name: version + b"%d" % index for index, name in enumerate(ODD_NAMES)}
        for name, content in contents.items():
            (folder / name).write_bytes(content)
        with image_with(f"{folder}:/data", kept=kept) as disk:
            assert disk.file_system.problems() == ""
            assert {name: disk.file_system.read(f"/data/{name}") for name in ODD_NAMES} == contents


def test_modes_and_links_are_kept(tmp_path):
    (tmp_path / "private").mkdir(mode=0o700)
    (tmp_path / "private/script").write_text("text")
    (tmp_path / "private/script").chmod(0o751)
    (tmp_path / "short").symlink_to("private/script")
    (tmp_path / "long").symlink_to("./" * 50 + "short")
    with image_with(f"{tmp_path}:/data") as disk:
        files = disk.file_system
        assert files.list_folder("/data")["private"] == stat.S_IFDIR | 0o700
        assert files.list_folder("/data/private")["script"] == stat.S_IFREG | 0o751
        assert stat.S_ISLNK(files.list_folder("/data")["long"])
        files.extract("data/long", str(tmp_path / "copy"))
    assert (tmp_path / "copy").read_text() == "text"


def test_modification_times_are_kept(tmp_path):
    folder = tmp_path / "folder"
    (folder / "inner").mkdir(parents=True)
    for name in ("inner/file", "two\nlines", "ancient", "future"):
        (folder / name).write_text("text")
    (folder / "link").symlink_to("inner/file")
    times = {"inner/file": 10**9, "two\nlines": 10**9 + 1, "link": 12345678, "inner": 20200101,
             "ancient": -5, "future": 2**32}
    for name, seconds in times.items():
        os.utime(folder / name, (0, seconds), follow_symlinks=False)
    with image_with(f"{folder}:/data") as disk:
        def modified(name):
            description, _ = disk.file_system.debugfs(f'stat "/data/{name}"')
            return int(description.partition("mtime: ")[2].split()[0], 16)

        assert {name: modified(name) for name in times} == times | {"ancient": 0,
                                                                    "future": 2**31 - 1}


@pytest.mark.parametrize("kept", [False, True])
def test_zeros_are_stored_and_holes_are_holes(tmp_path, kept):
    path, disk_path = tmp_path / "file", tmp_path / "disk" if kept else None
    if kept:  # the blocks that this file frees are not zero
        path.write_bytes(b"x" * 2 * MIB)
        with image_with(f"{path}:/file", kept=disk_path):
            pass
    with open(path, "wb") as file:
        file.write(bytes(20 * 4096) + b"data")
        file.seek(MIB)
        file.write(bytes(4097))
    with image_with(f"{path}:/file", kept=disk_path) as disk:
        blocks, _ = disk.file_system.debugfs(*(f"bmap /file {n}" for n in (0, 19, 20, 128, 257)))
        stored = [line != "0" for line in blocks.splitlines() if line.isdecimal()]
        assert stored == [True, True, True, path.stat().st_blocks * 512 > MIB, True]
        assert disk.file_system.read("/file") == path.read_bytes()
        assert disk.file_system.problems() == ""


def test_a_file_of_zeros_is_read_from_the_disk(boot, tmp_path):
    def pages_read(byte):
        (tmp_path / "file").write_bytes(byte * MIB)
        result = boot("cat", "/file", add=[f"{tmp_path}/file:/file"], stdout=len)
        return result.counters["file_in"], result.counters["disk_requests"]

    (zeros, zero_requests), (data, data_requests) = pages_read(b"\0"), pages_read(b"x")
    assert zeros == data >= 256 and zero_requests > data_requests * 0.9


def test_dependencies_are_found_through_virtual_packages(tmp_path):
    index = {"app": "Depends: api-1 (>= 1), awk, tool, debconf-2.0, absent",
             "tool": "Depends: gawk",
             "backend": "Provides: other, api-1 (= 1)\nDepends: library, mail", "library": "",
             "gawk": "Provides: awk", "mawk": "Provides: awk\nPriority: required",
             "debconf": "Provides: debconf-2.0", "big-mail": "Provides: mail\nPriority: optional",
             "small-mail": "Provides: mail\nPriority: standard"}
    (tmp_path / "Packages").write_text("".join(
        f"Package: {name}\nVersion: 1\nArchitecture: i386\n{fields}".strip() + "\n\n"
        for name, fields in index.items()))
    (tmp_path / "sources.list").write_text(f"deb [trusted=yes] copy:{tmp_path} ./\n")
    (tmp_path / "lists/partial").mkdir(parents=True)
    (tmp_path / "apt.conf").write_text(
        packages.APT_CONFIGURATION.replace("ARCHITECTURE", "i386")
        + f'Dir::Etc::SourceList "{tmp_path}/sources.list"; Dir::Etc::SourceParts "/dev/null";')
    store = packages.Store(tmp_path, "i386")
    assert store.apt("apt-get", "update").returncode == 0
    found = {record["Package"] for record in store.with_dependencies("app", "")}
    assert found == {"app", "tool", "gawk", "backend", "library", "small-mail"}


@pytest.mark.parametrize("suffix, guest", [
    ("", "/usr/bin/a:b"), (":/tmp", "/tmp/a:b"), (":new/", "/new/a:b"), (":/x/y/z", "/x/y/z")])
def test_where_an_added_file_goes(tmp_path, suffix, guest):
    (tmp_path / "a:b").write_text("text")
    with image_with(f"{tmp_path}/a:b{suffix}") as disk:
        assert disk.file_system.read(guest) == b"text"


def test_free_space_is_left_after_what_is_added(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * (30 * MIB))
    with image_with(tmp_path / "big") as disk:
        assert disk.file_system.free_bytes() >= 256 * MIB


@pytest.mark.parametrize("swap", [40, 1022])
def test_small_and_odd_sizes(boot, swap):
    meminfo = boot("cat", "/proc/meminfo", swap=f"{swap}K", mem="4500K").stdout.split()
    header = 4
    assert int(meminfo[meminfo.index(b"SwapTotal:") + 1]) == swap - swap % 4 - header


def test_foreign_or_newer_disk_is_refused_untouched(tmp_path):
    notes, newer = tmp_path / "notes", tmp_path / "newer"
    notes.write_text("my thesis")
    with image_with(kept=newer) as disk:
        disk.write(image.LABEL_OFFSET, b"pagelab-2")
    for path, cause in ((notes, "not a pagelab disk"), (newer, "pagelab-2")):
        written = path.stat().st_mtime_ns
        with pytest.raises(PagelabError, match=cause), image_with(kept=path):
            pass
        assert path.stat().st_mtime_ns == written


def test_disk_in_use_is_refused(pagelab, tmp_path):
    with open(tmp_path / "disk", "w") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        assert b"in use" in pagelab("run", "--disk", holder.name, "true", status=2).stderr


def test_kept_disk_boots_again_with_its_files(boot, tmp_path):
    data, disk = random.Random(2).randbytes(200_000), tmp_path / "disk"
    (tmp_path / "note").write_text("old")
    note = [f"{tmp_path}/note:/note"]
    boot("sh", "-c", "cat > /kept", stdin=data, disk=disk, add=note, fsck=True)
    (tmp_path / "note").write_text("new")
    result = boot("cat", "/note", disk=disk, add=note, policy="fifo", swap=0, fsck=True,
                  get=[f"/kept:{tmp_path}"])
    assert result.stdout == b"new" and (tmp_path / "kept").read_bytes() == data


def test_disk_of_an_interrupted_run_is_repaired(boot, tmp_path):
    with image_with(kept=tmp_path / "disk") as disk:
        disk.file_system.debugfs("ssv state 0", "ssv free_blocks_count 99", write=True)
    result = boot("sh", "-c", "echo ok > /new; cat /new", disk=tmp_path / "disk", fsck=True)
    assert result.stdout == b"ok\n"


def test_added_dynamic_program_finds_its_libraries(boot, tmp_path):
    source = tmp_path / "root.c"
    source.write_text('#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n'
                      'int main(int n, char **v) { printf("%g", cbrt(atof(getenv("X")))); }\n')
    subprocess.run([*build.guest_compiler(), source, "-lm", "-o", tmp_path / "true"], check=True)
    # It replaces the link /bin/true, and not the program that the link leads to.
    result = boot("sh", "-c", "true | cat", add=[tmp_path / "true"], env=["X=27"])
    assert result.stdout == b"3"
