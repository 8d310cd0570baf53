"""The editor's JavaScript and style, and the npm packages that they use."""

import json
from pathlib import Path
from typing import Any

from ..pictures import bundle
from ..web import licences, npm

FOLDER = Path(__file__).parent
PAGE = FOLDER / "page"
FOR_LABS = ("fflate", "marked")  # only a lab's page has these
# The modules that are not simply a package's own, by the name that they are imported by.
ENTRIES = {"@codemirror/legacy-modes": {"@codemirror/legacy-modes/mode/clike": "mode/clike.js"}}


def packages(for_lab: bool) -> dict[str, Path]:
    lock = json.loads((FOLDER / "package-lock.json").read_text())
    names = [place.removeprefix("node_modules/") for place in lock["packages"] if place]
    installed = npm.installed(FOLDER)
    return {name: installed / name for name in names if for_lab or name not in FOR_LABS}


def about(package: Path) -> dict[str, Any]:
    description: dict[str, Any] = json.loads((package / "package.json").read_text())
    return description


def entries(name: str, package: Path) -> dict[str, str]:
    return ENTRIES.get(name) or {name: about(package).get("module")
                                 or about(package)["exports"]["import"]}


def modules(for_lab: bool) -> dict[str, str]:
    """Their texts, by the names that they are imported by."""
    texts = bundle.modules_in(PAGE)
    for name, package in packages(for_lab).items():
        for module, file in entries(name, package).items():
            texts[module] = (package / file).read_text(encoding="utf-8")
    return texts


def style() -> str:
    return (PAGE / "editor.css").read_text(encoding="utf-8")


def notices(for_lab: bool) -> list[licences.Part]:
    def home(package: Path) -> str:
        repository = about(package)["repository"]
        address: str = repository if isinstance(repository, str) else repository["url"]
        return address.removeprefix("git+")

    return [licences.from_npm(npm.installed(FOLDER), name, home(package))
            for name, package in packages(for_lab).items()]
