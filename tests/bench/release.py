"""Release 1.0, taken from git history, for the benchmarks that measure today's tree against it.

    old = release.find()
    if old is not None:
        subprocess.run([*old.pagelab, "sim", "--refs", "1 2 3"])

Its launcher builds what it needs on first use, so make one run before those that are timed.
"""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pagelab_tools.base.host import SOURCE_ROOT, cache_folder, locked, run_tool

COMMIT = "6067191"


@dataclass(frozen=True)
class Release:
    root: Path

    @property
    def pagelab(self) -> list[str]:
        """The first words of a command. The release must not build into today's folder."""
        return ["env", "-u", "PAGELAB_BUILD", str(self.root / "tools/pagelab")]


def in_history() -> bool:
    return shutil.which("git") is not None and run_tool(
        "git", "cat-file", "-e", f"{COMMIT}^{{commit}}", cwd=SOURCE_ROOT,
        check=False).returncode == 0


def unpack(root: Path) -> None:
    """`root` appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=root.parent) as folder:
        archive, tree = Path(folder, "tree.tar"), Path(folder, "tree")
        tree.mkdir()
        run_tool("git", "archive", "--output", str(archive), COMMIT, cwd=SOURCE_ROOT)
        run_tool("tar", "--extract", "--file", str(archive), cwd=tree)
        tree.rename(root)


def find() -> Release | None:
    """The release, kept in the user's cache. Without history, prints why there is none."""
    root = cache_folder() / "releases" / COMMIT
    with locked(root.parent):
        if not root.exists():
            if not in_history():
                print(f"Not measured against release 1.0: this copy has no git history with commit "
                      f"{COMMIT}. Run the benchmark in a full clone.", flush=True)
                return None
            unpack(root)
    return Release(root)
