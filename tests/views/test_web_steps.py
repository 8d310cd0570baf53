"""What the web page says and draws at each step of each kind of fault, and its Walk.

These share one boot. The frames and slots to expect are those that the guest finds in pagemap.
"""

import re

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.views import fault_story
from tests.support import browser
from tests.support.driver import Visitor

# Presses Enter, and then Next until the target's fault is over. The page's state is taken from the
# colour of its mark in the address space.
STEP_THROUGH = """const [target] = arguments, {views} = session.page, steps = [];
    const {PAGE_STATES} = await import("web/space-view.js");
    const drawnState = () => {
        const block = views.space.blocks.find(({start, end}) => target >= start && target < end);
        if (!block) return null;
        const n = (target - block.start) >> 12, {pitch, columns, top} = block;
        const pixel = byId("space").getContext("2d").getImageData(
            2 + (n % columns + 0.5) * pitch, top + (Math.floor(n / columns) + 0.5) * pitch, 1, 1);
        const colour = [...pixel.data.slice(0, 3)].map((v) => v.toString(16).padStart(2, "0"));
        return Object.keys(PAGE_STATES).find((state) =>
            PAGE_STATES[state].colour === `#${colour.join("")}`);
    };
    if (session.stepper.mode === "running") byId("next").click(), byId("go-on").click();
    else if (session.stepper.stop.isLast) byId("next").click();
    for (;; byId("next").click()) {
        await until(() => byId("state").textContent === "Stopped in a fault");
        if (parseInt(byId("address").value) !== target) continue;
        const {used, cellAt} = views.frames.picture.view, text = (id) => byId(id).textContent;
        steps.push({title: text("step-title"), sentence: text("step-sentence"), walk: text("walk"),
                    file: text("step-file"), line: byId("step-source").children[0].textContent,
                    outlined: used < 0 ? null : cellAt(used), state: drawnState()});
        if (text("next") === "Next fault") return steps;
    }"""

# A step is: its number, a piece of the marked line, the page's state, and the outlined frame. That
# is where pagemap has the page "before" or "after", with the owner's tag; P stands for the pid.
TRAP, LEGAL, RESTART = "handle_page_fault(", "/* 1. ", "/* 6. "
MAPPED = "after P"


def opening(state, outlined, second_line):
    return [(0, TRAP, state, outlined), (1, LEGAL, state, outlined),
            (2, second_line, state, outlined)]


def closing(fifth_line, outlined=MAPPED):
    return [(5, fifth_line, "resident", outlined), (6, RESTART, "resident", outlined)]


def from_disk(state, second_line, read_line):
    return [*opening(state, None, second_line), (3, "frame_alloc(", state, "after N"),
            *[(4, read_line, "moving", MAPPED)] * 2, *closing("frame_set_state(")]


ZERO_FILL = [*opening("untouched", None, "zero_fill("), (3, "frame_alloc(", "untouched", "after N"),
             (4, "page_fill(", "untouched", "after N"), *closing("FAULT_ZERO")]
