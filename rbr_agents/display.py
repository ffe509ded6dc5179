"""How public objects show themselves: in one line of text, and as HTML in a notebook."""

import reprlib
from dataclasses import MISSING, fields
from typing import Any

from rbr_agents.hooks import Hook
from rbr_agents.labels import printable

LONGEST_LINE = 160

notebook_view: Hook[[object], str] = Hook()


class Displayed:
    """An object that has a view in `reports/notebook/`."""

    def _repr_html_(self) -> str:
        return notebook_view(self)


def one_line(text: str) -> str:
    """Fit a `repr` on one line.

    Args:
        text: The whole of it.

    Returns:
        It without line breaks. If it is too long it is cut, and keeps its closing bracket.
    """
    text = printable(text)
    if len(text) <= LONGEST_LINE:
        return text
    return text[: LONGEST_LINE - 4] + "..." + text[-1]


def fields_line(instance: Any) -> str:
    """The `repr` of a dataclass, with long values cut and without those that are the default."""
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = 50
    shortener.maxlevel = 2
    parts = []
    for field in fields(instance):
        value = getattr(instance, field.name)
        is_default = field.default is not MISSING and repr(value) == repr(field.default)
        if field.repr and not is_default:
            parts.append(f"{field.name}={shortener.repr(value)}")
    return one_line(f"{type(instance).__name__}({', '.join(parts)})")
