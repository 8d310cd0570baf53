"""The report's page, in a browser: its charts and controls."""

import base64
import struct

import pytest

from pagelab_tools.machine.events import records
from pagelab_tools.machine.events.records import Event, EventType as Type, FaultKind
from pagelab_tools.views.narration import wording
from tests.support import browser
from tests.views.report_page import write_log

webdriver = pytest.importorskip("selenium.webdriver", reason="python3-selenium is not installed")
Keys = webdriver.Keys

HOSTILE = "</script><script>alert(1)</script><img src=x>"

BLUE, RED, PINK = 0xffb27200, 0xff005ed5, 0xffa779cc  # as pixels: alpha, blue, green, red

# Presses a button, and gives the name, the content and the words of what it would download.
SAVE = """
    const saved = {words: []}, pen = CanvasRenderingContext2D.prototype, {fillText} = pen;
    pen.fillText = function (text, ...rest) {
      if (!this.canvas.isConnected) saved.words.push(text);
      fillText.call(this, text, ...rest);
    };
    addEventListener("click", (click) => {
      if (!click.target.download) return;
      Object.assign(saved, {name: click.target.download, url: click.target.href});
      click.preventDefault();
    });
    document.querySelector(`[data-saves=${arguments[0]}]`).click();
    return saved;"""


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
    assert page.story() == ["Read of page 0: a hit."]
    assert page.frames() == "0: page 2 R=1 D=0; 1: page 0 R=1 D=1 (hand); 2: page 1 R=0 D=0"
    page.press(Keys.END)
    assert page.frames() == "0: page 2 R=1 D=0 (hand); 1: page 0 R=0 D=1; 2: page 3 R=1 D=0"
    for key, step in (("p", 4), (Keys.ARROW_LEFT, 3), (Keys.HOME, 0), ("n", 4), ("n", 6)):
        page.press(key)
        assert page.text("step") == f"Step {step} of 6"
    page.press(Keys.HOME, Keys.SPACE)
    assert page.text("play") == "Pause"
    page.wait_for("#frames[aria-label*='page 7']")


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


def test_space_presses_the_button_that_has_the_focus(report):
    page = report("--frames", 3, "--refs", "7 0 1 2 0 3")
    page.wait_for("#forward").send_keys(Keys.SPACE)
    assert (page.text("step"), page.text("play")) == ("Step 5 of 6", "Play")


def test_the_process_menu_keeps_the_focus(report, driver, tmp_path):
    events = [Event(n, Type.FAULT, 0, 1 + n % 3, n << 12) for n in range(10)]
    page = report(write_log(tmp_path / "log", events))
    page.wait_for("#process").send_keys(Keys.ARROW_DOWN)
    assert page.texts("#kinds button") == ["zero-fill 4 of 10"]
    webdriver.ActionChains(driver).send_keys(Keys.ARROW_DOWN).perform()
    assert page.texts("#process :checked") == ["process[2]"]
    assert driver.switch_to.active_element == page.wait_for("#process")


def test_minus_undoes_a_zoom_to_addresses(report, driver, tmp_path):
    page = report(write_log(tmp_path / "log", looping(200)))
    whole = page.picture("page-map")
    webdriver.ActionChains(driver).drag_and_drop_by_offset(
        page.wait_for("#page-map"), 200, 50).perform()
    assert page.picture("page-map") != whole
    page.press("-" * 5)
    assert page.picture("page-map") == whole


def test_a_zoomed_stretch_has_its_counts(report):
    page = report("--policy", "fifo", "--frames", 2, "--refs", "1w 2 3 1 1 1 1 1 " + "1 4 " * 4)
    page.press(Keys.HOME, "+", "[", "[")
    assert page.text("stretch").startswith("From t = 1 to 8:")
    assert page.stretch() == {"faults": 4, "evictions": 2, "pages read": 4, "pages written": 1}
    assert page.texts("#kinds button") == ["first-touch 3 of 4", "repeat 1", "hit 4 of 11"]
    page.press("]", "]")
    assert page.stretch() == {"faults": 1, "evictions": 1, "pages read": 1, "pages written": 0}


@pytest.mark.parametrize("canvas, words", [
    ("page-map", ["Page against time", "first-touch 4"]), ("disk", ["Disk traffic", "written"]),
    ("frames", ["Frames: step 4 of 4", "R=1 D=0", "hand", "Victim:"])])
def test_a_picture_is_saved_with_its_title_and_legend(report, driver, canvas, words):
    page = report("--frames", 3, "--refs", "7 0 1 2")
    before = page.picture(canvas)
    saved = driver.execute_script(SAVE, canvas)
    image = base64.b64decode(saved["url"].removeprefix("data:image/png;base64,"))
    assert (saved["name"], struct.unpack_from(">II", image, 16)) == (f"{canvas}.png", (1920, 1080))
    assert {*words, "clock"} <= set(saved["words"])
    assert page.picture(canvas) == before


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


@pytest.mark.parametrize("size", browser.SIZES)
def test_the_page_fits_each_screen(report, driver, size):
    page = report("--policy", "wsclock", "--frames", 40, "--refs", " ".join(map(str, range(50))))
    width, height = browser.SIZES[size]
    try:
        browser.resize(driver, (width, height))
        page.press("+")
        assert driver.execute_script("""
            return [...document.querySelectorAll("h1, dd, p, button, canvas")].filter((each) => {
              const {left, right} = each.getBoundingClientRect();
              return left < 0 || right > arguments[0];
            }).length""", width) == 0
        tall = driver.execute_script("return document.documentElement.scrollHeight")
        assert tall == height or width <= 1000  # a narrow screen scrolls down to the player
        for canvas in map(page.wait_for, ("#page-map", "#frames")):
            assert canvas.size["height"] > 180
            assert abs(int(canvas.get_attribute("height")) - canvas.size["height"]) <= 1
    finally:
        browser.resize(driver, browser.VIEWPORT)


def test_a_long_trace_is_cut_and_says_so(report):
    page = report("--max-events", 20, "--frames", 2, "--policy", "fifo",
                  "--refs", "1 2 " * 20 + "3")
    assert "All but the first 8 references were dropped" in page.text("notices")
    assert page.totals()["faults"] == 3
    page.press(Keys.END)
    assert (page.text("step"), page.story()) == ("Step 8 of 8", ["Read of page 2: a hit."])


def test_dropped_events_are_announced_and_counted(report, tmp_path):
    page = report("--max-events", 144, write_log(tmp_path / "log", looping(50)))
    assert "The last 8 of 152 events were dropped" in page.text("notices")
    assert page.totals()["faults"] == 50


def test_a_log_has_only_the_totals_that_its_events_give(report, tmp_path):
    """Like those of older releases, this one does not say which victims went."""
    page = report(write_log(tmp_path / "log", looping(50)))
    assert page.totals() == {"faults": 50, "victims chosen": 2, "pages read": 50,
                             "pages written": 0}
    faults = [event for event in looping(50) if event.type == Type.FAULT]
    page = report(write_log(tmp_path / "log", faults, settings={"events": "0x1"}))
    assert page.totals() == {"faults": 50}


def test_no_events(report, tmp_path):
    page = report(write_log(tmp_path / "log", []))
    page.press(Keys.END, "n", "+")
    assert (page.text("notices"), page.text("step")) == ("The run has no events.", "Step 0 of 0")


def test_a_million_events(report, tmp_path):
    page = report(write_log(tmp_path / "log", looping(250_100, pages=5, frames=3)))
    assert page.text("notices") == "" and page.totals()["faults"] == 250_100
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
