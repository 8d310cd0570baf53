"""The report's page, in headless Chromium."""

import struct

import pytest

from pagelab_tools.machine.events import log, records
from pagelab_tools.machine.events.records import Event, EventType as Type, FaultKind, encode
from pagelab_tools.machine.options import RunOptions
from pagelab_tools.views.narration import wording
from tests.support.browser import VIEWPORT, missing_tools, started as chromium

webdriver = pytest.importorskip("selenium.webdriver", reason="python3-selenium is not installed")
Keys = webdriver.Keys
pytestmark = pytest.mark.skipif(bool(missing_tools()), reason=missing_tools())

HOSTILE = "</script><script>alert(1)</script><img src=x>"

COUNT_PIXELS = """
    const canvas = document.getElementById(arguments[0]), wanted = arguments[1];
    const image = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Uint32Array(image.data.buffer).filter((pixel) => pixel === wanted).length;"""
BLUE, RED, PINK = 0xffb27200, 0xff005ed5, 0xffa779cc  # as pixels: alpha, blue, green, red


class Page:
    def __init__(self, driver, path):
        self.driver = driver
        driver.get(path.as_uri())
        self.wait_for("body[data-ready]")

    def wait_for(self, selector):
        return self.driver.find_element("css selector", selector)

    def text(self, name):
        return self.wait_for(f"#{name}").text

    def press(self, *keys):
        self.wait_for("body").send_keys(*keys)

    def pixels(self, canvas, colour):
        return self.driver.execute_script(COUNT_PIXELS, canvas, colour)

    def picture(self, canvas):
        return self.driver.execute_script("return arguments[0].toDataURL()",
                                          self.wait_for(f"#{canvas}"))

    def frames(self):
        return self.wait_for("#frames").get_attribute("aria-label").replace("frame ", "")


@pytest.fixture(scope="module")
def driver():
    with chromium() as chrome:
        yield chrome


@pytest.fixture
def report(driver, pagelab, tmp_path):
    """report(ARG...) opens what `pagelab report ARG...` writes. Console errors fail the test."""
    def open_page(*arguments):
        pagelab("report", "-o", tmp_path / "report.html", *arguments)
        return Page(driver, tmp_path / "report.html")
    yield open_page
    assert driver.get_log("browser") == []


def write_log(path, events, command=("loop",)):
    path.write_bytes(log.header(RunOptions(command=list(command))) + encode(events))
    return path


