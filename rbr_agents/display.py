"""How public objects show themselves: in one line of text, and as HTML in a notebook."""

import html
import os
import reprlib
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from rbr_agents.errors import at
from rbr_agents.files import PAGE_EXTENSIONS, extension, write_bytes
from rbr_agents.hooks import Hook
from rbr_agents.labels import printable

LONGEST_LINE = 160

notebook_view: Hook[[object], str] = Hook()
page_html: Hook[[object], str] = Hook()


class Displayed:
    """An object that has a view in `reports/notebook/`."""

    def _repr_html_(self) -> str:
        return notebook_view(self)


@dataclass(frozen=True, repr=False)
class Page:
    """A page to explore, with the `path` at which it was saved, if any."""

    html: str
    path: Path | None

    def _repr_html_(self) -> str:
        # The frame lets the page's script run, and keeps it away from the notebook.
        style = "width: 100%; height: 820px; border: 1px solid #ddd; resize: vertical"
        return (
            f'<iframe title="A page to explore" sandbox="allow-scripts" style="{style}" '
            f'srcdoc="{html.escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        where = f" at {self.path}" if self.path else ""
        return one_line(f"<Page of {len(self.html) // 1000:,} kB{where}>")


class Explorable:
    """A result that has a page in `reports/explorer/`."""

    def page(self, path: str | os.PathLike[str] | None = None) -> Page:
        """Make one HTML file in which to explore this. It needs no server and makes no request.

        Args:
            path: Where to save it, as `.html`.

        Returns:
            The page, which shows itself in a notebook. Its `html` is the text of the file.

        Raises:
            RBRError: If the file cannot be written, or this is a sweep of no simulations.
        """
        if path is None:
            return Page(page_html(self), None)
        with at(path):
            extension(Path(path), PAGE_EXTENSIONS)
        page = Page(page_html(self), Path(path))
        with at(path):
            write_bytes(Path(path), page.html.encode())
        return page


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
