"""Real gdb on the real kernel. What the commands say is compared with the program's own variables,
and with QEMU's view of the page tables."""

import os
import pty
import re
import select
import subprocess
import time

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build
from pagelab_tools.views.debugger.session import find_gdb

PAGELAB = SOURCE_ROOT / "tools/pagelab"
PATIENCE = 300  # seconds, which may include building the debug kernel


def debug(steps, *arguments):
    """Runs each step's commands, and returns what each step printed.

    Delete a breakpoint before going on from it: now and then it is reported a second time.
    """
    commands = [f"--ex={command}" for name, text in steps.items()
                for command in (f"echo @@{name}\\n", *text.split("; "))]
    if "--policy" not in arguments:  # Clock needs no tick, and one would clear A bits by chance
        commands.append("--set=tick=1000000000")
    output = subprocess.run([PAGELAB, "debug", "--batch", "--timeout=200", *commands, *arguments],
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                            stdin=subprocess.DEVNULL, timeout=PATIENCE).stdout
    print(output)
    assert "Python Exception" not in output and "Traceback" not in output
    start, *rest = re.split(r"@@(\w+)\n", output)
    return {"start": start, **dict(zip(rest[::2], rest[1::2]))}


def number(pattern, text):
    return int(re.search(pattern, text)[1], 0)


def table(text):
    return [line.split() for line in text.splitlines() if line.startswith("  ")]


def test_a_swap_in_and_a_copy_on_write_fault():
    seen = debug({
        "lines": "next; next; step",
        "evict": "break read_target; continue; delete; vm break evict address target; continue",
        "swap": "delete; vm break swap; continue",
        "known": 'printf "%#010x %#010x %d\\n", target, area, area_pages',
        "backtrace": "backtrace",
        "swapped": "vm walk", "areas": "vm areas", "no_frame": "vm frame",
        "transit": "delete; tbreak page_read; continue; vm walk target", "reading": "vm frame",
        "sleep": "; ".join(["next"] * 8),
        "present": "finish; finish; vm walk target", "done": "vm fault",
        "qemu": "eval \"monitor gva2gpa %u\", target",
        "cow": "delete; vm break cow address target pid 2; continue",
        "processes": "vm processes", "shared": "vm frame", "policy": "vm policy all",
        "hand": "print ((struct frame *)global_pool->state->ring.hand - 1)->io",
        "resident": "print global_pool->frames.length",
        "buddy": "vm buddy", "free": "print buddy.free_pages",
        "slabs": "vm slabs", "objects": "print slab_objects_in_use()",
        "check": "vm check",
        "broken": "set var frame->pins += 1; vm check; set var frame->pins -= 1",
        "copied": "delete; finish; vm frame", "child": "vm frame address target pid 3",
        "reuse": "delete; vm break reuse address target; continue",
        "illegal": "delete; vm break illegal; continue",
        "kernel": "vm walk 0xc0100000", "unmapped": "vm walk 0x1000",
        "errors": "vm walk pid 99; vm break sideways; vm frame 999999; vm wlak",
        "help": "help vm; help vm break",
        "end": "delete; continue; vm fault",
    }, "--", "faults", "--seed", "3")

    assert re.search(r"handle_page_fault .* at mm/fault.c:\d+\n\d+\s+task_may", seen["start"])
    assert "tried to execute" in seen["start"] and "in _start" in seen["start"]
    assert re.search(r"stack_overflow = false;\n.*area_find.*\narea_find \(", seen["lines"])

    target, start, pages = (int(word, 0) for word in seen["known"].split())
    page, slot = target & ~0xfff, 1 + (target - start) // 4096
    area = f"{start:#010x}-{start + pages * 4096:#010x}"
    assert "evict_begin" in seen["evict"] and f"at {page:#010x}" in seen["evict"]
    for fact in (f"process 2 (faults) tried to read {target:#010x}",
                 "in read_target, user/faults.c", "0x4: page not present, read, user mode",
                 f"{area} rw-p anonymous", f"swap-in: slot {slot} is read"):
        assert fact in seen["swap"]
    assert re.search(r"handle_page_fault.*trap_dispatch.*read_target \(ticket=\d+\) at "
                     r"user/faults.c.*swap_out_and_in.* main \(", seen["backtrace"], re.DOTALL)
    assert f"directory index {target >> 22}, table index {target >> 12 & 1023}" in seen["swapped"]
    assert f"not present, swapped, slot {slot}" in seen["swapped"]
    assert [area, "rw-p", str(pages), "0", str(pages), "anonymous"] in table(seen["areas"])
    assert "has no frame" in seen["no_frame"]

    frame = number(r"not present, in transit, frame (\d+)", seen["transit"])
    assert f"Frame {frame}," in seen["reading"] and "incoming, " in seen["reading"]
    assert re.search(rf"swap copy  slot {slot} .*1 reference\)", seen["reading"])
    assert re.search(r"wait_sleep\(.*\n\d+\s+while \(frame->busy\)", seen["sleep"])
    assert f": present, frame {frame}, writable, user, A=0 D=0" in seen["present"]
    assert number(r"physical address (\w+)", seen["present"]) == number(r"gpa: (\w+)", seen["qemu"])
    assert "the entry now allows the access" in seen["done"]

    sharers = len(table(seen["processes"])) - 1
    assert sharers > 1 and "0x7: page present but protected, write, user mode" in seen["cow"]
    assert f"copy-on-write: frame {frame} has {sharers} mappings" in seen["cow"]
    mapped = rf"process (\d+) \(faults\) at {page:#010x}, \w+: present, frame {frame}, read-only"
    assert sorted(map(int, re.findall(mapped, seen["shared"]))) == list(range(2, 2 + sharers))

    _, first, *others = table(seen["policy"])
    assert first[:2] == ["->", str(number(r"page = (\w+)", seen["hand"]) >> 12)]
    assert 1 + len({row[0] for row in others}) == number(r"= (\d+)", seen["resident"])
    assert re.search(rf" {frame}  1  0  anonymous, .*process 2 at {page:#010x}", seen["policy"])
    blocks = table(seen["buddy"])[1:]
    assert sum(int(row[2]) << int(row[0]) for row in blocks) == number(r"= (\d+)", seen["free"])
    assert all(int(row[3]) % (1 << int(row[0])) == 0 for row in blocks if row[3:])
    caches = table(seen["slabs"])[1:]
    assert sum(int(row[2]) for row in caches) == number(r"= (\d+)", seen["objects"])
    assert seen["check"] == "Every invariant holds.\n"
    assert f"Broken: frame {frame}: a frame must have one pin" in seen["broken"]

    assert number(r"Frame (\d+)", seen["copied"]) != frame and "mappings   1" in seen["copied"]
    assert f"Frame {frame}," in seen["child"] and f"mappings   {sharers - 1}" in seen["child"]
    assert "reuse: nobody else maps" in seen["reuse"] and "write_as_last_owner" in seen["reuse"]
    assert "illegal: the area's protection forbids it" in seen["illegal"]
    assert "4 MiB page" in seen["kernel"] and "physical address 0x00100000" in seen["kernel"]
    assert "no page table" in seen["unmapped"]
    for complaint in ("No process 99", "Cannot use 'sideways'", "No frame 999999", "no command"):
        assert complaint in seen["errors"]
    assert "vm policy -- Show" in seen["help"] and "Usage: vm break" in seen["help"]
    assert "The page survived" in seen["end"] and "The machine is off" in seen["end"]


