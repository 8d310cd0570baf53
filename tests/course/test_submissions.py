"""The work is found wherever a person would see it, and a doubt is never a mark."""

import io
import json
import tarfile
import zipfile

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.course.labs import archives, student_tree, submission
from tests.course.lab_work import BELADY, put, reference
from tests.course.mock_class import CLOCK, LAB, NAMINGS, renamed, tarred, zipped

WORK = reference("2-clock")
FLAT = renamed(WORK, "{}.{}")
START = student_tree.skeletons(LAB, 1)


def collected(folder, files):
    with submission.opened([put(folder, files)]) as opened:
        return submission.collect(LAB, opened)


@pytest.mark.parametrize("uploads", [
    *(naming(WORK) for naming in NAMINGS),
    renamed(WORK, "clockann_LATE_1001_50001_2-clock_{}-1.{}"),
    renamed(WORK, "Ann Example_31_assignsubmission_file_{} - Copy (2).{}"),
    {path.upper(): text for path, text in WORK.items()},
    {"lab.tar (1).gz": tarred(WORK)}, {"lab.tar.xz": tarred(WORK, "w:xz")},
    {"lab.zip": zipped({path.replace("/", "\\"): text for path, text in WORK.items()})},
    FLAT | {"clock (1).c": WORK[CLOCK].replace("\n", "\r\n"), "clock.c~": "x", "paging.c": "x"},
    FLAT | {"lab2.zip": zipped(START), "written_answers.txt": "1. When every R is set."},
    WORK | {"kernel/sched/clock.c": "timer", "mm/policy/clock-pro.c": "x", "mm/clock_old.c": "x",
            "labs/2-clock/answers.txt": "belady =", "build/clock.c": "x", "tests/x.zip": "x"},
    renamed(WORK, "mm/{}.{}") | {"kernel/sched/clock.c": "timer"}])
def test_the_work_is_found(tmp_path, uploads):
    assert collected(tmp_path, uploads) == (WORK, [])


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(tmp_path, ending):
    text = f"# Andr\xe9\u2019s\n{BELADY}"
    for encoding in ("utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32",
                     "utf-32-be"):
        files, missing = collected(tmp_path,
                                   {"answers.txt": text.replace("\n", ending).encode(encoding)})
        assert files == {"answers.txt": text} and missing == LAB.code_files


@pytest.mark.parametrize("uploads, reason", [
    ({}, "there is no clock.c or aging.c or answers.txt .* empty"),
    ({"lab.pdf": "x"}, "there is no clock.c .* lab.pdf"),
    (FLAT | {"clock-1.c": "newer"}, "could be clock.c, and they differ: clock-1.c, clock.c"),
    (WORK | {"clock.c": "newer"}, "they differ"),
    (WORK | {"mm/policy/clock (1).c": "newer"}, "they differ"),
    (FLAT | {"again.zip": zipped({"clock.c": "newer"})}, "again.zip/clock.c"),
    ({"aging.c": "x", "myclock.c": "x"}, "clock.c is missing, but there is myclock.c"),
    ({"aging.c": "x", "clock.c": "x", "answers.docx": "x"}, "but there is answers.docx"),
    (START | {"part1.c": "x"}, "clock.c is as it was handed out, but there is part1.c"),
    (FLAT | {"clock.c": " " * (2 << 20)}, "clock.c cannot be read: it is larger than 1 MiB"),
    (FLAT | {"lab-1.zip": zipped(WORK)[:-30]}, "lab-1.zip cannot be read: it is damaged"),
    ({"lab.tgz": tarred(WORK)[:-200]}, "damaged"),
    ({"lab.rar": "Rar!"}, "neither a zip nor a tar")])
def test_a_doubt_is_no_mark(tmp_path, uploads, reason):
    with pytest.raises(PagelabError, match=f"^no mark: .*{reason}"):
        collected(tmp_path, uploads)


def test_a_link_out_of_the_work_is_not_followed(tmp_path):
    (tmp_path / "aging.c").symlink_to(SOURCE_ROOT / "mm/policy/aging.c")
    with pytest.raises(PagelabError, match="aging.c cannot be read: it is only a link"):
        collected(tmp_path, {"clock.c": "x"})


def test_an_archive_writes_only_plain_files_in_its_folder(tmp_path):
    content = io.BytesIO(tarred({"../up": "1", f"{tmp_path}/absolute": "2", "a": "3", "./a": "4",
                                 "a/b": "5", "x" * 300 + "/y" * 3000: "6"}, "w"))
    with tarfile.open(fileobj=content, mode="a") as archive:
        link = tarfile.TarInfo("door")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        archive.addfile(link)
        archive.addfile(tarfile.TarInfo("door/through"))
    put(tmp_path, {"work.tar": content.getvalue()})
    with submission.opened([tmp_path / "work.tar"]) as folder:
        written = list(folder.rglob("*"))
        assert all(path.is_relative_to(folder / "work.tar") and not path.is_symlink()
                   for path in written)
        assert {path.read_text() for path in written if path.is_file()} == {
            *"123456", "", "it is only a link"}
    assert [path.name for path in tmp_path.iterdir()] == ["work.tar"]


@pytest.mark.parametrize("pack, name", [(zipped, "big.zip"), (tarred, "big.tgz")])
def test_an_archive_does_not_unpack_past_the_limit(tmp_path, monkeypatch, pack, name):
    monkeypatch.setattr(archives, "HAND_IN_SIZE_MAX", 2 << 20)
    with pytest.raises(PagelabError, match="no mark: .* more than 2 MiB"):
        collected(tmp_path, {name: pack({f"{number}.c": " " * (1 << 20) for number in range(3)})})


def test_archives_nest_only_so_deep(tmp_path):
    files = WORK
    for _ in range(archives.DEPTH_MAX + 1):
        files = {"a.zip": zipped(files)}
    with pytest.raises(PagelabError, match="inside 4 other archives"):
        collected(tmp_path, files)


def test_a_zip_with_a_password_says_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "lab.zip", "w") as archive:
        archive.writestr("clock.c", "x")
        archive.filelist[0].flag_bits |= archives.ZIP_ENCRYPTED
    with pytest.raises(PagelabError, match="needs a password"):
        collected(tmp_path, {})


def test_the_command_takes_a_zip_or_plain_files_and_reads_the_lab_from_them(pagelab, tmp_path):
    answers = student_tree.stamped(LAB, "answers.txt", BELADY)
    put(tmp_path, {"2-clock.zip": zipped({"answers.txt": answers}), "answers (1).txt": answers,
                   "answers-2.txt": answers.replace("1 2 3", "3 2 1")})
    for names in (["2-clock.zip"], ["answers (1).txt", "2-clock.zip"]):
        pagelab("lab", "grade", *names, "--only=belady", "--gradescope=results", cwd=tmp_path)
        assert json.loads((tmp_path / "results").read_text())["score"] == 20
    done = pagelab("lab", "grade", tmp_path, status=2)
    assert done.stdout == b"" and done.stderr.startswith(b"pagelab: no mark: 2 files could be")
