"""The kinds of `pagelab exercise` that are not about replacement."""

import json
import random
import struct

import pytest

from pagelab_tools.course.exercises import kinds
from pagelab_tools.course.exercises.kinds import dumps, givens
from pagelab_tools.course.exercises.quantities import SIZE_UNITS
from pagelab_tools.machine import build

from . import paper_solver

SEEDS = range(200)
OSTEP_DUMP = f"""ARG seed 0
page   1:7f 7f 83{' 7f' * 29}
page   2:7f81{'7f' * 30}
page   3:{bytes(range(32)).hex()}

PDBR: 2  (decimal) [This means the page directory is held in this page]
Virtual Address 0445: Translates To What Physical Address (And Fetches what Value)? Or Fault?
"""
GDB_DUMP = "0x1000:\t0x00002007\t0x00c00083\t0x00000000\n0x2000:\t0x00000100\t0x0017b067\n"


def in_bytes(record):
    def scaled(part, unit):
        if isinstance(part, float):
            return pytest.approx(part)
        return part * SIZE_UNITS.get(unit, 1) if isinstance(part, int) else part

    return [[scaled(part, each["unit"]) for part in each["answer"]] for each in record["questions"]]


def made(kind, form=None, seed=0, **options):
    given = {name: givens.OPTIONS.get(name, [int])[0](text) for name, text in options.items()}
    sheet = kinds.worksheet(kinds.choose_form(kind, form, given), given, seed)
    return json.loads(json.dumps(sheet.as_json(kind, solved=True)))


@pytest.mark.parametrize("kind, form, options, solver", [
    ("translate", "paging", {}, paper_solver.paging),
    ("translate", "paging", {"page_size": "100"}, paper_solver.paging),
    ("translate", "paging", {"page_size": "4K", "address_bits": "14"}, paper_solver.paging),
    ("translate", "base-bounds", {}, paper_solver.base_bounds),
    ("translate", "segments", {}, paper_solver.segments),
    ("translate", "segments", {"address_bits": "14"}, paper_solver.segments),
    ("walk", "dump", {}, paper_solver.walk),
    ("walk", "dump", {"index_bits": "2,3,4"}, paper_solver.walk),
    ("walk", "kernel", {}, paper_solver.walk),
    ("table-size", None, {}, paper_solver.table_size),
    ("tlb", None, {}, paper_solver.tlb),
    ("tlb", None, {"replace": "fifo", "levels": "4"}, paper_solver.tlb),
    ("fits", None, {}, paper_solver.fits),
    ("buddy", None, {}, paper_solver.buddy),
    ("allocation", None, {}, paper_solver.allocation),
], ids=lambda value: value if isinstance(value, str) else "")
def test_drawn_problems_agree_with_an_independent_solver(kind, form, options, solver):
    records = [made(kind, form, seed, **options) for seed in SEEDS]
    for record in records:
        assert in_bytes(record) == solver(record["given"])
    assert len({json.dumps(record["statement"]) for record in records}) == len(SEEDS)
    assert len({len(record["questions"]) for record in records}) == 1


@pytest.mark.parametrize("seed", range(4))
def test_so_do_stated_ones_with_refusals_ties_and_minimums(seed):
    dice = random.Random(seed)

    def numbers(count, most):
        return ",".join(str(dice.randint(1, most)) for _ in range(count))

    for _ in range(10):
        requests = [f"{name}={dice.randint(1, 70)}" for name in "ABCDEFGH"]
        for name in dice.sample("ABCDEF", 5):
            requests.insert(dice.randint(6, len(requests)), f"free {name}")
        for kind, options in {
            "buddy": {"memory": "256", "smallest": "8", "requests": " ".join(requests)},
            "fits": {"holes": numbers(4, 8), "requests": numbers(7, 5), "fit": "next,best,worst"},
            "allocation": {"frames": "40", "sizes": numbers(5, 90), "minimum": numbers(1, 8)},
        }.items():
            record = made(kind, **options)
            assert in_bytes(record) == getattr(paper_solver, kind)(record["given"])


