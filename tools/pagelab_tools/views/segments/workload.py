"""Named segments with their sizes, and a string of references to them."""

import argparse
import random
import re
from dataclasses import dataclass

from ...base.errors import PagelabError
from ...base.host import MIB
from ...machine.options import parse_size

MAX_MEMORY, MAX_SEGMENTS = 4 * MIB, 256  # as in mm/segments/descriptors.h
MAX_TOTAL = 200 * MIB
SEEDED_SEGMENTS, SEEDED_REFERENCES = 26, 200
LOCALITY, LOCALITY_LENGTH, LOCALITY_SHARE = 4, 25, 0.7  # segments; references; of the references
PAGE = 4096


@dataclass(frozen=True)
class Workload:
    memory: int
    sizes: dict[str, int]
    references: list[str]

    def for_guest(self) -> bytes:
        """What user/segments.c reads."""
        places = {name: place for place, name in enumerate(self.sizes)}
        numbers = [len(self.sizes), *self.sizes.values(),
                   len(self.references), *(places[name] for name in self.references)]
        return " ".join(map(str, numbers)).encode()

    def pages(self, name: str) -> int:
        return -(-self.sizes[name] // PAGE)


def parse_bytes(text: str) -> int:
    try:
        size = int(text) if re.fullmatch("[0-9]{1,12}", text) else parse_size(text)
    except argparse.ArgumentTypeError:
        size = 0
    if not 0 < size <= MAX_MEMORY:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size from 1 byte to 4M, such as 5000 "
                                         "or 40K")
    return size


def parse_sizes(text: str) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for item in re.sub(r"\s*=\s*", "=", text).replace(",", " ").split() or [text]:
        match = re.fullmatch(r"(\w+)=(.+)", item)
        if not match:
            raise argparse.ArgumentTypeError(f"'{item}' is not NAME=SIZE, as in A=5000,B=40K")
        if match[1] in sizes:
            raise argparse.ArgumentTypeError(f"segment {match[1]} has two sizes")
        sizes[match[1]] = parse_bytes(match[2])
    if len(sizes) > MAX_SEGMENTS or sum(sizes.values()) > MAX_TOTAL:
        raise argparse.ArgumentTypeError(f"there may be at most {MAX_SEGMENTS} segments, of "
                                         f"{MAX_TOTAL // MIB}M together")
    return sizes


def seeded_sizes(memory: int, dice: random.Random) -> dict[str, int]:
    """Many small segments and a few large ones, from a hundredth of the memory to a quarter."""
    return {chr(ord("A") + number): max(1, round(memory / 100 * 25 ** dice.random()))
            for number in range(SEEDED_SEGMENTS)}


def seeded_references(names: list[str], dice: random.Random) -> list[str]:
    """Most go to a locality of a few segments, which changes now and then."""
    references = []
    for _ in range(SEEDED_REFERENCES // LOCALITY_LENGTH):
        locality = dice.sample(names, min(LOCALITY, len(names)))
        references += [dice.choice(locality if dice.random() < LOCALITY_SHARE else names)
                       for _ in range(LOCALITY_LENGTH)]
    return references


def make(memory: int, sizes: dict[str, int] | None, string: str | None, seed: int) -> Workload:
    """Whatever is None comes from the seed."""
    dice = random.Random(seed)
    if string is not None and sizes is None:
        raise PagelabError("--refs needs --sizes, as in --sizes A=5000,B=40K --refs 'A B A'")
    sizes = sizes or seeded_sizes(memory, dice)
    for name, size in sizes.items():
        if size > memory:
            raise PagelabError(f"segment {name} has {size:,} bytes, so it can never fit in a "
                               f"--memory of {memory:,}")
    if string is None:
        return Workload(memory, sizes, seeded_references(list(sizes), dice))
    references = string.replace(",", " ").split()
    if not references:
        raise PagelabError("--refs has no references")
    for name in references:
        if name not in sizes:
            raise PagelabError(f"--refs names {name!r}, but --sizes has only {', '.join(sizes)}")
    return Workload(memory, sizes, references)
