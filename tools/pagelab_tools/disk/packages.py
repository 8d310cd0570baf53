"""Downloads and unpacks the distribution's i386 packages, for --package.

apt reads the host's list of sources but keeps all its state in our cache, so this needs no root
and changes nothing on the host. A package that was fetched once needs no network again.
"""

import getpass
import json
import platform
import re
import shutil
import subprocess
import tempfile
from email.message import Message
from email.parser import HeaderParser
from pathlib import Path

from ..base.errors import FAILED, PagelabError, note
from ..base.host import cache_folder, locked, run_tool

PACKAGE_NAME = re.compile(r"[a-z0-9][a-z0-9+.-]+")

# Dependencies that only a package's installation scripts use.
INSTALLERS = {"adduser", "debconf", "dpkg", "init-system-helpers", "install-info", "ucf"}
PRIORITIES = ("required", "important", "standard", "optional")
NEEDS = "needs-2"  # the lists in needs/ lack what is named through a virtual package
UNREAD_FOLDERS = ("doc", "info", "lintian", "locale", "man")  # in /usr/share

# The host's hooks maintain the host's own caches, so they must not run for ours.
APT_CONFIGURATION = """
#clear APT::Update;
#clear APT::Architectures;
APT::Architecture "ARCHITECTURE";
APT::Architectures { "ARCHITECTURE"; };
Acquire::Languages "none";
Acquire::IndexTargets::deb::DEP-11::DefaultEnabled "false";
Acquire::IndexTargets::deb::Contents-deb::DefaultEnabled "false";
Acquire::IndexTargets::deb::CNF::DefaultEnabled "false";
Dir::State::status "/dev/null";
Dir::Cache::pkgcache "pkgcache.bin";
"""


def fetch(name: str, follow: str = "", architecture: str = "i386") -> list[Path]:
    """The folders that hold a package, first, and all that it depends on.

    `follow` is a prefix that limits which dependencies are taken.
    """
    if not PACKAGE_NAME.fullmatch(name):
        raise PagelabError(f"'{name}' is not a package name")
    release = platform.freedesktop_os_release()
    folder = f"packages-1-{release['ID']}{release.get('VERSION_ID', '')}"
    suffix = "" if architecture == "i386" else f"-{architecture}"
    store = Store(cache_folder() / (folder + suffix), architecture)
    with locked(store.folder):
        return store.cached(name, follow) or store.download(name, follow)


def fetch_if_possible(name: str, what: str) -> list[Path]:
    """For what a run can do without. Empty, with a note, if it cannot be had."""
    try:
        return fetch(name)
    except PagelabError as error:
        note(f"going on without {what}: {str(error).splitlines()[0]}")
        return []


