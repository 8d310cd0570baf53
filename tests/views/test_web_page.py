"""`pagelab web`, and its page's controls, layout and totals, in a browser with the network off."""

import random
import re
import subprocess

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import summary, tuned
from pagelab_tools.machine.options import RunOptions
from pagelab_tools.views.web import stories
from tests.support import browser
from tests.support.driver import make_page

HOSTILE = "<img src=x>"
ENTER = "\ue007"  # WebDriver's code for the key
PICTURES = {"frames": "frames", "space": "space", "walk": "walk", "load": "fault-rate"}

# Whether an element lies whole in the window and in its card, with nothing over it or cut off.
IN_VIEW = """const item = byId(arguments[0]), box = item.getBoundingClientRect();
    const card = item.closest(".card").getBoundingClientRect();
    const onTop = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    return item.contains(onTop) && box.height >= arguments[1] &&
           box.left >= card.left && box.right <= Math.min(card.right, innerWidth) &&
           box.top >= 0 && box.bottom <= Math.min(card.bottom, innerHeight);"""

# Boots under a clock of whole milliseconds, as Firefox's is, and counts the writes that start the
# timer's counter 2. v86 announces them, since that counter drives the speaker.
STOPWATCH_WRITES = """const {Machine, unpackParts} = await import("web/machine.js");
    const [[, kernel]] = (await import("data/machine.js")).default.kernels;
    const parts = await unpackParts(), {now} = Performance.prototype;
    session.machine.pause();
    performance.now = () => Math.ceil(now.call(performance));
    let machine, writes = 0;
    await new Promise((onOutput) => {
        const script = `multiboot2 ${kernel}\\nboot\\n`;
        machine = new Machine(parts, script, {onOutput, onHalt: onOutput});
        machine.emulator.add_listener("pcspeaker-update", () => writes++);
    });
    await machine.destroy();
    delete performance.now;
    return writes;"""


def press_enter(visitor):
    visitor.driver.switch_to.active_element.send_keys(ENTER)


def state_becomes(visitor, text):
    visitor.wait_for(text, lambda: visitor.text("state"))


def check_layout(visitor, size):
    browser.resize(visitor.driver, browser.SIZES[size])
    assert visitor.run("const {scrollWidth, scrollHeight} = document.documentElement;"
                       "return [scrollWidth, scrollHeight]") == list(browser.SIZES[size])
    for view, picture in PICTURES.items():
        if size == "phone":
            visitor.find(f"#tabs [data-shows={view}]").click()
        assert visitor.run(IN_VIEW, "terminal", 80) and visitor.run(IN_VIEW, picture, 25), view
    for name in ("swap-used", "fault-count", "totals", "go-on", "pause", "next", "fault-kind"):
        assert visitor.run(IN_VIEW, name, 10), (size, name)


@pytest.mark.parametrize("driver", browser.PROGRAMS, indirect=True)
def test_a_lecture_on_every_screen(visit, lecture):
    visitor = visit(lecture)
    visitor.wait_for("Enter: run one_fault", lambda: visitor.text("go-on"))
    for size in browser.SIZES:
        check_layout(visitor, size)

    browser.resize(visitor.driver, browser.SIZES["phone"])
    visitor.click("next")
    state_becomes(visitor, "No such fault yet: press Enter")
    press_enter(visitor)
    visitor.wait_for(r"one_fault\[3\]", lambda: visitor.text("step-sentence"))
    assert visitor.run(IN_VIEW, "step-source", 30) and visitor.run(IN_VIEW, "swap", 25)
    press_enter(visitor)
    visitor.wait_for("Step 1", lambda: visitor.text("step-title"))
    visitor.click("pause")
    visitor.wait_for("Press Enter to touch")
    press_enter(visitor)
    visitor.wait_for(r"after: frame \d+\n\$ $")
    assert visitor.text("state") == "Running"

    visitor.type("one_fault swap\n")
    visitor.wait_for("Enter: touch", lambda: visitor.text("go-on"))
    visitor.click("go-on")
    visitor.wait_for(r"(?s)before: slot.*after: frame")


def random_run(seed, policies):
    """A story for the page to tell."""
    pick = random.Random(seed)
    pages = pick.randrange(16, 96)
    command = pick.choice([
        f"demo --pages {pages}", f"thrash --processes 2 --pages {pages // 2} --touches 100",
        *(f"workload {pattern} --pages {pages} --rounds 1 --depth 1"
          for pattern in ("random", "looping", "fork-tree"))])
    settings = pick.choice([{}, tuned.SETTINGS, {"alloc": "equal"}, {"load_control": 1},
                            {"modified_list": 8, "take_back": 1}, {"prefetch": "obl"}])
    return {"id": f"seed-{seed}", "text": "", "command": f"{command} --seed {seed}; exit",
            "policy": pick.choice(policies), "frames": pick.randrange(40, 160),
            "settings": settings}


