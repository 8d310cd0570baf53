"""What pagelab stores says which release wrote it."""

import json

import pytest

from pagelab_tools import VERSION
from pagelab_tools.base import plots


def test_the_version_is_not_that_of_the_first_two_releases(pagelab):
    assert pagelab("--version").stdout.decode() == f"pagelab {VERSION}\n" != "pagelab 1.0.0\n"


def test_a_recording_a_log_and_a_disk(pagelab, tmp_path):
    pagelab("record", "-o", "trace", "--", "true", cwd=tmp_path)
    assert f"# release: {VERSION}" in (tmp_path / "trace").read_text().splitlines()
    script = pagelab("run", "--events", "log", "--", "cat", "/boot/grub/grub.cfg", cwd=tmp_path)
    assert script.stdout.decode().startswith(f"# pagelab {VERSION}\n")
    assert json.loads((tmp_path / "log").read_bytes().split(b"\n")[1])["release"] == VERSION


def test_an_exercise_and_a_page(pagelab, tmp_path):
    assert json.loads(pagelab("exercise", "--seed", 1, "--json").stdout)["release"] == VERSION
    pagelab("report", "--frames", 2, "--refs", "1 2 3", "-o", tmp_path / "page.html")
    assert f'"generator" content="pagelab {VERSION}"' in (tmp_path / "page.html").read_text("utf-8")


def test_plots(tmp_path):
    pytest.importorskip("matplotlib", reason="python3-matplotlib is not installed")
    paths = [tmp_path / f"plot.{kind}" for kind in ("svg", "png", "pdf")]
    with plots.figure("title", (2, 2), paths):
        pass
    assert all(f"pagelab {VERSION}".encode() in path.read_bytes() for path in paths)
