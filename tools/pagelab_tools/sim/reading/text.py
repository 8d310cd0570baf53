"""A file as plain text, whatever its compression, encoding, line ends and punctuation."""

import codecs
import contextlib
import io
import re
import shutil
import subprocess
import threading
import unicodedata
import zlib
from importlib import import_module
from typing import IO, Generator, Iterable, Iterator, Sequence

from ...base.errors import PagelabError

PIECE = 1 << 20  # characters that are handled at a time

ZSTD_STARTS = (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")  # the second is pzstd's
PACKINGS = {b"\x1f\x8b": ("gzip", "gzip"), b"\xfd7zXZ": ("xz", "lzma"), b"BZh9": ("bzip2", "bz2")}
DOCUMENTS = {b"PK\3\4": "a zip archive or a spreadsheet; save it as text or CSV",
             b"%PDF": "a PDF document; copy the text out of it",
             b"{\\rtf": "an RTF document; copy the text out of it"}

# A symbol that is not listed could mean anything, such as a write, and so is no separator.
LOOK_ALIKES = {
    "": "\ufe0e\ufe0f", " ": "\u200b\ufeff\f\x1a¿¡་፡", "\n": "\u2028\u2029",
    ", ": "，、､﹐﹑︐︑‚\u060c՝፣၊·\u0387•‣⁃∙⋅・･●○◦▪■□◆\uf0a7\uf0b7",
    "; ": "；﹔︔\u061b\u037e፤", ". ": "。｡．﹒︒\u06d4।॥։።။។", ": ": "：﹕︓∶፥፦",
    "?": "\u061f", "...": "…‥⋯", "-": "‐‑‒–—―−﹣\u05be─",
    "->": "→↦⇒⇨⇾⟶⟹⟼➔➙➛➜➝➞➟➠➡➢➣➤⭢⮕►▶▸▹￫\uf0ae\uf0de\uf0e0\uf0e8",  # the last are Wingdings
    '"': "“”„‟«»‹›「」『』", "'": "‘’′", "(": "⟨\u2329\u3008《【〔〖⟦", ")": "⟩\u232a\u3009》】〕〗⟧",
    "|": "¦∣│┃", "*": "∗⁎✱", "r": "ʳᵣᴿ", "w": "ʷᵂ",
}

# These # start no comment: a spreadsheet's error, which stands where data should; the heading of a
# column, as in "Page#,dirty"; and "Exercise #3:".
NO_COMMENT = (r"N/A|N/D|NV\b|[ A-ZÉ/0]{3,9}[!?](?![^\n\t ,;|\"])"
              r"|(?<![0-9]#)(?<![0-9] #) *[,;|]"
              r"|(?i:(?<=page#)|(?<=frame#)|(?<=page #)|(?<=frame #))(?! *[0-9])"
              r"|(?<=[A-Za-z]{2}.#)[0-9]+:")
COMMENT = f"(?:#(?!{NO_COMMENT})|/(?<!:/)/).*"

Ranges = Sequence[tuple[int, float]]  # of line numbers; one may end at infinity


class Folding(dict[int, str]):
    """Every script's digits, blanks and signs become ASCII's, so that there is only one comma."""

    def __missing__(self, code: int) -> str:
        plain = character = chr(code)
        category = unicodedata.category(character)
        if category == "Nd" or "₀" <= character <= "₉":
            plain = str(unicodedata.digit(character))
        elif category in ("Zs", "Cf"):  # blanks, and what cannot be seen
            plain = " " * (category == "Zs")
        elif "！" <= character <= "～" or "𝐀" <= character <= "𝚣":  # full width, and formulas
            plain = unicodedata.normalize("NFKC", character)
        self[code] = plain
        return plain


FOLDING = Folding({ord(odd): plain for plain, alike in LOOK_ALIKES.items() for odd in alike})


def as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start:error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", as_windows_1252)


def show(text: str, length: int = 60) -> str:
    """The start of the text, safe to print."""
    plain = re.sub(r"[\0-\x1f\x7f-\x9f]", "?", re.sub(r"\s", " ", text[:length]))
    return plain + "..." * (len(text) > length)


@contextlib.contextmanager
def through_zstd(packed: IO[bytes], name: str) -> Iterator[IO[bytes]]:
    if not shutil.which("zstd"):
        raise PagelabError(f"{name}: to read this, install the package zstd")
    with subprocess.Popen(["zstd", "-dc"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as unpacker:
        def feed(pipe: IO[bytes]) -> None:
            with contextlib.suppress(OSError, ValueError), pipe:  # the reader may stop early
                shutil.copyfileobj(packed, pipe)

        threading.Thread(target=feed, args=[unpacker.stdin], daemon=True).start()
        unpacker.stdin = None  # it is the thread's to close
        assert unpacker.stdout
        yield unpacker.stdout
        if unpacker.wait() != 0:
            raise PagelabError(f"{name}: the zstd data is damaged or cut short")


@contextlib.contextmanager
def unpacked(file: "io.BufferedReader", name: str) -> Iterator["io.BufferedReader"]:
    start = file.peek(8)
    packing, module = next((packing for mark, packing in PACKINGS.items()
                            if start.startswith(mark)), ("", ""))
    if start.startswith(ZSTD_STARTS):
        with through_zstd(file, name) as plain:
            yield plain  # type: ignore[misc]
    elif packing:
        library = import_module(module)
        damage: type[Exception] = getattr(library, "LZMAError", zlib.error)
        try:
            yield library.open(file)
        except (EOFError, OSError, damage):
            raise PagelabError(f"{name}: the {packing} data is damaged or cut short") from None
    else:
        yield file


def encoding_of(start: bytes, name: str) -> str:
    for mark, what in DOCUMENTS.items():
        if start.startswith(mark):
            raise PagelabError(f"{name}: this is {what}")
    if start[:2] == codecs.BOM_UTF16_BE or start[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if start[:2] == codecs.BOM_UTF16_LE or start[1:2] == b"\0" else "utf-8"


def pieces_of(source: str | bytes, name: str) -> Generator[str, None, None]:
    """The text of a path, of "-" or of the bytes themselves. Only a very long line is cut."""
    raw = (io.BytesIO(source) if isinstance(source, bytes)
           else io.FileIO(0, closefd=False) if source == "-" else io.FileIO(source))
    with io.BufferedReader(raw) as file, unpacked(file, name) as plain:  # type: ignore[arg-type]
        encoding = encoding_of(plain.peek(8), name)
        text = io.TextIOWrapper(plain, encoding,
                                "windows-1252" if encoding == "utf-8" else "replace")
        while piece := text.read(PIECE) + text.readline(PIECE):
            if "\0" in piece:
                raise PagelabError(f"{name}: this is binary data, not text in UTF-8 or UTF-16")
            is_plain = piece.isascii() and "\f" not in piece and "\x1a" not in piece
            yield piece if is_plain else piece.translate(FOLDING)


def only_lines(pieces: Iterable[str], ranges: Ranges) -> Iterator[str]:
    """The other lines become empty, so that these keep their numbers."""
    first = 1
    for piece in pieces:
        last = first + piece.count("\n")
        if not any(low <= first and last <= high for low, high in ranges):
            piece = "\n".join(line if any(low <= number <= high for low, high in ranges) else ""
                              for number, line in enumerate(piece.split("\n"), first))
        yield piece
        first = last
        if first > max(high for _, high in ranges):
            return


def without_comments(pieces: Iterable[str], notes: list[str],
                     whole_lines: bool = False) -> Iterator[str]:
    """A comment runs from # or // to the end of its line."""
    count, first, unfinished = 0, "", False
    for piece in pieces:
        if unfinished:
            _, end, rest = piece.partition("\n")
            piece, unfinished = end + rest, not end
        if "#" in piece or "//" in piece:
            comment = re.compile("^ *" * whole_lines + COMMENT, re.MULTILINE)
            unfinished = bool(comment.search(piece, piece.rfind("\n") + 1))
            found = comment.findall(piece)
            count, first = count + len(found), first or "".join(found[:1])
            piece = comment.sub("", piece)
        yield piece
    if count:
        notes.append(f"left out the comment '{show(first)}'"
                     + f" and {count - 1:,} more" * (count > 1))


def without_end_mark(pieces: Iterable[str], notes: list[str]) -> Iterator[str]:
    """Programs' input often ends in -1. It is no such mark if there are other minus signs."""
    last = ""
    for piece in filter(None, pieces):
        if last:
            yield last
        last = piece
    mark = re.compile(r"(?<=[\s,;])(?:-1\b[\s,;]*)+\Z").search(last, len(last) - 200)
    if mark and "-" not in last[:mark.start()].rstrip().rpartition("\n")[2]:
        notes.append("left out the -1 at the end")
        last = last[:mark.start()]
    yield last
