"""Reads labs/NAME/lab.ini, whose format docs/writing-labs.md describes."""

import configparser
import re
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import PagelabError
from ...base.host import SOURCE_ROOT

FORMATS = ("1", "2")  # 2 may have sealed answers: see sealing.py
ANSWERS = "answers.txt"
IN_ANSWERS = ("answer", "belady")  # the kinds of check that read it, and run no code
EXAMPLE_POLICY = "fifo"  # in every student's tree
GUESS = "This is only a guess. "  # before a hint, if other mistakes fail in the same words


@dataclass(frozen=True)
class Check:
    name: str
    fields: configparser.SectionProxy

    @property
    def points(self) -> int:
        return int(self.fields["points"])

    def text(self, key: str) -> str:
        return " ".join(self.words(key))

    def words(self, key: str) -> list[str]:
        return self.fields.get(key, "").split()

    def numbers(self, key: str) -> list[int]:
        return [int(word) for word in self.words(key)]


@dataclass(frozen=True)
class Hint:
    when: re.Pattern[str]  # what a failure says
    text: str


@dataclass(frozen=True)
class Lab:
    name: str
    folder: Path
    title: str
    level: str
    hours: str  # an estimate
    files: list[str]  # to be written whole, each from its namesake in start/
    compiled: list[str]  # other files, that come too close to the solution to be read
    cuts: dict[str, list[str]]  # the functions to empty, by file
    policies: list[str]  # to be written from nothing
    keep_policies: list[str]  # of the others; empty keeps them all
    omit: list[str]  # patterns of paths
    giveaways: list[str]  # a section of the docs with any of these is left out
    explained: list[str]  # the same, but only where the book walks through the code
    checks: list[Check]
    hints: list[Hint]
    edition: int
    commits: dict[int, str]  # where each earlier edition is in git history

    @property
    def has_answers(self) -> bool:
        return (self.folder / ANSWERS).exists() or bool(self.questions)

    @property
    def questions(self) -> list[Check]:
        return [check for check in self.checks if check.text("kind") in IN_ANSWERS]

    def blank_answers(self) -> str:
        """The lab's own answers.txt, or else one with a line for each question."""
        if (self.folder / ANSWERS).exists():
            return (self.folder / ANSWERS).read_text()
        return "".join(f"\n# {check.text('title')}\n{check.name} =\n" for check in self.questions)

    @property
    def kernel_files(self) -> list[str]:
        """The task files that every kernel is built from."""
        return [*self.files, *self.cuts]

    @property
    def code_files(self) -> list[str]:
        return [*self.kernel_files, *map(policy_file, self.policies)]

    @property
    def task_files(self) -> list[str]:
        return [*self.code_files, *[ANSWERS] * self.has_answers]


def policy_file(name: str) -> str:
    return f"mm/policy/{name}.c"


def read_ini(path: Path) -> configparser.ConfigParser:
    parser = configparser.ConfigParser(interpolation=None, delimiters=["="])
    parser.optionxform = str  # type: ignore[assignment]  # keys may be paths
    try:
        parser.read_string(path.read_text(), str(path))
    except configparser.Error as error:
        raise PagelabError(str(error)) from None
    if parser.get("lab", "format", fallback="") not in FORMATS:
        raise PagelabError(f"{path}: this pagelab reads only format = {' or '.join(FORMATS)}, "
                           "under [lab]")
    return parser


def read_hint(path: Path, section: configparser.SectionProxy) -> Hint:
    try:
        return Hint(re.compile(section["when"]),
                    GUESS * section.getboolean("guess", False) + " ".join(section["text"].split()))
    except (KeyError, re.error, ValueError):
        raise PagelabError(f"{path}: [{section.name}] needs a text, and a regular expression as "
                           "its `when`; its `guess` is yes or no") from None


def load(path: Path) -> Lab:
    parser = read_ini(path)
    about = parser["lab"]
    cuts = dict(parser["cut"]) if "cut" in parser else {}
    checks = [Check(name.removeprefix("check "), parser[name]) for name in parser
              if name.startswith("check ")]
    for check in checks:
        if not (check.text("points").isdecimal() and check.text("kind") and check.text("title")):
            raise PagelabError(f"{path}: [check {check.name}] needs a title, a kind and points")
    hints = [read_hint(path, parser[name]) for name in parser if name.startswith("hint ")]
    edition = about.get("edition", "1")
    commits = dict(parser["editions"]) if "editions" in parser else {}
    if not all(re.fullmatch("[1-9][0-9]*", number) for number in (edition, *commits)):
        raise PagelabError(f"{path}: an edition is a whole number, from 1")
    return Lab(path.parent.name, path.parent, about.get("title", ""), about.get("level", ""),
               about.get("hours", ""), about.get("files", "").split(),
               about.get("compiled", "").split(),
               {file: names.split() for file, names in cuts.items()},
               about.get("policies", "").split(), about.get("keep_policies", "").split(),
               about.get("omit", "").split(), about.get("giveaways", "").split(),
               about.get("explained", "").split(), checks, hints, int(edition),
               {int(number): commit for number, commit in commits.items()})


def all_labs() -> list[Lab]:
    return [load(path) for path in sorted(SOURCE_ROOT.glob("labs/*/lab.ini"))]


def find(name: str) -> Lab:
    """2-clock also answers to 2, lab2 and clock. A lab kept elsewhere is named by its folder."""
    labs = all_labs()
    for lab in labs:
        number, _, word = lab.name.partition("-")
        if name.lower() in (lab.name, number, f"lab{number}", word):
            return lab
    if Path(name, "lab.ini").is_file():
        return load(Path(name).resolve() / "lab.ini")
    if "/" in name:
        raise PagelabError(f"there is no {Path(name, 'lab.ini')}")
    raise PagelabError(f"no lab '{name}'; choose from: {', '.join(lab.name for lab in labs)}")
