"""The marks for a submission, as text and for Gradescope."""

import json
import re
import textwrap
from dataclasses import dataclass, field, replace

from ... import VERSION
from .manifest import Check, Lab

NOT_COMPILING = "It does not compile"
HANGING = "It hangs"
UNPROTECTED = "Grading was unprotected"  # begins a note that is for the instructor alone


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
    missing: list[str] = field(default_factory=list)  # task files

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

    @property
    def fails_only_by_hanging(self) -> bool:
        return all(mark.passed or mark.explanation.startswith(HANGING) for mark in self.marks)

    def troubles(self) -> list[str]:
        """In a few words, what an instructor would want to know beside the score."""
        said = [mark.explanation for mark in self.marks]
        remarks = [f"no {path.rpartition('/')[2]}" for path in self.missing]
        if any(text.startswith(NOT_COMPILING) for text in said):
            remarks.append("does not compile")
        if hangs := [text.partition("\n")[0] for text in said if text.startswith(HANGING)]:
            remarks.append(" in ".join(["hangs", *re.findall(r"`(\w+)`", " ".join(hangs))[:1]]))
        return remarks

    def for_student(self) -> "Report":
        return replace(self, notes=[text for text in self.notes if UNPROTECTED not in text])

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

    def for_gradescope(self, visibility: str) -> str:
        tests = [{"name": f"{mark.check.name}: {mark.check.text('title')}", "score": mark.score,
                  "max_score": mark.check.points, "status": "passed" if mark.passed else "failed",
                  "output": mark.explanation, "visibility": visibility} for mark in self.marks]
        return json.dumps({"score": self.score, "output": "\n".join(self.notes),
                           "output_format": "text", "test_output_format": "text", "tests": tests,
                           "extra_data": {"version": 1, "release": VERSION, "lab": self.lab.name,
                                          "edition": self.lab.edition}}, indent=2) + "\n"
