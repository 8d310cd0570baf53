"""Writes the zip from which Gradescope makes a lab's autograder."""

import io
import stat
import tarfile
import zipfile
from pathlib import Path
from typing import Sequence

from ...base.host import SOURCE_ROOT
from . import student_tree
from .manifest import Lab

SCRIPTS = {"setup.sh": "setup.sh", "run_autograder": "run_autograder.sh"}  # in gradescope/


def sources(lab: Lab) -> bytes:
    """A tar file, since Gradescope does not keep a zip's permissions."""
    def wanted(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
        is_lab = member.isdir() and Path(member.name).parent == Path("pagelab/labs")
        is_litter = member.name.endswith("/__pycache__")
        return None if is_litter or is_lab and Path(member.name).name != lab.name else member

    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz", dereference=True) as archive:
        for name in dict.fromkeys(path.partition("/")[0] for path in student_tree.SHIPPED):
            if (SOURCE_ROOT / name).exists():
                archive.add(SOURCE_ROOT / name, f"pagelab/{name}", filter=wanted)
        if lab.folder.parent != SOURCE_ROOT / "labs":
            archive.add(lab.folder, f"pagelab/labs/{lab.name}", filter=wanted)
    return content.getvalue()


def write(lab: Lab, path: Path, options: Sequence[str]) -> None:
    """`options` are for `lab grade`."""
    options = [f"--lab={lab.name}", f"--edition={lab.edition}", *options]
    files = {name: (Path(__file__).parent / "gradescope" / script).read_bytes()
             for name, script in SCRIPTS.items()}
    files |= {"options": "".join(f"{word}\n" for word in options).encode(),
              "pagelab.tar.gz": sources(lab)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = (stat.S_IFREG | (0o755 if name in SCRIPTS else 0o644)) << 16
            archive.writestr(info, content)
