"""What is timed: the workloads of vmbench and two real programs, each sized for a frame limit."""

import random
from dataclasses import dataclass, field

REFERENCE_FRAMES = 4096
PAGE_SIZE = 4096
OUTPUT = "/tmp/output"  # where a real program leaves its result

# The arena's pages at REFERENCE_FRAMES, as in user/vmbench.c.
VMBENCH_PAGES = {"zero": 2048, "fork": 1024, "cow": 1024, "loop-read": 6144, "loop-write": 6144,
                 "random": 8192, "hotcold": 8192, "scan": 8192, "crowd": 2560}

# How many times faster than Linux --tuned is meant to be. `crowd` is judged against ample memory.
TARGETS: dict[str, float | None] = {
    "zero": 4, "fork": 6, "cow": 6, "loop-read": 18, "loop-write": 18, "random": 4.5,
    "hotcold": 4.5, "scan": 35, "sort": 4, "sqlite3": 3.5, "crowd": None}

SORT_LINE_BYTES = 200
SQLITE_ROW_BYTES = 400

SQLITE_SCRIPT = """
PRAGMA cache_size = -{cache_kib};
CREATE TABLE item(id INTEGER PRIMARY KEY, key INTEGER, body TEXT);
INSERT INTO item
    SELECT value, (value * 2654435761 + {seed}) % {rows}, printf('%0{width}d', value * 40503)
    FROM generate_series(0, {rows} - 1);
CREATE INDEX by_key ON item(key);
.output {output}
SELECT count(*), sum(substr(other.body, -6))
    FROM item JOIN item AS other ON other.id = item.key WHERE item.id % 2 = 0;
SELECT key, substr(body, -12) FROM item WHERE key < {rows} / 4 ORDER BY key, id;
"""


@dataclass(frozen=True)
class Job:
    name: str
    command: list[str]
    packages: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    has_output: bool = False  # vmbench checks its own data instead


def arena_pages(name: str, frames: int) -> int:
    return VMBENCH_PAGES[name] * frames // REFERENCE_FRAMES


def sort_job(frames: int, seed: int) -> Job:
    """Sorts, in one buffer, random lines that fill memory one and a half times."""
    size = frames * PAGE_SIZE * 3 // 2
    generator = random.Random(seed)
    text = "".join(generator.randbytes(SORT_LINE_BYTES // 2).hex()[1:] + "\n"
                   for _ in range(size // SORT_LINE_BYTES))
    command = ["/usr/bin/sort", "--parallel=1", f"--buffer-size={2 * size}b", "-o", OUTPUT,
               "/lines.txt"]
    return Job("sort", command, ["coreutils"], {"/lines.txt": text.encode()}, has_output=True)


def sqlite_job(frames: int, seed: int) -> Job:
    """Builds, indexes and queries a table of that size too, with a cache meant to hold it all."""
    size = frames * PAGE_SIZE * 3 // 2
    script = SQLITE_SCRIPT.format(cache_kib=2 * size >> 10, rows=size // SQLITE_ROW_BYTES,
                                  width=SQLITE_ROW_BYTES, seed=seed, output=OUTPUT)
    command = ["/usr/bin/sqlite3", "-bail", "/tmp/items.db", ".read /items.sql"]
    return Job("sqlite3", command, ["sqlite3"], {"/items.sql": script.encode()}, has_output=True)


def make_job(name: str, frames: int, seed: int) -> Job:
    if name in VMBENCH_PAGES:
        return Job(name, ["/bin/vmbench", name, str(arena_pages(name, frames)), str(seed)])
    return {"sort": sort_job, "sqlite3": sqlite_job}[name](frames, seed)
