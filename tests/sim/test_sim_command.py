"""`pagelab sim` and `pagelab policies` as users call them, with policies of their own too."""

import csv
import json
import re

import pytest

from pagelab_tools import VERSION
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build
from pagelab_tools.sim import results
from tests.sim.simulation import TRACES

BELADY = TRACES / "belady.txt"


def test_json_from_standard_input(pagelab):
    done = pagelab("sim", "--policy", "fifo,min", "--frames", "3-4", "--json", "-",
                   stdin=BELADY.read_bytes())
    assert [(row["policy"], row["frames"], row["references"], row["faults"])
            for row in json.loads(done.stdout)] == [
        ("fifo", 3, 12, 9), ("fifo", 4, 12, 10), ("opt", 3, 12, 7), ("opt", 4, 12, 6)]
    assert b"read as page numbers" in done.stderr


def test_table_points_out_beladys_anomaly(pagelab):
    text = pagelab("sim", "--policy", "lru,fifo", "--frames", "1-5", BELADY).stdout.decode()
    assert re.findall("Belady.*", text) == [
        "Belady's anomaly: fifo has 9 faults with 3 frames, but 10 with 4"]


def test_costs_in_csv(pagelab):
    done = pagelab("sim", "--csv", "--frames", 4, "--prefetch", "obl", "--fault-time", "1ms",
                   "--transfer-time", "10us", "--refs", "1 2 3 4")
    [row] = csv.DictReader(done.stdout.decode().splitlines())
    assert (row["faults"], row["cost_ns"], row["mean_resident"]) == ("2", "2040000", "3.0")


def test_effective_access_time(pagelab):
    assert "8.2 µs" in pagelab("sim", "--frames", 1, "--refs", "1 " * 1000).stdout.decode()
    for references, slowed in ((399_000, True), (400_000, False)):
        done = pagelab("sim", "--frames", 1, "--json", "-", stdin=b"1\n" * references)
        assert (json.loads(done.stdout)[0]["access_ns"] > 220) == slowed
    assert results.format_time(200) == "200 ns"


def test_steps(pagelab):
    text = pagelab("sim", "--steps", "--frames", 2, "--refs", "aw b c").stdout.decode()
    assert text.splitlines()[2:8] == [
        "time     1     2     3",
        "page     Aw    B     C",
        "frame 0 >A RD >A RD  C R-",
        "frame 1  .     B R- >B --",
        "fault    F     F     F",
        "victim               Aw"]


def test_steps_as_json_lines(pagelab):
    done = pagelab("sim", "--steps", "--json", "--frames", 1, "--refs", "5w 6")
    header, _, step, row = map(json.loads, done.stdout.splitlines())
    assert header == {"format": "pagelab-steps", "version": 1, "policy": "clock", "frames": 1,
                      "release": VERSION}
    assert step == {"t": 2, "page": "6", "write": 0, "fault": 1, "frame": 0, "hand": 0,
                    "evicted": [[0, "5", 1]], "loaded": [[0, "6"]], "bits": [[0, 1, 0]]}
    assert row["writes"] == 1


@pytest.mark.parametrize("arguments, message", [
    (["--policy", "lur", BELADY], "lru"),
    (["--prefetch", "olb", BELADY], "obl"),
    (["--set", "tik=1", BELADY], "tick"),
    (["--set", "tick=0", BELADY], "from 1 to"),
    (["--frames", "99999999", BELADY], "limit"),
    (["missing.txt"], "missing.txt: No such file"),
    ([], "--refs"),
])
def test_wrong_calls(pagelab, arguments, message):
    done = pagelab("sim", *arguments, status=2)
    assert message in done.stderr.decode() and not done.stdout


def test_policies_are_listed_and_documented(pagelab):
    listed = json.loads(pagelab("policies", "--json").stdout)
    assert [item["name"] for item in listed if item["kind"] == "policy"] == build.policy_names()
    page = (SOURCE_ROOT / "docs/policies.md").read_text()
    assert [item["name"] for item in listed if f"`{item['name']}`" not in page] == []
    assert b"alpha=0.5" in pagelab("policies", "dws").stdout


def test_the_policy_in_the_manual(pagelab, tmp_path):
    page = (SOURCE_ROOT / "docs/writing-a-policy.md").read_text()
    (tmp_path / "mine.c").write_text(page.split("```")[1].removeprefix("c\n"))
    done = pagelab("sim", "--policy", "mine.c", "--frames", 2, "--json", "--refs", "1w 2 3 1",
                   cwd=tmp_path)
    assert json.loads(done.stdout)[0]["faults"] == 3


def edited_fifo(folder, old, new):
    source = (SOURCE_ROOT / "mm/policy/fifo.c").read_text()
    assert old in source
    path = folder / "my policy.c"
    path.write_text("#include <stdio.h>\n" + source.replace(old, new, 1))
    return path


def test_an_outside_policy_may_print(pagelab, tmp_path):
    path = edited_fifo(tmp_path, "return page;", 'puts("chosen"); return page;')
    done = pagelab("sim", "--policy", f"{path},fifo", "--json", BELADY)
    assert [(row["policy"], row["faults"]) for row in json.loads(done.stdout)] == [
        (str(path), 9), (str(path), 10), ("fifo", 9), ("fifo", 10)]
    assert b"chosen" in done.stderr


@pytest.mark.parametrize("old, new, message", [
    ("return page;", "return NULL;", "`victim` at reference 3 .* NULL"),
    ("return page;", "return (struct page *)self;", "`insert` never gave"),
    ("return page;", "return list_last(&self->queue, struct page, link);", "not evictable"),
    ("return page;", "for (volatile int x = 0;; x = 1) {}", "`victim` .* never returns"),
    ("return page;", "page_next_use(page); return page;", r"\.offline"),
    ("return page;", "page_release(page); return page;", "only from `fault`"),
    ("return page;", "policy_alloc(8); return page;", "must free"),
    ("return page;", "policy_alloc(5000); return page;", "limit is 2048"),
    ("return page;", "return (struct page *)page[1].link.next;", "`victim` .* crashed"),
    ("list_init(&self->queue);", "", "`insert` .* crashed"),
    ("list_remove(&page->link);", "", "a page that has been removed"),
    (".remove = fifo_remove,", "", "`remove` is missing"),
    ("struct list link;", "struct list link; char more[200];", "limit is 128"),
    ("this_policy", "that_policy", "must define"),
    ("return page;", "return page", "my policy.c:.* error"),
])
def test_a_broken_policy_is_told_the_rule(pagelab, tmp_path, old, new, message):
    done = pagelab("sim", "--policy", edited_fifo(tmp_path, old, new), "--frames", 3, "--prefetch",
                   "obl", BELADY, status=125)
    assert re.search(message, done.stderr.decode()) and not done.stdout


def test_new_columns_come_last(pagelab):
    done = pagelab("sim", "--csv", "--policy", "fifo", "--frames", 3, BELADY)
    header, row = done.stdout.decode().splitlines()
    assert header == ("policy,frames,references,faults,reads,writes,prefetch_used,prefetch_wasted,"
                      "prefetch,mean_resident,cost_ns,access_ns,hits,evictions")
    assert row.endswith(",3,6")