@pytest.mark.parametrize("policy, alloc, whose", [("aging", "global", "all processes"),
                                                  ("wsclock", "equal", "one process")])
def test_other_policies_are_shown_through_their_hooks(policy, alloc, whose):
    seen = debug({"policy": "vm break evict; continue; echo @@shown\\n; vm policy; vm check"},
                 "--policy", policy, "--frames", "12", "--alloc", alloc)
    pages = number(rf"Policy {policy}, for {whose}: (\d+) pages", seen["shown"])
    heading, *rows = table(seen["shown"])
    assert heading == ["frame", "R", "D", "score", "holds"] and 8 <= len(rows) == pages <= 12
    assert "Every invariant holds." in seen["shown"]


def told(text):
    """The steps that `vm next` told of: each one's number, and its text on one line."""
    parts = re.split(r"^(?:Step (\d), .*|The trap)\n", text, flags=re.MULTILINE)
    return [(int(step or 0), " ".join(story.split())) for step, story in
            zip(parts[1::2], parts[2::2])]


def test_vm_next_goes_through_the_books_fault():
    seen = debug({"walk": "vm walk", "hex": "print address; backtrace 1",
                  "steps": "; ".join(["vm next"] * 11), "after": "vm next"})
    address = re.search(r"tried to \w+ (0x\w+)", seen["start"])[1]
    slot = number(r"swapped, slot (\d+)", seen["walk"])
    assert f"= {address}" in seen["hex"] and f"address={address}" in seen["hex"]
    numbers, stories = zip(*told(seen["steps"]))
    assert numbers == (1, 2, 3, 3, 3, 3, 3, 4, 4, 5, 6)
    victim = number(r"victim: frame (\d+)", stories[2])
    assert f"swap slot {slot}," in stories[1]
    assert re.search(rf"was \w+: present, frame {victim}, .* D=1 now \w+: not present", stories[3])
    assert "is dirty, so a write" in stories[4]
    assert re.search(r"now \w+: not present, swapped, .* from 0 to 1", stories[5])
    assert re.search(rf"slot {slot} now \w+: not present, in transit, frame {victim},", stories[7])
    assert re.search(rf"now \w+: present, frame {victim}, writable", stories[9])
    assert [step for step, _ in told(seen["after"])] == [0]


