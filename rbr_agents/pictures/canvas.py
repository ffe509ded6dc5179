"""What all pictures share: the style, colours, labels and saving."""

import io
import os
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from rbr_agents.errors import at, shown, warn
from rbr_agents.files import PLOT_EXTENSIONS, extension, write_bytes
from rbr_agents.labels import printable, short
from rbr_agents.pictures.fonts import add_fallbacks
from rbr_agents.pictures.room import make_room

Target = str | os.PathLike[str] | None

# A title and a caption, or neither.
Heading = tuple[str, str] | None
# A mean, and the ends of its interval.
Mean = tuple[float | None, tuple[float, float] | None]

BESIDE: Any = "outside right center"
INK = "#1f5f8b"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")

# Users' names are text, never mathematics or TeX.
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "figure.titleweight": "bold",
    "svg.fonttype": "none",  # The viewer's fonts cover scripts that the bundled one lacks.
    "svg.hashsalt": "rbr",
}


class Picture(Figure):
    """A figure that shows itself in a notebook, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


@contextmanager
def canvas(width: float, height: float, path: Target) -> Iterator[Figure]:
    """A new figure in our style, which is saved at the end if there is a `path`."""
    with mpl.rc_context(_STYLE):
        figure = Picture(figsize=(width, height), layout="constrained")
        yield figure
        add_fallbacks(figure)
        make_room(figure)
    if path is not None:
        with at(path):
            kind = extension(Path(path), PLOT_EXTENSIONS).removeprefix(".")
            write_bytes(Path(path), rendered(figure, kind))


def rendered(figure: Figure, kind: str, dpi: int = 130) -> bytes:
    """The figure as a file of the kind `png`, `svg` or `pdf`."""
    if kind != "svg" and (missing := add_fallbacks(figure)):
        warn(
            f"no installed font has {shown(missing)}, so the picture shows boxes there; install "
            "one, such as Noto Sans for that script, or save it as .svg"
        )
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # Matplotlib would warn once for each character.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=dpi)
        return picture.getvalue()


def colours(count: int) -> list[str]:
    """So many colours that can be told apart."""
    if count <= len(_COLOURS):
        return list(_COLOURS[:count])
    if count <= 20:
        order = [*range(0, 20, 2), *range(1, 20, 2)]  # The strong colours before the pale ones.
        return [to_hex(mpl.colormaps["tab20"](index)) for index in order[:count]]
    return [to_hex(mpl.colormaps["turbo"]((index + 0.5) / count)) for index in range(count)]


def label_actions(axes: Axes, labels: Sequence[str]) -> None:
    """Put action labels along the x axis: all of a few, round steps of many, or else indices."""
    longest = max(map(len, labels))
    if longest > 14 and len(labels) > 12:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set_xlabel("action index", fontsize=9)
        return
    step = 1
    if len(labels) > 12:
        round_places = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, len(labels))
        step = int(round_places[1])
    # Where labels count from 1, the round numbers stand one place earlier.
    first = step - 1 if labels[0] == "1" else 0
    ticks = range(first, len(labels), step)
    slant: dict[str, Any] = {}
    if longest * len(ticks) > 27:
        slant = {"rotation": 45, "ha": "right"}
    axes.set_xticks(ticks, [short(labels[tick], 22) for tick in ticks], **slant)


def in_two_lines(text: str, width: int) -> list[str]:
    """The lines of a sentence, of which there are one or two. It is cut short at a word."""
    return textwrap.wrap(printable(text), width, max_lines=2, placeholder=" …")


def cut_legend(
    handles: Iterable[Any], labels: Sequence[str], most: int
) -> tuple[list[Any], list[str]]:
    """A legend's first `most` entries, and then one that says how many are left out."""
    handles = list(handles)
    if len(labels) <= most + 1:
        return handles, list(labels)
    rest = f"and {len(labels) - most:,} more"
    return [*handles[:most], Patch(visible=False)], [*labels[:most], rest]


def headed(figure: Figure, heading: Heading) -> None:
    """Put the title above the figure and the caption below it."""
    if heading is None:
        return
    title, caption = heading
    width = figure.get_figwidth()
    figure.suptitle(textwrap.fill(short(title, 300), int(width * 9)))
    figure.supxlabel(textwrap.fill(short(caption, 240), int(width * 13)), fontsize=9, color="0.35")
