"""Shared memory, locks, limits and /proc behave as on Linux, which runs each program too. The tools
that people watch memory with agree with the kernel's counters."""

import re
import subprocess

import pytest
from tests.kernel.test_real_programs import fetch
from tests.mm.test_memory_semantics import assert_all_passed

from pagelab_tools.machine import build

PROGRAMS = ["shared_objects", "futexes", "files_locks", "residency", "proc_limits", "proc_pages",
            "files_reopened"]
MACHINES = {"ample": {}, "few frames": {"frames": 64, "settings": {"check": 200}},
            "chaos": {"frames": 64, "settings": {"chaos": 1, "check": 200}}}
PRESSURE = ["--pressure", 128]


@pytest.mark.parametrize("program", PROGRAMS)
def test_linux_agrees(on_host, program):
    done = on_host(program, *PRESSURE)
    assert done.returncode == 0, done.stderr.decode()
    assert_all_passed(done.stdout)


@pytest.mark.parametrize("machine", MACHINES)
def test_programs(boot, build_target, machine):
    script = "; ".join(f"{program} --pressure 128" for program in PROGRAMS)
    result = boot("sh", "-c", script, fsck=True, **MACHINES[machine],
                  add=[build_target(f"tests/programs/{program}") for program in PROGRAMS])
    assert result.stdout.count(b"\n0 failed\n") == len(PROGRAMS)
    assert b"not implemented" not in result.stderr
    if machine != "ample":
        assert result.counters["swap_in"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS)
@pytest.mark.parametrize("options", [{"tuned": True}, {"alloc": "equal"}, {"policy": "ws"}],
                         ids=str)
def test_under_other_options(boot, program, options):
    assert_all_passed(boot(program, *PRESSURE, **MACHINES["chaos"], **options).stdout)


@pytest.mark.parametrize("machine", [{"frames": 64, "swap": "1M"}, {"mem": "8M", "swap": "0"}],
                         ids=["swap", "no swap"])
def test_full_shared_memory_is_an_error_and_leaves_no_leak(boot, machine):
    assert_all_passed(boot("shared_limits", **machine).stdout)


def test_a_thread_is_refused_in_one_line(boot, tmp_path):
    source, program = tmp_path / "thread.c", tmp_path / "thread"
    source.write_text("#include <pthread.h>\n void *run(void *same) { return same; }\n"
                      "int main(void) { pthread_t t; return pthread_create(&t, 0, run, 0); }")
    subprocess.run([*build.guest_compiler(), "-static", "-pthread", source, "-o", program],
                   check=True)
    lines = boot("sh", "-c", "thread; thread", add=[program], status=38).stderr.splitlines()
    assert len(lines) == 1 and b"asked for a thread" in lines[0]


def test_dropping_the_caches(boot):
    script = ("cat /bin/demo >/dev/null; cat /proc/meminfo; echo 3 >/proc/sys/vm/drop_caches; "
              "cat /proc/meminfo; echo 7 >/proc/sys/vm/drop_caches")
    output = boot("sh", "-c", script, status=1).stdout
    before, after = map(int, re.findall(rb"\nCached: +(\d+)", output))
    assert before - after > 500


def table(text, first_heading):
    lines = [line.split() for line in text.splitlines()]
    start = next(index for index, words in enumerate(lines) if words[:1] == [first_heading])
    return [dict(zip(lines[start], words)) for words in lines[start + 1:]]


def test_procps_agrees_with_the_kernel(boot):
    fetch("procps")
    tools = ["vmstat 1 2", "kill -STOP $!; ps aux", "top -b -n 1", "pmap -X $!", "free",
             "vmstat -s", "cat /proc/$!/status; kill -KILL $!"]
    script = "workload random --pages 3000 --rounds 4000 & " + "; echo =; ".join(tools)
    result = boot("sh", "-c", script, packages=["procps"], mem="12M", swap="32M")
    assert result.stderr == b""
    vmstat, ps, top, pmap, free, totals, status = result.stdout.decode().split("=\n")

    assert int(table(vmstat, "r")[-1]["so"]) > 0
    size = re.search(r"VmSize:\t *(\d+)", status)[1]
    worker = next(row for row in table(ps, "USER") if row["COMMAND"] == "workload")
    assert (worker["USER"], worker["VSZ"], worker["STAT"]) == ("root", size, "T")
    assert next(row for row in table(top, "PID") if row["COMMAND"] == "workload")["VIRT"] == size
    assert pmap.splitlines()[-1].split()[0] == size
    assert 32000 < int(free.splitlines()[2].split()[1]) < 32768
    swapped_out = int(re.search(r"(\d+) pages swapped out", totals)[1])
    assert 0 < swapped_out <= result.counters["swap_out"] < swapped_out + 1000


@pytest.mark.slow
def test_stress_does_its_work(boot):
    fetch("stress")
    result = boot("/bin/stress", "--vm", 2, "--vm-bytes", "8M", "--timeout", 2,
                  packages=["stress"], mem="12M")
    assert result.counters["faults_zero"] > 2048 and result.counters["swap_out"] > 0


@pytest.mark.slow
def test_two_writers_leave_a_database_intact(boot):
    fetch("sqlite3")
    writer = "sqlite3 -cmd '.timeout 60000' db '" + "update t set n = n + 1;" * 40 + "'"
    script = (f"sqlite3 db 'create table t(n); insert into t values(0)'; {writer} & {writer}; wait;"
              "sqlite3 db 'select n from t; pragma integrity_check'")
    assert boot("sh", "-c", script, packages=["sqlite3"], fsck=True).stdout == b"80\nok\n"
