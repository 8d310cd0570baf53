"""Confines students' code, and the compiler that reads it, with bubblewrap.

Inside there are the system's programs and libraries, one folder of ours, and no network. Where
bubblewrap is forbidden, root can have the code run as users that own nothing instead. Release
1.0's grader gets a copy of this file (see release_1.py), so it imports only the standard library.
"""

import contextlib
import functools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator, Sequence

SYSTEM = ("/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/etc/alternatives",
          "/etc/ld.so.cache")
# Where, within those, this pagelab or another may be installed.
HIDDEN = ("/usr/share/pagelab", "/usr/src", "/usr/local/share", "/usr/local/src",
          str(Path(__file__).resolve()).rpartition("/tools/pagelab_tools/")[0])
COMPILERS = ("CC", "HOST_CC", "TARGET_CC")
VARIABLES = ("PATH", "WERROR", "ASAN_OPTIONS", *COMPILERS)
SPARE_USERS = range(62000, 64000, 2)  # in pairs; Debian gives no account these numbers

KERNEL_SETTINGS = Path("/proc/sys")
# Settings that deny bubblewrap its user namespace: the value that does, and what to do about it.
DENIALS = {
    "kernel/apparmor_restrict_unprivileged_userns": (
        "1", "AppArmor denies it to ordinary users, as on Ubuntu 24.04. docs/installing.md has a "
        "profile that allows it; until the next boot, so does "
        "`sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0`."),
    "kernel/unprivileged_userns_clone": (
        "0", "Only root may make user namespaces here. To allow it: "
        "`sudo sysctl kernel.unprivileged_userns_clone=1`."),
    "user/max_user_namespaces": (
        "0", "User namespaces are turned off here. To allow them: "
        "`sudo sysctl user.max_user_namespaces=10000`."),
}


def is_system(path: str) -> bool:
    return any(map(Path(path).is_relative_to, SYSTEM))


def is_visible(path: str) -> bool:
    return is_system(path) and not any(map(Path(path).is_relative_to, HIDDEN))


def walls() -> list[str]:
    words = ["bwrap", "--unshare-all", "--die-with-parent", "--cap-drop", "ALL",
             "--proc", "/proc", "--dev", "/dev", "--tmpfs", "/tmp",
             "--clearenv", "--setenv", "LC_ALL", "C"]
    for name in filter(os.environ.__contains__, VARIABLES):
        words += ["--setenv", name, os.environ[name]]
    for path in SYSTEM:
        words += (["--symlink", os.readlink(path), path] if os.path.islink(path)
                  else ["--ro-bind-try", path, path])
    for path in HIDDEN:
        if is_system(path) and os.path.isdir(path):
            words += ["--tmpfs", path]
    return words


@functools.cache
def obstacle() -> str:
    """Why nothing can be confined on this host; empty if it can."""
    if not shutil.which("bwrap"):
        return "bubblewrap is not installed"
    done = subprocess.run([*walls(), "true"], stdin=subprocess.DEVNULL, capture_output=True,
                          errors="replace")
    if done.returncode != 0:
        return f"bubblewrap does not work here ({' '.join(done.stderr.split())})"
    for word in (word for name in COMPILERS for word in os.environ.get(name, "").split()):
        if (compiler := shutil.which(word)) and not is_visible(os.path.realpath(compiler)):
            return f"the compiler {compiler} is outside the folders that bubblewrap is given"
    return ""


def remedy() -> str:
    """What to do about the obstacle."""
    if not shutil.which("bwrap"):
        return "`pagelab doctor --install` installs it."
    if not obstacle().startswith("bubblewrap"):
        return "Choose a compiler under /usr."
    for name, (denying, advice) in DENIALS.items():
        with contextlib.suppress(OSError):
            if (KERNEL_SETTINGS / name).read_text().strip() == denying:
                return advice
    return "Many containers forbid it: grade outside this one, or in a spare account."


def has_spare_users() -> bool:
    return os.geteuid() == 0 and bool(os.environ.get("PAGELAB_SPARE_USERS"))


def as_spare_user(folder: Path, inputs: Path, writable: bool) -> list[str]:
    """Each folder gets a user who builds in it, and another, who can only read, to run the code."""
    owner = SPARE_USERS[folder.stat().st_ino % len(SPARE_USERS)]
    for top in (folder, inputs):
        for path in (top, *top.rglob("*")):
            if not path.is_symlink() and path.stat().st_uid != owner:
                os.chown(path, owner, owner)
                path.chmod(0o750)
    return ["setpriv", f"--reuid={owner if writable else owner + 1}", f"--regid={owner}",
            "--clear-groups", "--no-new-privs", "--pdeathsig=KILL", "env", "-i", "LC_ALL=C",
            *(f"{name}={os.environ[name]}" for name in VARIABLES if name in os.environ)]


@contextlib.contextmanager
def confined(command: Sequence[str], folder: Path, writable: bool) -> Iterator[list[str]]:
    """The command, changed to run in `folder` and see nothing else of ours.

    It gets a copy of each other file that it names by an absolute path.
    """
    if obstacle() and not has_spare_users():
        yield list(command)
        return
    with tempfile.TemporaryDirectory(prefix="pagelab-inputs-") as inputs:
        words = list(command)
        for index, word in enumerate(words):
            if (os.path.isabs(word) and os.path.isfile(word) and not is_visible(word)
                    and not Path(word).is_relative_to(folder)):
                words[index] = shutil.copy(word, f"{inputs}/{index}-{os.path.basename(word)}")
        if obstacle():
            yield [*as_spare_user(folder, Path(inputs), writable), *words]
        else:
            yield [*walls(), "--bind" if writable else "--ro-bind", str(folder), str(folder),
                   "--ro-bind", inputs, inputs, "--chdir", str(folder), "--", *words]
