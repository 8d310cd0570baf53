"""The link to the host, and the terminal: serial port, keyboard and screen."""

import json
import os
import random
import socket
import time

import pytest


def test_megabytes_pass_a_slow_reader_unchanged(boot):
    data, received = random.Random(1).randbytes(3 << 20), bytearray()

    def read_slowly(chunk):
        if not received:
            time.sleep(0.3)
        received.extend(chunk)

    boot("cat", stdin=data, stdout=read_slowly)
    assert received == data


def test_interrupted_read_loses_nothing(boot):
    reader, writer = os.pipe()
    output = bytearray()

    def answer_late(chunk):
        output.extend(chunk)
        if output == b"interrupted\n":
            os.write(writer, b"all of it")
            os.close(writer)

    boot("interrupted_input", stdin=reader, stdout=answer_late)
    os.close(reader)
    assert output == b"interrupted\nall of it"


@pytest.fixture
def terminal(boot):
    """Runs a command on the console, and calls act(keyboard) once it has printed `ready`."""
    def run(command, act, **keywords):
        reader, writer = os.pipe()
        screen = bytearray()

        def show(chunk):
            waiting = b"ready" not in screen
            screen.extend(chunk)
            if waiting and b"ready" in screen:
                act(lambda keys: os.write(writer, keys))

        try:
            boot("sh", "-c", f"echo ready; {command}", console=True, stdin=reader, stdout=show,
                 **keywords)
        finally:
            os.close(reader)
            os.close(writer)
        return bytes(screen)
    return run


def test_line_editing(terminal):
    keys = "wrong\x15pagé\x7fx\x7fe\rtail\x04\x04".encode()
    screen = terminal("cat >/typed; echo; echo ==; cat /typed", lambda type_keys: type_keys(keys))
    assert screen.endswith(b"==\r\npage\r\ntail")


def test_long_paste_loses_nothing(terminal):
    """It arrives while nobody reads, and one line of it is longer than the kernel's buffer."""
    text = b"x" * 5000 + b"\n" + b"".join(b"line %d\n" % number for number in range(500))
    screen = terminal("sleep 0.3; cat >/typed; echo ==; cat /typed",
                      lambda type_keys: type_keys(text + b"\x04"))
    assert screen.partition(b"==\r\n")[2] == text.replace(b"\n", b"\r\n")


def test_keyboard_and_screen(terminal, tmp_path):
    """Types on the PS/2 keyboard through QEMU's monitor, and reads the echo from video memory."""
    ours, dump = socket.socket(socket.AF_UNIX), tmp_path / "screen"
    monitor = ours.makefile("rw")

    def ask(command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=monitor, flush=True)
        while not {"return", "error"} & json.loads(monitor.readline()).keys():
            pass

    def press(*chords):
        for chord in chords:
            keys = [{"type": "qcode", "data": key} for key in chord.split("-")]
            ask("send-key", **{"keys": keys, "hold-time": 1})

    def shown():
        ask("pmemsave", val=0xb8000, size=4000, filename=str(dump))
        return dump.read_bytes()[::2]

    def act(_):
        ours.connect(str(tmp_path / "qmp"))
        ask("qmp_capabilities")
        press("shift-h", "x", "backspace", "i", "shift-1", "ret")
        deadline = time.monotonic() + 60
        while shown().count(b"Hi!".ljust(80)) < 2:
            assert time.monotonic() < deadline, shown()
        press("ctrl-d")

    with ours, monitor:
        screen = terminal("cat", act, qemu_arguments=[
            "-vga", "std", "-qmp", f"unix:{tmp_path}/qmp,server=on,wait=off"])
    assert screen.endswith(b"Hi!\r\n")
