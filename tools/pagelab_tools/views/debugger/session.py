"""Starts QEMU halted, with its gdb stub on a socket that only this user can reach, and then gdb."""

import contextlib
import json
import os
import posixpath
import shlex
import shutil
import signal
import subprocess
import tempfile
import termios
import threading
import time
from pathlib import Path
from typing import IO, Iterator, Sequence

from ...base.errors import TIMED_OUT, PagelabError, note
from ...base.host import SOURCE_ROOT, find_tool, run_tool
from ...disk.libraries import is_i386
from ...disk.tree import host_path
from ...machine import build, contents, machine
from ...machine.link import descriptor_sink
from ...machine.options import RunOptions
from ...machine.qemu import Qemu
from ...machine.summary import print_summary
from .relay import relaying

SOCKET_FOLDER_MAX = 70  # a socket's whole path must fit in 108 bytes
QEMU_FAREWELL = b"QEMU: Terminated via GDBstub"


def symbol_files(options: RunOptions, guest: build.Guest) -> dict[str, str]:
    """For each program and library in the guest, by file name, the host file with its symbols."""
    tree = contents.gather(options, {}, guest, {})
    files = {}
    for path, entry in tree.entries.items():
        if (source := host_path(entry)) and is_i386(source):
            if source.parent == guest.programs.absolute():
                source = guest.program_symbols / source.name
            files[posixpath.basename(path)] = str(source.absolute())
    return files


def find_gdb() -> str:
    """On a host that is not x86, the plain gdb does not know the guest's processor."""
    return shutil.which("gdb-multiarch") or find_tool("gdb")


def check_gdb() -> None:
    """Without XML, gdb cannot read QEMU's list of registers, and says only that a reply is too
    long."""
    gdb = find_gdb()
    built = run_tool(gdb, "--configuration").stdout
    for option, lack in (("--without-expat", "XML"), ("--without-python", "Python")):
        if option in built:
            raise PagelabError(f"{gdb} was built without {lack}, which `pagelab debug` needs. Put "
                               "the distribution's gdb first on the PATH.")


def stub_arguments(socket: Path) -> list[str]:
    address = str(socket).replace(",", ",,")
    return ["-chardev", f"socket,id=gdb,path={address},server=on,wait=off", "-gdb", "chardev:gdb"]


@contextlib.contextmanager
def socket_folder() -> Iterator[Path]:
    parent = None if len(os.fsencode(tempfile.gettempdir())) <= SOCKET_FOLDER_MAX else "/tmp"
    with tempfile.TemporaryDirectory(prefix="pagelab-gdb-", dir=parent) as folder:
        yield Path(folder)


class Session:
    """One halted machine, and the script with which a gdb attaches to it."""

    def __init__(self, folder: Path, options: RunOptions, stdin: bytes,
                 book_fault: bool) -> None:
        self.options = options
        self.socket = folder / "socket"  # QEMU's
        self.relay_socket = folder / "relay"
        self.script = folder / "attach.gdb"
        self.ended_by_gdb = False
        guest = build.build_guest(options.chosen_policy(), debug=True)
        self.hooks = machine.Hooks(
            stdin=stdin, stdout=descriptor_sink(1), stderr=descriptor_sink(2), log=self.log,
            guest=guest, own_session=True,
            qemu_arguments=["-S", *stub_arguments(self.socket)])
        description = folder / "session.json"
        description.write_text(json.dumps({
            "kernel": str(guest.kernel_symbols), "socket": str(self.relay_socket),
            "programs": symbol_files(options, guest), "book_fault": book_fault}))
        self.script.write_text(
            f"python import sys; sys.path.insert(0, {str(SOURCE_ROOT / 'tools')!a})\n"
            "python import pagelab_tools.views.debugger.attach\n"
            f"python pagelab_tools.views.debugger.attach.attach({str(description)!a})\n")

    def log(self, message: bytes) -> None:
        if QEMU_FAREWELL in message:
            self.ended_by_gdb = True
        else:
            descriptor_sink(2)(message)

    def wait_for_socket(self, qemu: Qemu) -> bool:
        """False if QEMU ends first."""
        while not self.socket.exists():
            if qemu.process.poll() is not None:
                return False
            time.sleep(0.01)
        return True


