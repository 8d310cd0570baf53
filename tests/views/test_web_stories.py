"""The web page's stories at the least, the usual and the most frames. Each line that a story prints
is a claim, which is checked against the page tables and the kernel's events."""

import re
from collections import Counter

import pytest

from pagelab_tools.machine.events.records import EventType, FaultKind
from pagelab_tools.machine.options import MIN_FRAMES
from pagelab_tools.views.web.document import MAX_FRAMES

PAGE, WRITABLE = 4096, 2

# Keeps each event. It looks as often as a drawing ever could, and must still get each one once.
RECORD = """const {machine, faultView: {tap}} = session;
    const follow = tap.follow.bind(tap), runSlice = machine.cpu.main_loop;
    window.events = [];
    tap.follow = (record) => {
        const {type, detail, pid, address} = record;
        events.push({type, detail, pid, address});
        follow(record);
    };
    machine.cpu.main_loop = () => {
        const idle = runSlice();
        tap.kernel.refresh();
        tap.take();
        return idle;
    };"""
# For each of the story's processes, the oldest first, these pages.
PAGES = """const [start, count] = arguments, {memory, page} = session;
    page.views.draw();
    return memory.processes().slice(1).map((process) =>
        Array.from({length: count}, (_, n) => memory.pageAt(process, start + n * 4096)));"""
TABLES = """session.comparison.draw();
    return [...byId("comparison").querySelectorAll("table")].map(({rows}) =>
        [...rows].map(({cells}) => [...cells].map((cell) => cell.querySelector("mark")
            ? `[${cell.textContent}]` : cell.textContent || "-").join(" ")));"""


def frames_to_try(*also):
    """None leaves the story's own number."""
    others = [pytest.param(each, marks=pytest.mark.slow)
              for each in (MIN_FRAMES, *also, MAX_FRAMES)]
    return pytest.mark.parametrize("frames", [None, *others])


class Scene:
    """The machine, while a story waits for Enter. `events` are those since it last waited."""

    def __init__(self, visitor, start, count):
        self.visitor = visitor
        *self.parents, self.pages = visitor.run(PAGES, start, count)
        self.events = [event for event in visitor.run("return events.splice(0)")
                       if start <= event["address"] < start + count * PAGE]

    def count(self, *states):
        return sum(page["state"] in states for page in self.pages)

    def faults(self, kind):
        return sum((event["type"], event["detail"]) == (EventType.FAULT, kind)
                   for event in self.events)

    def all_read_only(self, state):
        entries = [pages[n]["entry"] for n, page in enumerate(self.pages) if page["state"] == state
                   for pages in (self.pages, *self.parents)]
        return entries and not any(entry & WRITABLE for entry in entries)

    def slots_drawn(self):
        return int(self.visitor.text("swap-used").split()[0].replace(",", ""))


CLAIMS = {
    r"Now (\d+) in frames \((\d+) shared\), (\d+) on swap, (\d+) untouched\.":
        lambda scene, *counts: counts == (scene.count("resident", "shared"), scene.count("shared"),
                                          scene.count("swapped"), scene.count("untouched")),
    r"(\d+) first touches faulted, and got frames of zeros\.":
        lambda scene, count: count == scene.faults(FaultKind.ZERO) > 0,
    r"Those were victims, and dirty, so they went to swap\.":
        lambda scene: scene.slots_drawn() >= scene.count("swapped") > 0,
    r"None of them has been a victim\.":
        lambda scene: all(event["type"] != EventType.VICTIM for event in scene.events),
    r"(\d+) came back from swap\. All 8 hold what was written\.":
        lambda scene, count: count == scene.faults(FaultKind.SWAP),
    r"The child, process \d+, has the parent's pages\.":
        lambda scene: [(page.get("frame"), page.get("slot")) for page in scene.pages] == [
            (page.get("frame"), page.get("slot")) for page in scene.parents[0]],
    r"Both entries of a shared frame are read-only\.": lambda scene: scene.all_read_only("shared"),
    r"So they share no frame, but their entries name the\nsame slots\. Try more frames\.":
        lambda scene: scene.count("swapped") == len(scene.pages),
    r"(\d+) of its 4 writes found a shared frame, and got a copy\.":
        lambda scene, count: count == scene.faults(FaultKind.COW),
    r"The parent is the last owner again\.": lambda scene: not scene.parents,
    r"Its entries for those frames are still read-only\.":
        lambda scene: scene.all_read_only("resident"),
    r"(\d+) of its writes found a read-only frame: no copy\.\nAll 12 pages verified: .* none\.":
        lambda scene, count: (count, 0) == (scene.faults(FaultKind.REUSE),
                                            scene.faults(FaultKind.COW)),
}


def check_claims(text, scene):
    for claim, holds in CLAIMS.items():
        if match := re.search(claim, text):
            assert holds(scene, *map(int, match.groups())), match[0]
            text = text.replace(match[0], "")
    assert text.strip() == "", "no test checks this claim"


def follow_story(visitor):
    """Checks what the story says at each pause, and returns all that it said."""
    visitor.run(RECORD)
    opening = visitor.wait_for(r"(\d+) pages at (0x\w+)\.\n")
    said, act = opening.end(), ""
    while act != "exit":
        pause = visitor.wait_for(r"(?s)(.*)Press Enter to (.*)\.\n$",
                                 lambda: visitor.output()[said:])
        check_claims(pause[1], Scene(visitor, int(opening[2], 16), int(opening[1])))
        said, act = said + pause.end(), pause[2]
        visitor.click("go-on")
    return visitor.wait_for(r"(?s).*\n\$ $")[0]


