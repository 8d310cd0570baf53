"""The trace reader: every format, every way of saving one, and what it must refuse."""

import argparse
import gzip
import lzma
import subprocess
from array import array

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.sim.reading.formats import parse_columns, parse_lines
from pagelab_tools.sim.traces import WORD_TICK
from tests.sim.simulation import faults, read

KINDS = ("{}", "{}w", "pre:{}", "free:{}")


def zstd(data):
    return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout


@pytest.fixture
def parse(tmp_path):
    """Gives the references as text, and the format in words."""
    def run(content, **options):
        path = tmp_path / "trace"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with read(path, **options) as string:
            numbers = string.read_page_numbers()
            return " ".join(KINDS[word & 3].format(numbers[word >> 2])
                            for word in array("I", string.read_words())), string.format
    return run


SAMPLES = [
    ("7 0 1w 2\n", "7 0 1w 2", "page numbers"),
    ("7,0, 1w;2\n3\t4r\n", "7 0 1w 2 3 4", "page numbers"),
    ("[7, 0, 1]\n", "7 0 1", "page numbers"),
    ("7 R\n0 W\n", "7 0w", "page numbers"),
    ("R 7\nW 0\n", "7 0w", "page numbers"),
    ("1 2 3 4\n1 2 5 1\n2 3 4 5\n", "1 2 3 4 1 2 5 1 2 3 4 5", "page numbers"),
    ("18446744073709551615 0\n", "18446744073709551615 0", "page numbers"),
    ("1 pre:2 free:1 2\n", "1 pre:2 free:1 2", "page numbers"),
    ("A B Cw a W R\n", "0 1 2w 0 22 17", "letters"),
    ("0x1000 0x2fffw 0\n", "1 2w 0", "hex addresses"),
    ("1a2b3\n2ffff\n", "26 47", "hex addresses"),
    ("0041f7a0 R\n13f5e2c0 W\n", "1055 81758w", "course"),
    ("00001000 R\n00002000 W\n", "1 2w", "course"),
    ("==12== Lackey\n==12== \nI  0401ab70,3\n S 1ffeffff98,8\n L 00000ffe,4\n M 00002000,1\n"
     "==12== guest instrs: 1\n", "16410 33550335w 0 1 2w", "lackey"),
    ("I  00001000,3\n S 00002000,8\n", "1 2w", "lackey"),
    ("5\n6\n*\n5\n", "5 6 5", "LIRS"),
    ("100 3 0 0\n7 1 0 1\n", "100 101 102 7", "ARC"),
    ("time,page,op\n1,7,R\n2,0,W\n", "7 0w", "CSV column 2"),
    ('name;Address;Type\n"a;b";0x1000;read\nmain;0x3000;write\n', "1 3w", "CSV column 2"),
    ("pid\taddress\n1\t8192\n1\t4095\n", "2 0", "decimal addresses"),
    ("addr\n0041f7a0\n0041f7b0\n", "1055 1055", "hex addresses"),
    ("addr op\n0041f7a0 W\n", "1055w", "CSV column 1"),
    ("pagelab-trace 1\n0:8048\n1:2w\n", "32840 1099511627778w", "recording"),
]

SAVINGS = {
    "clean": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zstd": lambda text: zstd(text.encode()),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian, no mark": lambda text: text.encode("utf-16-be"),
    "utf-16 in gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "upper": str.upper,
    "lower": str.lower,
    "comments": lambda text: "# 1 2 3\n" + text.replace("\n", " # é 4\n// 5\n"),
    "title": lambda text: text if "pagelab" in text else "Übung 3, second trace\n" + text,
    "blank lines": lambda text: "\n \n" + text.replace("\n", "\n\n"),
    "no final newline": str.rstrip,
}


@pytest.mark.parametrize("text, references, format", SAMPLES)
def test_formats_however_they_are_saved(parse, text, references, format):
    for name, save in SAVINGS.items():
        got, described = parse(save(text))
        assert got == references and format in described, name


@pytest.mark.parametrize("text, options, references", [
    ("10 20", {"format": "hex", "page_size": 16}, "1 2"),
    ("a b", {"format": "hex", "page_size": 1}, "10 11"),
    ("4096 8191", {"format": "decimal"}, "1 1"),
    ("0100 0432", {"format": "pages"}, "100 432"),
    ("1 2 0 0\n5 1 0 1\n", {"format": "pages"}, "1 2 0 0 5 1 0 1"),
    ("1,7,r\n2,0,w\n", {"column": "2"}, "7 0w"),
    ("time,page\n1,07\n2,00\n", {"format": "pages"}, "7 0"),
    ("when,what\n1,7\n2,0\n", {"column": "What"}, "7 0"),
    ("pagelab-trace 1\n0:5\n", {"page_size": 8192}, "2"),
])
def test_overrides(parse, text, options, references):
    assert parse(text, **options)[0] == references


def test_ticks_and_named_pages():
    with read("A B | Cw |", names=["c", "Z", "7"]) as string:
        assert list(array("I", string.read_words())) == [0, 4, WORD_TICK, 9, WORD_TICK]
        assert (string.references, string.ticks, string.named) == (3, 2, {"c": 2, "Z": 3})
        assert string.read_page_numbers() == [0, 1, 2, 25]


