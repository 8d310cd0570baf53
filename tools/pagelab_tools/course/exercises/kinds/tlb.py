"""The TLB: its hits on a string, its reach, and the effective access time."""

from dataclasses import dataclass
from typing import Iterator, Sequence

from ...dice import Dice
from ..quantities import rounded, size_text, time_text
from ..worksheet import Block, Question, Worksheet, code, counted
from .givens import Address, require
from .table_size import size_question

DEFINITIONS = ["A hit finds the page in the TLB. A miss reads the page table, and loads the entry.",
               "The TLB's reach is the memory that its entries map when it is full.",
               "The effective access time is the mean of all accesses' times."]
VICTIMS = {"lru": "was used longest ago", "fifo": "was loaded earliest"}


@dataclass(frozen=True)
class Part:
    """A problem has each part for which the numbers are given."""

    statement: Sequence[Block]
    questions: Sequence[Question]
    working: Sequence[Block]


@dataclass(frozen=True)
class Tlb:
    entries: int | None = None
    page_size: int | None = None
    refs: Sequence[str] = ()
    addresses: Sequence[Address] = ()
    replace: str = "lru"
    memory_time: float | None = None
    tlb_time: float = 0
    hit_ratio: float | None = None
    levels: int = 1
    fault_time: float | None = None
    fault_rate: float | None = None

    @staticmethod
    def draw(dice: Dice, replace: str = "lru", levels: int = 2) -> "Tlb":
        """Twelve references, of which four to six hit."""
        while True:
            pages = [str(dice.between(1, 8))]
            while len(pages) < 12:
                pages.append(dice.one_of([page for page in "12345678" if page != pages[-1]]))
            problem = Tlb(4, 1 << dice.between(10, 16), pages, (), replace,
                          10 * dice.between(6, 20), dice.one_of([2, 5, 10, 20]),
                          dice.between(80, 98) / 100, levels, dice.between(2, 10) * 10 ** 6,
                          1 / dice.one_of([10_000, 20_000, 50_000, 100_000]))
            if 4 <= problem.results().count("hit") <= 6:
                return problem

    def pages(self) -> Sequence[str]:
        require(not self.addresses or self.page_size and not self.refs,
                "--addresses needs --page-size, and takes the place of --refs")
        return self.refs or [str(address.number // (self.page_size or 1))
                             for address in self.addresses]

    def lookups(self) -> Iterator[list[str]]:
        """For each reference: its page, hit or miss, and the entry that goes."""
        held: list[str] = []  # the next to go is first
        for page in self.pages():
            hit = page in held
            if hit and self.replace == "lru":
                held.remove(page)
            if page not in held:
                held.append(page)
            yield [page, "hit" if hit else "miss",
                   held.pop(0) if len(held) > (self.entries or 0) else ""]

    def results(self) -> list[str]:
        return [result for _, result, _ in self.lookups()]

    def string_part(self) -> Part:
        require(self.entries, "a string needs the TLB's --entries")
        results = self.results()
        return Part(
            [f"It is empty at first. When it is full, the entry goes that {VICTIMS[self.replace]}. "
             f"A process touches these {'addresses' if self.addresses else 'pages'}:",
             code(" ".join(self.refs or map(str, self.addresses)))],
            [Question("H for a hit or M for a miss, for each reference",
                      [result[0].upper() for result in results]),
             Question("The number of hits", [results.count("hit")])],
            [[["page", "result", "entry that goes"], *self.lookups()]])

    def time_parts(self, memory: float) -> Iterator[Part]:
        ratio, mean = self.hit_ratio, memory
        if ratio is None and self.pages():
            ratio = self.results().count("hit") / len(self.pages())
        yield Part([f"An access to memory takes {time_text(memory)}."], [], [])
        if ratio is not None:
            hit, miss = self.tlb_time + memory, self.tlb_time + (self.levels + 1) * memory
            mean = ratio * hit + (1 - ratio) * miss
            share = ("The hit ratio is that of the string" if self.hit_ratio is None
                     else f"Over a long run, {rounded(100 * ratio)}% of look-ups hit")
            yield Part(
                [f"Before it comes a look-up in the TLB, which takes {time_text(self.tlb_time)}. "
                 f"{share}. A miss then reads {counted(self.levels, 'level')} of page table."],
                [Question("The effective access time with no page faults", [float(mean)], "ns")],
                [f"A hit takes {rounded(self.tlb_time)} + {rounded(memory)} = {rounded(hit)} ns, "
                 f"and a miss {rounded(self.tlb_time)} + {self.levels + 1} × {rounded(memory)} = "
                 f"{rounded(miss)} ns. The mean is {rounded(ratio)} × {rounded(hit)} + "
                 f"{rounded(1 - ratio)} × {rounded(miss)} = {rounded(mean)} ns."])
        else:
            require(not self.tlb_time and self.levels == 1 and self.fault_rate is not None,
                    "the access time needs --hit-ratio, or a string, or only the faults' numbers")
        if self.fault_rate is not None and self.fault_time is not None:
            rate, total = self.fault_rate, mean + self.fault_rate * (self.fault_time - mean)
            often = f"One access in {rounded(1 / rate)}" if rate else "No access"
            yield Part(
                [f"{often} has a page fault, and takes {time_text(self.fault_time)} in all."],
                [Question("The effective access time with page faults", [float(total)], "ns")],
                [f"With faults it is (1 - {rounded(rate)}) × {rounded(mean)} + {rounded(rate)} × "
                 f"{rounded(self.fault_time)} = {rounded(total)} ns."])

    def parts(self) -> Iterator[Part]:
        require((self.fault_rate is None) == (self.fault_time is None),
                "--fault-rate and --fault-time go together")
        if self.entries:
            yield Part([f"A TLB has room for {counted(self.entries, 'page')}"
                        + (f" of {size_text(self.page_size)}." if self.page_size else ".")], [], [])
        if self.pages():
            yield self.string_part()
        if self.entries and self.page_size:
            reach = self.entries * self.page_size
            yield Part([], [size_question("The TLB's reach", reach)],
                       [f"The reach is {self.entries} × {size_text(self.page_size)} = "
                        f"{size_text(reach)}."])
        if self.memory_time is not None:
            yield from self.time_parts(self.memory_time)
        else:
            require(self.hit_ratio is None and self.fault_rate is None and not self.tlb_time,
                    "the access time needs --memory-time")

    def worksheet(self) -> Worksheet:
        parts = list(self.parts())
        questions = [question for part in parts for question in part.questions]
        require(questions, "there is nothing to ask: give --entries with --refs or --page-size, "
                "or --memory-time with --hit-ratio or --fault-rate")
        grid = [["page", "hit or miss", "TLB afterwards"], *([page] for page in self.refs)]
        return Worksheet([block for part in parts for block in part.statement], questions,
                         DEFINITIONS, [block for part in parts for block in part.working],
                         "Give times to three figures or more." * (self.memory_time is not None),
                         [grid] if self.refs else [])
