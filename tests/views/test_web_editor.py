"""My program and My policy, in a real browser with the network off."""

import re

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build
from pagelab_tools.views.editor import scripts, toolchain
from tests.sim.simulation import BUSY_SETTINGS, TRACES, simulate
from tests.support import pages
from tests.support.driver import Visitor
from tests.support.student import at_desk

FIFO = (SOURCE_ROOT / "mm/policy/fifo.c").read_text()
LIFO = FIFO.replace("list_push_back", "list_push_front")
POLICIES_IN_A_BOOT = 6  # their commands must fit in one block

# Compiles several policies in one boot, with the editor's own modules, and simulates each.
SIMULATE_ALL = """const [sources, references, options] = arguments;
const names = ["web/main", "editor/compiler", "editor/guest", "editor/script", "editor/simulator"];
return Promise.all(names.map((name) => import(`${name}.js`))).then(async (modules) => {
    const {page, stop, compileForKernel, linkForSimulator, Guest, Script, Simulations} =
        Object.assign({}, ...modules);
    await stop();
    const script = new Script(), simulations = new Simulations(script, references);
    const results = sources.map(([name, text]) => {
        const object = compileForKernel(script, `mm/policy/${name}.c`, text);
        return simulations.add({name, file: linkForSimulator(script, object)}, options);
    });
    await script.run(new Guest(page.parts, new AbortController().signal));
    return results.flatMap((records) => records());
})"""


@pytest.fixture(scope="session")
def page(tmp_path_factory):
    """The page can write only files that its disk has, so SIMULATE_ALL needs the policies there."""
    return pages.page_with_editor(tmp_path_factory.mktemp("editor") / "page.html", "--policy=clock",
                                  f"--add={SOURCE_ROOT}/mm/policy:{toolchain.SOURCES}/mm/policy")


@pytest.fixture
def visitor(driver, visit, page):
    yield visit(page)
    driver.execute_script("localStorage.clear()")


def line_of(words, text):
    return text[:text.index(words)].count("\n") + 1


def in_victim(statement):
    """FIFO, with a statement before it looks for a victim."""
    first = "    struct page *page = list_first"
    return FIFO.replace(first, f"    {statement}\n{first}")


def run_and_boot(visitor, student):
    student.press("Run")
    assert student.text(".progress") == "", student.text(".problems")
    visitor.find("body[data-state=ready]")


def test_an_edited_policy_is_mended_compared_and_booted(visitor):
    student = at_desk(visitor, "policy")
    student.write({"fifo.c": LIFO.replace("list_remove(&page->link)", "list_remove(&page->lnk)")})
    student.press("Run")
    line = line_of("list_remove", LIFO)
    assert re.match(rf"fifo.c:{line}: error: .*lnk", student.text(".problems"))
    assert student.editor()["line"] == line and "list_remove" in student.text(".cm-lintRange-error")

    student.editor(LIFO)
    run_and_boot(visitor, student)
    visitor.wait_for("mine 12, fifo 15, clock 14, opt 9", lambda: visitor.text("own-text"))
    visitor.type("demo --pages 60; echo status $?\n")
    assert visitor.wait_for(r"status (\d+)")[1] == "0"
    assert re.search(r"[1-9]\d* slots", visitor.text("swap-used"))


@pytest.mark.slow
def test_a_story_counts_the_faults_of_the_students_policy(visitor, page):
    student = at_desk(Visitor(visitor.driver, page, "belady"), "policy")
    student.write({"fifo.c": LIFO})
    run_and_boot(visitor, student)
    for row in simulate(TRACES / "belady.txt", "lifo", [3, 4]):
        visitor.wait_for(f"With {row['frames']} frames, the kernel counted {row['faults']} faults",
                         lambda: visitor.type("\n") or visitor.output())


@pytest.mark.slow
@pytest.mark.parametrize("string", ["textbook.txt", "belady.txt", "dirty.txt"])
def test_each_policy_compiled_in_the_page_gives_the_counts_of_sim(visitor, string):
    names, references = build.policy_names(), (TRACES / string).read_text()
    sources = [(name, (SOURCE_ROOT / f"mm/policy/{name}.c").read_text()) for name in names]
    settings = [f"{key}={value}" for key, value in BUSY_SETTINGS.items()]
    found = [record for first in range(0, len(names), POLICIES_IN_A_BOOT)
             for record in visitor.driver.execute_script(
                 SIMULATE_ALL, sources[first:first + POLICIES_IN_A_BOOT], references,
                 {"frames": [3, 4], "settings": settings})]
    expected = simulate(references, ",".join(names), [3, 4], **BUSY_SETTINGS)
    assert len(found) == len(expected) == 2 * len(names)
    for ours, row in zip(found, expected):
        assert (ours["faults"], ours["writes"]) == (row["faults"], row["writes"]), row


