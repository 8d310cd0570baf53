"""`pagelab web`, and its page in headless Chromium with the network off."""

import re
import subprocess
from pathlib import Path

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.views import fault_story
from pagelab_tools.views.web import document, npm, stories
from tests.support import browser
from tests.support.driver import Visitor

HOSTILE = "<img src=x>"

# Lists the pages of Belady's string that the page is told of. It looks at the events as often as
# a drawing ever could, and must still get each one once.
NOTE_SWAP_INS = """return import("web/main.js").then(({session: {machine, faultView: {tap}}}) => {
    const follow = tap.follow.bind(tap), runSlice = machine.cpu.main_loop;
    window.narrated = [];
    tap.follow = (event) => {
        if (event.type === 0 && event.detail === 2 && event.address >> 16 === 0x1000)
            narrated.push(String(event.address >> 12 & 15));
        follow(event);
    };
    machine.cpu.main_loop = () => {
        const idle = runSlice();
        tap.kernel.refresh();
        tap.take();
        return idle;
    };
})"""


def make_page(path, *arguments, pagelab=SOURCE_ROOT / "tools/pagelab"):
    try:
        npm.installed(Path(document.__file__).parent)
    except npm.NotFetched as error:
        pytest.skip(f"the page needs v86 and xterm.js, and {str(error).partition(';')[0]}")
    subprocess.run([pagelab, "web", "-o", path, *map(str, arguments)], check=True)
    return path


@pytest.fixture(scope="module")
def chromium():
    if browser.missing_tools():
        pytest.skip(browser.missing_tools())
    with browser.started() as driver:
        yield driver


@pytest.fixture
def visit(chromium):
    """visit(PAGE, STORY) gives a Visitor. Console errors, refused requests too, fail the test."""
    yield lambda page, story="": Visitor(chromium, page, story)
    chromium.get("about:blank")
    assert chromium.get_log("browser") == []


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return make_page(tmp_path_factory.mktemp("web") / "page.html", "--policy", "clock", "--",
                     SOURCE_ROOT / "tests/programs/own_frame.c")


def test_pagemap_the_demo_and_a_swap_in(visit, page):
    visitor = visit(page)
    address, frame = visitor.wait_for(r"(0x\w+) is in frame (\d+)\.").groups()
    visitor.wait_for("own_frame", lambda: visitor.text("owners"))
    visitor.find("#address").send_keys(address)
    assert visitor.wait_for(r"→ frame (\d+),", lambda: visitor.text("walk"))[1] == frame

    visitor.type("\n")
    visitor.wait_for(r"\.\n\n\$ ")
    visitor.type("demo; cat /proc/vmstat\n")
    assert visitor.wait_for(r"(?s)All \d+ pages verified.*disk_pio_sectors (\d+).*\$ ")[1] == "0"
    assert visitor.clock_speed(3) == pytest.approx(1, abs=0.1)
    assert visitor.driver.execute_script(
        "const {scrollWidth, scrollHeight} = document.documentElement;"
        "return [scrollWidth, scrollHeight]") == list(browser.VIEWPORT)

    visitor.find("#stories [value=swap-in]").click()
    visitor.wait_for("Stopped in a fault", lambda: visitor.text("state"))
    assert "the page is in swap slot" in visitor.text("walk")
    assert re.fullmatch(r"[1-9]\d+ slots in use", visitor.text("swap-used"))
    address, titles = visitor.find("#address").get_attribute("value"), [visitor.text("step-title")]
    while visitor.text("next") == "Next step":
        assert not re.search("[{}]|undefined|NaN", visitor.text("step-sentence"))
        assert "(" in visitor.text("step-source mark")
        titles.append(visitor.next_step())
    assert list(dict.fromkeys(titles)) == list(dict.fromkeys(s.title for s in fault_story.STEPS))
    frame = re.search(r"present 1.*→ frame (\d+)", visitor.text("walk"), re.DOTALL)[1]
    assert f"frame {frame}: page {address[:-3]}000 of workload" in visitor.find(
        "#frames").get_attribute("aria-label")
    visitor.click("pause")
    visitor.wait_for("verified")


