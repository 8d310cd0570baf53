"""The textbook's policies, written as plainly as they are defined, to check the real ones against.

They share nothing with mm/policy/: each looks at every page, and the table is simply their state.
"""

from dataclasses import dataclass

NEVER = 1 << 40


@dataclass
class Page:
    name: str
    frame: int
    loaded: int
    used: int
    r: int
    d: int
    uses: int = 1
    counter: int = 0
    stamp: int = 0
    next_use: int = 0


RANKS = {
    "fifo": lambda page: page.loaded,
    "lifo": lambda page: -page.loaded,
    "lru": lambda page: page.used,
    "mru": lambda page: -page.used,
    "lfu": lambda page: page.uses,
    "mfu": lambda page: -page.uses,
    "opt": lambda page: -page.next_use,
    "nru": lambda page: (page.r, page.d),
    "nfu": lambda page: page.counter + page.r,
    "aging": lambda page: (page.r, page.counter),
}
POLICIES = [*RANKS, "clock", "second-chance", "enhanced-clock", "wsclock", "sieve"]


class Memory:
    def __init__(self, policy, table, hand=None, arrival_r=1, ties="loaded", tau=0):
        self.policy, self.ties, self.tau = policy, ties, tau
        self.arrival_r = arrival_r and policy != "sieve"
        self.ring = []  # from the hand on; but sieve's is a queue, with `self.hand` an index
        for frame, line in enumerate(table.splitlines()[1:]):
            name, *numbers = line.split()
            loaded, used, r, d, count = map(int, numbers)
            self.ring.append(Page(name, frame, loaded, used, r, d, count, count, used))
        self.ring.sort(key=lambda page: page.loaded)
        self.now = max(page.used for page in self.ring)
        self.hand = [page.name for page in self.ring].index(hand) if hand else 0
        if policy != "sieve":
            self.turn_to(self.ring[self.hand])

    def turn_to(self, page):
        place = self.ring.index(page)
        self.ring = self.ring[place:] + self.ring[:place]
        return page

    def clock(self):
        for page in self.ring * 2:
            if not page.r:
                return self.turn_to(page)
            page.r = 0

    def enhanced_clock(self):
        for dirty in (0, 1, 0, 1):
            for page in self.ring:
                if (page.r, page.d) == (0, dirty):
                    return self.turn_to(page)
                page.r &= not dirty

    def wsclock(self):
        written = []
        for page in self.ring:
            if page.r:
                page.r, page.stamp = 0, self.now
            elif self.now - page.stamp > self.tau:
                if not page.d:
                    return self.turn_to(page)
                page.d = 0
                written.append(page)
        return self.turn_to([*written, *(page for page in self.ring if not page.d), *self.ring][0])

    def sieve(self):
        while self.ring[self.hand].r:
            self.ring[self.hand].r = 0
            self.hand = (self.hand + 1) % len(self.ring)
        page = self.ring[self.hand]
        self.hand %= len(self.ring) - 1
        return page

    def victim(self):
        if self.policy in RANKS:
            return min(self.ring, key=lambda page: (RANKS[self.policy](page),
                                                    getattr(page, self.ties), page.loaded))
        return getattr(self, self.policy.replace("second-chance", "clock").replace("-", "_"))()

    def tick(self):
        for page in self.ring if self.policy in ("nru", "nfu", "aging") else ():
            shifted = page.r << 7 | page.counter >> 1
            page.counter, page.r = shifted if self.policy == "aging" else page.counter + page.r, 0

    def run(self, words):
        """Yields the victims. Memory must be full."""
        for index, word in enumerate(words):
            if word == "|":
                self.tick()
                continue
            self.now += 1
            name, future = word.rstrip("w"), [later.rstrip("w") for later in words[index:]]
            page = next((page for page in self.ring if page.name == name), None)
            if page:
                page.used, page.r, page.uses = self.now, 1, page.uses + 1
            else:
                for page in self.ring:
                    page.next_use = future.index(page.name) if page.name in future else NEVER
                victim = self.victim()
                self.ring.remove(victim)
                yield victim.name
                page = Page(name, victim.frame, self.now, self.now, self.arrival_r, 0,
                            stamp=self.now)
                self.ring.append(page)
            page.d |= word.endswith("w")