def test_vm_next_goes_through_a_copy_on_write_fault_and_a_refusal():
    seen = debug({"cow": "break write_while_shared; continue; delete; "
                         "vm break cow address target; continue; print *fault->pte",
                  "steps": "; ".join(["vm next"] * 4),
                  "on": "delete; tbreak write_while_forbidden; continue; vm break address target; "
                        "continue; vm next",
                  "skip": "info skip", "off": "vm skip off; info skip"}, "--", "faults")
    shared = number(r"\$1 = \{\w+: present, frame (\d+), read-only, user, A=1 D=0\}", seen["cow"])
    numbers, stories = zip(*told(seen["steps"]))
    copy = number(r"Frame (\d+) was free", stories[0])
    assert numbers == (3, 4, 5, 6) and "copied" in stories[1] and copy != shared
    assert re.search(rf"frame {shared}, read-only.* now .* frame {copy}, writable", stories[2])
    assert f"copied into frame {copy}." in stories[1]
    step, refusal = told(seen["on"])[0]
    assert step == 1 and re.match("No: .* write it. The kernel will send SIGSEGV", refusal)
    assert "drivers/*" in seen["skip"] and "drivers/*" not in seen["off"]


def test_symbols_follow_the_process_that_faults():
    seen = debug({"child": "vm break swap; continue; backtrace"}, "--", "sh", "-c", "faults; echo")
    assert "process 3 (faults)" in seen["child"] and "in read_target (" in seen["child"]


def test_commands_can_be_piped_and_the_demo_is_the_default(pagelab):
    done = pagelab("debug", "--timeout", 200, stdin=b"next\nvm areas\n", timeout=PATIENCE)
    assert b"stack_overflow" in done.stdout and b"Areas of process 2 (demo)" in done.stdout
    assert b"verified" not in done.stdout  # the end of the input quit gdb, and so the machine


def test_a_program_that_is_not_there(pagelab):
    assert b"not found" in pagelab("debug", "--", "missing", status=127, timeout=PATIENCE).stderr


def read_until(descriptor, text):
    seen, deadline = b"", time.monotonic() + PATIENCE
    while text not in seen:
        assert select.select([descriptor], [], [], max(0, deadline - time.monotonic()))[0], seen
        seen += (data := os.read(descriptor, 4096))
        assert data, seen
    return seen


def test_control_c_interrupts_and_quit_ends_qemu():
    terminal, inside = pty.openpty()
    with subprocess.Popen(["setsid", "--ctty", PAGELAB, "debug", "--timeout=200", "--", "sh", "-c",
                           "echo started; thrash --processes 1 --pages 8 --seconds 1000"],
                          stdin=inside, stdout=inside, stderr=inside,
                          env={**os.environ, "TERM": "dumb"}) as launcher:
        os.close(inside)
        try:
            read_until(terminal, b"(gdb) ")
            children = subprocess.check_output(["ps", "-o", "pid=", "--ppid", str(launcher.pid)])
            os.write(terminal, b"continue\n")
            read_until(terminal, b"started")
            os.write(terminal, b"\x03")
            assert b"SIGINT" in read_until(terminal, b"(gdb) ")
            os.write(terminal, b"vm policy\n")
            assert b"The hand is at frame" in read_until(terminal, b"(gdb) ")
            os.write(terminal, b"quit\n")
            assert launcher.wait(PATIENCE) == 0
        finally:
            launcher.kill()
            os.close(terminal)
    assert len(children.split()) == 2
    assert not any(os.path.exists(f"/proc/{int(pid)}") for pid in children.split())


def test_an_editor_attaches_over_the_machine_interface():
    """These are the commands that .vscode/launch.json has the editor send."""
    script = build.build_folder(debug=True) / "attach.gdb"
    with subprocess.Popen([PAGELAB, "debug", "--wait", "--timeout", "200"],
                          stderr=subprocess.PIPE) as launcher:
        try:
            read_until(launcher.stderr.fileno(), b"waiting for gdb")
            assert script.resolve().parent.stat().st_mode & 0o077 == 0
            with subprocess.Popen([find_gdb(), "--nx", "--interpreter=mi"], stdin=subprocess.PIPE,
                                  stdout=subprocess.PIPE, bufsize=0) as gdb:
                gdb.stdin.write(f"source {script}\n-exec-continue\n".encode())
                read_until(gdb.stdout.fileno(), b'func="handle_page_fault"')
                gdb.communicate(b"-gdb-exit\n", timeout=PATIENCE)
            assert launcher.wait(PATIENCE) == 0
        finally:
            launcher.kill()
    assert not script.is_symlink()
