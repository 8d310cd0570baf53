"""Stands between gdb and QEMU's stub, so that gdb can have the last word.

gdb acknowledges every reply. QEMU ends straight after its last one, to `kill` or at power-off, and
if it were quicker than the acknowledgement, gdb would complain of a broken pipe.
"""

import contextlib
import select
import socket
import threading
from pathlib import Path
from typing import Iterator

CHUNK = 1 << 16
LAST_WORD_SECONDS = 2  # for a gdb that we did not start; one at its prompt says nothing


def receive(source: socket.socket) -> bytes:
    with contextlib.suppress(ConnectionError):
        return source.recv(CHUNK)
    return b""


def carry(gdb: socket.socket, stub: socket.socket) -> None:
    """Returns when gdb hangs up. Once the stub has, gdb reads an end, but can still write."""
    sources = [gdb, stub]
    while gdb in sources:
        for source in select.select(sources, [], [])[0]:
            data = receive(source)
            if not data:
                sources.remove(source)
            with contextlib.suppress(OSError):
                if data:
                    (stub if source is gdb else gdb).sendall(data)
                elif source is stub:
                    gdb.shutdown(socket.SHUT_WR)


def serve(listener: socket.socket, stub_path: Path) -> None:
    """One gdb after another, until the listener is shut down."""
    with contextlib.suppress(OSError):
        while True:
            with listener.accept()[0] as gdb, socket.socket(socket.AF_UNIX) as stub:
                stub.connect(str(stub_path))
                carry(gdb, stub)


@contextlib.contextmanager
def relaying(path: Path, stub_path: Path) -> Iterator[None]:
    """A gdb that connects to `path` reaches the stub."""
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        listener.listen()
        thread = threading.Thread(target=serve, args=(listener, stub_path), daemon=True)
        thread.start()
        try:
            yield
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join(LAST_WORD_SECONDS)
