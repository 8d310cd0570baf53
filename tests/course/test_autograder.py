"""The zip for Gradescope, run as Gradescope would: as root, and with no bubblewrap."""

import json
import os
import subprocess
import tarfile
import zipfile

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from tests.course.lab_work import BELADY, LABS, put, reference
from tests.course.test_lab_set_up import with_broken

READER = """
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
__attribute__((constructor)) static void report(void)
{
    fprintf(stderr, "root=%d read=%d write=%d\\n", !geteuid(), !!fopen("SOLUTION", "r"),
            !!fopen("Makefile", "a"));
    exit(1);
}
"""


@pytest.fixture
def autograder(pagelab, tmp_path):
    """autograder(files, OPTION..., **variables) gives the results. It shares our own build."""
    pagelab("lab", "gradescope", "2", tmp_path / "lab.zip", "--visibility", "after_due_date")
    zipfile.ZipFile(tmp_path / "lab.zip").extractall(tmp_path / "source")
    (tmp_path / "source/pagelab").symlink_to(SOURCE_ROOT)
    options = (tmp_path / "source/options").read_text()

    def run(files, *more, **variables):
        put(tmp_path / "submission", files)
        put(tmp_path, {"source/options": options + "\n".join(more)})
        subprocess.run(["sh", tmp_path / "source/run_autograder"], check=True, env={
            **with_broken("bwrap", tmp_path), "AUTOGRADER": str(tmp_path), **variables})
        return json.loads((tmp_path / "results/results.json").read_text())
    return run


def test_the_zip_names_the_labs_own_edition_and_holds_no_other_lab(pagelab, tmp_path):
    pagelab("lab", "gradescope", "8", tmp_path / "lab.zip", "--seed", "5")
    with zipfile.ZipFile(tmp_path / "lab.zip") as archive:
        assert {"setup.sh", "run_autograder"} <= set(archive.namelist())
        assert {f"--edition={LABS['8-page-tables'].edition}", "--seed=5"} <= set(
            archive.read("options").decode().split())
        names = tarfile.open(fileobj=archive.open("pagelab.tar.gz")).getnames()
    assert [name for name in names if name.endswith("/lab.ini")] == [
        "pagelab/labs/8-page-tables/lab.ini"] and "pagelab/tools/setup" in names


def test_there_are_results_whatever_happens(autograder):
    assert "not a mark. The reason: there is no clock.c" in autograder({"a.pdf": ""})["output"]
    results = autograder({"answers.txt": BELADY}, "--only=belady")
    assert results["score"] == 20 and results["tests"][0]["visibility"] == "after_due_date"
    assert "ran out of time" in autograder({}, SECONDS_ALLOWED="0.001")["output"]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can run code as another user")
def test_students_code_is_not_root_and_is_told_nothing(autograder, tmp_path):
    solution = tmp_path / "source/options"
    results = autograder(reference("2-clock") | {
        "mm/policy/clock.c": READER.replace("SOLUTION", str(solution))},
        "--only=clock-victims", "--only=aging-victims")
    assert "root=0 read=0 write=0" in results["tests"][0]["output"]
    assert results["score"] == 15 and results["output"] == ""
