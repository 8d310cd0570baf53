"""What the page must know of a kernel, taken from its debug information by gdb.

No address or offset is kept by hand, and neither is a list of names: those are found in the page's
scripts, wherever one calls a method of page/kernel.js with a string.
"""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any, Iterable

from ...base.errors import FAILED, PagelabError
from ...base.host import SOURCE_ROOT
from .. import fault_story
from ..debugger.session import find_gdb

PAGE = Path(__file__).with_name("page")
CALLS = {"variables": "variable", "sections": "section", "structs": "(?:struct|list)",
         "enums": "(?:enumOf|constant)", "functions": "function",
         "optional": "variableIfAny", "optional functions": "functionIfAny"}


def names_in_scripts() -> dict[str, list[str]]:
    text = "".join(path.read_text(encoding="utf-8") for path in PAGE.glob("*.js"))
    return {kind: sorted(set(re.findall(rf'kernel\.{call}\("([^"]+)"', text)))
            for kind, call in CALLS.items()}


def sources_naming(functions: Iterable[str]) -> dict[str, str]:
    """The text of each file of the kernel that defines or calls one of these, by its path."""
    call = re.compile(rf"\b(?:{'|'.join(functions)})\(")
    texts = {str(path.relative_to(SOURCE_ROOT)): path.read_text("utf-8", "replace")
             for top in ("kernel", "mm") for path in sorted((SOURCE_ROOT / top).rglob("*.c"))
             if path.parent.name != "policy"}
    return {file: text for file, text in texts.items() if call.search(text)}


def read(symbols: Path, functions: Iterable[str], files: Iterable[str]) -> dict[str, Any]:
    """Also finds these functions, and the lines of these files."""
    wanted = names_in_scripts() | {"files": list(files)}
    wanted["functions"] += functions
    wanted["enums"] += fault_story.CONSTANTS
    done = subprocess.run(
        [find_gdb(), "--batch", "--nx", "-iex", "set auto-load off",
         "-x", str(Path(__file__).with_name("gdb_layout.py")), str(symbols)],
        env={**os.environ, "PAGELAB_WANTED": json.dumps(wanted)}, stdin=subprocess.DEVNULL,
        capture_output=True, errors="replace")
    try:
        layout: dict[str, Any] = json.loads(done.stdout)
    except ValueError:
        raise PagelabError("gdb could not find what the page needs in the kernel:\n"
                           + done.stderr.rstrip(), FAILED) from None
    return layout
