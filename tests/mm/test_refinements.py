"""The optional folders of mm/ can be deleted, and their options are then refused by name."""

import re
import shutil
import subprocess

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import refinements


@pytest.mark.parametrize("folder", refinements.SETTINGS)
def test_the_launcher_knows_each_folders_settings(folder):
    text = "".join(path.read_text() for path in (SOURCE_ROOT / "mm" / folder).rglob("*.c"))
    declared = re.findall(r'^SETTING\((\w+)|\{\.name = "(\w+)",\s+\.help', text, re.MULTILINE)
    declared += ["events"] * (folder == "probe")  # kernel/sched/ has the stream, and probe feeds it
    assert sorted("".join(names) for names in declared) == refinements.SETTINGS[folder].split()


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Runs pagelab in a copy of the tree that has none of them. The objects come along."""
    tree = tmp_path_factory.mktemp("bare") / "pagelab"
    shutil.copytree(SOURCE_ROOT, tree, symlinks=True, ignore=shutil.ignore_patterns(
        ".*", "docs", "tests", "debug", "inlined", "mypy", "*.elf", "*.boot", "node_modules"))
    for folder in refinements.SETTINGS:
        shutil.rmtree(tree / "mm" / folder)
    return lambda *words: subprocess.run([tree / "tools/pagelab", *words], capture_output=True,
                                         text=True, stdin=subprocess.DEVNULL, timeout=300)


def test_the_rest_runs_and_options_are_refused(bare):
    done = bare("run", "--frames", "64", "--alloc", "global", "--", "demo", "--pages", "200")
    assert done.returncode == 0 and "200 pages verified" in done.stdout, done.stderr
    assert "leak" not in done.stderr.lower()
    assert '"faults": 4' in bare("sim", "--json", "--frames", "2", "--refs", "1 2 3 1").stdout

    for options, folder in [("--load-control", "thrashing"), ("--policy pff", "thrashing"),
                            ("--set take_back=1", "buffering"), ("--prefetch obl", "prefetch"),
                            ("--numa 2", "numa"), ("--set segment_memory=9", "segments"),
                            ("--set check=1", "probe"), ("--tuned", "thrashing")]:
        done = bare("run", *options.split(), "--", "true")
        assert done.returncode == 2 and f"mm/{folder}/" in done.stderr
    done = bare("replay", "--refs", "1 2 3")
    assert done.returncode == 2 and "mm/probe/" in done.stderr