def test_the_textbook_addresses(parse):
    addresses = ("0100 0432 0101 0612 0102 0103 0104 0101 0611 0102 0103 0104 0101 0610 0102 0103 "
                 "0104 0101 0609 0102 0105")
    assert faults(parse(addresses, page_size=100)[0], "lru", [1, 3]) == [11, 3]


@pytest.mark.parametrize("content, message", [
    ("", ":1: no references"),
    ("# nothing\nOnly a title\n", "no references found after the title"),
    ("1 2\n3 x 4\n", ":2: 'x' is not"),
    ("1 2 three 4\n5\n", ":1: 'three' is not"),
    ("1 2\n-3\n", ":2: '-3' is not"),
    ("1 2.5\n", ":1: '2.5' is not"),
    ("1 2 3e 4\n", "--format hex"),
    ("0x1000 2000\n", "starts with 0x"),
    ("18446744073709551616\n", "64 bits"),
    ("0100 0432\n", "--page-size"),
    ("00001000\n00002000\n", "decimal or hex"),
    ("0041f7a0 R\n0041f7\n", ":2: '0041f7' has fewer than 2 columns"),
    ("0041f7a0 R\n0041f7a0 X\n", ":2: "),
    ("I  0401ab70,3\nhello\n", ":2: 'hello' has fewer .* --log-file"),
    ("page\nNaN\n7\n", ":2: 'NaN' is not"),
    ("7\n#N/A\n", ":2: '#N/A' is not"),
    ("1,7\n2,0\n3,1\n4,2\n", "--column"),
    ("when,what\n1,7\n", "which column"),
    ("time,page\n1,7\n2,\n", ":3: the page's column is empty"),
    ("time,page\n1,7\n2,1,234\n", ":3: .* more than 2 columns"),
    ('"1,234"\n"5,678"\n', "one number or two"),
    ("1\n" * 2000 + '"1,234"\n' + "1\n" * 2000, ":2001: .* one number or several"),
    ("1 1 0 0\n1 99999999999 0 1\n", ":2: more than 16777216 distinct pages"),
    ("pagelab-trace 2\n0:1\n", "version '2'"),
    (gzip.compress(b"1 2 3\n" * 1000, mtime=0)[:-12], "cut short"),
    (lzma.compress(b"1 2 3\n" * 1000)[:-12], "xz data is damaged or cut short"),
    (b"\x28\xb5\x2f\xfd1 2 3", "zstd data is damaged"),
    (b"%PDF-1.4\n1 0 obj", "PDF"),
    (b"\x7fELF\1\1\1\0\0\0", "binary"),
    (b"PK\3\4abc", "zip"),
], ids=lambda value: ascii(value)[:24])
def test_refusals(parse, content, message):
    with pytest.raises(PagelabError, match=message) as caught:
        parse(content)
    assert caught.value.status == 2 and "/trace" in str(caught.value)


@pytest.mark.parametrize("separator", [" ", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_more_than_one_buffer(parse, separator, encoding):
    words = [f"{n * 7919 % 1000}{'w' * (n % 3 == 0)}" for n in range(500_000)]
    text = separator.join(words) + " # " + "1 " * 600_000 + "\n5"
    assert parse(text.encode(encoding))[0] == " ".join([*words, "5"])


@pytest.mark.parametrize("pack", [lzma.compress, zstd])
def test_a_long_compressed_trace_from_a_pipe(pagelab, pack):
    text = "".join(f"{n * n % 100_003}\n" for n in range(200_000)).encode()
    done = pagelab("sim", "--frames", "1", "-", stdin=pack(text))
    assert b"200,000 references to 50,002 pages" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "cp1252"])
def test_punctuation_in_other_encodings(parse, encoding):
    assert parse("Chaîne : “7 – 0 – 1”".encode(encoding))[0] == "7 0 1"


def test_chosen_lines_far_into_a_file(parse):
    text = "junk\n" * 500_000 + "7\n" * 600 + "junk\n" * 300_000
    assert parse(text, lines="500001-500003")[0] == "7 7 7"
    with pytest.raises(PagelabError, match=":500601: 'junk'"):
        parse(text, lines="500001-", columns="page")


def test_a_second_process_far_into_a_file():
    with read("1 R 0x5000\n" * 1000 + "2 R 0x5000", names=["2:5", "5"]) as string:
        assert (string.pages, string.named) == (2, {"2:5": 1})


@pytest.mark.parametrize("command", ["sim", "replay", "compare", "report"])
def test_each_command_takes_columns_and_lines(pagelab, tmp_path, command):
    done = pagelab(command, "--frames", 4, "--columns", "pid,page", "--lines", "2-", "--refs",
                   "4\n1 5\n2 5\n1 5", cwd=tmp_path)
    assert b"3 references to 2 pages\n  1:5 2:5 1:5" in done.stderr


@pytest.mark.parametrize("parse_option, text, message", [
    (parse_columns, "pid,adress", "no column 'adress'"),
    (parse_columns, "pid,op", "either page or address"),
    (parse_columns, "op,op,page", "twice"),
    (parse_lines, "0", "the first line is 1"),
    (parse_lines, "5-3", "is not like"),
])
def test_wrong_options(parse_option, text, message):
    with pytest.raises(argparse.ArgumentTypeError, match=message):
        parse_option(text)


def test_line_numbers_far_into_a_file(parse):
    with pytest.raises(PagelabError, match=":700001: 'oops'"):
        parse("1\r\n" * 700_000 + "oops\r\n")
