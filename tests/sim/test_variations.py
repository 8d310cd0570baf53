"""Exercises that differ from the model: starting pages, the hand, R on arrival, ties and ticks."""

import json
import re
import shutil

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build
from pagelab_tools.sim import start_table
from tests.sim import textbook
from tests.sim.simulation import (BUSY_SETTINGS, TABLE, random_string, random_table, simulate,
                                  steps, with_ticks)


def victims(*arguments, **options):
    return " ".join(page for step in steps(*arguments, **options)
                    for _, page, _ in step.get("evicted", ()))


@pytest.mark.parametrize("string, policy, frames, options, expected", [
    ("9", "fifo", 4, {"start": TABLE}, "3"),
    ("9", "second-chance", 4, {"start": TABLE}, "5"),
    ("9", "lru", 4, {"start": TABLE}, "6"),
    ("9", "nru", 4, {"start": TABLE}, "8"),
    ("9 5 2 6 1", "clock", 4, {"start": TABLE}, "5 6 8 3 9"),
    ("9 5 2 6 1", "clock", 4, {"start": TABLE, "hand": "6"}, "6 8 3 5"),
    ("A D B A C", "lru", 3, {"start": "A B C"}, "B C D"),
    ("1 2 3 1 4 1 5 2", "clock", 3, {}, "1 2 3 4"),
    ("1 2 3 1 4 1 5 2", "clock", 3, {"arrival_r": 0}, "2 3 4"),
    ("1 2 3 | 1 3 | 1 | 4 | 2", "aging", 3, {}, "2 3"),
    ("1 2 3 4 3 2 4 5", "lfu", 3, {}, "1 2"),
    ("1 2 3 4 3 2 4 5", "lfu", 3, {"ties": "used"}, "1 3"),
    ("1 2 3 4 3 2 4 5", "lfu", 3, {"ties": "frame"}, "1 4"),
])
def test_worked_examples(string, policy, frames, options, expected):
    assert victims(string, policy, frames, **options) == expected


def test_wsclock_from_a_table():
    table = "page loaded used R\n5 1 50 1\n4 2 45 0\n2 3 22 0"
    [step] = steps("7", "wsclock", 3, start=table, tau=10)
    assert (step["t"], step["evicted"], step["scores"]) == (51, [[2, "2", 0]], [[0, 51], [2, 51]])


@pytest.mark.parametrize("policy", textbook.POLICIES)
def test_policies_do_as_they_are_defined(policy):
    for seed in range(12):
        table = random_table(seed, 5, 9)
        words = with_ticks(seed, random_string(seed, 40, 9))
        options = {"hand": table.splitlines()[1 + seed % 5].split()[0], "arrival_r": seed // 2 % 2,
                   "ties": ("loaded", "used", "frame")[seed % 3],
                   **({"tau": 6} if policy == "wsclock" else {})}
        expected = " ".join(textbook.Memory(policy, table, **options).run(words))
        assert victims(words, policy, 5, start=table, **options) == expected, seed


@pytest.mark.parametrize("arrival_r", [0, 1])
def test_starting_pages_are_as_if_just_referenced(arrival_r):
    """But they cost no fault, which the policies that count faults would notice."""
    policies = ",".join(set(build.policy_names()) - {"pff", "pff-rate", "vsws"})
    words, start = with_ticks(2, random_string(2, 80, 12)), ["7", "1", "30", "4"]
    started = simulate(words, policies, [4, 6], start=" ".join(start), arrival_r=arrival_r)
    prefixed = simulate(start + words, policies, [4, 6], arrival_r=arrival_r)
    differing = {row["policy"] for row, other in zip(started, prefixed)
                 if (row["faults"] + 4, row["writes"]) != (other["faults"], other["writes"])}
    assert differing <= {"vmin"}  # it drops page 30 right after a reference, if it sees one


