"""The lines of answers.txt, and when two answers say the same."""

import contextlib
import re
import unicodedata
from fractions import Fraction

from .manifest import Check

QUOTES = "\"'`\u2018\u2019\u201c\u201d"
DECIMAL = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d{0,99})(\.\d{0,99})?")


def lines_for(text: str, name: str) -> list[str]:
    """What stands after each `name =`, without any comment."""
    return re.findall(rf"^[^\S\n]*{re.escape(name)}[^\S\n]*[=:]([^#\n]*)", text,
                      re.MULTILINE | re.IGNORECASE)


def written(text: str, name: str) -> list[str]:
    return [each.strip() for each in lines_for(text, name) if each.strip()]


def normal(text: str) -> int | str:
    """A number in decimal or with 0x, or else a name."""
    with contextlib.suppress(ValueError):
        return int(text, 16 if text.lower().startswith("0x") else 10)
    return text.removesuffix("()").strip()


def meaning(text: str) -> Fraction | int | tuple[str, ...]:
    """Of a fixed answer: 4,096.0 is 0x1000, and `Second chance` is `second-chance`."""
    text = unicodedata.normalize("NFKC", text).strip(QUOTES).replace("\u2212", "-")
    if DECIMAL.fullmatch(text) and re.search(r"\d", text):
        return Fraction(text.replace(",", ""))
    value = normal(text)
    if isinstance(value, int):
        return value
    return tuple(re.findall(r"(?<!\w)-\d[\w.]*|\d+\.\d+|\w+|[^\w\s,.;-]", value.casefold()))


def fixed_answers(check: Check) -> list[str]:
    """Each line of `answer` is a right one."""
    return [line for line in check.fields.get("answer", "").splitlines() if line]


def form_of(check: Check) -> str:
    """As lab.ini says, or else as its fixed answers are."""
    in_words = any(isinstance(meaning(each), tuple) for each in fixed_answers(check))
    return check.text("form") or ("text" if in_words else "number")
