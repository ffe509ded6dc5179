"""Making a figure larger where its labels would squeeze its panels."""

import warnings

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

# The least size of a panel, in inches.
LEAST_WIDTH = 1.8
LEAST_HEIGHT = 1.2
# Every picture has room for labels of fewer characters, which saves laying it out twice.
LONG_LABEL = 12
ATTEMPTS = 4


def make_room(figure: Figure) -> None:
    """Grow the figure until no panel is a sliver."""
    engine = figure.get_layout_engine()
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    if not isinstance(engine, ConstrainedLayoutEngine) or not _has_long_labels(figure, panels):
        return
    for _ in range(ATTEMPTS):
        with warnings.catch_warnings(record=True, action="always") as complaints:
            engine.execute(figure)
        width, height = figure.get_size_inches()
        if any("collapsed" in str(complaint.message) for complaint in complaints):
            figure.set_size_inches(1.4 * width, 1.4 * height)
            continue
        wider, taller = _shortfall(figure, panels)
        if max(wider, taller) < 0.1:
            return
        figure.set_size_inches(width + wider, height + taller)


def _has_long_labels(figure: Figure, panels: list[Axes]) -> bool:
    labels: list[Text] = [text for legend in figure.legends for text in legend.get_texts()]
    for axes in panels:
        labels += axes.get_xticklabels() + axes.get_yticklabels()
    return any(len(line) >= LONG_LABEL for text in labels for line in text.get_text().split("\n"))


def _shortfall(figure: Figure, panels: list[Axes]) -> tuple[float, float]:
    """How many inches wider and taller the figure must be. Panels share what is added."""
    wider = taller = 0.0
    for axes in panels:
        place = axes.get_subplotspec()
        if place is None:
            continue
        rows, columns = place.get_gridspec().get_geometry()
        rows *= len(figure.subfigs) or 1
        wider = max(wider, (LEAST_WIDTH - axes.bbox.width / figure.dpi) * columns)
        taller = max(taller, (LEAST_HEIGHT - axes.bbox.height / figure.dpi) * rows)
    return wider, taller
