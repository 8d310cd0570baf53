"""Makes a lab's page from the tree that `lab start` hands out, so that it holds nothing more."""

import dataclasses
import json
from pathlib import Path
from typing import Sequence

from ...base.errors import PagelabError, note
from ...base.host import SOURCE_ROOT
from ...machine import build, machine
from ...machine.options import RunOptions
from ...views.editor import scripts, toolchain
from ...views.pictures import bundle
from ...views.web import disk, document, layout
from ..labs import manifest, program_checks, student_tree, withholding
from ..labs.manifest import EXAMPLE_POLICY, Check, Lab, policy_file
from . import checks

PAGE = Path(__file__).with_name("page")
SEED = 1  # only answers that the page cannot check depend on it
RIVALS = (EXAMPLE_POLICY, "lru", "clock", "opt")
READABLE = ("README.md", "*.md", "docs/book/*.md", "docs/*.md", "labs/**/*.[ch]", "mm/**/*.[ch]",
            "kernel/**/*.h", "drivers/*.h", "user/*.c", "tests/**/*.[ch]")
TRIAL_SECONDS = 600  # generous, since only a hang should reach it


def readable_files(lab: Lab, tree: Path) -> dict[str, str]:
    texts = {str(path.relative_to(tree)): path.read_text(encoding="utf-8")
             for pattern in READABLE for path in sorted(tree.glob(pattern))}
    return {path: text for path, text in texts.items()
            if path not in lab.task_files and text != withholding.COMPILED}


def build_parts(lab: Lab, tree: Path, parts: toolchain.Parts, policies: set[str],
                rivals: list[str]) -> None:
    """Our own objects are those of the tree's sources, and most have been built already."""
    ours = [str(path.relative_to(SOURCE_ROOT)) for path in SOURCE_ROOT.glob("mm/**/*.c")]
    own = [path.with_suffix(".o") if path.with_suffix(".o").exists() else path
           for path in sorted(tree.glob("labs/*/*.c"))
           if str(path.relative_to(tree)) not in lab.kernel_files]
    starting = [*lab.kernel_files, policy_file(EXAMPLE_POLICY)]
    parts.make(["open.boot", "start.boot", *(f"{name}.o" for name in policies)], rivals,
               LEFT_OUT=[*lab.kernel_files, *(path for path in ours if not (tree / path).exists())],
               ADDED=map(parts.name_of, own),
               STARTING=[parts.name_of(tree / path) for path in starting])


def try_starting_kernel(lab: Lab, kernel: Path) -> None:
    """The compiler has to run on it, since any other kernel would hold the solution."""
    guest = dataclasses.replace(build.build_guest(EXAMPLE_POLICY), kernel=kernel)
    result = machine.run(RunOptions(command=["sh", "-c", "echo >/tmp/x; cat /tmp/x"],
                                    settings={"hz": "20"},  # as editor/page/script.js boots it
                                    timeout=TRIAL_SECONDS), machine.Hooks(guest=guest))
    if result.status != 0:
        raise PagelabError(f"{lab.name} cannot be a page: the compiler would run on the kernel "
                           "that students start from, and that does not run programs "
                           f"({result.failure or f'status {result.status}'}).\n"
                           + result.stderr.decode(errors="replace").rstrip())


def make_disk(lab: Lab, boots: list[Check], parts: toolchain.Parts,
              readable: dict[str, str]) -> disk.Disk:
    programs = sorted({program_checks.target_of(check) for check in boots} - {""})
    if programs:
        build.make(*(f"{build.BUILD}/{program}" for program in programs))
    headers = {path: text for path, text in readable.items() if path.endswith(".h")}
    return disk.make(RunOptions(policy=EXAMPLE_POLICY,
                                add=[str(build.build_folder() / program) for program in programs]),
                     [parts.folder / "start.boot"],
                     lambda tree: toolchain.put_all(tree, parts, headers, lab.code_files))


def modules() -> dict[str, str]:
    """The machine's are among those of the main page, which are small enough to take whole."""
    ours = bundle.modules_in(layout.PAGE)
    return ours | scripts.modules(for_lab=True) | {"v86": document.emulator_module()}


def render(full: Lab, withheld: Sequence[Lab]) -> bytes:
    runnable = [check for check in full.checks if not checks.obstacle(check)]
    if not runnable:
        raise PagelabError(f"{full.name} cannot be a page: only `lab grade` can run its checks")
    boots = [check for check in runnable if check.text("kind") == "boot"]
    policies = {program_checks.options_of(check).chosen_policy() for check in boots}
    policies -= set(full.policies)
    notices = [*toolchain.notices(), *scripts.notices(for_lab=True)]

    with toolchain.scratch_parts("release") as parts:
        tree = parts.folder / "tree"
        student_tree.start(full, tree, SEED, withheld)
        if solved := withholding.solved_in(tree, full):
            note("the page's files to read hold the solutions of "
                 f"{', '.join(other.name for other in solved)}; --withhold keeps them out")
        lab = manifest.load(tree / "labs" / full.name / "lab.ini")  # with its answers sealed
        simulated = {check.text("policy") for check in runnable} | set(RIVALS)
        given = sorted(name for name in simulated - set(lab.policies)
                       if (tree / policy_file(name)).exists())
        build_parts(lab, tree, parts, policies, given)
        try_starting_kernel(lab, parts.folder / "start.boot")
        readable = readable_files(lab, tree)
        image = make_disk(lab, boots, parts, readable)
        about = checks.describe_all(lab) | {
            "name": lab.name, "title": lab.title, "edition": lab.edition, "readable": readable,
            "files": {path: (tree / path).read_text(encoding="utf-8") for path in lab.task_files},
            "marker": {student_tree.MARKER: (tree / student_tree.MARKER).read_text()},
            "kernelFiles": lab.kernel_files, "answers": manifest.ANSWERS,
            "policyFiles": {name: policy_file(name) for name in lab.policies},
            "rivals": [name for name in RIVALS if name in given]}
        blobs = document.machine_blobs(image, notices) | {
            "packed-lab": json.dumps(about).encode(),
            "packed-open-kernel": (parts.folder / "open.boot").read_bytes(),
            **{f"packed-policy-{name}": (parts.folder / f"{name}.o").read_bytes()
               for name in policies}}
    return bundle.render(PAGE, {"machine": document.machine_data(image, [EXAMPLE_POLICY]),
                                "toolchain": toolchain.DESCRIPTION},
                         modules(), editor_style=scripts.style(),
                         blobs=document.packed(blobs)).encode()
