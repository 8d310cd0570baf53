"""Seeded stress and directed races, with the kernel checking its own invariants as it goes."""

import pytest

from pagelab_tools.machine import build

OFFLINE = {"opt", "vmin"}
ONLINE = [name for name in build.policy_names() if name not in OFFLINE]
MODES = [{"alloc": "equal"}, {"alloc": "proportional"}, {"alloc": "priority"},
         {"load_control": True}, {"tuned": True}]


def stress(boot, seed, steps, chaos, **options):
    settings = {"check": 200, **({"chaos": seed} if chaos else {})}
    result = boot("stress", "--seed", seed, "--steps", steps, frames=40 + seed % 5 * 12,
                  settings=settings, fsck=True, **options)
    assert result.stdout == b"ok\n" and result.counters["swap_in"] > 0


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_model_agrees_with_linux(on_host, seed):
    done = on_host("stress", "--seed", seed, "--steps", 3000)
    assert done.stdout == b"ok\n", done.stderr.decode()


@pytest.mark.parametrize("seed, chaos, options", [
    (1, False, {}), (2, True, {}), (3, True, {"tuned": True}),
    (4, True, {"alloc": "equal", "load_control": True}),
], ids=str)
def test_stress(boot, seed, chaos, options):
    stress(boot, seed, 300, chaos, **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed, policy", list(enumerate(ONLINE, 100)))
@pytest.mark.parametrize("chaos", [False, True])
def test_long_stress_under_every_policy(boot, seed, policy, chaos):
    stress(boot, seed, 5000, chaos, policy=policy, timeout=900)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 205))
@pytest.mark.parametrize("mode", MODES, ids=str)
def test_long_stress_in_every_mode(boot, seed, mode):
    stress(boot, seed, 5000, seed % 2, timeout=900, **mode)


def race(boot, settings, **options):
    result = boot("races", "--pressure", 64, frames=40, settings={"check": 200, **settings},
                  fsck=True, **options)
    assert result.stdout.endswith(b"\n0 failed\n") and result.counters["swap_in"] > 0


@pytest.mark.parametrize("settings", [{"chaos": 1}, {"disk_seek": 300}], ids=str)
def test_races(boot, settings):
    race(boot, settings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2, 6))
@pytest.mark.parametrize("mode", [{}, *MODES], ids=str)
def test_races_in_every_mode(boot, seed, mode):
    race(boot, {"chaos": seed, "disk_seek": seed % 2 * 500}, **mode)
