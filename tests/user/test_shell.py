"""The shell and its tools. Its syntax is tested on the host, where a run costs nothing."""

import os
import pty
import select
import signal
import subprocess

import pytest
from tests.kernel.test_real_programs import fetch

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.disk import packages
from pagelab_tools.machine import busybox
from pagelab_tools.machine.options import RunOptions


@pytest.mark.parametrize("script, output, status", [
    ("""echo a   'b  "c' "d  'e" f\\ g '' h#i # comment""", """a b  "c d  'e f g  h#i\n""", 0),
    ("echo one | cat | wc -c; echo two\necho three", "4\ntwo\nthree\n", 0),
    ("echo a >f; echo b >>f; cat <f", "a\nb\n", 0),
    ("cat missing 2>&1 >/dev/null | wc -l", "1\n", 0),
    ("false && echo no || echo $? '$?'", "1 $?\n", 0),
    ("sh -c 'exit 7' & wait $!; echo $?", "7\n", 0),
    ("mkdir d; cd d; help >f; cd ..; ls d", "f\n", 0),
    ("exit 3; echo no", "", 3),
    ("no-such-program", "", 127),
    ("/", "", 126),
    ("echo no <missing", "", 1),
    ("echo no; echo 'open", "", 2),
    ("echo no |", "", 2),
    ("echo no &&", "", 2),
    ("echo no >", "", 2),
    ("; echo no", "", 2),
    pytest.param("echo " + "x" * 10000, "", 2, id="long word"),
    pytest.param("echo" + " x" * 200, "", 2, id="many words"),
])
def test_syntax(on_host, script, output, status):
    done = on_host("sh", "-c", script)
    assert (done.stdout.decode(), done.returncode) == (output, status)


def test_an_interactive_shell_says_how_to_quit_and_survives_mistakes(on_host):
    done = on_host("sh", "-i", stdin=b"echo 'open\necho still here")
    assert b"exit or Ctrl-D quits" in done.stderr and b"quote is not closed" in done.stderr
    assert done.stdout == b"still here\n"


def test_an_interrupt_ends_only_the_foreground_job(build_target):
    with subprocess.Popen([build_target("native/sh"), "-i"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True, start_new_session=True) as shell:
        for ending in ("&", ""):
            print("sh -c 'echo started; exec sleep 60'", ending, file=shell.stdin, flush=True)
            assert shell.stdout.readline() == "started\n"
        os.killpg(shell.pid, signal.SIGINT)
        output, _ = shell.communicate("echo $?; sh -c \"kill $!\"; wait $!; echo $?\n", timeout=30)
    assert output.split() == [str(128 + signal.SIGINT), str(128 + signal.SIGTERM)]


def test_file_tools(boot):
    script = """mkdir /d /d/e; cd /d; echo one two >f; echo -n three >>f; ls; ls -l f; cat f | wc
                rm e || rm -r e f; ls -a; sleep 60 & kill -KILL $!; wait $!; echo $?"""
    assert boot("sh", "-c", script, fsck=True).stdout.decode().splitlines() == [
        "e", "f", "-         13 f", "1 3 13", ".", "..", "137"]


def table(text):
    headings, *rows = (line.split() for line in text.strip().splitlines())
    return [dict(zip(headings, row)) for row in rows]


def test_memory_tools(boot):
    tools = ["ps", "free", "vmstat 0.01 2", "pmap $$", "buddyinfo", "slabinfo"]
    script = "thrash --processes 1 --pages 300 --seconds 1.5 >/dev/null & sleep 1; "
    output = boot("sh", "-c", script + "; echo =; ".join(tools) + "; wait", mem="16M", swap="8M")
    ps, free, vmstat, pmap, buddyinfo, slabinfo = output.stdout.decode().split("=\n")

    worker = [row for row in table(ps) if row["NAME"] == "thrash"][-1]
    assert 1200 <= int(worker["RSS"]) < 2000 and 600 <= int(worker["WSET"]) < 2000
    assert int(worker["FAULTS"]) >= 300
    memory, swap = table(free)
    assert 12000 < int(memory["total"]) <= 16384 and 8000 < int(swap["free"]) < 8192
    since_boot, interval = table(vmstat)
    assert int(since_boot["zero"]) >= 300 > int(interval["zero"])
    assert "[stack]" in pmap and int(pmap.splitlines()[-1].split()[2]) > 0
    unused = sum(int(line.split()[3]) for line in buddyinfo.splitlines()[1:])
    assert abs(unused - int(memory["free"])) < 2000
    assert "area" in slabinfo


def test_piped_input_has_text_tools_and_an_account(pagelab):
    fetch("busybox-static")
    script = b"ls /bin | grep ^th | sort -r | head -1; grep -c ^root: /etc/passwd"
    assert pagelab("shell", stdin=script).stdout == b"thrash\n1\n"


def test_without_busybox_the_shell_says_what_is_missing(monkeypatch, tmp_path, capsys):
    def refuse(name):
        raise PagelabError("cannot download")

    monkeypatch.setattr(packages, "fetch", refuse)
    options = RunOptions()
    assert not busybox.add_to(options, tmp_path) and options == RunOptions()
    assert "without BusyBox" in capsys.readouterr().err


def test_a_terminal_has_history_and_line_editing():
    fetch("busybox-static")
    keyboard, terminal = pty.openpty()
    screen = bytearray()

    def after(keys, text):
        os.write(keyboard, keys)
        while text not in screen or b"$ " not in screen[screen.index(text):]:
            assert select.select([keyboard], [], [], 120)[0], screen
            screen.extend(os.read(keyboard, 4096))
        screen.clear()

    command = ["setsid", "--ctty", SOURCE_ROOT / "tools/pagelab", "shell", "--timeout", "120"]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as launcher:
        after(b"", b"Type help")
        after(b"echo $((6 * 7))\r", b"42")
        after(b"\033[A\033[D\033[D0\r", b"420")  # up, left, left
        after(b"ps\r", b"WSET")  # ours, not BusyBox's
        after(b"help\r", b"BusyBox adds")
        os.write(keyboard, b"\x04")
        assert launcher.wait(120) == 0
    os.close(keyboard)
    os.close(terminal)
