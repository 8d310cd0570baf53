"""The grader's surroundings: a broken set-up gives no mark, and students' code is confined."""

import os
import shutil
import socket
import subprocess

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.labs import old_edition, sandbox, student_tree
from pagelab_tools.machine import build
from tests.course.lab_work import LABS, put, reference

PATIENCE = 900


def with_broken(tool, folder):
    """An environment in which a tool only fails."""
    put(folder, {f"broken/{tool}": f"#!/bin/sh\necho '{tool}: out of order' >&2\nexit 1\n"})
    (folder / "broken" / tool).chmod(0o755)
    return {**os.environ, "PATH": f"{folder}/broken:{os.environ['PATH']}"}


def lend_objects(tree):
    """Saves most of a build. Make still compiles the task files, which are newer."""
    build.make("all")
    for name in ("obj", "user-obj"):
        shutil.copytree(build.build_folder() / name, tree / "build" / name)
    shutil.copy2(build.build_folder() / "flags.stamp", tree / "build")


def first_check(name, kind):
    return next(check.name for check in LABS[name].checks if check.text("kind") == kind)


def old_files(name, *paths):
    release = old_edition.from_history(SOURCE_ROOT, LABS[name].commits[1])
    if not release:
        pytest.skip("this copy has no git history with release 1.0")
    return {path: release[path].decode() for path in paths}


@pytest.mark.parametrize("name", ["3-cow", pytest.param("7-contest", marks=pytest.mark.labs)])
def test_a_machine_that_cannot_boot_gives_no_mark(pagelab, tmp_path, name):
    done = pagelab("lab", "grade", put(tmp_path / "work", reference(name)), "--lab", name, "--only",
                   first_check(name, "boot"), "--gradescope", tmp_path / "results", status=125,
                   env=with_broken("qemu-system-i386", tmp_path))
    assert b"set-up is broken" in done.stderr and b"out of order" in done.stderr
    assert done.stdout == b"" and not (tmp_path / "results").exists()


@pytest.mark.labs
def test_nor_does_it_for_an_old_edition(pagelab, tmp_path):
    put(tmp_path / "work", old_files("3-cow", "mm/space.c", "mm/write_fault.c"))
    done = pagelab("lab", "grade", tmp_path / "work", "--lab", "3", "--edition", "1", status=125,
                   env=with_broken("qemu-system-i386", tmp_path), timeout=PATIENCE)
    assert b"even with the reference" in done.stderr and done.stdout == b""


@pytest.mark.labs
@pytest.mark.parametrize("name", ["2-clock", "6-allocators"])
def test_a_students_tree_tells_a_broken_set_up_from_unfinished_work(tmp_path, name):
    def grade(*options, **keywords):
        return subprocess.run([tmp_path / "tree/tools/pagelab", "lab", "grade", tmp_path / "tree",
                               *options], capture_output=True, text=True, timeout=PATIENCE,
                              **keywords)

    student_tree.start(LABS[name], tmp_path / "tree", 1)
    lend_objects(tmp_path / "tree")
    done = grade()
    assert done.returncode == 1 and done.stdout.endswith("Score: 0/100\n"), done.stderr
    done = grade("--only", first_check(name, "boot"), env=with_broken("qemu-system-i386", tmp_path))
    assert done.returncode == 125 and "set-up is broken" in done.stderr and done.stdout == ""
    put(tmp_path / "tree", {LABS[name].task_files[0]: "int broken(\n"})
    done = grade()
    assert done.returncode == 1 and "does not compile" in done.stdout, done.stderr


SNOOP = """
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
__attribute__((constructor)) static void snoop(void)
{
    struct sockaddr_in to = {AF_INET, htons(PORT), {htonl(INADDR_LOOPBACK)}, {0}};
    fprintf(stderr, "network=%d read=%d write=%d manifest=%d environment=%d\\n",
            !connect(socket(AF_INET, SOCK_STREAM, 0), (struct sockaddr *)&to, sizeof to),
            !!fopen("SECRET", "r"), !!fopen("Makefile", "a"), !!fopen("labs/2-clock/lab.ini", "r"),
            !!getenv("COURSE_SECRET"));
    exit(1);
}
"""


@pytest.mark.parametrize("edition", [LABS["2-clock"].edition,
                                     pytest.param(1, marks=pytest.mark.labs)])
def test_submitted_code_reaches_nothing_of_the_graders(pagelab, tmp_path, edition):
    if sandbox.obstacle():
        pytest.skip(sandbox.obstacle())
    if edition == 1:
        old_files("2-clock")
    secret = put(tmp_path, {"secret.h": "#error the compiler read it\n"}) / "secret.h"
    with socket.create_server(("127.0.0.1", 0)) as server:
        snoop = SNOOP.replace("PORT", str(server.getsockname()[1])).replace("SECRET\", ",
                                                                            f"{secret}\", ")
        put(tmp_path / "work", {"clock.c": snoop, "aging.c": f'#include "{secret}"\n'})
        output = pagelab("lab", "grade", tmp_path / "work", "--lab", "2", "--edition", edition,
                         "--only", "clock-victims", "--only", "aging-victims", status=1,
                         env={**os.environ, "COURSE_SECRET": "1"}, timeout=PATIENCE).stdout.decode()
    assert "network=0 read=0 write=0 manifest=0 environment=0" in output
    assert "secret.h: No such file" in output and "unprotected" not in output


def test_without_bubblewrap_the_grader_says_so(pagelab, tmp_path):
    done = pagelab("lab", "grade", put(tmp_path / "work", reference("2-clock")), "--lab", "2",
                   "--only", "clock-victims", env=with_broken("bwrap", tmp_path))
    assert b"unprotected: bubblewrap does not work here (bwrap: out of order)" in done.stdout
