"""Reads a scenario, whose format docs/explorer.md describes, for tools/explore/scenario.h."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import PagelabError
from ...base.host import SOURCE_ROOT

BUILT_IN = SOURCE_ROOT / "tools/explore/scenarios"
PAGES_MAX, PROCESSES_MAX, ACTIONS_MAX, VALUE_MAX, FRAMES_MIN = 8, 4, 32, 999, 3
# Each with its least and greatest value, and its default.
SIZES = {"frames": (FRAMES_MIN, 12, 4), "slots": (0, 32, 12), "disk-errors": (0, 9, 0),
         "failed-allocations": (0, 9, 0)}
# These two are in the order of the engine's enums.
KINDS = ["plain", "far", "private-file", "shared-file"]
VERBS: dict[str, list[str]] = {
    "exit": [], "load": ["PAGE"], "store": ["PAGE", "VALUE"], "unmap": ["PAGE"], "evict": ["PAGE"],
    "clean": ["PAGE"], "fork": ["PROCESS"], "wait": ["PROCESS"], "sweep": [], "truncate": []}


def number_in(word: str, least: int, most: int) -> int:
    if not re.fullmatch("[0-9]{1,9}", word) or not least <= int(word) <= most:
        raise ValueError(f"'{word}' is not a number from {least} to {most}")
    return int(word)


def process_named(word: str) -> int:
    if not re.fullmatch(f"[Pp][1-{PROCESSES_MAX}]", word):
        raise ValueError(f"'{word}' is not a process; they are called P1 to P{PROCESSES_MAX}")
    return int(word[1]) - 1


@dataclass
class Scenario:
    name: str  # as it is given on the command line
    sizes: dict[str, int] = field(default_factory=lambda: {key: SIZES[key][2] for key in SIZES})
    may_run_out: bool = False
    pages: dict[str, str] = field(default_factory=dict)  # their kinds, by name
    programs: dict[int, list[tuple[str, int, int]]] = field(default_factory=dict)
    parents: dict[int, int] = field(default_factory=dict)

    def page_named(self, word: str) -> int:
        if not re.fullmatch(r"[A-Za-z]\w{0,15}", word, re.ASCII):
            raise ValueError(f"'{word}' is not a name for a page, such as A")
        self.pages.setdefault(word, "plain")
        if len(self.pages) > PAGES_MAX:
            raise ValueError(f"{word} is one page too many; there can be {PAGES_MAX}")
        return list(self.pages).index(word)

    def add_action(self, process: int, verb: str, words: list[str]) -> None:
        if verb not in VERBS:
            raise ValueError(f"there is no action '{verb}'; choose from: {', '.join(VERBS)}")
        if len(words) != len(VERBS[verb]):
            raise ValueError(f"write `{' '.join([verb, *VERBS[verb]])}`, with commas between "
                             "actions")
        program = self.programs[process]
        if program and program[-1][0] == "exit":
            raise ValueError(f"P{process + 1} has exited by then")
        if len(program) == ACTIONS_MAX:
            raise ValueError(f"a process can have {ACTIONS_MAX} actions at most")
        target = 0
        if "PAGE" in VERBS[verb]:
            target = self.page_named(words[0])
        elif words:
            target = process_named(words[0])
            self.programs.setdefault(target, [])
        if verb == "fork":
            eldest = process
            while eldest in self.parents:
                eldest = self.parents[eldest]
            if target in self.parents or target == eldest:
                raise ValueError(f"{words[0]} exists already, so it cannot be forked")
            self.parents[target] = process
        if verb == "wait" and self.parents.get(target) != process:
            raise ValueError("a process can wait only for a child that it has forked")
        program.append((verb, target, number_in(words[1], 0, VALUE_MAX) if words[1:] else 0))

    def add_line(self, line: str) -> None:
        who, colon, actions = line.partition(":")
        keyword, *words = line.replace(",", " ").split() or [""]
        if colon and who.strip().lower() not in (*SIZES, *KINDS):
            process = process_named(who.strip())
            self.programs.setdefault(process, [])
            for verb, *words in filter(None, map(str.split, re.split("[,;]", actions))):
                self.add_action(process, verb.lower(), words)
        elif keyword in SIZES:
            self.sizes[keyword] = number_in(" ".join(words), *SIZES[keyword][:2])
        elif keyword in KINDS and words:
            for word in words:
                self.page_named(word)
                self.pages[word] = keyword
        elif line == "may-run-out":
            self.may_run_out = True
        else:
            raise ValueError("expected `P1: ACTION, ...`, or one of: " + ", ".join(
                [*(f"{key} N" for key in SIZES), *(f"{kind} PAGE..." for kind in KINDS[1:]),
                 "may-run-out"]))

    def check_frames(self) -> None:
        tables = len(self.parents) + len(self.programs) * ("far" in self.pages.values())
        if self.sizes["frames"] < FRAMES_MIN + tables and not self.may_run_out:
            raise ValueError(f"it needs `frames {FRAMES_MIN + tables}`: {FRAMES_MIN} for pages, "
                             "and one for each page table that a fork or a far page makes")

    def for_engine(self) -> list[str]:
        runs_out = self.may_run_out or self.sizes["failed-allocations"] > 0
        words: list[object] = [*self.sizes.values(), int(runs_out), len(self.pages)]
        for name, kind in self.pages.items():
            words += [name, KINDS.index(kind)]
        words.append(max(self.programs) + 1)
        for process in range(max(self.programs) + 1):
            words.append(int(process in self.parents or process not in self.programs))
            for verb, target, value in self.programs.get(process, []):
                words += [list(VERBS).index(verb), target, value] if verb != "exit" else []
            words.append(0)
        return [str(word) for word in words]


def parse(text: str, name: str) -> Scenario:
    scenario, place = Scenario(name), name
    try:
        for number, line in enumerate(text.splitlines(), 1):
            place = f"{name}, line {number}"
            if line := line.partition("#")[0].strip():
                scenario.add_line(line)
        place = name
        if not scenario.pages or not scenario.programs:
            raise ValueError("no process touches a page; add a line such as `P1: store A 7`")
        scenario.check_frames()
    except ValueError as error:
        raise PagelabError(f"{place}: {error}") from None
    return scenario


def built_in(deep: bool = False) -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("deep/*.txt" if deep else "*.txt"))


def load(name: str, folder: Path) -> Scenario:
    """From a file of that name in the folder, or else a built-in one."""
    paths = {path.stem: path for path in BUILT_IN.rglob("*.txt")}
    path = folder / name if (folder / name).is_file() else paths.get(name)
    if not path:
        raise PagelabError(f"'{name}' is no file, and no built-in scenario. Those are: "
                           + ", ".join([*built_in(), *built_in(deep=True)]))
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return parse(data.decode(encoding, errors="replace"), name)