def check_totals(visitor, story):
    """At power-off the kernel prints the counters that a run's summary is made from."""
    print(story)
    visitor.run("main.bootOwnStory(arguments[0]); await until(() => "
                "main.session.story === arguments[0] && main.session.machine.halted)", story)
    counters = {name: int(value) for name, value in re.findall(r"(?m)^(\w+) (\d+)$",
                                                               visitor.output())}
    closing_lines = summary.describe(RunOptions(), counters)
    rows = dict(re.findall(r"(?m)^  ([a-z ]+?) +([\d,]+)", closing_lines))
    visitor.run("session.draw()")
    assert visitor.text("fault-count").endswith(f", {rows['faults']} in all")
    assert visitor.text("totals") == ", ".join(f"{name} {rows[name]}"
                                               for name in ("evictions", "pages in", "pages out"))
    assert counters["faults"] > 100


def test_the_totals_are_the_summarys(visit, lecture):
    check_totals(visit(lecture, "shell"), random_run(1, ["clock", "fifo"]))


@pytest.mark.slow
def test_the_totals_are_the_summarys_in_random_runs(visit, tmp_path):
    policies = ["clock", "fifo", "wsclock", "ws", "clock-pro"]
    visitor = visit(make_page(tmp_path / "page.html", "--policy", ",".join(policies)))
    for seed in range(2, 10):
        check_totals(visitor, random_run(seed, policies))


@pytest.mark.slow
def test_the_clock_and_the_disk_are_at_full_speed(visit, lecture):
    visitor = visit(lecture, "shell")
    visitor.type("cat /proc/vmstat\n")
    assert visitor.wait_for(r"disk_pio_sectors (\d+)\n")[1] == "0"
    assert visitor.clock_speed(3) == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_a_coarse_clock_does_not_make_the_kernel_measure_its_speed_over_and_over(visit, lecture):
    visitor = visit(lecture, "shell")
    writes = [visitor.run(STOPWATCH_WRITES) for _ in range(5)]
    assert 0 < min(writes) and sum(writes) < 100  # a busy host causes a few more tries


@pytest.mark.slow
def test_slow_motion_the_end_and_a_restart(visit, lecture):
    visitor = visit(lecture, "shell")
    visitor.click("slow")
    visitor.type("exit\n")
    visitor.wait_for(r"sh\[2\]: read at", lambda: visitor.text("narration"))
    visitor.click("slow")
    visitor.wait_for("has stopped", lambda: visitor.text("trouble"))
    visitor.set_frames(480)
    visitor.click("trouble-restart")
    visitor.wait_for("of 480 in use", lambda: visitor.text("frames-used"))
    for story, frames in (("swap-in", 48), ("demo", 480)):
        visitor.choose("stories", story)
        visitor.wait_for(f"of {frames} in use", lambda: visitor.text("frames-used"))


@pytest.mark.parametrize("driver", ["chromium"], indirect=True)
def test_an_old_browser_gets_a_message(driver, lecture):
    script = driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument",
                                    {"source": "delete window.DecompressionStream"})
    try:
        driver.get(lecture.as_uri())
        assert "This browser cannot run" in driver.find_element("id", "about-story").text
    finally:
        driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)


@pytest.mark.slow
def test_an_installed_pagelab_makes_the_page(visit, tmp_path, monkeypatch):
    subprocess.run(["make", "-C", SOURCE_ROOT, "install", f"PREFIX={tmp_path}"], check=True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    path = make_page(tmp_path / "page.html", pagelab=tmp_path / "bin/pagelab")
    assert path.stat().st_size <= 14e6
    visitor = visit(path, "swap-in")
    visitor.wait_for("handle_page_fault", lambda: visitor.text("step"))


@pytest.mark.slow
def test_a_lectures_page_keeps_names_as_text(visit, tmp_path):
    (tmp_path / "mine.c").write_text((SOURCE_ROOT / "mm/policy/fifo.c").read_text())
    (tmp_path / "script").write_text(f"#!/bin/sh\necho '{HOSTILE}' ran\ncat\n")
    (tmp_path / "script").chmod(0o755)
    visitor = visit(make_page(tmp_path / "page.html", "--policy", tmp_path / "mine.c", "--frames",
                              24, "--add", f"{tmp_path}/script:/bin/{HOSTILE}", "--", HOSTILE))
    visitor.click("go-on")
    visitor.wait_for(f"{HOSTILE} ran")
    visitor.wait_for(HOSTILE, lambda: visitor.text("owners"))
    assert "of 24" in visitor.text("frames-used")
    assert visitor.find("#policy").get_attribute("value") == "mine.c"
    assert visitor.driver.execute_script("return document.images.length") == 0


@pytest.mark.slow
def test_a_panic_is_shown(driver, npm_packages, tmp_path):
    driver.get(make_page(tmp_path / "page.html", "--policy", "clock", "--set",
                         "crash=assertion").as_uri())
    driver.find_element("css selector", "body[data-state=stopped]")
    assert re.match("The kernel panicked: .*Restart", driver.find_element("id", "trouble").text)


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
