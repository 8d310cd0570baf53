"""Grades against an earlier edition of a lab, with the kernel, checks and grader that it had."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Sequence

from ...base.errors import FAILED, PagelabError, note
from ...base.host import SOURCE_ROOT, cache_folder, find_tool, locked, run_tool
from . import manifest, release_1, student_tree
from .manifest import Check, Lab
from .marks import Mark

Files = dict[str, bytes]  # by path

NOT_SOURCES = {"build", "__pycache__", ".git", ".installed"}
NOT_INHERITED = ("PAGELAB_BUILD", "WERROR")


class NotAtHand(PagelabError):
    pass


def from_history(repository: Path, commit: str) -> Files:
    """Empty if there is no git or no history, or the clone is too shallow."""
    if not shutil.which("git"):
        return {}
    done = subprocess.run(["git", f"--git-dir={repository}/.git", "archive", "--", commit],
                          stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode != 0:
        return {}
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        return {member.name: file.read() for member in archive
                if member.isfile() and (file := archive.extractfile(member))}


def from_folder(root: Path) -> Files:
    files: Files = {}
    for parent, folders, names in os.walk(root):
        folders[:] = set(folders) - NOT_SOURCES
        paths = (Path(parent, name) for name in set(names) - NOT_SOURCES)
        files |= {str(path.relative_to(root)): path.read_bytes() for path in paths
                  if path.is_file()}
    return files


def edition_in(tree: Path, lab: Lab) -> int:
    """Which edition of the lab an instructor's tree has."""
    path = tree / "labs" / lab.name / "lab.ini"
    if not path.is_file():
        raise PagelabError(f"{tree} is not a pagelab with this lab: there is no {path}")
    if (tree / student_tree.MARKER).exists():
        raise PagelabError(f"{tree} is a student's tree; --edition-tree needs the full pagelab "
                           "that the lab was handed out from")
    return manifest.load(path).edition


def sources(lab: Lab, edition: int, trees: Sequence[Path]) -> Files:
    """A tree that was named comes first, since its owner may have changed the checks."""
    for tree in trees:
        if edition_in(tree, lab) == edition:
            return from_folder(tree)
    commit = lab.commits.get(edition)
    for repository in (SOURCE_ROOT, *trees):
        if commit and (files := from_history(repository, commit)):
            return files
    where = f"commit {commit[:7]}" if commit else "a commit of that edition"
    raise NotAtHand(
        f"edition {edition} of lab {lab.name} is not at hand, so no mark is given: this pagelab "
        f"has edition {lab.edition}, and no git history with {where}.\nName a pagelab that has "
        f"edition {edition} with --edition-tree DIR, or grade in a full clone (`git fetch "
        "--unshallow` completes a shallow one).")


def unpacked(files: Files, needs_port: bool) -> Path:
    """A folder in the cache, named by its contents, which keeps its build from run to run."""
    files = release_1.ported(files) if needs_port else files
    digest = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()
    root = cache_folder() / "editions-1" / digest[:16]
    with locked(root.parent), tempfile.TemporaryDirectory(dir=root.parent) as scratch:
        if not root.exists():
            note("building an earlier edition of the labs; later runs will reuse it")
            new = Path(scratch, "tree")
            for path, content in files.items():
                (new / path).parent.mkdir(parents=True, exist_ok=True)
                (new / path).write_bytes(content)
                (new / path).chmod(0o755 if content.startswith(b"#!") else 0o644)
            if needs_port:
                release_1.add_boot_loader(new)
            new.rename(root)
    return root


def at_fixed_addresses() -> list[str]:
    """Words to put before a command, where the host allows it. Earlier editions link sanitized
    programs in a way that random addresses can crash: see SANITIZED_LINK_FLAGS in compile.mk."""
    words = ["setarch", os.uname().machine, "--addr-no-randomize"]
    works = shutil.which("setarch") and run_tool(*words, "true", check=False).returncode == 0
    return words if works else []


class OldEdition:
    def __init__(self, current: Lab, edition: int, trees: Sequence[Path]) -> None:
        files = sources(current, edition, trees)
        self.knows_editions = not release_1.is_release_1(files)
        self.root = unpacked(files, needs_port=not self.knows_editions)
        self.lab = manifest.load(self.root / "labs" / current.name / "lab.ini")
        if self.lab.edition != edition:
            raise PagelabError(f"{current.name}/lab.ini gives a commit for edition {edition} that "
                               f"has edition {self.lab.edition}")

    def marks(self, files: dict[str, str], checks: Sequence[Check], seed: int | None,
              timeout: float) -> list[Mark]:
        """Has that edition's grader run the checks, and those that they need."""
        options = [f"--lab={self.lab.name}", f"--timeout={timeout}",
                   *(f"--only={check.name}" for check in checks),
                   *([f"--seed={seed}"] if seed else []),
                   *([f"--edition={self.lab.edition}"] if self.knows_editions else [])]
        with tempfile.TemporaryDirectory(prefix="pagelab-lab-") as scratch:
            work, results = Path(scratch, "work"), Path(scratch, "results.json")
            work.mkdir()
            student_tree.write(work, {}, files)
            done = subprocess.run(
                [find_tool("setpriv"), "--pdeathsig", "TERM", *at_fixed_addresses(), sys.executable,
                 str(self.root / "tools/pagelab"), "lab", "grade", str(work),
                 f"--gradescope={results}", *options],
                env={name: os.environ[name] for name in os.environ if name not in NOT_INHERITED},
                stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
            if not results.exists():
                raise PagelabError(f"the grader of edition {self.lab.edition} failed, so no mark "
                                   f"is given:\n{done.stderr.rstrip()}", FAILED)
            tests = {test["name"].partition(": ")[0]: test
                     for test in json.loads(results.read_text())["tests"]}
        return [Mark(check, tests[check.name]["score"], tests[check.name]["output"])
                for check in self.lab.checks if check.name in tests]
