"""The host's end of the link and of the serial port (docs/host-link.md)."""

import contextlib
import os
import re
import select
import socket
import struct
import threading
from typing import Callable

from ..base.errors import FAILED, TIMED_OUT, PagelabError
from .qemu import Qemu, keep_on_core

Sink = Callable[[bytes], object]

HEADER = struct.Struct("<I")  # the type in the low byte, the length above it
MAX_PAYLOAD = 4092
CHUNK = 1 << 16
QUIT_KEY = b"\x1d"  # Ctrl-]
NO_LINK = re.compile(rb"pagelab: (no link to the host: .*)\n")


def descriptor_sink(descriptor: int) -> Sink:
    """Writes everything, unbuffered, even if the descriptor is non-blocking."""
    def write(data: bytes) -> None:
        while data:
            try:
                data = data[os.write(descriptor, data):]
            except BlockingIOError:
                select.select([], [descriptor], [])
    return write


def read_some(descriptor: int, size: int) -> bytes:
    """Empty at the end, and for a source that cannot be read: a closed socket, a lost terminal."""
    try:
        return os.read(descriptor, size)
    except OSError:
        return b""


class Link:
    """Carries one machine's input and output until QEMU ends."""

    def __init__(self, qemu: Qemu, *, stdin: bytes | int, stdout: Sink, stderr: Sink, log: Sink,
                 events: Sink, console: bool) -> None:
        self.qemu = qemu
        self.stdin = stdin  # the content, or a descriptor to read when the guest asks
        self.log = log  # kernel messages, and QEMU's
        self.outputs = {"O": stdout, "E": stderr, "K": log, "V": events}  # by type of message
        # On a console, the serial port is the program's terminal, and `stdin` its keyboard.
        self.serial_output = stdout if console else self.log_serial
        self.keyboard_open = console
        self.status: int | None = None  # until the kernel powers off in good order
        self.failure = FAILED, "the machine stopped early: a kernel panic or a failed boot"
        self.counters: dict[str, int] = {}
        self.received = b""  # the start of a message
        self.serial_tail = b""  # the unfinished line of the serial port
        self.wanted = 0  # bytes that a waiting read of standard input asks for
        self.stdin_position = 0

    def stop(self, status: int, reason: str) -> None:
        self.failure = status, reason
        self.qemu.process.kill()

    def serve_until(self, timeout: float | None) -> None:
        """A thread keeps the time, since a sink may block this one."""
        if not timeout:
            return self.serve()
        timer = threading.Timer(timeout, self.stop, [TIMED_OUT, f"timed out after {timeout:g} s"])
        timer.daemon = True
        timer.start()
        try:
            self.serve()
        finally:
            timer.cancel()

    def serve(self) -> None:
        assert self.qemu.process.stdout is not None
        sinks: dict[int, Sink] = {
            self.qemu.link.fileno(): self.receive,
            self.qemu.serial.fileno(): self.serial_output,
            self.qemu.process.stdout.fileno(): self.log,
        }
        while sinks:
            poll = select.poll()
            for descriptor in sinks:
                poll.register(descriptor, select.POLLIN)
            if isinstance(self.stdin, int) and (self.wanted or self.keyboard_open):
                poll.register(self.stdin, select.POLLIN)
            for descriptor, _ in poll.poll():
                if descriptor not in sinks:
                    self.forward_input(descriptor)
                elif data := read_some(descriptor, CHUNK):
                    sinks[descriptor](data)
                else:
                    del sinks[descriptor]

    def log_serial(self, data: bytes) -> None:
        """A kernel with no link would carry on here, where no input or status can travel."""
        data = data.replace(b"\r", b"")
        text = self.serial_tail + data
        self.serial_tail = text.rpartition(b"\n")[2][:MAX_PAYLOAD]
        self.log(data)
        if complaint := NO_LINK.search(text):
            raise PagelabError(f"the kernel has {complaint[1].decode(errors='replace')}; "
                               "`pagelab doctor` shows QEMU's version", FAILED)

    def forward_input(self, descriptor: int) -> None:
        if self.wanted:
            self.answer(read_some(descriptor, self.wanted))
            return
        keys = read_some(descriptor, MAX_PAYLOAD)
        if not keys or QUIT_KEY in keys:
            self.keyboard_open = False
            self.stop(0, "stopped from the keyboard")
        else:
            send(self.qemu.serial, keys)

    def answer(self, data: bytes) -> None:
        self.wanted = 0
        send(self.qemu.link, HEADER.pack(ord("I") | len(data) << 8) + data)

    def receive(self, data: bytes) -> None:
        data = self.received + data
        start = 0
        while len(data) - start >= HEADER.size:
            header, = HEADER.unpack_from(data, start)
            kind, length = chr(header & 0xff), header >> 8
            if length > MAX_PAYLOAD:
                raise PagelabError("the kernel sent garbage on its link to the host", FAILED)
            end = start + HEADER.size + length
            if end > len(data):
                break
            self.handle(kind, data[end - length:end])
            start = end
        self.received = data[start:]

    def handle(self, kind: str, payload: bytes) -> None:
        """Acts on one message. Types that a later kernel may add are skipped."""
        if kind in self.outputs:
            self.outputs[kind](payload)
        elif kind == "S":
            keep_on_core(self.qemu.process.pid, self.qemu.core)
        elif kind == "R":
            self.request_input(int.from_bytes(payload, "little"))
        elif kind == "C":
            for line in payload.decode().splitlines():
                name, value = line.split()
                self.counters[name] = int(value)
        elif kind == "X":
            self.status = int.from_bytes(payload, "little")

    def request_input(self, count: int) -> None:
        self.wanted = min(count, MAX_PAYLOAD)
        if isinstance(self.stdin, bytes):
            start = self.stdin_position
            self.stdin_position += self.wanted
            self.answer(self.stdin[start:self.stdin_position])
        elif not self.wanted:
            self.answer(b"")


def send(channel: socket.socket, data: bytes) -> None:
    with contextlib.suppress(ConnectionError):  # QEMU has ended, which serve() will see
        channel.sendall(data)
