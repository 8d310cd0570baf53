"""The marks for a submission, as text and for Gradescope."""

import json
import textwrap
from dataclasses import dataclass, field

from .manifest import Check, Lab

NOT_COMPILING = "It does not compile"


@dataclass(frozen=True)
class Mark:
    check: Check
    score: float
    explanation: str = ""

    @property
    def passed(self) -> bool:
        return self.score == self.check.points


@dataclass(frozen=True)
class Report:
    lab: Lab
    notes: list[str]
    marks: list[Mark]
    missing: dict[str, str] = field(default_factory=dict)  # why, by task file

    @property
    def score(self) -> float:
        return round(sum(mark.score for mark in self.marks), 1)

    @property
    def maximum(self) -> int:
        return sum(mark.check.points for mark in self.marks)

    @property
    def misfits(self) -> int:
        """Counts the signs that the work was done on another edition."""
        return len(self.missing) + any(mark.explanation.startswith(NOT_COMPILING)
                                       for mark in self.marks)

    def as_text(self) -> str:
        lines = [f"Lab {self.lab.name}: {self.lab.title}"]
        seen: dict[str, str] = {}  # the first check with each explanation
        for mark in self.marks:
            check, text = mark.check, mark.explanation
            lines.append(f"{'ok' if mark.passed else 'FAIL':<5}{mark.score:>4g}/{check.points:<3} "
                         f"{check.name}: {check.text('title')}")
            if text in seen:
                text = f"The same as for {seen[text]}."
            elif text:
                seen[text] = check.name
            lines += textwrap.indent(text, " " * 8).splitlines()
        return "\n".join([*lines, *self.notes, f"Score: {self.score:g}/{self.maximum}"])

    def for_gradescope(self) -> str:
        tests = [{"name": f"{mark.check.name}: {mark.check.text('title')}", "score": mark.score,
                  "max_score": mark.check.points, "status": "passed" if mark.passed else "failed",
                  "output": mark.explanation, "visibility": "visible"} for mark in self.marks]
        return json.dumps({"score": self.score, "output": "\n".join(self.notes),
                           "output_format": "text", "test_output_format": "text", "tests": tests,
                           "extra_data": {"version": 1, "lab": self.lab.name,
                                          "edition": self.lab.edition}}, indent=2) + "\n"
