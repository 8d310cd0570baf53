"""The kinds of problem that are not about replacement.

A form of a kind is a dataclass whose fields are options of givens.py. Its `draw` makes one from
dice, keeping the options that it has parameters for; any other option means that the user states
the whole problem. Each draw of a form has the same shape, so that sheets are about equally hard.
"""

import dataclasses
import inspect
from typing import Any, Iterable

from ...dice import Dice
from ..worksheet import Worksheet, listed
from . import allocation, buddy, fits, table_size, tlb, translate, walk
from .givens import require

KINDS: dict[str, dict[str, Any]] = {
    "translate": {"paging": translate.Paging, "base-bounds": translate.BaseBounds,
                  "segments": translate.Segments},
    "walk": {"dump": walk.Walk, "kernel": walk.KernelWalk},
    "table-size": {"table-size": table_size.TableSize},
    "tlb": {"tlb": tlb.Tlb},
    "fits": {"fits": fits.Fits},
    "buddy": {"buddy": buddy.Buddy},
    "allocation": {"allocation": allocation.Allocation},
}


def flags(names: Iterable[str]) -> str:
    return listed("--" + name.replace("_", "-") for name in names)


def options_of(form: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(form)]


def taking(option: str) -> list[str]:
    return [kind for kind, forms in KINDS.items()
            if any(option in options_of(form) for form in forms.values())]


def choose_form(kind: str, name: str | None, given: dict[str, Any]) -> Any:
    """The one that is named, or else the first that takes the most of these options."""
    forms = KINDS[kind]
    require(name is None or name in forms, f"the forms of {kind} are {listed(forms)}")
    form = forms[name] if name else max(
        forms.values(), key=lambda form: len(given.keys() & options_of(form)))
    taken = options_of(form)
    for option in given:
        require(option in taken, f"{flags([option])} has no place in this {kind} problem, which "
                f"takes {flags(taken) if taken else 'only a seed'}")
    return form


def is_stated(form: Any, given: dict[str, Any]) -> bool:
    return not given.keys() <= inspect.signature(form.draw).parameters.keys()


def worksheet(form: Any, given: dict[str, Any], seed: int) -> Worksheet:
    if is_stated(form, given):
        for field in dataclasses.fields(form):
            require(field.name in given or field.default is not dataclasses.MISSING,
                    f"a problem that is stated with {flags(given)} needs {flags([field.name])} too")
        problem = form(**given)
    else:
        problem = form.draw(Dice(seed), **given)
    sheet: Worksheet = problem.worksheet()
    return dataclasses.replace(sheet, record={"given": dataclasses.asdict(problem) | sheet.record})
