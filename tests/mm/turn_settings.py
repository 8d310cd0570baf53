"""Draws runs under load control, for its test and for the soak."""

TURN_MAX = WINDOW_MAX = 2**32 - 1
SEEK_MAX, TRANSFER_MAX = 10_000_000, 1_000_000  # microseconds

# QEMU then counts instructions for time, and leaps over the time in which the guest is idle. The
# real disk seems very slow meanwhile, so the kernel must not give up on it.
SKIP_IDLE_TIME = ["-icount", "shift=4,sleep=off"]
PATIENT = {"disk_timeout": str(2**32 - 1)}


def up_to(dice, largest):
    """From 0 to `largest`, with each number of digits as likely as any other."""
    return round((largest + 1) ** dice.random()) - 1


def draw(dice):
    """The fields of RunOptions for working sets that do not fit together."""
    frames, seek, transfer = dice.randint(16, 48), up_to(dice, SEEK_MAX), up_to(dice, TRANSFER_MAX)
    settings = {"turn": up_to(dice, dice.choice([100, TURN_MAX])),
                "ws_window": dice.choice([0, up_to(dice, WINDOW_MAX)]),
                "disk_seek": seek, "disk_transfer": transfer,
                "hz": 20 if seek + transfer > 1000 else 1000}  # no leap passes a timer interrupt
    command = (f"thrash --processes {dice.randint(2, 4)} --touches 200 "
               f"--pages {dice.randint(frames // 2, frames)} --seed {dice.randrange(1 << 30)}")
    return {"command": command.split(), "frames": frames, "load_control": True,
            "settings": {name: str(value) for name, value in settings.items()} | PATIENT}
