"""Work is graded against the edition of the lab that it was done on (docs/instructors.md)."""

import dataclasses
import json
import shutil
import subprocess

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.labs import (editions, manifest, old_edition, release_1, student_tree,
                                       submission)
from tests.course.lab_work import BELADY, LABS, answers_for_lab_1, put, reference

COW = LABS["3-cow"]
OLD_MARKER = {".pagelab-lab": '{"version": 1, "lab": "3-cow"}\n'}
PATIENCE = 900  # the first use of an edition builds it


@pytest.fixture(scope="module")
def release():
    """The files of release 1.0."""
    files = old_edition.from_history(SOURCE_ROOT, COW.commits[1])
    if not files:
        pytest.skip("this copy has no git history with release 1.0")
    return files


@pytest.fixture(scope="module")
def release_tree(release, tmp_path_factory):
    return put(tmp_path_factory.mktemp("release"), release)


@pytest.fixture(scope="module")
def without_history(tmp_path_factory):
    """Runs `lab grade` in a copy of this pagelab, as from an archive."""
    copy = tmp_path_factory.mktemp("archive") / "pagelab"
    shutil.copytree(SOURCE_ROOT, copy, ignore=shutil.ignore_patterns(".git", "build"))
    return lambda *arguments: subprocess.run(
        [copy / "tools/pagelab", "lab", "grade", *arguments], capture_output=True, text=True,
        timeout=PATIENCE)


def handed_out(release_tree, name, folder):
    subprocess.run(["/usr/bin/python3", release_tree / "tools/pagelab", "lab", "start", name,
                    folder], check=True)
    return folder


def stated(folder, lab=COW):
    return editions.stated_edition(lab, folder, submission.read_task_files(lab, folder)[0])


def test_setup_installs_what_the_earlier_editions_need(release):
    def packages(script):
        listing = subprocess.run(["bash", "-s", "--", "--check", "run"], input=script,
                                 capture_output=True).stdout
        return {name for line in listing.splitlines() for name in line.split()[1:]}

    ours = packages((SOURCE_ROOT / "tools/setup").read_bytes())
    for commit in {commit for lab in LABS.values() for commit in lab.commits.values()}:
        theirs = packages(old_edition.from_history(SOURCE_ROOT, commit)["tools/setup"])
        assert b"nasm" in theirs and not theirs - ours - {b"grub-pc-bin"}  # which only x86 has


def test_a_tree_and_each_of_its_files_name_their_edition(tmp_path):
    student_tree.start(COW, tmp_path / "tree", 1)
    assert editions.read_marker(tmp_path) == ("3-cow", COW.edition)
    for number, path in enumerate(COW.task_files):
        upload = put(tmp_path / str(number), {path: (tmp_path / "tree" / path).read_text()})
        assert stated(upload) == COW.edition > 1


@pytest.mark.parametrize("files, edition", [
    (OLD_MARKER, 1), ({"My lab/labs/3-cow/lab.ini": "[lab]\r\nformat = 1\r\n"}, 1),
    ({".pagelab-lab": "[1]"}, None), ({COW.task_files[0]: "int x;"}, None)])
def test_other_evidence(tmp_path, files, edition):
    assert stated(put(tmp_path, files)) == edition


@pytest.mark.parametrize("marker", [{"version": 2, "edition": 99}, {"version": 99}])
def test_work_from_the_future_gets_no_mark(pagelab, tmp_path, marker):
    put(tmp_path, {".pagelab-lab": json.dumps({"lab": "3-cow", **marker})})
    assert b"newer" in pagelab("lab", "grade", tmp_path, status=2).stderr


def test_every_earlier_edition_has_its_commit():
    for lab in LABS.values():
        assert list(lab.commits) == list(range(1, lab.edition))


def test_the_port_still_fits_the_release(release):
    for path, old, _ in release_1.EDITS:
        assert release[path].decode().count(old) == 1


def test_manifests_of_the_release_still_load(release_tree):
    labs = [manifest.load(path) for path in release_tree.glob("labs/*/lab.ini")]
    assert [lab.edition for lab in labs] == [1] * 7


