"""Processes, programs and signals, and programs that misbehave."""

import re
import subprocess

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine.build import guest_compiler

SUITES = ["proc_lifecycle", "proc_signals"]


def assert_all_passed(output):
    assert output.startswith(b"ok ") and output.endswith(b"\n0 failed\n")


@pytest.mark.parametrize("program", SUITES)
def test_linux_agrees(on_host, program):
    done = on_host(program)
    print(done.stderr.decode())
    assert_all_passed(done.stdout)


@pytest.mark.parametrize("program", SUITES)
@pytest.mark.parametrize("machine", [{}, {"frames": 32, "settings": {"chaos": 1}}],
                         ids=["ample", "squeezed"])
def test_suite(boot, program, machine):
    result = boot(program, **machine)
    assert_all_passed(result.stdout)
    assert b"not implemented" not in result.stderr


@pytest.mark.parametrize("linking", ["-static-pie", "-pie", "-no-pie"])
def test_other_kinds_of_executable(boot, tmp_path, linking):
    source, program = SOURCE_ROOT / "tests/programs/proc_first.c", tmp_path / "linked"
    subprocess.run([*guest_compiler(), "-fPIE", linking, source, "-o", program], check=True)
    result = boot("linked", "cat", "/proc/self/maps", add=[program])
    assert result.stdout.startswith(b"08048000-" if linking == "-no-pie" else b"00400000-")
    assert (b"/libc.so.6\n" in result.stdout) == (linking != "-static-pie")
    assert b"not implemented" not in result.stderr


def test_arguments_arrive_unchanged(boot):
    arguments = ["", "two words", "'\"\n", "é", "x" * 100_000, *["y"] * 20_000, ""]
    result = boot("proc_first", "echo", *arguments, frames=24)
    assert result.stdout.decode().split("\0")[:-1] == arguments


def test_what_is_left_is_killed(boot):
    assert boot("proc_first", "abandon", status=42).counters["forks"] == 3


def test_a_signal_kills_the_first_program(boot):
    assert b"killed" not in boot("proc_first", "terminate", status=128 + 15).stderr


@pytest.mark.parametrize("how, access, address", [("write", "write", "0xc0100000"),
                                                  ("jump", "execute", "0x00000040")])
def test_a_bad_access_is_explained(boot, how, access, address):
    result = boot("proc_first", how, address, status=128 + 11)
    line = rf"proc_first \(pid 2\) killed by SIGSEGV: {access} at {address} \(eip 0x\w{{8}}\): \w+"
    assert re.search(line, result.stderr.decode())


def test_an_unknown_call_is_logged_once(boot):
    lines = boot("proc_first", "unknown-call").stderr.decode().splitlines()
    assert [line for line in lines if "system call" in line] == [
        "pagelab: proc_first (pid 2): system call 999 is not implemented"]


@pytest.mark.parametrize("content, status, cause", [
    (None, 127, "not found in /bin or /usr/bin"),
    (b"plain text\n", 126, "neither an ELF file nor a #! script"),
    (b"\x7fELF\2\1\1" + bytes(100), 126, "64-bit"),
    (b"#!/bin/absent\n", 126, "its interpreter /bin/absent was not found"),
], ids=["missing", "text", "64-bit", "interpreter"])
def test_a_program_that_cannot_run(boot, tmp_path, content, status, cause):
    program = tmp_path / "program"
    program.write_bytes(content or b"")
    program.chmod(0o755)
    result = boot("program", add=[f"{program}:/usr/bin/program"] if content else [], status=status)
    assert cause in result.stderr.decode()


def test_proc_files_agree(boot):
    files = [f"/proc/self/{name}" for name in ("cmdline", "stat", "status", "smaps")]
    text = boot("proc_first", "cat", *files, "/proc/meminfo", swap="8M").stdout.decode()
    *command, text = text.split("\0")
    stat = text.splitlines()[0].split()

    def kib(label):
        return sum(map(int, re.findall(rf"^{label}:\s+(\d+) kB$", text, re.MULTILINE)))

    assert command == ["proc_first", "cat", *files, "/proc/meminfo"]
    assert stat[:4] == ["2", "(proc_first)", "R", "1"] and len(stat) == 52
    assert int(stat[22]) // 1024 == kib("VmSize") == kib("Size")
    assert 0 < kib("VmRSS") <= kib("Rss") < kib("VmSize")
    assert kib("SwapTotal") == 8 * 1024 - 4 and 0 < kib("MemFree") < kib("MemTotal") < 32 * 1024
    assert all(name in text for name in ("/bin/proc_first\n", "[heap]\n", "[stack]\n"))


def run_hostile(boot, kind, seed, rounds, **machine):
    """`boot` itself fails on a panic, a hang, a leak or a damaged file system."""
    result = boot("proc_hostile", kind, seed, rounds, fsck=True, **machine)
    calls, clean_exits = map(int, re.findall(rb"\d+", result.stdout))
    return calls, clean_exits


@pytest.mark.parametrize("kind, rounds", [("calls", 150), ("frames", 300), ("elf", 400)])
def test_hostile_programs(boot, kind, rounds):
    calls, clean_exits = run_hostile(boot, kind, 1, rounds)
    assert calls >= rounds / 2 and 0 < clean_exits < rounds


def test_a_fork_bomb_is_stopped(boot):
    forks, _ = run_hostile(boot, "bomb", 1, 2, mem="4M")
    assert forks > 20


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2, 6))
@pytest.mark.parametrize("kind", ["calls", "frames", "elf"])
def test_hostile_programs_at_length(boot, kind, seed):
    calls, _ = run_hostile(boot, kind, seed, 1500, frames=64, settings={"chaos": seed}, timeout=600)
    assert calls >= 750