def test_bars_are_the_ticks_that_tick_would_make():
    words = random_string(3, 70, 12)
    barred = " | ".join(" ".join(words[first:first + 7]) for first in range(0, 70, 7)) + " |"
    assert (simulate(barred, "all", [3, 8], **BUSY_SETTINGS | {"tick": 2})
            == simulate(words, "all", [3, 8], **BUSY_SETTINGS))


def test_ticks_go_by_the_tables_time():
    assert [step["t"] for step in steps("3 5 6 8", "nru", 4, start=TABLE, tick=4)
            if "ticks" in step] == [292]
    assert [step["t"] for step in steps("A B C A", "nru", 3, start="A B C", tick=4)
            if "ticks" in step] == [4]


def test_policies_that_discount_the_first_use_ignore_arrival_r():
    words, policies = random_string(4), "car,clock-pro,s3-fifo,sieve,mglru"
    assert simulate(words, policies, [5, 11], arrival_r=0) == simulate(words, policies, [5, 11])


def test_pages_with_r_clear_are_dropped_however_they_came_by_it():
    assert victims("1 2 3 1", "vsws", 9, arrival_r=0, t_max=4) == "2 3"
    assert victims("3", "vsws", 4, start=TABLE.replace("290", "271"), t_max=272) == "5 6 8"


@pytest.mark.parametrize("text, rows", [
    ("[A, B, -, C]", [("A", 0), ("B", 1), ("C", 3)]),
    ("A\n-\nB\n", [("A", 0), ("B", 2)]),
    ("In memory at first:\nA B", [("A", 0), ("B", 1)]),
    ("page frame\n7 1", [("7", 1)]),
    ("Page #;Valid;Frame\n1;1;2\n2;0;\n-;1;0", [("1", 2)]),
    ("\ufeffFRAME,Page\r\n1,7\r\n0,9\r\n", [("7", 1), ("9", 0)]),
    ("# from the book\n| page | D |\n|---|:-:|\n| 7 | 1 |\n", [("7", 0)]),
    ("page r; 7 1; 9 0", [("7", 0), ("9", 1)]),
    ("page;r\n7;1\n", [("7", 0)]),
])
def test_ways_to_write_a_start(text, rows):
    assert [(row.page, row.frame) for row in start_table.parse(text).rows] == rows


ROWS = "4,31,1092,1,0\n5,60,71,0,1\n"
PLAIN = "page,loaded,used,R,M\n" + ROWS


@pytest.mark.parametrize("text, note", [
    ("Page table at time 95,,,,\n,,,,\n" + PLAIN, "left out line 1, 'Page table at time 95"),
    (f"```csv\n{PLAIN}```", "left out line 1"),
    ("sep=;\n" + PLAIN.replace(",", ";"), "left out line 1, 'sep=;'"),
    (PLAIN.replace("\n", ",old one\n"), "left out the column 'old one'"),
    (PLAIN.replace("M\n", "M\n-,s,s,-,-\n"), "left out line 2"),
    ("Page Loaded Last ref. R M\n" + ROWS.replace(",", " "), "'Last ref.' as used"),
    ("Virtual Page Number Time Loaded Time Referenced R Bit M Bit\n" + ROWS, "'R Bit' as R"),
    ('Page#,Load time (ms),Referenced,Use bit,Dirty?\n4.0,3.1E+01,"1,092",yes,no\n5,60,71,0,1',
     "'Referenced' as used"),
])
def test_tables_as_books_print_them_and_spreadsheets_save_them(tmp_path, text, note):
    (tmp_path / "start").write_text(text, encoding="utf-16")
    table = start_table.read(str(tmp_path / "start"))
    assert [(row.page, row.loaded, row.used, row.referenced, row.dirty) for row in table.rows] == [
        ("4", 31, 1092, 1, 0), ("5", 60, 71, 0, 1)]
    assert note in "\n".join(table.notes)