def test_a_walk_in_the_kernels_tables_finds_the_programs_own_code():
    program = build.build_folder(debug=True) / "user/faults"
    records = [made("walk", "kernel", seed) for seed in range(20)]
    _, memory = dumps.of_kernel()
    image = program.read_bytes()
    [first_header] = struct.unpack_from("<I", image, 28)
    _, offset, start, _, size = struct.unpack_from("<5I", image, first_header + 32)  # the code
    found = [(address["number"] - start, question["answer"][0]) for record in records
             for address, question in zip(record["given"]["addresses"], record["questions"])
             if 0 <= address["number"] - start < size and question["answer"] != ["fault"]]
    assert len(found) > 5
    assert [memory[physical] for _, physical in found] == [image[offset + at] for at, _ in found]


@pytest.mark.parametrize("line, answers", [
    ("buddy --memory 256K --requests '21 KB'",
     ["0, 32 KB", "32, 64, 128 KB", "11 KB"]),
    ("buddy --memory 1M --requests '6K 250 900 free P2'",
     ["0, 8192 bytes", "8192, 256 bytes", "9216, 1024 bytes"]),
    ("allocation --frames 62 --sizes 10,127", ["31", "0", "4, 57", "1"]),
    ("tlb --memory-time 200ns --fault-time 8ms --fault-rate 1/1000",
     ["8,199.8 ns, or about 8.2 µs"]),
    ("tlb --memory-time 10 --hit-ratio 80%", ["12 ns"]),
    ("tlb --entries 64 --page-size 4KiB", ["256 KB"]),
    ("tlb --entries 2 --page-size 16 --addresses 100,104,112,100 --memory-time 100",
     ["M, H, M, H", "2", "32 bytes", "150 ns"]),
    ("fits --holes 100K,500K,200K,300K,600K --requests 212K,417K,112K,426K",
     ["2, 5, 2, none", "300 KB", "4, 2, 3, 5", "174 KB", "5, 2, 5, none", "300 KB"]),
    ("fits --holes 100 --fit first,best --requests 'A=30 B=20 C=40 free A D=10'",
     ["0, 30, 50, 0 bytes", "20 bytes", "0, 30, 50, 90 bytes", "30 bytes"]),
    ("translate --page-size 1K --addresses '3085, 42095'", ["3, 13", "41, 111"]),
    ("translate --page-size 4 --table 5,6,-,2 --addresses 3,8,13,16",
     ["0, 3", "23", "2, 0", "fault", "3, 1", "9", "4, 0", "fault"]),
    ("translate --base 16K --limit 4K --addresses 0,4095,4096", ["16384", "20479", "fault"]),
    ("translate --segments 219:600,2300:14,90:100 --addresses 0:430,1:10,2:500,3:0",
     ["649", "2310", "fault", "fault"]),
    ("translate --segments 32K:2K,34K:3K,-,28K:2K:down --address-bits 14 --addresses 100,4200,15K",
     ["32868", "34920", "27648"]),
    ("table-size --address-bits 32 --page-size 4K --used 0:4M,1M:4M,0xfffff000:4K --memory 512M",
     ["20, 12", "1048576", "4 MB", "2", "16 KB", "131072"]),
    ("table-size --address-bits 64 --page-size 4K --entry-size 8",
     ["52, 12", "4503599627370496", "32 PB", "6"]),
    ("walk --dump ostep.txt --addresses 0x445,0x465,0x845",
     ["0x65", "fault", "fault", "0x5, fault, fault"]),
    ("walk --dump gdb.txt --layout x86 --root 1 --addresses 0x1374,0x10,0x412345,0x800000",
     ["0x17b374", "fault", "0xc12345", "fault"]),
])
def test_the_textbooks_numbers(exercise, tmp_path, line, answers):
    (tmp_path / "ostep.txt").write_text(OSTEP_DUMP)
    (tmp_path / "gdb.txt").write_text(GDB_DUMP)
    status, printed, _ = exercise(f"--kind {line} --solution")
    listed = printed.partition("Solution\n\n")[2].partition("\n\n")[0].replace("\n   ", " ")
    assert status == 0
    assert [each.rpartition(": ")[2] for each in listed.splitlines()][:len(answers)] == answers


