"""Makes one HTML file of a page's template, style sheets and JavaScript modules.

Each module goes in whole, as a data URL in an import map, so there is no bundler to install. The
module PACKAGE/page/NAME.js is imported as "PACKAGE/NAME.js".
"""

import base64
import json
import string
from pathlib import Path
from typing import Mapping

from ... import VERSION
from ..narration.wording import WORDING

SHARED = Path(__file__).with_name("page")
GENERATOR = f'<meta name="generator" content="pagelab {VERSION}">'


def base64_of(content: bytes) -> str:
    return base64.b64encode(content).decode()


def import_map(modules: Mapping[str, str]) -> str:
    """The comment gives a module its name in the browser's debugger and error messages."""
    return json.dumps({"imports": {
        name: "data:text/javascript;charset=utf-8;base64,"
              + base64_of(f"{text}\n//# sourceURL={name}\n".encode())
        for name, text in modules.items()}}, indent=0)


def modules_in(folder: Path) -> dict[str, str]:
    return {f"{folder.parent.name}/{path.name}": path.read_text(encoding="utf-8")
            for path in sorted(folder.glob("*.js"))}


def render(folder: Path, data: Mapping[str, object], libraries: Mapping[str, str] | None = None,
           **fields: str) -> str:
    """Fills in the folder's template: $style, $imports and `fields`, which must be safe as HTML.

    Each value in `data` is the default export of "data/KEY.js". Users' text goes there, where it
    cannot become markup. `libraries` are more modules, by name.
    """
    modules = {**(libraries or {}), **modules_in(SHARED), **modules_in(folder)}
    for key, value in [("wording", WORDING), *data.items()]:
        modules[f"data/{key}.js"] = f"export default JSON.parse({json.dumps(json.dumps(value))});"
    styles = [path.read_text(encoding="utf-8")
              for place in (SHARED, folder) for path in sorted(place.glob("*.css"))]
    template = (folder / f"{folder.parent.name}.html").read_text(encoding="utf-8")
    template = template.replace("<title>", f"{GENERATOR}\n<title>", 1)
    return string.Template(template).substitute(
        fields, style="\n".join(styles), imports=import_map(modules))
