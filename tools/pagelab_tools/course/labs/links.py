"""Finds the links in a tree's Markdown pages that lead nowhere."""

import re
import urllib.parse
from pathlib import Path

CODE = r"^```.*?^```|`[^`\n]*`"
LINK = re.compile(rf'!?\[((?:[^\[\]`]|`[^`]*`)*)\]\(([^)\s]+)(?: "[^"]*")?\)|{CODE}',
                  re.DOTALL | re.MULTILINE)


def anchors(page: Path) -> set[str]:
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ +(.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def is_dead(tree: Path, page: Path, link: str | None) -> bool:
    if not link or re.match(r"[a-z]+:", link):
        return False
    path, _, anchor = urllib.parse.unquote(link).partition("#")
    target = (page.parent / path if path else page).resolve()
    if not target.exists() or not target.is_relative_to(tree.resolve()):
        return True
    return bool(anchor) and target.suffix == ".md" and anchor not in anchors(target)


def dead_links(tree: Path, page: Path) -> list[str]:
    return [found[2] for found in LINK.finditer(page.read_text()) if is_dead(tree, page, found[2])]


def unlink_dead(tree: Path, page: Path) -> None:
    """A link to something that was left out of the tree becomes its words."""
    page.write_text(LINK.sub(lambda found: found[1] if is_dead(tree, page, found[2]) else found[0],
                             page.read_text()))