def test_beladys_anomaly(visit, page):
    visitor = visit(page, "belady")
    visitor.wait_for("in 3 frames")
    visitor.driver.execute_script(NOTE_SWAP_INS)
    visitor.type("\n\n")
    visitor.wait_for("Belady's anomaly")
    assert re.findall(r"With (\d) frames, the kernel counted (\d+)", visitor.output()) == [
        ("3", "9"), ("4", "10")]
    narrated = visitor.driver.execute_script("return narrated")
    assert "".join(narrated) == "123412534" "1234512345"


@pytest.mark.slow
def test_slow_motion_the_end_and_a_restart(visit, page):
    visitor = visit(page, "shell")
    visitor.click("slow")
    visitor.type("exit\n")
    visitor.wait_for(r"sh\[2\]: read at", lambda: visitor.text("narration"))
    visitor.click("slow")
    visitor.wait_for("has stopped", lambda: visitor.text("trouble"))
    visitor.find("#frame-limit").send_keys("0")
    visitor.click("trouble-restart")
    visitor.wait_for("of 480 in use", lambda: visitor.text("frames-used"))


def test_an_old_browser_gets_a_message(chromium, page):
    script = chromium.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                                      {"source": "delete window.DecompressionStream"})
    try:
        chromium.get(page.as_uri())
        assert "This browser cannot run" in chromium.find_element("id", "about-story").text
    finally:
        chromium.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)


@pytest.mark.slow
def test_an_installed_pagelab_makes_the_page(visit, tmp_path, monkeypatch):
    subprocess.run(["make", "-C", SOURCE_ROOT, "install", f"PREFIX={tmp_path}"], check=True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    path = make_page(tmp_path / "page.html", pagelab=tmp_path / "bin/pagelab")
    assert path.stat().st_size <= 12e6
    visitor = visit(path, "swap-in")
    visitor.wait_for("handle_page_fault", lambda: visitor.text("step"))


@pytest.mark.slow
def test_a_lectures_page_keeps_names_as_text(visit, tmp_path):
    (tmp_path / "mine.c").write_text((SOURCE_ROOT / "mm/policy/fifo.c").read_text())
    (tmp_path / "script").write_text(f"#!/bin/sh\necho '{HOSTILE}' ran\ncat\n")
    (tmp_path / "script").chmod(0o755)
    visitor = visit(make_page(tmp_path / "page.html", "--policy", tmp_path / "mine.c", "--frames",
                              24, "--add", f"{tmp_path}/script:/bin/{HOSTILE}", "--", HOSTILE))
    visitor.wait_for(f"{HOSTILE} ran")
    visitor.wait_for(HOSTILE, lambda: visitor.text("owners"))
    assert "of 24" in visitor.text("frames-used")
    assert visitor.find("#policy").get_attribute("value") == "mine.c"
    visitor.click("show-licences")
    visitor.wait_for("v86(?s:.*)SeaBIOS(?s:.*)GRUB", lambda: visitor.text("licences"))
    assert visitor.driver.execute_script("return document.images.length") == 0


@pytest.mark.slow
def test_a_panic_is_shown(chromium, tmp_path):
    chromium.get(make_page(tmp_path / "page.html", "--policy", "clock", "--set",
                           "crash=assertion").as_uri())
    chromium.find_element("css selector", "body[data-state=stopped]")
    assert re.match("The kernel panicked: .*Restart", chromium.find_element("id", "trouble").text)


@pytest.mark.parametrize("arguments, complaint", [
    ("--policy nonesuch", b"no policy 'nonesuch'"),
    ("--frames 5000", b"at most 4,096 frames"),
    ("--set frames=9", b"give --frames"),
    ("-- echo \x03", b"control characters"),
    ("-o /no/such/folder/page.html", b"there is no folder"),
])
def test_wrong_calls(pagelab, arguments, complaint):
    assert complaint in pagelab("web", *arguments.split(" "), status=2).stderr


def test_the_manual_lists_every_story():
    manual = (SOURCE_ROOT / "docs/web.md").read_text()
    assert [story.id for story in stories.STORIES if f"`#{story.id}`" not in manual] == []
