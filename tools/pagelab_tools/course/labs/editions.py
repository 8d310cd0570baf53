"""Finds out which edition of a lab some work was done on, and grades it against that one."""

import contextlib
import dataclasses
import json
import re
from pathlib import Path
from typing import Sequence

from ...base.errors import PagelabError
from ...base.host import SOURCE_ROOT
from . import control, cutting, grading, student_tree, submission
from .manifest import Lab, policy_file
from .marks import Report
from .old_edition import NotAtHand, OldEdition, edition_in


def read_marker(folder: Path) -> tuple[str, int] | None:
    """The lab and the edition that a student's tree was made for."""
    with contextlib.suppress(submission.Unusable, ValueError, KeyError, TypeError):
        marker = json.loads(submission.read_file(folder, student_tree.MARKER))
        if marker["version"] > student_tree.MARKER_VERSION:
            raise PagelabError(f"{folder} was handed out by a newer pagelab; grade it with that")
        return str(marker["lab"]), int(marker["edition"]) if marker["version"] > 1 else 1
    return None


def stated_edition(lab: Lab, folder: Path, files: dict[str, str]) -> int | None:
    """From the stamp in the task files, the tree's marker, or the tree's copy of the manifest."""
    stamps = {int(number) for text in files.values()
              for number in re.findall(student_tree.stamp(lab, r"(\d{1,9})"), text)}
    if len(stamps) == 1:
        return stamps.pop()
    marker = read_marker(folder)
    if marker and marker[0] == lab.name:
        return marker[1]
    with contextlib.suppress(submission.Unusable):
        text = submission.read_file(folder, f"labs/{lab.name}/lab.ini")
        found = re.search(r"^edition *= *(\d{1,9})$", text, re.MULTILINE)
        return int(found[1]) if found else 1
    return None


def copies_a_policy(lab: Lab, files: dict[str, str]) -> bool:
    """Whether a policy that was handed in is another one renamed, which is work on no edition."""
    others = {cutting.shape(path.read_text()) for path in SOURCE_ROOT.glob(policy_file("*"))
              if path.stem not in lab.policies}
    handed_in = [files[path] for path in map(policy_file, lab.policies) if path in files]
    return bool(handed_in) and all(cutting.shape(text) in others for text in handed_in)


@dataclasses.dataclass(frozen=True)
class Request:
    lab: Lab
    folder: Path
    only: Sequence[str] = ()
    seed: int | None = None
    timeout: float = 60
    trees: Sequence[Path] = ()  # pagelabs that have earlier editions
    jobs: int | None = None

    def grade(self, edition: int | None = None) -> Report:
        for tree in self.trees:
            edition_in(tree, self.lab)  # refuses a wrong folder, even if it will not be needed
        files, _ = submission.read_task_files(self.lab, self.folder)
        if edition is None:
            edition = stated_edition(self.lab, self.folder, files)
        if edition is None and (self.lab.edition == 1 or copies_a_policy(self.lab, files)):
            edition = self.lab.edition
        return self.by_trial() if edition is None else self.against(edition)

    def against(self, edition: int) -> Report:
        if edition == self.lab.edition:
            return grading.grade(self.lab, self.folder, self.only, self.seed, self.timeout,
                                 self.jobs)
        if edition > self.lab.edition:
            raise PagelabError(f"this pagelab has lab {self.lab.name} only up to edition "
                               f"{self.lab.edition}; edition {edition} needs a newer one")
        old = OldEdition(self.lab, edition, self.trees)
        checks = grading.chosen_checks(old.lab, self.only)
        files, missing = submission.collect(old.lab, self.folder)
        marks = old.marks(files, checks, self.seed, self.timeout)
        if not old.knows_editions:
            control.check_old_edition(old, marks, self.timeout)
        return Report(old.lab, [*submission.untouched_notes(missing), *grading.warnings(checks),
                                f"Graded against edition {edition} of the lab."], marks, missing)

    def by_trial(self) -> Report:
        """Work that does not say where it is from belongs to the edition in which it does best.

        So short of full marks, every edition must be at hand. Work that builds here and fails only
        by hanging is not tried further, which would cost a timeout for each check.
        """
        reports: list[Report] = []
        misfits = []
        for edition in range(self.lab.edition, 0, -1):
            try:
                reports.append(self.against(edition))
            except (grading.NoSuchCheck, submission.Missing) as error:
                misfits.append(error)
                continue
            except NotAtHand as error:
                raise PagelabError("".join(f"{each}\n" for each in misfits[:1])
                                   + "the work does not say which edition it is from; if you know, "
                                   f"give --edition N. Otherwise, {error}") from None
            if reports[-1].fails_only_by_hanging:  # so also with full marks
                break
        if not reports:
            raise misfits[0]
        best = max(reports, key=lambda report: (report.score, -report.misfits))
        return dataclasses.replace(best, notes=[
            *best.notes, f"The work names no edition, and fits edition {best.lab.edition} best; "
            "--edition N would settle it."])
