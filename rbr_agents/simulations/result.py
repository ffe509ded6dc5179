"""What a simulation found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats
from rbr_agents.display import Explorable, one_line
from rbr_agents.errors import RBRError, unknown
from rbr_agents.experiments.notes import simulation_notes, unreached_events
from rbr_agents.labels import counted
from rbr_agents.pictures.snapshots import COLOURINGS, Snapshots
from rbr_agents.population.bound_types import players_among
from rbr_agents.population.people import head_count
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.runs.results import Replies, Result, Row, heading_of, replies_in
from rbr_agents.simulations.course import FEW_LABELS, MEASURES, MOST_ACTION_SHARES
from rbr_agents.simulations.frames import ARRAY_NAMES, Frames, depths_in
from rbr_agents.simulations.maps import MOST_LINKS, MapLayout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A number for each step, which is None where there was nothing to measure.
Series = Sequence[float | None]
Target = str | os.PathLike[str]

WAYS_TO_MEET = {"each": "playing each neighbour", "all": "playing with all neighbours"}


class Run(NamedTuple):
    """One run's `Course.arrays`, the names of its beliefs and labels, and its map's layout."""

    arrays: Mapping[str, NDArray[Any]]
    beliefs: Sequence[str]
    labels: Sequence[str]
    layout: MapLayout

    def without_film(self) -> "Run":
        arrays = {name: array for name, array in self.arrays.items() if name not in ARRAY_NAMES}
        return self._replace(arrays=arrays)


@dataclass(frozen=True, repr=False)
class SimulationResult(Result, Explorable):
    """What `simulate` found. Each series has a number a step, which is the mean over the repeats.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        game: The game's name.
        individuals: How many there are.
        network: The network's name, or None where all can meet.
        seed: The seed of the first run.
        steps: How many were taken.
        settings: The `[simulation]` table.
        types: Each type's starting beliefs, strategy or agent in a few words.
        series: By type: `share`, `mean_payoff`, `surprised`, `mean_action` where the actions are
            numbers, and `vetoed` where a type is guarded. A share is the one with which the step
            was played.
        margins: With repeats, half the width of the 95% interval of each number in `series`.
        beliefs: The share of the individuals that held each kind of beliefs.
        actions: The share of the plays with each label, where there are at most 12.
        notes: What was left out.
        meet: If the game is on the network, `each`, `all`, or `network` for a payoff function.
        replies: As in a `RunResult`.
        players: As in a `RunResult`.
        warning: As in a `RunResult`.
    """

    scenario: str
    question: str
    game: str
    individuals: int
    network: str | None
    seed: int
    steps: int
    settings: SimulationSettings
    types: Mapping[str, str]
    series: Mapping[str, Mapping[str, Series]]
    margins: Mapping[str, Mapping[str, Series]]
    beliefs: Mapping[str, Sequence[float]]
    actions: Mapping[str, Sequence[float]]
    notes: Sequence[str]
    _frames: Frames | None = field(default=None, compare=False)
    meet: str | None = None
    # As `actions`, for however many labels, if those were followed.
    _all_actions: Mapping[str, Floats] = field(default_factory=dict, compare=False)
    # With it a page can play the first run again, to show more steps than were kept.
    _scenario: Scenario | None = field(default=None, compare=False)
    replies: Mapping[str, Replies] = field(default_factory=dict)
    players: Mapping[str, str] = field(default_factory=dict)
    warning: str | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], frames: Frames | None = None) -> "SimulationResult":
        """The result that `to_dict` wrote."""
        values = {key.name: data[key.name] for key in fields(cls) if key.name in data}
        values["settings"] = SimulationSettings(**data["settings"])
        values["replies"] = replies_in(data)
        return cls(**values, _frames=frames)

    @property
    def frames(self) -> Frames | None:
        """What the map shows."""
        return self._frames

    @property
    def caption(self) -> str:
        """The settings in a line, for tables and plots."""
        where = f"on {self.network}" if self.network else "who all can meet"
        if self.meet in WAYS_TO_MEET:
            where += f", {WAYS_TO_MEET[self.meet]}"
        parts = [f"{counted(self.individuals, 'individual')} {where}", counted(self.steps, "step")]
        for key in ("imitation", "mutation", "cost"):
            if value := getattr(self.settings, key):
                of_whom = " of the best" * (key == "imitation" and self.settings.imitate == "best")
                parts.append(f"{key} {value:g}{of_whom}")
        if self.settings.repeats > 1:
            parts.append(f"mean of {self.settings.repeats:,} runs")
        return f"{self.game}: {', '.join(parts)}, seed {self.seed}"

    @property
    def events(self) -> list[tuple[int, str]]:
        """The step of each event that has taken effect, and what it changed in a few words."""
        return [(e.step, e.summary) for e in self.settings.events if e.step <= self.steps]

    def rows(self) -> list[Row]:
        """A row for each step, from 1, and type."""
        return [row for step in range(1, self.steps + 1) for row in self.rows_at(step)]

    def rows_at(self, step: int) -> list[Row]:
        """A row a type. With repeats, each measure has the ends of its interval too."""
        rows = []
        for name, measures in self.series.items():
            row: Row = {"step": step, "type": name}
            row |= {measure: values[step - 1] for measure, values in measures.items()}
            for measure, margins in self.margins.get(name, {}).items():
                margin = margins[step - 1]
                row[f"{measure}_low"] = None if margin is None else row[measure] - margin
                row[f"{measure}_high"] = None if margin is None else row[measure] + margin
            rows.append(row)
        return rows

    def beliefs_frame(self) -> Any:
        """A data frame with `step`, `beliefs` and the `share` of the individuals that held them."""
        return self._shares_frame(self.beliefs, "beliefs")

    def actions_frame(self) -> Any:
        """A data frame with `step`, `action` and the `share` of the plays that were that action."""
        shares = self.actions or self._all_actions
        if not shares:
            raise RBRError(
                f"this result has no share for each action. With more than {FEW_LABELS} actions, "
                "those are kept only by simulate itself, and if steps times actions is at most "
                f"{MOST_ACTION_SHARES:,}; a folder's individuals have every action"
            )
        return self._shares_frame(shares, "action")

    def snapshots(self) -> Snapshots:
        """The individuals on the map at up to 49 steps of the first run, as plain arrays."""
        frames = self._frames
        if frames is None:
            raise RBRError("this result has no map; take the one that simulate gave")
        layout = frames.layout
        notes = [layout.note]
        if self.settings.repeats > 1:
            notes.insert(0, f"the first of {self.settings.repeats:,} runs")
        return Snapshots(
            steps=frames.steps,
            individuals=layout.individuals,
            side=layout.side,
            edges=layout.edges,
            note="; ".join(filter(None, notes)),
            labels=layout.labels,
            type_names=list(self.types),
            action_names=layout.actions,
            types=frames.cells[:, 0].astype(np.intp),
            depths=depths_in(frames.cells[:, 1]),
            actions=frames.actions.astype(np.intp),
            payoffs=frames.payoffs,
            links=layout.links,
            trust=depths_in(frames.trust),
            events=self.events,
        )

    def plot(self, path: Target | None = None, *, heading: bool = True) -> "Figure":
        """Draw shares, payoffs, play and beliefs over time, and the map at the last step."""
        from rbr_agents.pictures.histories import PlottedHistory, draw  # Slow to import.

        history = PlottedHistory(self.series, self.margins, self.beliefs, self.actions, self.events)
        snapshots = self.snapshots() if self._frames and self.network else None
        colourings = self._colourings(snapshots, None, False)[:2] if snapshots else []
        return draw(history, snapshots, colourings, heading_of(self) if heading else None, path)

    def map(
        self, path: Target | None = None, *, colour: str | None = None, trust: bool = False
    ) -> "Figure":
        """Draw the individuals at the last step.

        Args:
            path: Also save it there, as PNG, SVG or PDF.
            colour: `type`, `depth`, `action` or `payoff`. By default there is a panel for each of
                type, depth and, if the game is on the network, action, unless it never changes.
            trust: Draw an arrow to each neighbour that one takes for rational, coloured by depth.
                The default is then one panel, by depth.

        Returns:
            A Matplotlib figure.
        """
        from rbr_agents.pictures.maps import draw  # Matplotlib is slow to import.

        snapshots = self.snapshots()
        colourings = self._colourings(snapshots, colour, trust)
        return draw(snapshots, colourings, trust, heading_of(self), path)

    def animate(self, path: Target, *, colour: str | None = None, trust: bool = False) -> None:
        """Save the map step by step as a GIF, with up to 49 frames. The rest is as for `map`."""
        from rbr_agents.pictures.maps import animate  # Matplotlib is slow to import.

        snapshots = self.snapshots()
        title = self.question or self.scenario
        animate(snapshots, self._colourings(snapshots, colour, trust), trust, title, path)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_scenario": None}  # It may be large, or hold code.

    def __repr__(self) -> str:
        size = f"{self.individuals:,} individuals, {self.steps:,} steps of {self.game}"
        return one_line(f"<SimulationResult {self.scenario}: {size}>")

    def _shares_frame(self, shares: Mapping[str, Any], name: str) -> Any:
        import pandas as pd  # Slow to import.

        return pd.DataFrame(
            {
                "step": np.tile(np.arange(1, self.steps + 1), len(shares)),
                name: [label for label in shares for _ in range(self.steps)],
                "share": np.ravel(list(shares.values())),
            }
        )

    def _colourings(self, snapshots: Snapshots, colour: str | None, trust: bool) -> list[str]:
        if trust and not len(snapshots.links):
            raise RBRError(
                "this map has no edges of trust: they need a network, of which the map shows at "
                f"most {MOST_LINKS:,} links; draw it without them"
            )
        if colour is None and trust:
            return ["depth"]
        if colour is None:
            return snapshots.telling(COLOURINGS[: 3 if self.meet else 2])
        if colour not in COLOURINGS:
            raise unknown("colour", colour, COLOURINGS)
        return [colour]


def summarise(
    scenario: Scenario, settings: SimulationSettings, runs: Sequence[Run], by_hand: bool = False
) -> SimulationResult:
    """The means over some runs, and the map of the first. `by_hand` is true of a `Simulation`."""
    first = runs[0]
    means, margins = _means(np.array([run.arrays["measures"] for run in runs]))
    measured = list(MEASURES[: means.shape[-1]])
    if np.isnan(means[..., 3]).all():
        measured.remove("mean_action")
    actions: dict[str, Floats] = {}
    if all(len(run.arrays["actions"]) for run in runs):
        shares = np.mean([run.arrays["actions"] for run in runs], axis=0)
        actions = dict(zip(first.labels, shares.T, strict=True))
    few_actions = actions if len(actions) <= FEW_LABELS else {}
    game = scenario.network_game
    network = scenario.arguments["network"]
    has_settings = isinstance(network, str) and network.endswith(")")
    if isinstance(network, Path) or (has_settings and Path(network).is_absolute()):
        network = Path(network).name
    elif not isinstance(network, str | None) or (game and network is None):
        network = "a network"
    return SimulationResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.loaded_game.name,
        individuals=head_count(scenario),
        network=network,
        seed=scenario.seed,
        steps=settings.steps,
        settings=settings.replace(events=[event.named() for event in settings.events]),
        types={agent_type.name: agent_type.label for agent_type in scenario.population},
        series=_by_type(scenario, means, measured),
        margins=_by_type(scenario, margins, measured) if len(runs) > 1 else {},
        beliefs=_beliefs_held(runs, settings.steps),
        actions={label: shares.tolist() for label, shares in few_actions.items()},
        notes=[
            *simulation_notes(scenario, by_hand),
            *unreached_events(settings),
            *idle_notes(runs),
        ],
        _frames=Frames.of(first.layout, first.arrays),
        meet=None if game is None else game.meet or "network",
        _all_actions=actions,
        _scenario=scenario,
        players=players_among(scenario.bound_types),
    )


def idle_notes(runs: Sequence[Run]) -> list[str]:
    idle = sum(int(run.arrays["idle"]) for run in runs)
    if not idle:
        return []
    return [
        f"{idle:,} times an individual started no encounter, since it lacked the neighbours to "
        "fill the other seats"
    ]


def _means(values: Floats) -> tuple[Floats, Floats]:
    """Over the first axis, and the margins of Student's intervals. What is NaN does not count."""
    if len(values) == 1:
        return values[0], values[0]
    from scipy.special import stdtrit  # Slow to import.

    counts = (~np.isnan(values)).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = np.nansum(values, axis=0) / counts
        variances = np.nansum(np.square(values - means), axis=0) / (counts - 1)
        quantiles = stdtrit(np.arange(-1, len(values)), 0.975)[counts]
        return means, quantiles * np.sqrt(variances / counts)


def _by_type(
    scenario: Scenario, values: Floats, measured: Sequence[str]
) -> dict[str, dict[str, Series]]:
    """From an array by step, type and measure."""
    listed = np.where(np.isnan(values), np.array(None), values).transpose(1, 2, 0).tolist()
    return {
        agent_type.name: {measure: series[MEASURES.index(measure)] for measure in measured}
        for agent_type, series in zip(scenario.population, listed, strict=True)
    }


def _beliefs_held(runs: Sequence[Run], steps: int) -> dict[str, list[float]]:
    """From the shallowest level to common belief, and then the others."""
    totals: dict[str, Floats] = {}
    for run in runs:
        for name, shares in zip(run.beliefs, run.arrays["beliefs"].T, strict=False):
            if shares.any():
                totals[name] = totals.get(name, np.zeros(steps)) + shares
    return {name: (totals[name] / len(runs)).tolist() for name in sorted(totals, key=_rank)}


def _rank(name: str) -> tuple[bool, bool, int, str]:
    return not name.startswith("depth:"), name != "common", len(name), name
