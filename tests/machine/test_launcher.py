"""`pagelab run` and `pagelab shell` as scripts and people use them (docs/commands.md)."""

import contextlib
import json
import os
import pty
import random
import select
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.cli import command_names
from pagelab_tools.machine import build, qemu, tuned
from pagelab_tools.machine.options import RunOptions

PAGELAB = SOURCE_ROOT / "tools/pagelab"
PATIENCE = 60
STATS_KEYS = {"faults", "faults_zero", "faults_file", "faults_swap", "faults_cow", "evictions",
              "swap_in", "swap_out", "suspensions", "frames_peak", "leaked_frames", "leaked_slots",
              "leaked_objects"}


def test_every_command_has_help_with_an_example(pagelab):
    listing = pagelab("rnu", status=2).stderr.decode()
    for name in command_names():
        assert name in listing
        assert "pagelab" in pagelab(name, "--help").stdout.decode().partition("example:")[2]


@pytest.mark.parametrize("arguments, cause", [
    ("--mem 8", "not a size"),
    ("--mem 1M", "4M"),
    ("--swap 4K", "40K"),
    ("--frames 7", "from 8"),
    ("--timeout nan", "seconds"),
    ("--policy clok", "clock"),
    ("--policy absent.c", "absent.c"),
    ("--alloc fair", "proportional"),
    ("--set tau", "KEY=VALUE"),
    ("--set tau=1;halt", "not a setting"),
    ("--set no_such_setting=1", "no_such_setting"),
    ("--add absent", "absent"),
    ("--add /dev/null", "neither"),
    ("--get /file", "GUEST:HOST"),
    ("--get /absent:copy", "/absent"),
    ("--stats absent/stats.json", "no folder"),
    ("--package ../etc", "not a package name"),
])
def test_wrong_call_names_its_cause(pagelab, tmp_path, arguments, cause):
    done = pagelab("run", *arguments.split(), "--", "true", status=2, cwd=tmp_path)
    assert cause in done.stderr.decode() and b"Traceback" not in done.stderr
    assert done.stdout == b"" and not list(tmp_path.iterdir())


def test_explicit_options_override_tuned(monkeypatch):
    monkeypatch.setattr(tuned, "SETTINGS", {"prefetch": "obl", "tick": "5", "seed": "1"})
    options = RunOptions(tuned=True, policy="lifo", prefetch="none", settings={"tick": "9"})
    assert options.chosen_policy() == "lifo"
    assert options.kernel_settings() == {"prefetch": "none", "tick": "9", "seed": "1"}


@pytest.mark.parametrize("command, status", [
    (["sh", "-c", "exit 42"], 42),
    (["no-such-program"], 127),
])
def test_exit_status(pagelab, command, status):
    assert pagelab("run", "--", *command, status=status).stdout == b""


def test_timeout(pagelab):
    assert b"timed out" in pagelab("run", "--timeout", 1, "--", "sleep", 600, status=124).stderr


def test_kernel_that_does_not_load_is_a_failed_boot(through_grub, boot):
    def spoil(disk):
        disk.file_system.debugfs("rm /boot/kernel", write=True)

    assert boot("true", before_boot=spoil, status=125).failure


def test_arguments_arrive_unchanged_from_any_folder(pagelab, tmp_path):
    words = [b"a  b", b"", b"'\"$x;\\", b"--", b"--mem", b"line\nbreak", b"\xff\xfe", b"x" * 5000]
    done = pagelab("run", "--stats", "a, b.json", "--", "echo", *map(os.fsdecode, words),
                   cwd=tmp_path)
    assert done.stdout == b" ".join(words) + b"\n"
    stats = json.loads((tmp_path / "a, b.json").read_text())
    assert STATS_KEYS <= set(stats) and all(type(value) is int for value in stats.values())
    assert f"{stats['faults']:,}   {stats['faults_zero']:,} zero-fill" in done.stderr.decode()


def test_binary_input_and_output_are_unchanged(pagelab):
    data = random.Random(1).randbytes(300_000)
    done = pagelab("run", "--quiet", "--", "cat", stdin=data)
    assert done.stdout == data and b"evictions" not in done.stderr


def test_input_is_left_alone_until_asked_for():
    done = subprocess.run(["sh", "-c", '"$0" run -- true && cat', PAGELAB], input=b"for cat",
                          capture_output=True, timeout=PATIENCE)
    assert done.stdout == b"for cat"


def test_runs_in_parallel_do_not_mix(pagelab):
    def echo(policy):
        return pagelab("run", "--policy", policy, "--", "echo", policy).stdout.decode().strip()

    policies = ["fifo", "aging", "fifo"]
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(echo, policies)) == policies


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("number, status", [
    (signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -signal.SIGKILL)])