@pytest.mark.slow
@pytest.mark.parametrize("statement, simulator, kernel", [
    ("while (self) continue;", "never returns", "hung"),
    ("*(int *)8 = 1;", "crashed", "panicked")], ids=["hang", "panic"])
def test_a_policy_that_stops_the_kernel_is_found_and_offered_again(visitor, statement, simulator,
                                                                   kernel):
    student, text = at_desk(visitor, "policy"), in_victim(statement)
    student.write({"fifo.c": text})
    student.press("Run")  # the shell needs more frames than there are, so it asks for a victim
    line = line_of(statement, text)
    visitor.wait_for(f"The kernel {kernel} in fifo_victim, at line {line} of fifo.c",
                     lambda: visitor.text("own-text"))
    assert ("fifo_victim+0x" in visitor.output()) == (kernel == "panicked")
    visitor.click("own-edit")
    assert student.editor() == {"text": text, "line": line}
    assert re.search(f"in `victim`.*{simulator}", student.text(".counts"))


@pytest.mark.slow
def test_what_the_linker_refuses_is_shown_at_its_line(visitor):
    student = at_desk(visitor, "policy")
    text = in_victim('puts("victim");').replace("const struct policy this", "struct policy that")
    text = text.replace("struct page {", "int puts(const char *);\nint kmalloc;\nstruct page {")
    student.write({"fifo.c": text})
    student.press("Run")
    assert student.text(".problems").splitlines() == [
        "fifo.c: error: the kernel has a 'kmalloc' already; rename this one, or make it static",
        f"fifo.c:{line_of('    puts', text)}: error: 'puts' is not defined in the kernel",
        "fifo.c: error: the kernel needs 'this_policy': define it, and not as static"]
    student.press("Close")
    visitor.wait_for("Running", lambda: visitor.text("state"))


def test_a_program_runs_and_its_file_is_kept(visitor, page, tmp_path):
    student = at_desk(visitor, "program")
    text = student.editor()["text"].replace("COLUMNS_USED = 16", "COLUMNS_USED = 4 /* <b>é */")
    student.editor(text)
    run_and_boot(visitor, student)
    rows, columns = map(int, visitor.wait_for(r"rows: +(\d+) faults\n.*: (\d+) faults").groups())
    assert 64 <= rows < 80 and 3 * 64 <= columns < 5 * 64

    student = at_desk(Visitor(visitor.driver, page), "program")
    assert student.editor()["text"] == text
    saved = student.download("Download", tmp_path)
    assert saved.name == "matrix.c" and saved.read_text() == text
    (tmp_path / "windows.c").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    student.load(tmp_path / "windows.c")
    student.find("option[value='windows.c']:checked")
    assert student.editor()["text"] == text
    student.load(page)
    assert "page.html: it is larger" in student.text(".notice:not([hidden])")


@pytest.mark.slow
@pytest.mark.parametrize("example", sorted(scripts.FOLDER.glob("examples/*.c")),
                         ids=lambda path: path.name)
def test_each_example_runs_to_its_end_with_any_header(visitor, example):
    student = at_desk(visitor, "program")
    headers = "".join(f"#include <{name}>\n" for name in toolchain.C_HEADERS)
    student.write({example.name: headers + example.read_text()})
    run_and_boot(visitor, student)
    assert student.text(".problems") == ""
    visitor.wait_for("Press Enter|faults")
    visitor.type("\n\necho status $?\n")
    assert visitor.wait_for(r"status (\d+)")[1] == "0"


@pytest.mark.slow
def test_a_program_has_the_calls_of_linux_as_on_the_host(visitor):
    student = at_desk(visitor, "program")
    student.write({"fork.c": "#define _GNU_SOURCE\n#include <stdio.h>\n#include <sys/mman.h>\n"
                             'int main(void) { printf("file %d\\n", memfd_create("m", 0)); }\n'})
    run_and_boot(visitor, student)
    assert student.text(".problems") == ""
    visitor.wait_for(r"file \d")


@pytest.mark.slow
def test_a_policy_may_include_the_headers_of_a_freestanding_compiler(visitor):
    student = at_desk(visitor, "policy")
    headers = "".join(f"#include <{name}.h>\n"
                      for name in ("limits", "stdarg", "stdbool", "stddef", "stdint"))
    student.write({"fifo.c": headers + LIFO})
    run_and_boot(visitor, student)
    assert student.text(".problems") == ""


def test_the_page_has_a_notice_for_each_part_of_the_editor(page):
    notices = next(part for part in pages.contents(page) if b"(apt-get source tcc)" in part)
    assert all(f'"{name} '.encode() in notices for name in scripts.packages(for_lab=False))
