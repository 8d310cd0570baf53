"""Strings as they are pasted from books and slides, and records from other tools."""

import csv
import random
import re
from array import array

import pytest

from pagelab_tools.base.errors import PagelabError
from tests.sim.simulation import TRACES, read


def understood(text, **options):
    with read(text, **options) as string:
        return string.understood


def options_of(pairs):
    return {key: int(value) if key == "page_size" else value for key, value in pairs}


def cases():
    with open(TRACES / "pasted.tsv", encoding="utf-8") as file:
        for row in csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            if len(row) > 1:
                options = options_of(word.split("=") for word in "".join(row[2:]).split())
                yield row[0].replace("\\n", "\n"), row[1], options


@pytest.mark.parametrize("text, wanted, options", list(cases()), ids=lambda case: ascii(case)[:40])
def test_cases(text, wanted, options):
    if not wanted.startswith("!"):
        assert understood(text, **options) == wanted
        assert understood(text.replace("\n", "\r\n") + "\r\n", **options) == wanted
        return
    with pytest.raises(PagelabError, match=re.escape(wanted[1:])) as caught:
        understood(text, **options)
    assert caught.value.status == 2
    for advice, promised in re.findall(r"(?m)^  (--.*?)  +(\d+ refer\w+ to \d+ pages?)",
                                       str(caught.value)):
        with read(text, **options | options_of(re.findall(r"--(\S+) (\S+)", advice))) as string:
            assert string.counts() == promised


def test_a_refusal_shows_the_lines_and_what_its_advice_gives():
    with pytest.raises(PagelabError) as caught:
        understood("# two processes\n0 R 0x5000\n1 R 0x5000\n\n0 W 0x9000")
    assert str(caught.value).splitlines()[:7] == [
        "--refs:2: column 1 could say which process it is",
        "  line  column 1  2       3",
        "  2            0  R  0x5000",
        "  3            1  R  0x5000",
        "  5            0  W  0x9000",
        "  Say what it is:",
        "  --columns pid,op,address  3 references to 3 pages, as hex addresses in 4096-byte pages"]


@pytest.mark.parametrize("text, note", [
    ("Exercise 4: 7 0 1 with 3 frames", "not counted as references: 4 3"),
    ("Pages 5 and 6 first\n0041f7a0 R", "left out line 1, 'Pages 5 and 6 first'"),
    ("7, 0, 1, ...", "only those written"),
    ("123412", "--format pages"),
    ("1234 1251", "--format digits"),
    ("1|2|3", "read as a tick"),
    ("5\n7\n0\n1\n2\n0", "if it counts the references, give --lines 2-"),
    ("7 0 1\n2 0 3 0 4\n2 3", "lines of unlike length were joined"),
    ("7 0 # 1 2\n// 3", "left out the comment '# 1 2' and 1 more"),
    ("7 0 -1", "left out the -1"),
    ("5\n*\n6", "left out line 2, '*'"),
    ("0 1f000\n4 0\n4 0", "left out line 2, '4 0', and 1 more"),
    ("l 0x1000 4\ns 0x2000 8", "column 3 is left out"),
    ("time,pid,page\n1,1,7", "column 1, 'time', is left out; column 2, 'pid', says which process"),
    ("time,page\n1,7.0", "read as whole ones"),
    ("1 5\n2 7\n1 6", "--column"),
    ("10, 11, 104, 170, 73, 309, 185, 245, 246, 434, 458, 364", "--page-size"),
    ("4096 8192 4096 12288 4096 8192 4096", "--page-size"),
    ("0x1 0x2 0x1", "--page-size"),
    ("time,address,size\n1,0,8192", "whatever its 'size'"),
])
def test_guesses_and_omissions_are_said(text, note):
    with read(text) as string:
        assert note in string.describe()


@pytest.mark.parametrize("text", ["7 0 1w 2", "A B C", "100 101 102 100 103", "0x1000 0x2000"])
def test_a_plain_string_gets_no_notes(text):
    with read(text) as string:
        assert string.notes == [] and string.understood in string.describe()


SEPARATORS = [" ", ",", ", ", "; ", "\t", "\n", " -> ", "→", " ⇒ ", "-", " – ", "/", "，", "、",
              "، ", " · ", "\u00a0", " & ", ",\n"]
