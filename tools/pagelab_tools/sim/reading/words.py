"""What a word could be. tools/sim/trace_words.c reads the same words, once that is settled."""

import enum
import functools
import re

READ_MARKS = "r read load rd 读 讀"
WRITE_MARKS = "w write store wr 写 寫"
# Only a column of operations may say these.
READ_ACCESSES = f"{READ_MARKS} l i get ld gets fetch ifetch readi readd head"
WRITE_ACCESSES = (f"{WRITE_MARKS} s m set st put modify writed add replace cas append prepend incr "
                  "decr insert update delete post")
# And only one that is known to be such may say these. 28 and 2a are SCSI's codes.
READS = f"{READ_ACCESSES} 0 false no n clean 28"
WRITES = f"{WRITE_ACCESSES} 1 true yes y dirty 2a"
MISSING_VALUES = "nan na n/a null nil none inf undefined"

MARK = "(?:" + f"{READ_MARKS} {WRITE_MARKS}".replace(" ", "|") + ")"
IN_WORD = r"""[^ \t\n,;|"'\[\](){}]"""
WORD = re.compile(rf"{MARK}[(\[]{IN_WORD}+[)\]]|(?![0-9]){IN_WORD}+[(\[]{MARK}[)\]]|{IN_WORD}+",
                  re.IGNORECASE | re.ASCII)
MARKED = re.compile("|".join([
    r"(?:pre:|free:|\*)(.+)", r"(.+)\*", rf"(.+?)[(\[]{MARK}[)\]]", rf"{MARK}[(\[](.+)[)\]]",
    rf"([^:/_-]+)[:/_-]{MARK}", rf"{MARK}[:/_-](.+)", r"[rw]([0-9p].*)", r"(.+)[rw]", rf"{MARK}(.)"
]), re.IGNORECASE | re.ASCII)


class Shape(enum.IntEnum):
    OTHER = 0
    DIGITS = 1
    PREFIXED = 2  # P7
    LETTER = 3
    HEX = 4
    HEX_0X = 5


SHAPES = re.compile(r"([0-9]+)|(p(?:age)?_?[0-9]+)|([a-z])|([0-9a-f]+)|(0x[0-9a-f]+)",
                    re.IGNORECASE | re.ASCII)  # a group for each shape


def split(line: str) -> list[str]:
    """Blanks, commas, semicolons, bars, quotes and brackets part words, but not in A(w) or W(7)."""
    return WORD.findall(line) if "(" in line or "[" in line else re.findall(f"{IN_WORD}+", line)


@functools.cache
def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


def is_one_of(word: str, words: str) -> bool:
    return word.lower() in vocabulary(words)


def is_mark(word: str) -> bool:
    return is_one_of(word, READ_MARKS) or is_one_of(word, WRITE_MARKS)


def is_access(word: str) -> bool:
    return is_one_of(word, READ_ACCESSES) or is_one_of(word, WRITE_ACCESSES)


def without_mark(word: str) -> str:
    """The page of 7w, W7, 7:w, A(w), 7* or pre:7."""
    match = None if word.isdigit() else MARKED.fullmatch(word)
    return match[match.lastindex or 0] if match else word


def shape_of(word: str) -> Shape:
    match = SHAPES.fullmatch(word)
    return Shape(match.lastindex or 0) if match else Shape.OTHER


@functools.lru_cache(4096)
def shape_of_reference(word: str) -> Shape:
    return Shape.OTHER if word.lower() == "addr" else shape_of(without_mark(word))  # not 0xadd


def has_digit(word: str) -> bool:
    return bool(re.search("[0-9]", word))


def packed_digits(word: str) -> int:
    """How many references a word such as 7012w0 has, if each digit is one; otherwise 0."""
    return len(re.findall("[0-9]", word)) if re.fullmatch("(?:[0-9][*rwRW]?)+", word) else 0


def packed_letters(word: str) -> str:
    """The pages of a word such as ABCwA, if each letter is one; otherwise nothing."""
    if re.fullmatch(r"(?:[a-z]\*?)+", word):
        return word.replace("*", "")
    return re.sub("[*rw]", "", word) if re.fullmatch("(?:[A-Z][*rw]?)+", word) else ""


def looks_like_packed_letters(word: str) -> bool:
    """Unlike a real word, it uses a stretch of the alphabet, or few letters many times."""
    pages = packed_letters(word)
    distinct = len(set(pages))
    return len(pages) >= 3 and (ord(max(pages)) - ord(min(pages)) <= distinct
                                or len(pages) >= 2 * distinct)