def test_signal_ends_qemu_and_leaves_no_files(tmp_path, number, status):
    command = [PAGELAB, "run", "--timeout", str(PATIENCE), "--", "sh", "-c", "echo up; sleep 600"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          env={**os.environ, "TMPDIR": str(tmp_path)}) as launcher:
        assert launcher.stdout.readline() == b"up\n"
        qemu, = subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(launcher.pid)]).split()
        launcher.send_signal(number)
        assert launcher.wait(PATIENCE) == status
    deadline = time.monotonic() + PATIENCE
    while is_running(int(qemu)):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert not list(tmp_path.iterdir())


def test_closed_output_ends_the_run():
    command = [PAGELAB, "run", "--timeout", str(PATIENCE), "--", "cat", "/dev/zero"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as launcher:
        assert launcher.stdout.read(4) == bytes(4)
        launcher.stdout.close()
        assert b"Traceback" not in launcher.stderr.read()
        assert launcher.wait() == 128 + signal.SIGPIPE


def test_outside_policy_is_rebuilt_when_its_content_changes(pagelab, tmp_path):
    policy = tmp_path / "my $own, 'odd' policy.c"
    policy.write_text((SOURCE_ROOT / "mm/policy/fifo.c").read_text())
    written = policy.stat().st_mtime_ns
    assert pagelab("run", "--policy", policy.name, "echo", "hi", cwd=tmp_path).stdout == b"hi\n"
    policy.write_text("#error a slip of the pen\n")
    os.utime(policy, ns=(written, written))
    errors = pagelab("run", "--policy", policy, "true", status=125).stderr.decode()
    assert f"{policy.name}:1" in errors and "a slip of the pen" in errors


def test_an_inlined_kernel_is_linked_once_and_counts_as_the_plain_one_does(boot, tmp_path):
    policy = tmp_path / "mine.c"
    policy.write_text((SOURCE_ROOT / "mm/policy/fifo.c").read_text())
    linked = build.build_guest(str(policy), inlined=True).kernel
    date = linked.stat().st_mtime_ns
    plain, inlined = (boot("workload", "sequential", "--pages", 400, "--rounds", 2, frames=256,
                           policy=str(policy), inlined=flag).counters for flag in (False, True))
    names = ("faults", "evictions", "swap_in", "swap_out")
    assert [inlined[name] for name in names] == [plain[name] for name in names]
    assert plain["swap_in"] > 0 and linked.stat().st_mtime_ns == date


def test_shell_runs_piped_input_to_its_end(pagelab):
    assert pagelab("shell", stdin=b"echo one | cat\necho two").stdout == b"one\ntwo\n"


def test_shell_on_a_terminal_gives_ctrl_c_to_the_guest():
    keyboard, terminal = pty.openpty()
    screen = bytearray()

    def expect(text):
        while text not in screen:
            assert select.select([keyboard], [], [], PATIENCE)[0], screen
            screen.extend(os.read(keyboard, 4096))
        del screen[:screen.index(text) + len(text)]

    command = ["setsid", "--ctty", PAGELAB, "shell", "--timeout", str(PATIENCE)]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as launcher:
        expect(b"to quit")
        expect(b"$ ")
        os.write(keyboard, b"cat\rping\r")
        expect(b"ping")  # the echo
        expect(b"ping")  # cat's copy
        os.write(keyboard, b"\x03")
        expect(b"$ ")
        os.write(keyboard, b"exit 7\r")
        assert launcher.wait(PATIENCE) == 7
    os.close(keyboard)
    os.close(terminal)


def test_each_core_is_given_to_one_run_at_most():
    cores = os.sched_getaffinity(0)
    with contextlib.ExitStack() as claims:
        taken = [claims.enter_context(qemu.core_of_its_own()) for _ in range(len(cores) + 1)]
    numbers = [core for core in taken if core is not None]
    assert taken[-1] is None and len(set(numbers)) == len(numbers) and set(numbers) <= cores


@pytest.mark.parametrize("batch_allowed", [True, False])
def test_one_core_holds_from_when_the_kernel_runs(boot, monkeypatch, batch_allowed):
    cores, machines, seen = os.sched_getaffinity(0), [], []

    def look(_):
        threads = [int(name) for name in os.listdir(f"/proc/{machines[0].process.pid}/task")]
        seen.append({(*os.sched_getaffinity(each), os.sched_getscheduler(each))
                     for each in threads})

    def forbid(*_):
        raise PermissionError

    if not batch_allowed:
        monkeypatch.setattr(os, "sched_setscheduler", forbid)
    monkeypatch.setattr(qemu, "core_of_its_own",  # other tests may hold the real claims
                        lambda: contextlib.nullcontext(min(cores)))
    boot("sh", "-c", "echo; sleep 1", one_core=True, stdout=look,
         on_start=lambda machine: look(machines.append(machine)))
    usual = os.sched_getscheduler(0)
    assert seen == [{(*cores, usual)}, {(min(cores), os.SCHED_BATCH if batch_allowed else usual)}]
