"""Other compilers, other processors and broken installations, played by stand-ins on the PATH."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import SOURCE_ROOT, run_tool
from pagelab_tools.course.labs import sandbox
from pagelab_tools.disk import grub
from pagelab_tools.machine import build
from tests.support import linux, linux_guest


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """stand_in(NAME, SCRIPT) puts a shell script first on the PATH."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")

    def install(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    return install


@pytest.fixture
def own_build(tmp_path, monkeypatch):
    """A build folder in which build.make() disturbs no other test."""
    monkeypatch.setattr(build, "BUILD", str(tmp_path / "build"))
    monkeypatch.delenv("CC", raising=False)
    return tmp_path / "build"


@pytest.mark.parametrize("target", ["obj/drivers/serial.c.o", "user-obj/user/stopwatch.c.o",
                                    "sim/policy/fifo.so", "tests/host/list_test.o"])
def test_cc_chooses_the_compiler_and_a_change_rebuilds(stand_in, own_build, monkeypatch, target):
    """Each stand-in writes its name into the file that it is told to make."""
    for name in ("first", "second"):
        stand_in(name, f'while [ $# -gt 1 ]; do [ "$1" != -o ] || echo {name} >"$2"; shift; done')
    build.make(f"{own_build}/{target}", "CC=first")
    assert (own_build / target).read_text() == "first\n"
    monkeypatch.setenv("CC", "second")
    build.make(f"{own_build}/{target}")
    assert (own_build / target).read_text() == "second\n"


@pytest.mark.parametrize("name, cross", [
    ("gcc", "i686-linux-gnu-gcc"), ("cc", "i686-linux-gnu-gcc"),
    ("gcc-13", "i686-linux-gnu-gcc-13"), ("clang", "clang --target=i686-linux-gnu")])
def test_a_compiler_for_another_processor_brings_its_cross_compiler(stand_in, own_build,
                                                                    monkeypatch, name, cross):
    stand_in(name, "exit 1")
    monkeypatch.setenv("CC", name)
    assert build.guest_compiler() == [*cross.split(), "-m32"]


@pytest.mark.parametrize("processor, wanted, unwanted", [
    ("aarch64", "gdb-multiarch", "grub-pc-bin"), ("x86_64", "grub-pc-bin", "gdb-multiarch")])
def test_setup_asks_for_the_packages_of_the_processor(stand_in, processor, wanted, unwanted):
    stand_in("uname", f"echo {processor}")
    listing = subprocess.run([SOURCE_ROOT / "tools/setup", "--check", "debug"],
                             capture_output=True, text=True).stdout.split()
    assert wanted in listing and unwanted not in listing


def test_a_host_without_grub_for_pcs_fetches_it(tmp_path):
    try:
        parts = grub.parts_folder(root=tmp_path)
    except PagelabError as error:
        pytest.skip(f"cannot fetch grub-pc-bin: {error}")
    assert (parts / "boot.img").read_bytes()[510:] == b"\x55\xaa"
    run_tool("grub-mkimage", "-O", "i386-pc", "-d", str(parts), "-p", "/", "-o",
             str(tmp_path / "core"), "multiboot2")


def test_doctor_gives_versions_and_boots(through_grub, pagelab):
    report = pagelab("doctor").stdout.decode()
    assert run_tool("qemu-system-i386", "--version").stdout.splitlines()[0] in report
    assert "ok       page to the disk" in report and "FAILED" not in report


@pytest.mark.parametrize("script, cause", [
    ("echo no such accelerator >&2; exit 1", "no such accelerator"),
    ('exec {qemu} -global virtio-serial-pci.disable-modern=on "$@"', "no link to the host")])
def test_doctor_names_the_step_that_fails(pagelab, stand_in, script, cause):
    stand_in("qemu-system-i386", script.format(qemu=shutil.which("qemu-system-i386")))
    _, failed, rest = pagelab("doctor", status=1).stdout.decode().partition("FAILED   boot")
    assert failed and cause in rest


def test_debug_names_a_gdb_without_xml(pagelab, stand_in):
    stand_in("gdb-multiarch", "echo --without-expat")
    assert b"was built without XML" in pagelab("debug", "--batch", status=2).stderr


def test_doctor_warns_of_what_other_commands_need(pagelab, stand_in, tmp_path, monkeypatch):
    stand_in("gdb-multiarch", "echo --without-expat")
    stand_in("bwrap", "echo bwrap: setting up uid map: Permission denied >&2; exit 1")
    (tmp_path / "file").touch()  # not even root can make a folder in it
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    _, cache, gdb, confinement, _ = pagelab("doctor").stdout.decode().split("WARNING")
    assert "Set XDG_CACHE_HOME" in cache and "without XML" in gdb
    assert "uid map" in confinement and "unprotected" in confinement


@pytest.mark.parametrize("value, advice", [("1", "AppArmor"), ("0", "containers")])
def test_the_reason_why_bubblewrap_is_denied(stand_in, tmp_path, monkeypatch, value, advice):
    stand_in("bwrap", "exit 1")
    monkeypatch.setattr(sandbox, "obstacle", sandbox.obstacle.__wrapped__)  # without its cache
    monkeypatch.setattr(sandbox, "KERNEL_SETTINGS", tmp_path)
    (tmp_path / "kernel").mkdir()
    (tmp_path / "kernel/apparmor_restrict_unprivileged_userns").write_text(f"{value}\n")
    assert advice in sandbox.remedy()


def test_a_home_that_cannot_be_written_gets_a_remedy(pagelab, tmp_path, monkeypatch):
    (tmp_path / "home").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    message = pagelab("run", "--package", "bc", "--", "true", status=125).stderr.decode()
    assert f"cannot write in {tmp_path}/home/.cache/pagelab" in message
    assert "Set XDG_CACHE_HOME" in message


def test_make_restores_execute_bits_that_a_zip_has_lost(tmp_path):
    for name in ("Makefile", "tools/setup", "tools/pagelab", "tools/make/compile.mk",
                 "tools/make/lint.mk"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SOURCE_ROOT / name, tmp_path / name)
    scripts = [tmp_path / "tools/setup", tmp_path / "tools/pagelab"]
    assert not any(os.access(script, os.X_OK) for script in scripts)
    run_tool("make", "--dry-run", "run", cwd=tmp_path)
    assert all(os.access(script, os.X_OK) for script in scripts)


@pytest.mark.parametrize("target", ["sim/simulate-checked", "tests/host/list_test"])
def test_sanitized_programs_are_not_loaded_at_random_addresses(build_target, target):
    assert re.search(r"Type: +EXEC", run_tool("readelf", "-h", str(build_target(target))).stdout)


@pytest.mark.parametrize("system, package", [
    ({"ID": "debian", "VERSION_ID": "12"}, "linux-image-686"),
    ({"ID": "debian", "VERSION_ID": "13"}, "linux-image-amd64"),
    ({"ID": "debian"}, "linux-image-amd64"),
    ({"ID": "linuxmint", "ID_LIKE": "ubuntu debian", "VERSION_ID": "22"}, "linux-image-virtual")])
def test_the_linux_to_compare_with_is_one_that_the_system_has(system, package):
    assert linux.kernel_for(system).package == package


def test_a_host_that_cannot_start_i386_programs_is_noticed(tmp_path):
    (tmp_path / "foreign").write_bytes(b"\x7fELF" + bytes(100))
    (tmp_path / "foreign").chmod(0o755)
    assert not linux_guest.host_can_run(tmp_path / "foreign")


@pytest.mark.slow
def test_linux_in_qemu_reports_as_the_host_would(tmp_path, build_target):
    """Downloads Linux the first time."""
    shell = build_target("user/sh")
    (tmp_path / "given").write_text("from the host\n")
    (tmp_path / "dies").write_text("#!/bin/sh\nkill -KILL $$\n")
    (tmp_path / "dies").chmod(0o755)
    with linux_guest.booted() as guest:
        done = guest.run([shell, "-c", "cat; cat given >&2; echo back >made; exit 137"], tmp_path,
                         stdin=b"\0\r\n")
        killed = guest.run([tmp_path / "dies"], tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (137, b"\0\r\n", b"from the host\n")
    assert (tmp_path / "made").read_text() == "back\n" and killed.returncode == -9


def test_what_was_skipped_is_listed_last_with_its_reason(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "import pytest\n@pytest.mark.parametrize('n', [1, 2])\n"
        "def test_it(n): pytest.skip('there is no moon')\n")
    output = subprocess.check_output([sys.executable, "-m", "pytest", "-p", "tests.conftest"],
                                     env=os.environ | {"PYTHONPATH": str(SOURCE_ROOT)},
                                     text=True, cwd=tmp_path)
    assert output.splitlines()[-2:] == ["Skipped 2 in test_it.py: there is no moon",
                                        "0 passed, 0 failed, 2 skipped"]