def looping(faults, pages=64, frames=48):
    """FIFO on a loop, half of which is in the heap and half in the stack."""
    def address(number):
        page = number % pages
        return (0x08100000 if page < pages // 2 else 0xb0000000) + (page << 12)

    for number in range(faults):
        time, frame = 100 * number, 1000 + number % frames
        if number >= frames:
            yield Event(time, Type.VICTIM, 0, 1, address(number - frames), frame)
        yield Event(time, Type.READ, 0, 1, address(number), frame)
        yield Event(time, Type.LOAD, 0, 1, address(number), frame)
        kind = FaultKind.ZERO if number < pages else FaultKind.SWAP
        yield Event(time, Type.FAULT, kind, 1, address(number), frame)


def test_keys_step_through_clock(report):
    page = report("--policy", "clock", "--frames", 3, "--refs", "7 0w 1 2 0 3")
    assert page.text("step") == "Step 4 of 6"  # the first eviction
    assert "page 7 leaves frame 0, clean" in page.text("story")
    assert page.frames() == "0: page 2 R=1 D=0; 1: page 0 R=0 D=1 (hand); 2: page 1 R=0 D=0"
    page.press(Keys.ARROW_RIGHT)
    assert page.text("story") == "Read of page 0: a hit."
    assert page.frames() == "0: page 2 R=1 D=0; 1: page 0 R=1 D=1 (hand); 2: page 1 R=0 D=0"
    page.press(Keys.END)
    assert page.frames() == "0: page 2 R=1 D=0 (hand); 1: page 0 R=0 D=1; 2: page 3 R=1 D=0"
    for key, step in (("p", 4), (Keys.ARROW_LEFT, 3), (Keys.HOME, 0), ("n", 4), ("n", 6)):
        page.press(key)
        assert page.text("step") == f"Step {step} of 6"
    page.press(Keys.HOME, Keys.SPACE)
    assert page.text("play") == "Pause"
    page.wait_for("#frames[aria-label*='page 7']")


def test_a_starting_table_with_reasons_and_a_tick(report):
    table = "page loaded used R M; 3 110 290 1 1; 5 150 270 0 1; 6 180 250 1 0"
    page = report("--policy", "clock", "--start", table, "--hand", 6, "--arrival-r", 0,
                  "--refs", "9 5 | 3 2")
    page.press(Keys.HOME)
    assert page.text("story") == "Memory starts with 3 pages."
    assert page.frames() == "0: page 3 R=1 D=1; 1: page 5 R=0 D=1; 2: page 6 R=1 D=0 (hand)"
    page.press(Keys.ARROW_RIGHT)
    assert "1: page 9 R=0 D=0" in page.frames() and "Page 5 goes because" in page.text("story")
    assert "R is cleared on 2 pages" in page.text("story")
    page = report("--policy", "aging", "--frames", 2, "--refs", "1 2 3 | 1")
    assert "Then 1 tick." in page.text("story")


def test_names_stay_text(report, driver, tmp_path):
    name = Event(0, Type.NAME, 0, 1, *struct.unpack("<II", b"<script>"))
    page = report(write_log(tmp_path / "log", [name, *looping(100)], [HOSTILE]))
    assert HOSTILE in page.text("title")
    assert page.text("processes") == "<script>[1]"
    assert "<script>[1]: read at" in page.text("story")
    assert driver.execute_script("return document.querySelectorAll('script, img').length") == 3


def test_zooming_and_hiding_a_kind(report, driver, tmp_path):
    page = report(write_log(tmp_path / "log", looping(200)))
    whole = page.picture("disk")
    page.press("+")
    assert page.picture("disk") != whole
    page.press("0")
    assert page.picture("disk") == whole

    assert page.pixels("page-map", BLUE) > 0 and page.pixels("page-map", RED) > 0
    # The second half of the run has no first touches.
    webdriver.ActionChains(driver).drag_and_drop_by_offset(
        page.wait_for("#fault-rate"), 200, 0).perform()
    assert page.pixels("page-map", BLUE) == 0 and page.pixels("page-map", RED) > 0
    page.wait_for("#kinds button:last-child").click()
    assert page.pixels("page-map", RED) == 0


def test_a_short_phase_has_a_button_that_zooms_to_it(report, driver, tmp_path):
    events = list(looping(20_000))
    burst = [Event(events[40_000].time_us + n, Type.FAULT, FaultKind.COW, 1, 0x8100000 + (n << 12))
             for n in range(40)]
    page = report(write_log(tmp_path / "log", sorted(events + burst, key=lambda e: e.time_us)))
    buttons = driver.find_elements("css selector", "#phases button")
    assert [button.text for button in buttons] == ["zero-fill", "swap", "copy-on-write", "swap"]
    before = page.pixels("page-map", PINK)
    buttons[2].click()
    assert page.pixels("page-map", PINK) > 2 * before > 0
    assert page.pixels("page-map", BLUE) == 0 and "its own copy" in page.text("story")


def test_areas_keep_their_names_across_fork_and_mremap(report, tmp_path):
    name = struct.unpack("<III", b"libm.so.6\0\0\0")
    page = report(write_log(tmp_path / "log", [
        Event(0, Type.AREA, records.USE_HEAP, 1, 0x1000, 0x1800),
        Event(0, Type.AREA, records.USE_FILE, 1, 0x5000, 0x6000),
        Event(0, Type.AREA_NAME, 0, 1, *name),
        Event(1, Type.FORK, 0, 2, value=1),
        Event(2, Type.AREA, records.USE_STACK, 1, 0x1000, 0x2000),
        Event(2, Type.AREA, records.USE_MOVED, 2, 0x9000, 0xa000, 0x5000),
        Event(3, Type.FAULT, 0, 2, 0x1fff), Event(4, Type.FAULT, 0, 2, 0x9000)]))
    assert page.wait_for("#page-map").get_attribute("aria-label").endswith("time, heap, libm.so.6")


def test_the_page_says_what_explain_says(report, driver, tmp_path):
    report(write_log(tmp_path / "log", []))
    events = [Event(0, kind, detail, pid, 0xbffff123, 7, value) for kind in Type
              for detail in range(7) for pid in (0, 2) for value in range(4)]
    assert driver.execute_script(
        "return import('pictures/words.js').then(({tell}) => arguments[0].map(tell))",
        [event._asdict() for event in events]) == list(map(wording.tell, events))


def test_the_page_fits_a_small_laptop(report, driver):
    page = report("--frames", 40, "--refs", " ".join(map(str, range(50))))
    assert driver.execute_script("const {scrollWidth, scrollHeight} = document.documentElement;"
                                 "return [scrollWidth, scrollHeight]") == list(VIEWPORT)
    assert page.wait_for("#frames").size["height"] > 200


def test_a_long_trace_is_cut_and_says_so(report):
    page = report("--max-events", 20, "--frames", 2, "--refs", "1 2 " * 20)
    assert "All but the first 16 references were dropped" in page.text("notices")
    page.press(Keys.END)
    assert (page.text("step"), page.text("story")) == ("Step 16 of 16", "Read of page 2: a hit.")


def test_dropped_events_are_announced(report, tmp_path):
    page = report("--max-events", 144, write_log(tmp_path / "log", looping(50)))
    assert "The last 8 of 152 events were dropped" in page.text("notices")


def test_no_events(report, tmp_path):
    page = report(write_log(tmp_path / "log", []))
    page.press(Keys.END, "n", "+")
    assert (page.text("notices"), page.text("step")) == ("The run has no events.", "Step 0 of 0")


def test_a_million_events(report, tmp_path):
    page = report(write_log(tmp_path / "log", looping(250_100, pages=5, frames=3)))
    assert page.text("notices") == "" and page.text("totals").split()[:2] == ["faults", "250,100"]
    page.press(Keys.END)
    assert page.frames() == ("1000: page 0xb0003000 of process[1] R=1 D=0; "
                             "1001: page 0xb0004000 of process[1] R=1 D=0; "
                             "1002: page 0xb0002000 of process[1] R=1 D=0")
    assert page.pixels("page-map", RED) > 0


def test_a_real_run(report):
    page = report("--frames", 32, "--", "workload", "looping", "--pages", 48, "--rounds", 3)
    assert page.text("notices") == ""
    assert page.text("processes").startswith("workload[")
    assert page.pixels("page-map", RED) > 0 and page.pixels("disk", BLUE) > 0
    areas = page.wait_for("#page-map").get_attribute("aria-label").split(", ")[1:]
    assert areas == ["program", "heap", "anonymous", "stack"]
    page.press("n")
    assert 24 <= page.frames().count("R=") <= 32 and "(hand)" in page.frames()