@contextlib.contextmanager
def prepared(options: RunOptions, stdin: bytes, book_fault: bool = False) -> Iterator[Session]:
    with socket_folder() as folder:
        session = Session(folder, options, stdin, book_fault)
        with relaying(session.relay_socket, session.socket):
            yield session


class Gdb:
    """A gdb on a session. Whenever it ends, it takes QEMU with it."""

    def __init__(self, session: Session, commands: Sequence[str], batch: bool,
                 output: IO[bytes] | None = None) -> None:
        self.session = session
        self.batch, self.output = batch, output
        self.command = [find_tool("setpriv"), "--pdeathsig", "KILL", find_gdb(), "--quiet",
                        *(["--batch", "--nx"] if batch else []), "-x", str(session.script),
                        "-ex", "continue", *(word for text in commands for word in ("-ex", text))]
        self.process: "subprocess.Popen[bytes] | None" = None
        self.terminal_mode = termios.tcgetattr(0) if os.isatty(0) and not batch else None
        session.hooks.on_start = self.start

    def start(self, qemu: Qemu) -> None:
        if not self.batch:  # from here on, Ctrl-C is gdb's
            signal.signal(signal.SIGINT, lambda number, frame: None)
        if self.session.wait_for_socket(qemu):
            self.process = subprocess.Popen(self.command, stdout=self.output, stderr=self.output)
            threading.Thread(target=self.outlast, args=(qemu,), daemon=True).start()

    def outlast(self, qemu: Qemu) -> None:
        self.wait()
        if qemu.process.poll() is None:
            self.session.ended_by_gdb = True
            qemu.process.kill()

    def wait(self) -> int:
        status = self.process.wait() if self.process else 0
        return status if status >= 0 else 128 - status

    def close(self) -> None:
        """Asked politely while it loses its target, gdb can crash; so we restore the terminal."""
        if self.process and self.process.poll() is None:
            self.process.kill()
            self.wait()
            if self.terminal_mode:
                termios.tcsetattr(0, termios.TCSANOW, self.terminal_mode)


def debug(options: RunOptions, stdin: bytes, commands: Sequence[str], batch: bool,
          book_fault: bool) -> int:
    """Returns the program's exit status if it ran to its end, and otherwise gdb's."""
    check_gdb()
    with prepared(options, stdin, book_fault) as session, \
            contextlib.closing(Gdb(session, commands, batch)) as gdb:
        result = machine.run(options, session.hooks)
        if result.failure and session.ended_by_gdb and result.status != TIMED_OUT:
            return gdb.wait()
        print_summary(options, result)
        if result.counters.get("execs"):  # or else there never was a program to look at
            gdb.wait()
        return result.status


def transcript(options: RunOptions, commands: Sequence[str]) -> str:
    """What gdb prints when it runs these commands from the program's first fault."""
    with prepared(options, b"") as session, tempfile.TemporaryFile() as output, \
            contextlib.closing(Gdb(session, commands, True, output)) as gdb:
        session.hooks.stdout = session.hooks.stderr = session.hooks.log = None
        machine.run(options, session.hooks)
        gdb.wait()
        output.seek(0)
        return output.read().decode(errors="replace")


def wait_for_attach(options: RunOptions, stdin: bytes, book_fault: bool) -> int:
    """Publishes the script under a fixed name, which an editor's configuration can hold."""
    link = build.build_folder(debug=True) / "attach.gdb"
    with prepared(options, stdin, book_fault) as session:
        def announce(qemu: Qemu) -> None:
            if session.wait_for_socket(qemu):
                link.unlink(missing_ok=True)
                link.symlink_to(session.script)
                note(f"waiting for gdb; attach with: gdb -x {shlex.quote(str(link))} -ex continue")

        session.hooks.on_start = announce
        try:
            result = machine.run(options, session.hooks)
        finally:
            if link.resolve() == session.script.resolve():
                link.unlink()
    if result.failure and session.ended_by_gdb:
        return 0
    print_summary(options, result)
    return result.status