MARKS = [("{}", "{}w"), ("{}r", "{}W"), ("{}", "{}*"), ("{}(r)", "{}(w)"), ("R({})", "W({})"),
         ("{}[R]", "{}[W]"), ("r{}", "w{}")]
MARKS_AMONG_BLANKS_AND_COMMAS = [("{}:R", "{}:W"), ("{} R", "{} W"), ("read {}", "write {}"),
                                 ("({}, r)", "({}, w)"), ("{}-r", "{}-w")]
SENTENCES = ["{}", "{}.", "[{}]", "⟨{}⟩", "“{}”", "Reference string: {}", "S = ({})", "b) {}",
             "Exercise 12\n{}\n", "4.2 Consider this string:\n{}\nUse LRU with 3 or 4 frames.",
             "Given 3 frames, a process refers to {}. How many faults occur?",
             "页面走向为：{}。共3个物理块。"]
SPELLINGS = [(str, str), ("P{}".format, str),
             (lambda page: "".join(chr(0xff10 + int(digit)) for digit in str(page)), str),
             (lambda page: chr(ord("A") + page),) * 2]
RECORDS = [("{:08x} R", "{:08x} W"), ("0 {:x}", "1 {:x}"), ("2 {:x} 4", "1 {:x} 4"),
           ("0x40a2c: R {:#x}", "0x40a31: W {:#x}"), ("l {:#x} 3", "s {:#x} 1"),
           ("I {:x}", "W {:x}"), (" L {:08x},1", " S {:08x},1"), ("{:#x} LD", "{:#x} ST")]


def random_references(generator, pages):
    """Both kinds occur, since marks that never vary can be fairly read as pages."""
    references = [(generator.randrange(pages), generator.random() < 0.3)
                  for _ in range(generator.randrange(3, 30))] + [(1, False), (2, True)]
    generator.shuffle(references)
    return references


def plain(references, label):
    return " ".join(label(page) + "w" * write for page, write in references)


@pytest.mark.parametrize("seed", range(8))
def test_random_strings_in_every_notation(seed):
    generator = random.Random(seed)
    for _ in range(100):
        references = random_references(generator, 13)
        separator, (spell, label) = generator.choice(SEPARATORS), generator.choice(SPELLINGS)
        marks = generator.choice(MARKS + MARKS_AMONG_BLANKS_AND_COMMAS * (separator in "\n, "))
        sentences = SENTENCES[:-2] if separator == "\n" else SENTENCES  # two need one line
        text = generator.choice(sentences).format(
            separator.join(marks[write].format(spell(page)) for page, write in references))
        assert understood(text) == plain(references, label), text


def test_random_strings_without_separators():
    generator = random.Random(1)
    for _ in range(100):
        references = [*random_references(generator, 5), (0, False), (3, False)]
        label = generator.choice([str, "ABCDE".__getitem__])
        text = generator.choice(SENTENCES).format(plain(references, label).replace(" ", ""))
        assert understood(text) == plain(references, label), text


@pytest.mark.parametrize("lines", RECORDS, ids=lambda lines: lines[0])
def test_random_records(lines):
    generator = random.Random(2)
    for _ in range(20):
        references = [(0x7ffa0 + page, write) for page, write in random_references(generator, 40)]
        text = "\n".join(lines[write].format(page << 12 | generator.randrange(4096))
                         for page, write in references)
        assert understood(text) == plain(references, hex), text


@pytest.mark.parametrize("length", [500, 5000])
@pytest.mark.parametrize("separator, page", [(", ", "{}"), ("-", "{}"), ("\n", "page {}")])
def test_the_words_after_a_long_string_are_left_out(separator, page, length):
    pages = [number * number % 29 for number in range(length)]
    text = f"Exercise 3:\n{separator.join(map(page.format, pages))}.\nUse LRU with 4 frames."
    with read(text) as string:
        numbers = string.read_page_numbers()
        assert [numbers[word >> 2] for word in array("I", string.read_words())] == pages


@pytest.mark.parametrize("separator, write", [(" → ", "W{}"), ("-", "{}*"), ("，", "{}:w")])
def test_a_string_that_outlasts_the_sample(separator, write):
    text = "Pages: " + separator.join(["17", write.format(5), "230"] * 120_000)
    with read(text) as string:
        assert string.read_page_numbers() == [17, 5, 230]
        assert string.read_words() == bytes([0, 0, 0, 0, 5, 0, 0, 0, 8, 0, 0, 0]) * 120_000