class Store:
    """The cache: apt's state, unpacked/NAME_VERSION/, and in NEEDS lists of such folders."""

    def __init__(self, folder: Path, architecture: str) -> None:
        self.folder, self.architecture = folder, architecture

    def needs_file(self, name: str, follow: str) -> Path:
        return self.folder / f"{NEEDS}/{name}_{follow}.json"

    def cached(self, name: str, follow: str) -> list[Path]:
        try:
            needs = json.loads(self.needs_file(name, follow).read_text())
        except (OSError, ValueError):
            return []
        folders = [self.folder / "unpacked" / item for item in needs]
        return folders if all(folder.is_dir() for folder in folders) else []

    def download(self, name: str, follow: str) -> list[Path]:
        note(f"downloading {name} for {self.architecture}")
        for folder in ("lists/partial", NEEDS, "unpacked"):
            (self.folder / folder).mkdir(parents=True, exist_ok=True)
        (self.folder / "apt.conf").write_text(
            APT_CONFIGURATION.replace("ARCHITECTURE", self.architecture))
        # One broken source among the host's need not stop us.
        update = self.apt("apt-get", "-qq", "update")
        packages = self.with_dependencies(name, follow)
        if not packages and not self.describe(["libc6"]):
            raise PagelabError(f"cannot download the list of {self.architecture} packages:\n"
                               f"{update.stderr}", FAILED)
        if not packages:
            providers = ", ".join(record["Package"] for record in self.providers([name]))
            raise PagelabError(f"the distribution has no {self.architecture} package '{name}'"
                               + (providers and f"; these provide it: {providers}"))
        folders = [self.unpack(package) for package in packages]
        needs = [folder.name for folder in folders]
        self.needs_file(name, follow).write_text(json.dumps(needs))
        return folders

    def apt(self, tool: str, *arguments: str,
            cwd: Path | None = None) -> "subprocess.CompletedProcess[str]":
        return run_tool(tool, "-c", str(self.folder / "apt.conf"),
                        "-o", f"Dir::State::Lists={self.folder}/lists",
                        "-o", f"Dir::Cache={self.folder}",
                        "-o", f"APT::Sandbox::User={getpass.getuser()}",
                        *arguments, cwd=cwd, check=False)

    def describe(self, names: list[str]) -> dict[str, Message]:
        """The control records of those names that are real packages."""
        output = self.apt("apt-cache", "show", "--no-all-versions", *names).stdout
        records = map(HeaderParser().parsestr, output.split("\n\n"))
        return {record["Package"]: record for record in records if record["Package"] in names}

    def providers(self, names: list[str]) -> list[Message]:
        """The real packages that provide any of these names, the most basic first."""
        output = self.apt("apt-cache", "showpkg", *names).stdout
        lists = re.findall(r"^Reverse Provides: *\n((?:(?!Package:).+\n)*)", output, re.MULTILINE)
        candidates = sorted({line.split()[0] for line in "".join(lists).splitlines()})
        records = self.describe(candidates).values() if candidates else []
        ranks = {priority: rank for rank, priority in enumerate(PRIORITIES)}
        return sorted((record for record in records if set(names) & provided_by(record)),
                      key=lambda record: ranks.get(record["Priority"], len(ranks)))

    def with_dependencies(self, name: str, follow: str) -> list[Message]:
        """Virtual names wait until last, since a package that is needed anyway may provide them."""
        found = self.describe([name])
        pending = list(found.values())
        virtual: list[list[str]] = []
        while pending or virtual:
            if pending:
                needs = [choices for choices in dependencies(pending.pop())
                         if choices[0].startswith(follow)
                         and not set(choices) & {*INSTALLERS, *found}]
                known = self.describe(sum(needs, [])) if needs else {}
                options = [[known[item] for item in choices if item in known] for choices in needs]
                virtual += [choices for choices, real in zip(needs, options) if not real]
            else:
                options = [self.providers(virtual.pop())]
            for records in options:
                names = [record["Package"] for record in records]
                if names and not set(names) & {*INSTALLERS, *found}:
                    found[names[0]] = records[0]
                    pending.append(records[0])
        return list(found.values())

    def unpack(self, package: Message) -> Path:
        name, version = package["Package"], package["Version"]
        destination = self.folder / f"unpacked/{name}_{version}"
        if destination.is_dir():
            return destination
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            done = self.apt("apt-get", "-qq", "download", f"{name}={version}", cwd=Path(scratch))
            if done.returncode != 0:
                raise PagelabError(f"cannot download {name}:\n{done.stderr.strip()}", FAILED)
            root = Path(scratch, "root")
            run_tool("dpkg-deb", "--extract", str(next(Path(scratch).glob("*.deb"))), str(root))
            for folder in UNREAD_FOLDERS:
                shutil.rmtree(root / "usr/share" / folder, ignore_errors=True)
            root.rename(destination)
        return destination


def provided_by(package: Message) -> set[str]:
    return set(re.findall(rf"(?:^|,)\s*({PACKAGE_NAME.pattern})", package.get("Provides", "")))


def dependencies(package: Message) -> list[list[str]]:
    """For each dependency, the names that would satisfy it: "a (>= 1) | b:any" gives [a, b]."""
    clauses = f"{package.get('Pre-Depends', '')},{package.get('Depends', '')}".split(",")
    return [re.findall(rf"(?:^|\|)\s*({PACKAGE_NAME.pattern})", clause)
            for clause in clauses if clause.strip()]