LEGAL_FAULTS = {
    "zero": ("first", ZERO_FILL),
    "call": ("any", ZERO_FILL),
    "swap": ("swap", from_disk("swapped", "swap_in(", "page_read(")),
    "file": ("first", from_disk("untouched", "page_in(", "page_read(")),
    "cached": ("first", [*opening("untouched", None, "page_in("), *closing("page_map_shared(")]),
    "copy": ("cow", [*opening("shared", "before S", "copy_on_write("),
                     (3, "frame_alloc(", "shared", "after N"),
                     (4, "page_copy(", "shared", "after N"), *closing("FAULT_COW")]),
    "last-owner": ("cow", [*opening("resident", "before P", "copy_on_write("),
                           *closing("allow_access(")]),
    "shared": ("any", [*opening("resident", "before P", "write_to_shared("),
                       *closing("allow_access(")]),
    "reopened": ("any", [*opening("resident", "before P", None)[:2], *closing("allow_access(")]),
}
KILLED = r"The kernel kills one_fault\[\d+\] with (SIG\w+)\. The instruction is never restarted\.$"
ILLEGAL_FAULTS = {  # the last step, what it says, and what the terminal then shows
    "read-only": ((1, "FAULT_FORBIDDEN", "resident", "before P"), KILLED, "killed by SIGSEGV"),
    "none": ((1, "FAULT_FORBIDDEN", "untouched", None), KILLED, "killed by SIGSEGV"),
    "unmapped": ((1, "FAULT_UNMAPPED", None, None), KILLED, "killed by SIGSEGV"),
    "overflow": ((1, "FAULT_STACK_OVERFLOW", None, None), KILLED, "stack overflow"),
    "past-end": ((2, "return result", "untouched", None), KILLED, "killed by SIGBUS"),
    "caught": ((1, "FAULT_FORBIDDEN", "resident", "before P"), "handler for that runs", r"\.\n\n"),
    "bad-call": ((1, "FAULT_UNMAPPED", None, None), "call gets an error", "read gave -1"),
}


@pytest.fixture(scope="module")
def booted(driver, lecture):
    yield Visitor(driver, lecture, "shell")
    driver.get("about:blank")


@pytest.fixture
def visitor(booted):
    booted.run("session.page.console.tail = ''")
    yield booted
    booted.run("session.stepper.enter('running'); session.machine.type('\\x03')")
    booted.run("await until(() => session.memory.processes().length === 1)")
    assert browser.errors(booted.driver) == []


def start(visitor, kind):
    """Returns the address that it is about to touch."""
    visitor.run("session.machine.type(arguments[0])", f"one_fault {kind}\n")
    return int(visitor.wait_for(r"touch (0x\w+)\.\n")[1], 16)


def step_through(visitor, target, choice):
    visitor.run("byId('fault-kind').value = arguments[0]", choice)
    return visitor.run(STEP_THROUGH, target)


def run_to_the_end(visitor):
    visitor.click("pause")
    return visitor.wait_for(r"(?s)before: .*\n\$ $")[0]


def check(steps, expected, output):
    places = dict(re.findall(r"(before|after): (?:frame|slot) (\d+)", output))
    pid = re.search(r"one_fault\[(\d+)\]", steps[0]["walk"])[1]
    numbers = [int((re.match(r"Step (\d)", step["title"]) or [0, 0])[1]) for step in steps]
    assert numbers == [number for number, *_ in expected]
    for step, (_, line, state, outlined) in zip(steps, expected):
        file, number = step["file"].split(":")
        assert re.fullmatch(r"mm/\w+\.c", file)
        assert (SOURCE_ROOT / file).read_text().split("\n")[int(number) - 1] == step["line"]
        assert line in step["line"] and step["state"] == state, step
        assert not re.search("[{}]|undefined|NaN", step["sentence"])
        assert ("Not present" in step["walk"]) == (state not in ("resident", "shared"))
        if state == "swapped":
            assert f"swap slot {places['before']}." in step["walk"]
        if not outlined:
            assert step["outlined"] is None
            continue
        when, owner = outlined.split()
        assert (str(step["outlined"]["frame"]), step["outlined"]["owner"]) == (
            places[when], owner.replace("P", pid)), step
        assert set(re.findall(r"[Ff]rame (\d+)", step["sentence"])) <= {places[when]}


@pytest.mark.parametrize("kind", LEGAL_FAULTS)
def test_a_legal_fault(visitor, kind):
    choice, expected = LEGAL_FAULTS[kind]
    steps = step_through(visitor, start(visitor, kind), choice)
    check(steps, expected, run_to_the_end(visitor))
    assert (steps[0]["title"] == "The trap") == (kind != "call")
    assert ("this time finds" in steps[-1]["sentence"]) == (kind != "call")


