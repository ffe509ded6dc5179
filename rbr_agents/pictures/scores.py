"""The picture of a subject's scores."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from rbr_agents.pictures.canvas import INK, Heading, Target, canvas, headed


def draw(
    scores: Mapping[str, tuple[float, tuple[float, float]]], heading: Heading, path: Target
) -> Figure:
    """The last score sums up the others."""
    with canvas(8, 1.8 + 0.3 * len(scores), path) as figure:
        axes, rows = figure.add_subplot(), range(len(scores))
        values, ends = zip(*scores.values(), strict=True)
        axes.barh(rows, values, 0.6, color=[*["#b7d4ea"] * (len(scores) - 1), "#6aa5cd"])
        axes.hlines(rows, *zip(*ends, strict=True), color=INK)
        for place in (0, 1):
            axes.axvline(place, color="0.5", lw=1)
        axes.use_sticky_edges = False
        axes.set_yticks(rows, list(scores))
        axes.set_ylim(len(scores) - 0.4, -0.6)
        marks = axes.secondary_xaxis("top")
        marks.set_xticks([0, 1], ["uniform play", "best response"], fontsize=9)
        marks.spines["top"].set_visible(False)
        axes.set_xlabel("score")
        headed(figure, heading)
    return figure