def test_without_the_edition_there_is_no_mark(without_history, tmp_path):
    done = without_history(put(tmp_path, OLD_MARKER), "--gradescope", tmp_path / "results")
    assert done.returncode == 2 and "--edition-tree" in done.stderr
    assert done.stdout == "" and not (tmp_path / "results").exists()


def test_a_commit_that_the_history_lacks_is_not_at_hand():
    shallow = dataclasses.replace(COW, commits={1: "0" * 40})
    with pytest.raises(PagelabError, match="not at hand.*\n.*unshallow"):
        old_edition.sources(shallow, 1, [])


def test_only_a_full_pagelab_can_be_named(pagelab, tmp_path):
    def complaint():
        return pagelab("lab", "grade", tmp_path, "--lab", "3", "--edition-tree", tmp_path,
                       status=2).stderr

    assert b"is not a pagelab with this lab" in complaint()
    student_tree.start(COW, tmp_path, 1)
    assert b"a student's tree" in complaint()


# The marks are those that release 1.0 gives on Debian 12. Its `invariants` check of lab 3, and
# most of lab 5's, depend on timing, so only the others can be expected to give one mark.
@pytest.mark.labs
@pytest.mark.parametrize("name, path, right, only, mark", [
    ("2-clock", "mm/policy/clock.c", " && !page_clear_referenced(page)", "", "70/100"),
    ("3-cow", "mm/write_fault.c", "copy->dirty = true;", "isolation copies dirty", "35/45"),
    ("4-swap", "mm/rmap.c", "", "", "100/100"),
    ("5-working-set", "mm/virtual_time.c", "", "estimate", "20/20"),
    ("6-allocators", "mm/slab.c", "buddy_free(slab, 0);", "", "70/100")])
def test_old_work_keeps_its_mark(pagelab, release, release_tree, tmp_path, name, path, right, only,
                                 mark):
    lab = manifest.load(release_tree / f"labs/{name}/lab.ini")
    files = {each: release.get(each, BELADY.encode()).decode() for each in lab.task_files}
    files[path] = files[path].replace(right, "")
    tree = put(handed_out(release_tree, name, tmp_path), files)
    output = pagelab("lab", "grade", tree, *(f"--only={check}" for check in only.split()),
                     status=int(bool(right)), timeout=PATIENCE).stdout
    assert output.endswith(f"edition 1 of the lab.\nScore: {mark}\n".encode())


@pytest.mark.labs
def test_old_answers_keep_their_mark(pagelab, release, tmp_path):
    answers = answers_for_lab_1(77) | {"slot": 0}
    put(tmp_path, {"Answers.TXT": "".join(f"{name} = {answers[name]}\n" for name in answers)})
    done = pagelab("lab", "grade", tmp_path, "--lab", "1", "--edition", "1", status=1,
                   timeout=PATIENCE)
    assert done.stdout.endswith(b"Score: 90/100\n")


@pytest.mark.labs
def test_old_work_may_lack_an_include(pagelab, release, tmp_path):
    """gcc 12 only warned of that."""
    space = release["mm/space.c"].replace(b'#include "mm/swap.h"\n', b"")
    assert space != release["mm/space.c"]
    put(tmp_path, OLD_MARKER | {"space.c": space, "write_fault.c": release["mm/write_fault.c"]})
    pagelab("lab", "grade", tmp_path, "--only", "private-data", timeout=PATIENCE)


@pytest.mark.labs
def test_bare_files_of_either_edition_get_their_mark(pagelab, release, tmp_path):
    old = {name: release[f"mm/{name}"] for name in ("write_fault.c", "space.c")}
    for name, files in (("old", old), ("new", reference("3-cow"))):
        pagelab("lab", "grade", put(tmp_path / name, files), "--lab", "3", timeout=PATIENCE)


@pytest.mark.labs
def test_a_named_tree_stands_in_for_history(without_history, release, release_tree, tmp_path):
    put(tmp_path, {"buddy.c": release["mm/buddy.c"]})
    options = [tmp_path, "--lab", "6", "--only", "split", "--only", "shrink"]
    done = without_history(*options)
    assert done.returncode == 2 and "--edition N" in done.stderr and done.stdout == ""
    assert "Score: 10/20" in without_history(*options, "--edition", "1", "--edition-tree",
                                             release_tree).stdout
