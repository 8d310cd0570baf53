"""Finds GRUB's parts for a PC's BIOS. Run as a module, it prints their folder for the Makefile.

Only x86 hosts can install grub-pc-bin. It holds nothing that the host itself must run, so any
other host unpacks the i386 package, and its own grub-mkimage puts the parts together.
"""

import sys
from pathlib import Path

from ..base.errors import PagelabError, note
from . import packages

PARTS = "usr/lib/grub/i386-pc"


def parts_folder(root: Path = Path("/")) -> Path:
    if not (root / PARTS / "boot.img").exists():
        root = packages.fetch("grub-pc-bin", follow="grub-pc")[0]
    return root / PARTS


if __name__ == "__main__":
    try:
        print(parts_folder())
    except PagelabError as error:
        note(f"GRUB for PCs is not installed, and {error}")
        sys.exit(error.status)