@pytest.mark.parametrize("line, message", [
    ("buddy --requests 21K", "needs --memory too"),
    ("buddy --memory 100K", "powers of two"),
    ("buddy --memory 1G --requests 1", "--smallest must be 1 KB or more"),
    ("buddy --memory 1K --requests 'A=1 free B'", "'B' is freed, but holds no block"),
    ("buddy --memory 1K --requests 1 --seed 1", "has no --seed"),
    ("buddy --policy lru", "--policy has no place"),
    ("fits --holes '1,500 2,300' --requests 5", "write 1500 for 1,500"),
    ("fits --holes 5X --requests 5", "'5X' is not a number"),
    ("allocation --frames 3 --sizes 1,2 --minimum 2", "cannot give 2 processes 2 each"),
    ("tlb --memory-time 1 --hit-ratio 80", "not a share"),
    ("tlb --memory-time 1 --fault-rate 0.1", "go together"),
    ("tlb --entries 4", "nothing to ask"),
    ("translate --page-size 1K --address-bits 12 --addresses 4096", "more than 12 bits"),
    ("translate --segments 1:2 --addresses 1", "SEGMENT:OFFSET"),
    ("translate --form kernel", "paging, base-bounds and segments"),
    ("table-size --address-bits 32 --page-size 1000", "power of two"),
    ("walk --dump ostep.txt --root 9 --addresses 0", "the entry at 0x120, which the dump lacks"),
    ("walk --dump ostep.txt --page-size 64 --addresses 0", "line 2: the page has 32 bytes"),
    ("string --refs '1 2'", "`pagelab sim --why`"),
    ("string --frames 62", "from 2 to 8"),
])
def test_a_wrong_call_names_its_cause(exercise, tmp_path, line, message):
    (tmp_path / "ostep.txt").write_text(OSTEP_DUMP)
    status, printed, complaint = exercise(f"--kind {line}")
    assert (status, printed) == (2, "") and message in complaint


def test_a_sheet_tells_neither_its_seed_nor_its_answers(exercise):
    _, printed, said = exercise("--kind allocation")
    seed = said.split("--seed ")[1].split()[0]
    assert exercise(f"--kind allocation --seed {seed}")[1:] == (printed, "")
    assert "987654321" not in exercise("--kind allocation --seed 987654321")[1]
    unsolved = json.loads(exercise("--kind allocation --json")[1])
    assert "working" not in unsolved and "answer" not in unsolved["questions"][0]


def test_an_exam_has_grids_and_conventions_but_no_definitions(exercise):
    for line, definition, convention, row in [
            ("--kind fits", "Best fit takes", "A tie goes", "| P4 "),
            ("--policy lru,wsclock", "unused for longest", "tau = 4", "| frame 2 ")]:
        plain, exam = (exercise(f"{line} --seed 1 {more}")[1] for more in ("", "--exam"))
        assert definition in plain and row not in plain
        assert definition not in exam and row in exam and convention in " ".join(exam.split())


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_markdown_has_the_questions_and_working_of_the_json(exercise, kind):
    line = f"--kind {kind} --seed 1 --solution"
    record, page = json.loads(exercise(f"{line} --json")[1]), exercise(f"{line} --markdown")[1]
    assert page.startswith("### Exercise\n") and "\n### Solution" in page
    for number, question in enumerate(record["questions"], 1):
        assert page.count(f"\n{number}. {question['text']}") == 2
    assert " ".join(record["working"][-1].split()) in " ".join(page.split())