@frames_to_try(256)
def test_demand_paging(visit, lecture, frames):
    said = follow_story(visit(lecture, "demand-paging", frames))
    assert ("went to swap" in said) == (frames in (None, MIN_FRAMES))


@pytest.mark.slow
@frames_to_try(24)
def test_copy_on_write(visit, lecture, frames):
    said = follow_story(visit(lecture, "copy-on-write", frames))
    assert ("4 of its 4 writes" in said) == (frames in (None, MAX_FRAMES))


@frames_to_try(200)
def test_one_fault(visit, lecture, frames):
    visitor = visit(lecture, "swap-in", frames)
    visitor.wait_for("Stopped in a fault", lambda: visitor.text("state"))
    assert "the page is in swap slot" in visitor.text("walk")
    all_fit = "They all fit" in visitor.output()
    numbers = ""
    while visitor.text("next") == "Next step":
        numbers += visitor.next_step()[len("Step ")]
        sentence = visitor.text("step-sentence")
        if frame := re.search(r"[Ff]rame (\d+)", sentence):
            cell = visitor.run("const {used, cellAt} = session.page.views.frames.picture.view;"
                               "return cellAt(used)")
            assert cell["frame"] == int(frame[1])
            assert ("page" not in cell) == sentence.endswith("which is free.")
            assert (cell.get("owner") == "N") == ("has been taken" in sentence)
    assert all_fit == (frames in (200, MAX_FRAMES))
    assert re.fullmatch("1234456" if all_fit else "123{4,5}4456", numbers)
    visitor.click("pause")
    visitor.wait_for("All 64 pages verified")


def run_belady(visitor):
    visitor.wait_for("in 3 frames")
    visitor.run(RECORD)
    visitor.type("\n\n")
    return visitor.wait_for(r"(?s).*anomaly.*\$ $")[0]


def test_beladys_anomaly(visit, lecture):
    visitor = visit(lecture, "belady")
    said = run_belady(visitor)
    assert re.findall(r"With (\d) frames, the kernel counted (\d+)", said) == [("3", "9"),
                                                                               ("4", "10")]
    assert "".join(str(event["address"] // PAGE % 16) for event in visitor.run("return events")
                   if (event["type"], event["detail"]) == (EventType.FAULT, FaultKind.SWAP)
                   ) == "123412534" "1234512345"
    assert visitor.run(TABLES) == [["1* 2* 3* 4* 1* 2* 5* 1 2 3* 4* 5",
                                    "1 2 3 4 1 2 5 5 5 3 4 4",
                                    "- 1 2 3 4 1 2 [2] 2 5 3 3",
                                    "- - 1 2 3 4 [1] 1 1 2 [5] 5"],
                                   ["1* 2* 3* 4* 1 2 5* 1* 2* 3* 4* 5*",
                                    "1 2 3 4 4 4 5 1 2 3 4 5",
                                    "- 1 2 3 3 3 4 5 1 2 3 4",
                                    "- - 1 2 2 2 3 4 5 1 2 3",
                                    "- - - 1 1 1 2 3 4 5 1 2"]]
    assert "alone faults at references 8, 9, 12." in visitor.text("comparison")


@pytest.mark.slow
@pytest.mark.parametrize("frames", [None, MIN_FRAMES, MAX_FRAMES])
def test_thrashing_beside_its_cure(visit, lecture, frames):
    visitor = visit(lecture, "thrashing", frames)
    result = r"thrash processes=4 touches=(\d+) elapsed_us=(\d+) .*major_faults=(\d+)\n"
    plain = [int(number) for number in visitor.wait_for(result).groups()]
    visitor.choose("stories", "load-control")
    visitor.run("await until(() => main.session.story.id === 'load-control')")
    cured = [int(number) for number in visitor.wait_for(result).groups()]
    visitor.type("cat /proc/vmstat\n")
    since_boot = int(visitor.wait_for(r"\nsuspensions (\d+)\n")[1])
    table = visitor.run(TABLES)[0][1:]
    suspensions = int(table[-1].split()[-1])
    # In the fewest frames, the shell and cat go on suspending each other after the run has ended.
    assert 0 < suspensions <= since_boot if frames == MIN_FRAMES else suspensions == since_boot
    assert table == [
        f"Policy, frames clock, {frames or 256:,} clock, {frames or 256:,}",
        f"Touches {plain[0]:,} {cured[0]:,}", f"Faults that read {plain[2]:,} {cured[2]:,}",
        f"Suspensions 0 {suspensions}"]
    verdict = visitor.text("comparison p")
    if frames == MAX_FRAMES:
        assert plain[2] == suspensions == 0 and "nothing to cure" in verdict
    else:
        ratio = float(re.search(r"([\d,.]+) times", verdict)[1].replace(",", ""))
        assert ratio == pytest.approx(cured[0] / cured[1] / (plain[0] / plain[1]), rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("frames", [MIN_FRAMES, 48, MAX_FRAMES])
def test_the_demo(visit, lecture, frames):
    visitor = visit(lecture, "shell", frames)
    visitor.run(RECORD)
    visitor.type("demo\n")
    visitor.wait_for(f"All {3 * frames} pages verified")
    in_arena = "return events.filter(({address}) => address > 0xa0000000 && address < 0xb8000000)"
    seen = Counter((event["pid"], event["detail"]) for event in visitor.run(in_arena)
                   if event["type"] == EventType.FAULT)
    parent, child = 3, 4
    assert seen[parent, FaultKind.ZERO] == 3 * frames
    assert seen[child, FaultKind.COW] + seen[child, FaultKind.REUSE] == (frames // 8 + 1) // 2
    assert seen[parent, FaultKind.COW] == 0 and seen[parent, FaultKind.SWAP] >= 2 * frames
