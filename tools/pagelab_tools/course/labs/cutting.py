"""Empties functions of a C file. It relies on the tree's format: a function's braces, and nothing
else inside it, stand in the first column."""

import re
from typing import Sequence

from ...base.errors import FAILED, PagelabError

LOG_HEADER = '#include "kernel/lib/log.h"\n'
STATIC_NAME = re.compile(r"^static [^=;(]*?(\w+)(?:\(| =|;)", re.MULTILINE)
COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\])*"', re.DOTALL)


def find_body(source: str, function: str, path: str) -> slice:
    found = list(re.finditer(rf"^\w[^\n(]*\b{re.escape(function)}\([^;{{}}]*\)\n\{{\n(.*?)^\}}$",
                             source, re.MULTILINE | re.DOTALL))
    if len(found) != 1:
        raise PagelabError(f"cannot cut {function} out of {path}: it is defined there "
                           f"{len(found)} times, and the lab's lab.ini expects once", FAILED)
    return slice(*found[0].span(1))


def replace_body(source: str, function: str, path: str, body: str) -> str:
    place = find_body(source, function, path)
    return source[:place.start] + body + source[place.stop:]


def uses(source: str, name: str) -> int:
    return len(re.findall(rf"(?<![\w.>]){name}\b", COMMENT_OR_STRING.sub("", source)))


def stub(function: str, helpers: Sequence[str]) -> str:
    return "".join([
        "    /* TODO: write this. README.md says what it must do. */\n",
        *(f"    (void){name}; /* you will need it */\n" for name in helpers),
        f'    panic("{function} is not written yet");\n'])


def cut(source: str, functions: Sequence[str], path: str) -> str:
    """A stub names the helpers that would otherwise be unused, so the result has no warnings."""
    bodies = {name: source[find_body(source, name, path)] for name in functions}
    for name in functions:
        source = replace_body(source, name, path, "")
    unused = [name for name in STATIC_NAME.findall(source) if uses(source, name) == 1]
    for name, body in bodies.items():
        helpers = [helper for helper in unused if uses(body, helper)]
        source = replace_body(source, name, path, stub(name, helpers))
    if LOG_HEADER not in source:
        source = source.replace("\n\n#include", f"\n\n{LOG_HEADER}#include", 1)
    return source


def telling_lines(source: str) -> set[str]:
    """The statements that are long enough to be recognised if something quotes them."""
    lines = (line.strip() for line in COMMENT_OR_STRING.sub("", source).splitlines())
    return {line for line in lines if len(line) >= 30 and not line.startswith("#")}


def shape(source: str) -> tuple[int | str, ...]:
    """The code, without its comments, strings, layout or choice of names."""
    names: dict[str, int] = {}
    tokens = re.findall(r"\w+|\S", COMMENT_OR_STRING.sub("", source))
    return tuple(names.setdefault(token, len(names)) if token.isidentifier() else token
                 for token in tokens)
