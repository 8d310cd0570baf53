"""gdb's last acknowledgement must not meet a broken pipe."""

import socket

from pagelab_tools.views.debugger.relay import relaying
from pagelab_tools.views.debugger.session import socket_folder


def test_gdb_can_still_write_after_the_stub_has_gone():
    with socket_folder() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(folder / "stub"))
        listener.listen()
        with relaying(folder / "relay", folder / "stub"):
            for _ in range(2):  # an editor may attach again
                with socket.socket(socket.AF_UNIX) as gdb:
                    gdb.connect(str(folder / "relay"))
                    gdb.sendall(b"$vKill")
                    with listener.accept()[0] as stub:
                        assert stub.recv(100) == b"$vKill"
                        stub.sendall(b"$OK")
                    assert [gdb.recv(100), gdb.recv(100)] == [b"$OK", b""]
                    assert gdb.send(b"+") == 1