def test_a_write_to_a_private_file_takes_two_faults(visitor):
    target = start(visitor, "private-file")
    first, second = step_through(visitor, target, "any"), step_through(visitor, target, "any")
    assert "makes a second fault" in first[-1]["sentence"]
    check(second[3:], [(3, "frame_alloc(", "resident", "after N"),
                       (4, "page_copy(", "resident", "after N"), *closing("FAULT_COW")],
          run_to_the_end(visitor))


@pytest.mark.parametrize("kind, choice", [*((kind, "any") for kind in ILLEGAL_FAULTS),
                                          ("read-only", "illegal")])
def test_an_illegal_fault(visitor, kind, choice):
    last, told, ending = ILLEGAL_FAULTS[kind]
    steps = step_through(visitor, start(visitor, kind), choice)
    output = run_to_the_end(visitor)
    before = opening(*last[2:], "page_in(")[:3 if kind == "past-end" else 1]
    check(steps, [*before, last] if choice == "any" else [last], output)
    match = re.search(told, steps[-1]["sentence"])
    assert match and re.search(ending, output)
    assert re.findall(r"killed by (SIG\w+)", output) == list(match.groups())


def walk(visitor, text):
    visitor.find("#address").clear()
    visitor.find("#address").send_keys(text)
    return visitor.text("walk")


@pytest.mark.parametrize("kind, said", [
    ("none", "Not present. Its area is PROT_NONE, so any touch is illegal."),
    ("zero", "will fill a frame with zeros."), ("file", "will look for the page in its file."),
    ("read-only", "Its area is read-only, so a write is illegal."),
    ("last-owner", "a write will fault, but it is legal."),
    ("overflow", "It is in no area, so any touch is illegal.")])
def test_the_walk_says_what_a_touch_would_do(visitor, kind, said):
    target = start(visitor, kind)
    visitor.run("session.page.views.forgetChoice(); session.page.views.draw()")
    assert walk(visitor, hex(target)).endswith(said)


def test_the_walk_of_the_kernel_and_of_what_is_no_address(visitor):
    kernel = walk(visitor, "0xc0100000")
    assert "4 MiB page 1" in kernel and "physical 0x100000" in kernel and "transit" not in kernel
    assert "the stack may grow down to it" in walk(visitor, "bfff0000")
    assert "not an address" in walk(visitor, "xyz")
    assert "too large" in walk(visitor, "123456789")


def test_the_walk_stays_with_the_chosen_process(visitor):
    walk(visitor, "8049000")
    start(visitor, "zero")
    visitor.wait_for("one_fault", lambda: visitor.text("processes"))
    assert visitor.text("walk").startswith("CR3 of sh[2]")


def test_an_address_being_typed_outlives_the_process_that_was_shown(visitor):
    walk(visitor, "0")
    visitor.run("const {views} = session.page; views.pid = 9999; views.draw()")
    visitor.find("#address").send_keys("xc0100000")
    assert "physical 0x100000" in visitor.text("walk")


def test_static_data_is_not_the_heap(visitor):
    start(visitor, "zero")
    address = int(visitor.wait_for(r"static data: (\w+)")[1], 16)
    areas = visitor.run("const {views} = session.page; views.forgetChoice(); views.draw();"
                        "return views.space.blocks")
    assert [area["name"] for area in areas] == ["stack", "anonymous", "heap", "static data",
                                                "program"]
    assert areas[3]["start"] <= address < areas[3]["end"]


def test_every_part_has_its_notice(visitor):
    visitor.click("show-licences")
    visitor.find("#licences[open]")
    text = visitor.run("byId('licences').close(); return byId('licence-list').textContent")
    for holder in ("The v86 contributors", "Jocelyn Mayer", "Yann Collet", "The Rust Project",
                   "John R. Hauser", "The xterm.js authors", "Microsoft", "SeaBIOS", "GRUB",
                   "GNU LESSER GENERAL PUBLIC LICENSE"):
        assert holder in text


def test_the_lines_that_steps_name_are_in_the_core():
    core = "".join(path.read_text() for path in SOURCE_ROOT.glob("mm/*.c"))
    assert [step.line for step in fault_story.STEPS if step.line not in core] == []
