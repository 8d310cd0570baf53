"""What `--latex` prints compiles with no packages, and stays inside the margins."""

import os
import re
import subprocess

from pagelab_tools import cli
from pagelab_tools.base import markup
from pagelab_tools.course.exercises import kinds

LONG = ",".join(map(str, range(1, 61)))
CALLS = [
    "exercise --policy lru,clock --seed 7 --solution --exam",
    "exercise --kind table --policy aging,nru --seed 3 --solution --exam",
    *(f"exercise --kind {kind} --form {form} --seed 1 --solution --exam"
      for kind, forms in kinds.KINDS.items() for form in forms if form != "kernel"),
    "exercise --kind translate --page-size 4K --address-bits 64 --addresses 0xfedcba9876543210 "
    f"--table {LONG} --solution --exam",
    f"exercise --kind fits --holes {LONG} --requests {LONG} --fit first --solution --exam",
    "sim --policy clock,two-hand-clock --frames 3 --why --refs 1,2w,3,4,1,2,5,1,2,3,4,5",
]
NAMES = "Zoë Ångström, Łukasz Wąs, Nguyễn Thị, Þóra, 王芳, O'Neil & $on_{1} \\bye \"x\""


def compiled(folder, text):
    """The log. With no PDF to write, it needs only the fonts' measures."""
    (folder / "sheet.tex").write_text(text)
    done = subprocess.run(["latex", "-interaction=nonstopmode", "-halt-on-error", "sheet.tex"],
                          cwd=folder, env=os.environ | {"TEXMFVAR": str(folder)},
                          stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def overflows(log):
    return re.findall(r"Overfull.*|Missing character.*", log)


def test_every_kind_fits_the_page(tmp_path, capsys):
    pages = [markup.Latex().heading(NAMES)]
    for call in CALLS:
        assert cli.dispatch([*call.split(), "--latex"]) == 0
        pages.append(capsys.readouterr().out)
    document = markup.Latex().document(pages)
    for points in (10, 11, 12):
        sized = document.replace("{article}", f"[{points}pt]{{article}}", 1)
        assert overflows(compiled(tmp_path, sized)) == []


def test_an_overflow_would_be_seen(tmp_path):
    assert overflows(compiled(tmp_path, markup.Latex().document([r"\hbox to 1cm{far too wide}"])))