def test_free_frames_fill_from_the_lowest():
    assert [step["frame"] for step in steps("1 2 3", "fifo", 5, start="- 8 - 9")] == [0, 2, 4]
    assert steps("1", "fifo", 2, start="frame page; 1 8; 2 9")[0]["evicted"] == [[0, "8", 0]]


@pytest.mark.parametrize("count, counter", [("00101000", 40), ("40", 40), ("0b101", 160),
                                            ("011", 96), ("101", 101)])
def test_counters_in_binary_or_decimal(count, counter):
    [step] = steps("1 |", "aging", 1, start=f"page count; 1 {count}")
    assert step["scores"] == [[0, 128 + counter // 2]]


@pytest.mark.parametrize("text, message", [
    ("page R\n1 0\n\n2 1\n01 1", "line 5: page 01 is there twice"),
    ("page\n1\n2\n3\n4", "line 5: more pages than frames"),
    ("page,R\n#REF!,1\n5,0", "line 2: '#REF!' is not written like a page"),
    ("page,R,M\n4,,1\n5,0,0", "line 2: the header has 3 columns, but this row has 2"),
    ("page M D\n1 0 0", "line 1: the column 'D' is there twice"),
    ("loaded used\n1 2", "line 1: there is no column 'page'"),
    ("1 110\n2 150", "line 1: a table needs a header"),
    ("page R\n1", "line 2: the header has 2 columns, but this row has 1"),
    ("page R\n1 2", "line 2: R is '2', but must be 0 or 1"),
    ("page used\n1 soon", "line 2: used is 'soon'"),
    ("page loaded used\n1 5 4", "line 2: page 1 is used at 4, before"),
    ("page frame\n1 0\n2 0", "line 3: frame 0 is there twice"),
    ("page frame\n1 0\n2 3", "line 3: there is no frame 3"),
    ("page count\n1 256", "line 2: the count 256 does not fit"),
    ("page\nA", "line 2: 'A' is not written like a page"),
    ("page R", "no starting pages"),
])
def test_a_bad_table_is_told_the_line_and_the_cause(text, message):
    with pytest.raises(PagelabError, match=message):
        simulate("1 2", "aging", [3], start=text)


@pytest.mark.parametrize("arguments, message", [
    (["--start", "table.txt", "--frames", 3], "table.txt, line 5: more pages than frames"),
    (["--start", "tabel.txt"], "tabel.txt: no such file"),
    (["--start", "table.txt", "--hand", 9], "starting pages, which are 3 5 6 8"),
    (["--hand", 9], "needs --start"),
])
def test_wrong_calls(pagelab, tmp_path, arguments, message):
    (tmp_path / "table.txt").write_text(TABLE)
    done = pagelab("sim", *arguments, "--refs", "9", cwd=tmp_path, status=2)
    assert message in done.stderr.decode() and not done.stdout


def test_a_policy_file_follows_the_variations(pagelab, tmp_path):
    mine = shutil.copy(SOURCE_ROOT / "mm/policy/nfu.c", tmp_path / "mine.c")
    done = pagelab("sim", "--policy", f"{mine},nfu,clock", "--start", random_table(1, 5, 9),
                   "--ties", "used", "--arrival-r", 0, "--json",
                   "--refs", " ".join(with_ticks(1, random_string(1, 60, 9))))
    own, nfu, _ = json.loads(done.stdout)
    assert own | {"policy": "nfu"} == nfu and nfu["frames"] == 5
    assert b"'count' sets no counter in clock:" in done.stderr


@pytest.mark.parametrize("arguments, warned", [
    (["--refs", "1 2 3"], ["aging, nru"]),
    (["--refs", "1 2 3", "--set", "tick=3"], []),
    (["--refs", "1 2 | 3 4"], []),
])
def test_a_policy_without_ticks_is_warned_of(pagelab, arguments, warned):
    done = pagelab("sim", "--policy", "fifo,aging,nru,two-hand-clock", *arguments)
    assert re.findall("warning: (.*) got no tick", done.stderr.decode()) == warned
