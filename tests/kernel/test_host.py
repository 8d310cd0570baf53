"""Runs each tests/host/NAME_test.c: kernel code built for the host, under ASan and UBSan."""

import subprocess
from pathlib import Path

import pytest

NAMES = sorted(source.stem for source in Path(__file__).parents[1].glob("host/*_test.c"))


@pytest.mark.parametrize("name", NAMES)
def test_on_host(build_target, name):
    program = build_target(f"tests/host/{name}")
    done = subprocess.run([program], capture_output=True, errors="replace", timeout=120)
    assert done.returncode == 0, f"To repeat: {program}\n{done.stdout}{done.stderr}"
