"""Builds once before the tests start, and gives them fixtures that run pagelab.

    def test_sort(boot):
        result = boot("sort", "-n", stdin=b"2\\n1\\n", frames=24, settings={"seed": 3})
        assert result.stdout == b"1\\n2\\n" and result.counters["evictions"] > 0
"""

import compileall
import dataclasses
import os
import shlex
import shutil
import subprocess
import tempfile
from collections import Counter, defaultdict

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build, machine
from pagelab_tools.machine.options import RunOptions, parse_size
from tests.support import linux, linux_guest

TIMEOUT = 120  # seconds; generous, since only a hang should reach it
HOOK_NAMES = {field.name for field in dataclasses.fields(machine.Hooks)}


def is_controller(config):
    return not hasattr(config, "workerinput")


def pytest_addoption(parser):
    parser.addoption("--linux-in-qemu", action="store_true",
                     help="compare with Linux in QEMU, even if the host runs i386 programs")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Builds what most tests need. Anything else is built for the first test that asks for it.

    What fails to build fails again in the tests that need it, so the others still run.
    """
    config = session.config
    if not is_controller(config) or config.option.collectonly:
        return
    build.build_folder().mkdir(parents=True, exist_ok=True)
    receipts = tempfile.mkdtemp(prefix=".once-", dir=build.build_folder())
    config.add_cleanup(lambda: shutil.rmtree(receipts))
    os.environ["PAGELAB_BUILD_ONCE"] = receipts
    # With PYTHONDONTWRITEBYTECODE, each command would otherwise compile the package anew.
    compileall.compile_dir(SOURCE_ROOT / "tools/pagelab_tools", quiet=2)
    try:
        os.environ["PAGELAB_LOADER"] = str(built("tests/quick_loader"))
        build.make("--keep-going", "all", "test-programs", "host-tests")
    except PagelabError as error:
        print(error)


def print_skipped(reports):
    files_by_reason = defaultdict(Counter)
    for report in reports:
        _, _, reason = report.longrepr
        files_by_reason[reason.removeprefix("Skipped: ")][report.nodeid.partition("::")[0]] += 1
    for reason, files in sorted(files_by_reason.items()):
        places = ", ".join(f"{count} in {file}" for file, count in sorted(files.items()))
        print(f"Skipped {places}: {reason}")


def pytest_unconfigure(config):
    """Prints the last lines of `make test`."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and is_controller(config):
        print_skipped(reporter.stats.get("skipped", []))
        count = Counter({outcome: len(reports) for outcome, reports in reporter.stats.items()})
        skipped = f", {count['skipped']} skipped" if count["skipped"] else ""
        print(f"{count['passed']} passed, {count['failed'] + count['error']} failed{skipped}")


@pytest.fixture(autouse=True)
def say_how_to_repeat(request):
    """pytest shows what a test printed only if it fails."""
    print("To repeat the test:",
          shlex.join(["/usr/bin/python3", "-m", "pytest", request.node.nodeid]))


def built(target):
    """Builds a file under the build folder, and returns its path."""
    build.make(f"{build.BUILD}/{target}")
    return build.build_folder() / target


@pytest.fixture(scope="session")
def build_target():
    """build_target("tests/programs/NAME") is the path of that file, up to date."""
    return built


@pytest.fixture(scope="session")
def shared():
    """The folder of shared material beside the checkout."""
    folder = SOURCE_ROOT.parent / "shared"
    if not (folder / "traces").is_dir():
        pytest.skip("there is no ../shared folder")
    return folder


@pytest.fixture
def through_grub(monkeypatch):
    """Boots as users do. Other tests save time with support/quick_loader.c."""
    monkeypatch.delenv("PAGELAB_LOADER", raising=False)


def run_options(program, arguments, fields):
    options = RunOptions(command=[str(word) for word in (program, *arguments)], timeout=TIMEOUT)
    for name in ("mem", "swap"):
        if isinstance(fields.get(name), str):
            fields[name] = parse_size(fields[name])
    options = dataclasses.replace(options, **fields)
    options.settings = {key: str(value) for key, value in options.settings.items()}
    options.add = [str(item) for item in options.add]
    options.disk = options.disk and str(options.disk)
    if (SOURCE_ROOT / f"tests/programs/{program}.c").exists():
        options.add.append(str(built(f"tests/programs/{program}")))
    return options


@pytest.fixture(scope="session")
def boot():
    """boot(PROGRAM, ARG..., **keywords) runs a program in the guest and returns a machine.Result.

    PROGRAM is in the guest's /bin or in tests/programs/. Keywords are the fields of RunOptions
    (sizes may be text such as "8M") and of machine.Hooks, and:

        status=0      the exit status to expect; None accepts any from an orderly power-off
        leaks=False   True allows leaks
        fsck=False    True also requires that e2fsck finds nothing afterwards
    """
    def run(program, *arguments, status=0, leaks=False, fsck=False, **fields):
        hooks = machine.Hooks(**{name: fields.pop(name) for name in HOOK_NAMES & set(fields)})
        options = run_options(program, arguments, fields)
        problems, after_halt = [], hooks.after_halt

        def inspect_disk(disk):
            problems.append(disk.file_system.problems() if fsck else "")
            if after_halt:
                after_halt(disk)

        hooks.after_halt = inspect_disk
        print("To repeat:", shlex.join(["tools/pagelab", "run", *options.to_arguments()]))
        result = machine.run(options, hooks)
        print(result.stdout[-1000:].decode(errors="replace"), end="")
        print(result.stderr[-4000:].decode(errors="replace"), end="")

        if status is None:
            assert not result.failure
        else:
            assert result.status == status, result.failure or "wrong exit status"
        if not leaks and not result.failure:
            assert [result.counters[name] for name in machine.LEAK_COUNTERS] == [0, 0, 0]
        assert problems == [""], problems[0]
        return result
    return run


@pytest.fixture(scope="session")
def pagelab():
    """pagelab(ARG..., stdin=b"", status=0, **keywords of subprocess.run) runs the command.

    It returns the CompletedProcess, with output as bytes. status=None accepts any.
    """
    def run(*arguments, stdin=b"", status=0, timeout=TIMEOUT, **keywords):
        command = [str(word) for word in (SOURCE_ROOT / "tools/pagelab", *arguments)]
        print("To repeat:", shlex.join(command))
        done = subprocess.run(command, input=stdin, capture_output=True, timeout=timeout,
                              **keywords)
        print(done.stderr[-4000:].decode(errors="replace"), end="")
        assert status is None or done.returncode == status
        return done
    return run


@pytest.fixture(scope="session")
def real_linux(request):
    """A Linux that runs i386 programs: see linux_guest.py."""
    if not request.config.option.linux_in_qemu and linux_guest.host_can_run(built("user/sh")):
        yield linux_guest.Host()
        return
    try:
        linux.fetch()
    except PagelabError as error:
        pytest.skip(f"this host cannot run i386 programs, and cannot fetch a Linux: {error}")
    with linux_guest.booted() as guest:
        yield guest


@pytest.fixture
def on_host(real_linux, tmp_path):
    """on_host(PROGRAM, ARG..., stdin=b"") runs a program of tests/programs/ or user/ on Linux.

    It starts in tmp_path, and returns the CompletedProcess.
    """
    def run(program, *arguments, stdin=b""):
        is_test = (SOURCE_ROOT / f"tests/programs/{program}.c").exists()
        path = built(f"tests/programs/{program}" if is_test else f"user/{program}")
        return real_linux.run([path, *map(str, arguments)], cwd=tmp_path, stdin=stdin)
    return run
