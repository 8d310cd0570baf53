"""Turns what the engine prints about a schedule into sentences, with lines of the source."""

import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

from ...base.host import run_tool
from .scenario import Scenario

# Every fault, or every sleep, passes through these, so naming them would tell the reader nothing.
ROADS_IN = ("handle_page_fault", "resolve", "space_create", "inherit", "mm_before_user_mode")
ROADS_OUT = ("page_io.c", "pool.c", "frame.c", "swap.c", "slab.h", "slab.c")
CIRCLE = ("The machine is now just as it was after an earlier step. So it goes round in a circle, "
          "and the processes never finish.")
CORE_PLACE = re.compile(r"(?:^|/)((?:mm(?:/alloc)?|labs/[^/]+)/[^/]+):(\d+)")


@dataclass(frozen=True)
class Call:
    function: str
    file: str
    line: int

    def __str__(self) -> str:
        return f"{Path(self.file).name}:{self.line}"


@dataclass
class Step:
    text: str = ""
    sleeps_at: list[Call] = field(default_factory=list)  # outermost first


@dataclass
class Story:
    steps: list[Step]
    failure: str = ""

    def as_text(self) -> str:
        """A fault and the access that follows it at once are one sentence."""
        text = "\n".join(step.text for step in self.steps if step.text)
        text = re.sub(r"^(P\d)(.*?),? and returns from the fault\.\n\1 (reads|stores)",
                      r"\1\2, and then \3", text, flags=re.MULTILINE)
        lines = [textwrap.fill(f"{number:3}. {line}", 100, subsequent_indent=" " * 5)
                 for number, line in enumerate(text.splitlines(), 1)]
        return "\n".join([*lines, textwrap.fill(self.failure or "Nothing has gone wrong.", 100)])


def calls_by_address(program: Path, addresses: list[str]) -> dict[str, list[Call]]:
    """Those in the core that each return address stands for: several, if functions were inlined."""
    before = "".join(f"{int(address, 16) - 1:x}\n" for address in addresses)
    output = run_tool("addr2line", "--addresses", "--functions", "--inlines", f"--exe={program}",
                      stdin=before).stdout
    blocks = re.split(r"^0x\w+\n", output, flags=re.MULTILINE)[1:]
    return {address: [Call(function, found[1], int(found[2]))
                      for function, place in zip(lines[::2], lines[1::2])
                      if (found := CORE_PLACE.search(place))]
            for address, lines in zip(addresses, map(str.splitlines, blocks))}


def where(calls: list[Call], with_innermost: bool) -> str:
    """The function that was at work, and if asked, the one that it had called in another file."""
    calls = [call for call in calls if call.function not in ROADS_IN] or calls
    calls = [call for call in calls if Path(call.file).name not in ROADS_OUT] or calls
    if not calls:
        return ""
    first, last = calls[0], calls[-1]
    own = [call for call in calls if call.file == first.file][-1]
    place = f" at {own} in {own.function}"
    if own.function != first.function:
        place += f" (part of {first.function})"
    if with_innermost and last.file != first.file:
        place += f", by way of {last} in {last.function}"
    return place


def sentence(phrases: list[str]) -> str:
    if len(phrases) > 1:
        phrases = [", ".join(phrases[:-1]), phrases[-1]]
    return (", and " if " at " in phrases[0] else " and ").join(phrases) + "."


def in_scenarios_words(text: str, scenario: Scenario) -> str:
    """The kernel's checker knows only addresses, whose page numbers tell our pages apart."""
    def page_of_process(found: re.Match[str]) -> str:
        names = list(scenario.pages)
        return f", which P{found[2]}'s entry for {names[int(found[1], 16) % len(names)]} names"
    return re.sub(r", at [0-9a-f]{4}([0-7])000 in process (\d)", page_of_process, text)


def read(output: str, program: Path, scenario: Scenario) -> Story:
    records = [line.split("\t", 2) for line in output.splitlines()
               if re.match(r"step$|(say|log|fail|panic)\t[\w ]*\t", line)]
    known = calls_by_address(program, sorted({address for record in records if record[1:]
                                              for address in record[1].split()}))
    story, phrases = Story([]), [""]
    for kind, *fields in records:
        if kind == "step":
            story.steps.append(Step())
            phrases = []
            continue
        text = "".join(letter for letter in fields[1][:300] if letter.isprintable())
        calls = [call for address in fields[0].split() for call in known[address]][::-1]
        if kind in ("fail", "panic"):
            text = in_scenarios_words(text, scenario)
            place = where(calls, with_innermost=True)
            story.failure = (f"The kernel panics{place}: {text}." if kind == "panic"
                             else f"{text}{',' * bool(place)}{place}.")
            continue
        phrases.append(f'logs "{text}"' if kind == "log"
                       else text + where(calls, with_innermost="victim" not in text))
        story.steps[-1].text = sentence(phrases)
        if text == "sleeps":
            story.steps[-1].sleeps_at = calls
    if output.endswith("circle\n"):
        story.failure = CIRCLE
    return story
