"""The licences of all that the page embeds, and where the sources are."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from ... import VERSION
from ...base.host import SOURCE_ROOT, run_tool

COMMON_LICENCES = Path("/usr/share/common-licenses")
NOTICES = Path(__file__).with_name("notices")  # of parts whose packages come without them

# What is compiled into v86 and xterm.js: a name, where its source is, and its file in NOTICES.
INNER_PARTS = [
    ("Inside v86: Berkeley SoftFloat (BSD)", "lib/softfloat in v86's source", "softfloat"),
    ("Inside v86: Zstandard (BSD)", "lib/zstd in v86's source", "zstandard"),
    ("Inside v86: parts of QEMU's floppy controller (MIT)", "src/floppy.js in v86's source",
     "floppy"),
    ("Inside v86: Rust's standard library (MIT)", "https://github.com/rust-lang/rust", "rust"),
    ("Inside xterm.js: parts of Visual Studio Code (MIT)", "src/vs in xterm.js's source", "vscode"),
]


@dataclass(frozen=True)
class Part:
    name: str
    source: str
    text: str


def text_of(*paths: Path) -> str:
    return "\n".join(path.read_text(errors="replace") for path in paths if path.is_file())


def from_npm(modules: Path, package: str, home: str) -> Part:
    about = json.loads((modules / package / "package.json").read_text())
    return Part(f"{package} {about['version']} ({about['license']})",
                f"{home}, and the npm package {package}", text_of(modules / package / "LICENSE"))


def from_distribution(name: str, home: str, *packages: str) -> Part:
    """From the first of `packages` that is installed. Slim systems lack the copyright files."""
    for package in packages if shutil.which("dpkg-query") else ():
        found = run_tool("dpkg-query", "--show", package, check=False).stdout.split()
        if len(found) >= 2:
            return Part(name, f"{home}; exactly as built, the source of the distribution's package "
                        f"{package} {found[1]} (apt-get source {package})",
                        text_of(Path("/usr/share/doc", package, "copyright")))
    return Part(name, home, "")


def gather(modules: Path) -> list[Part]:
    return [
        Part(f"pagelab {VERSION}", "pagelab's own tree, from which this page was made. "
             "Policies and files that the page's author added are theirs",
             text_of(SOURCE_ROOT / "LICENSE")),
        from_npm(modules, "v86", "https://github.com/copy/v86"),
        from_npm(modules, "@xterm/xterm", "https://github.com/xtermjs/xterm.js"),
        from_npm(modules, "@xterm/addon-fit", "https://github.com/xtermjs/xterm.js"),
        *(Part(name, source, (NOTICES / f"{file}.txt").read_text(encoding="utf-8"))
          for name, source, file in INNER_PARTS),
        from_distribution("SeaBIOS (LGPL-3)", "https://www.seabios.org", "seabios"),
        from_distribution("GRUB (GPL-3 or later)", "https://www.gnu.org/software/grub",
                          "grub-pc-bin", "grub-common"),
        from_distribution("The GNU C Library, linked into the programs (LGPL-2.1 or later). You "
                          "may change it and link the programs again, from their source",
                          "https://www.gnu.org/software/libc", "libc6-i386", "libc6-i386-cross",
                          "libc6"),
        Part("libgcc, linked into the kernel and the programs (GPL-3 with the GCC Runtime Library "
             "Exception)", "https://gcc.gnu.org", ""),
        *(Part(f"The text of the {name}", "https://www.gnu.org/licenses",
               text_of(COMMON_LICENCES / name)) for name in ("GPL-3", "LGPL-3", "LGPL-2.1")),
    ]
