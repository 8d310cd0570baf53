"""Makes web pages for tests, and looks inside them."""

import base64
import re
import zlib
from pathlib import Path

import pytest

from pagelab_tools.views.editor import scripts, toolchain
from pagelab_tools.views.web import document, npm
from tests.support.driver import make_page


def page_with_editor(path: Path, *arguments: str) -> Path:
    try:
        npm.installed(Path(document.__file__).parent)
        npm.installed(scripts.FOLDER)
        toolchain.fetch_tcc()
    except (npm.NotFetched, toolchain.NoCompiler) as error:
        pytest.skip(str(error).splitlines()[0])
    return make_page(path, *arguments)


def contents(page: Path) -> list[bytes]:
    """Each packed part and each module, as the browser gets it."""
    text = page.read_text()
    packed = re.findall(r'type="application/octet-stream">([^<]*)<', text)
    modules = re.findall(r';base64,([^"]*)"', text)
    return [*(zlib.decompress(base64.b64decode(part)) for part in packed),
            *map(base64.b64decode, modules)]
