"""A user's own program, named by its path on the host (docs/commands.md)."""

import json
import os
import shlex
import subprocess

import pytest

from pagelab_tools.machine import build

SOURCE = """#include "word.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
static volatile char pages[100][4096];
int main(int count, char **words)
{
    int unused, touched = 0;
    while (touched < 200)
        pages[touched++ % 100][0]++;
    printf("%s %g", WORD, count > 1 ? cbrt(atof(words[1])) : 0);
    return count > 2 ? atoi(words[2]) : 0;
}
"""


@pytest.fixture
def here(pagelab, tmp_path):
    """Runs pagelab in a folder that has mine.c."""
    (tmp_path / "mine.c").write_text(SOURCE)
    (tmp_path / "word.h").write_text('#define WORD "first"\n')
    return lambda *arguments, **keywords: pagelab(*arguments, cwd=tmp_path, **keywords)


def compile_in(folder, output, word):
    (folder / "word.h").write_text(f'#define WORD "{word}"\n')
    subprocess.run([*build.guest_compiler(), "mine.c", "-lm", "-o", output], cwd=folder, check=True)


def test_a_source_is_compiled_afresh_and_run(here, tmp_path):
    done = here("run", "--frames", 64, "--stats", "stats", "--", "mine.c", 27, 3, status=3)
    assert done.stdout == b"first 3" and done.stderr.count(b"mine.c:8:9: warning") == 1
    assert json.loads((tmp_path / "stats").read_text())["swap_in"] > 0
    (tmp_path / "word.h").write_text('#define WORD "second"\n')
    assert here("run", "--", "mine.c").stdout == b"second 0"
    assert sorted(os.listdir(tmp_path)) == ["mine.c", "stats", "word.h"]


@pytest.mark.parametrize("name", ["-o $x, 'y'.c", "sh.c"])
def test_any_name_will_do(here, tmp_path, name):
    (tmp_path / "mine.c").rename(tmp_path / name)
    assert here("run", "--", name, 8).stdout == b"first 2"


def test_mistakes_are_explained(here, tmp_path):
    (tmp_path / "bad.c").write_text("int main(void)\n{\n    return missing;\n}\n")
    errors = here("run", "--", "bad.c", status=125).stderr
    assert b"\nbad.c:3:12: error" in errors and b"return missing;" in errors
    assert b"absent.c: no such file" in here("run", "--", "absent.c", status=127).stderr
    assert b"not found" in here("run", "--", "./absent", status=127).stderr
    assert b"not found" in here("run", "--", "/usr/bin/make", status=127).stderr


def test_a_64_bit_program_gets_the_command_that_builds_it_right(here, tmp_path):
    (tmp_path / "mine").write_bytes(b"\x7fELF\2\1\1" + bytes(100))
    complaint, command, _ = here("run", "--", "./mine", status=126).stderr.decode().splitlines()
    assert "./mine is a 64-bit program" in complaint
    subprocess.run(shlex.split(command), cwd=tmp_path, check=True)
    assert here("run", "--", "./mine", 64).stdout == b"first 4"


def test_a_host_file_is_copied_in_unless_the_guest_has_the_path(here, tmp_path):
    compile_in(tmp_path, "added", "added")
    for word in ("older", "newer"):
        compile_in(tmp_path, "mine", word)
        assert here("run", "--disk", "disk", "--", "./mine").stdout == f"{word} 0".encode()
    assert here("run", "--disk", "disk", "--add", "added:/mine", "./mine").stdout == b"added 0"
    assert here("run", "--disk", "disk", "./mine").stdout == b"added 0"
    (tmp_path / "bin").mkdir()
    (tmp_path / "mine").rename(tmp_path / "bin/echo")
    assert here("run", "bin/echo").stdout == b"newer 0"


def test_record_and_compare_take_a_source(here, tmp_path):
    assert here("record", "-o", "trace", "--", "mine.c").stdout == b"first 0"
    assert (tmp_path / "trace").read_text().count("w\n") >= 200
    done = here("compare", "--policy", "clock", "--frames", "48,256", "--csv", "--", "mine.c")
    header, *rows = (line.split(",") for line in done.stdout.decode().splitlines())
    few, many = (int(row[header.index("faults")]) for row in rows)
    assert few > many + 90 and done.stderr.count(b"warning") == 1


def test_gdb_sees_the_source(here):
    commands = ["delete", "hbreak mine.c:11", "continue", "print touched"]
    output = here("debug", "--batch", *(f"--ex={each}" for each in commands), "--", "mine.c").stdout
    assert b'printf("%s %g"' in output and b"= 200" in output
