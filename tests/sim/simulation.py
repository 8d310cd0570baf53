"""What the tests of the simulator and of replay share."""

import csv
import functools
import random
from collections import defaultdict
from pathlib import Path

from pagelab_tools.sim import simulator, start_table, traces
from pagelab_tools.sim.variations import Variations

TRACES = Path(__file__).parents[1] / "traces"

# Short enough times that ticks, windows and intervals all matter on a few hundred references.
BUSY_SETTINGS = {"tick": "7", "tau": "13", "t_min": "3", "t_max": "9", "n_max": "3", "f_low": "3",
                 "f_high": "4", "max_writes": "2", "seed": "5", "lots_free": "0.25"}

catalogue = functools.cache(simulator.catalogue)

TABLE = """page  loaded  used  R  M
3     110     290   1  1
5     150     270   0  1
6     180     250   0  1
8     200     260   0  0
"""


def plan(policies, frames, prefetch="none", start=None, hand=None, arrival_r=1, ties="loaded",
         **settings):
    """As simulator.plan for policies of the tree, without running make every time."""
    known = catalogue()
    return simulator.Plan(simulator.choose_policies(policies.split(","), known), list(frames),
                          known.prefetchers[prefetch], known.mechanism,
                          {key: str(value) for key, value in settings.items()},
                          Variations(start and start_table.parse(start), hand, arrival_r, ties))


def read(source, **options):
    """`source` is a path, a string of references, or a list of them."""
    catalogue()
    if isinstance(source, Path):
        return traces.read(str(source), **options)
    text = source if isinstance(source, str) else " ".join(map(str, source))
    return traces.read(None, text, **options)


def simulate(source, policies, frames, prefetch="none", **settings):
    made = plan(policies, frames, prefetch, **settings)
    with read(source, names=made.variations.page_names()) as string:
        return simulator.simulate(made, string)


def faults(*arguments, **settings):
    return [row["faults"] for row in simulate(*arguments, **settings)]


def steps(source, policy, frames, prefetch="none", why=False, **settings):
    made = plan(policy, [frames], prefetch, **settings)
    with read(source, names=made.variations.page_names()) as string:
        return list(simulator.steps(made, made.policies[0], frames, string, why))[1:-1]


def counts(row):
    return [int(row[key]) for key in ("faults", "reads", "writes")]


def expected_rows(suffix):
    """The rows of expected.tsv for traces whose names end so, grouped by trace."""
    grouped = defaultdict(list)
    with open(TRACES / "expected.tsv") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            row["settings"] = dict(item.split("=") for item in row["settings"].split(",")
                                   if item != "-")
            if row["trace"].endswith(suffix):
                grouped[row["trace"]].append(row)
    return dict(grouped)


def random_string(seed, length=400, pages=24, writes=0.3, hints=0.0):
    """A mixture of hot pages, runs and strays."""
    generator = random.Random(seed)
    words, page = [], 0
    while len(words) < length:
        if generator.random() < hints:
            words.append(f"{generator.choice(['pre', 'free'])}:{generator.randrange(pages)}")
        page = generator.choice([(page + 1) % pages, (page + 1) % pages, generator.randrange(4),
                                 generator.randrange(pages)])
        words.append(f"{page}{'w' * (generator.random() < writes)}")
    return words


def random_table(seed, size, pages):
    """A starting table with every column but `frame`, whose times may tie."""
    generator = random.Random(seed)
    lines = ["page loaded used R M count"]
    times = generator.sample(range(20), size)
    for page, loaded in zip(generator.sample(range(pages), size), times):
        lines.append(f"{page} {loaded} {loaded + generator.randrange(20)} {generator.randrange(2)} "
                     f"{generator.randrange(2)} {generator.choice([0, 1, 2, 3, 130])}")
    return "\n".join(lines)


def with_ticks(seed, words):
    """Some come first, last, or together."""
    generator, words = random.Random(seed), list(words)
    for _ in range(len(words) // 4):
        words.insert(generator.randrange(len(words) + 1), "|")
    return ["|", *words, "|", "|"] if seed % 2 else words
