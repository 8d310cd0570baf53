"""Installs the npm packages that a folder's package-lock.json names, once, in the user's cache."""

import hashlib
import shutil
from pathlib import Path

from ...base.errors import FAILED, PagelabError, note
from ...base.host import cache_folder, locked, run_tool

MANIFESTS = ("package.json", "package-lock.json")


class NotFetched(PagelabError):
    """npm is missing, or could not get the packages."""


def installed(source: Path) -> Path:
    """The node_modules folder. npm checks each package against the lock, and runs no script."""
    digest = hashlib.sha256((source / "package-lock.json").read_bytes()).hexdigest()
    folder = cache_folder() / "npm" / f"{source.name}-{digest[:12]}"
    with locked(folder):
        if not (folder / "complete").exists():
            fetch(source, folder)
            (folder / "complete").touch()
    return folder / "node_modules"


def fetch(source: Path, folder: Path) -> None:
    if shutil.which("npm") is None:
        raise NotFetched("npm is not installed; on Debian or Ubuntu: sudo apt-get install npm",
                         FAILED)
    note(f"fetching the npm packages for {source.name}; this happens once")
    for name in MANIFESTS:
        shutil.copyfile(source / name, folder / name)
    done = run_tool("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error",
                    "--fetch-retries=0", "--fetch-timeout=60000", cwd=folder, check=False)
    if done.returncode != 0:
        raise NotFetched(f"npm could not fetch the packages in {source / 'package.json'}; the "
                         f"first use needs the network. It said:\n{done.stderr.rstrip()}", FAILED)
