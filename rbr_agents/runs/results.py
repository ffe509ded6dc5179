"""What a run found."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from rbr_agents.display import Displayed, one_line
from rbr_agents.labels import counted
from rbr_agents.statistics.means import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]


class Replies(NamedTuple):
    """What one type's subject was asked for a result, in this call or an earlier one.

    Attributes:
        questions: One for each of its moves.
        reminders: How many of them were put again, since the first reply named no action.
        slips: How many got no action even then, and were played at random.
        input_tokens: How many a model read.
        output_tokens: How many it wrote.
    """

    questions: int
    reminders: int
    slips: int
    input_tokens: int
    output_tokens: int

    def to_dict(self) -> dict[str, int]:
        return self._asdict()


def replies_in(document: Mapping[str, Any]) -> dict[str, Replies]:
    """The `replies` of a result, from what its `to_dict` wrote."""
    return {name: Replies(**counts) for name, counts in document.get("replies", {}).items()}


class Result(Displayed, ABC):
    """What the results of runs, tournaments and evolutions share."""

    @abstractmethod
    def rows(self) -> list[Row]:
        """The result as a tidy table."""

    def to_frame(self) -> Any:
        """`rows` as a pandas data frame."""
        import pandas as pd  # Slow to import.

        return pd.DataFrame(self.rows())

    def to_dict(self) -> dict[str, Any]:
        """The document that the command prints with `--json`."""
        document = {name: plain(value) for name, value in vars(self).items() if name[0] != "_"}
        for key in ("replies", "players", "vetoed"):  # Most results have none of these.
            if document.get(key) in (None, {}):
                document.pop(key, None)
        warning = document.pop("warning", None)
        return {"warning": warning} | document if warning else document


def plain(value: Any) -> Any:
    """`value` as the lists and dicts that JSON would give back."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if not isinstance(value, tuple | list):
        return value
    if value and isinstance(value[0], str):  # There may be a million labels.
        return list(value)
    return list(map(plain, value))


def heading_of(result: Any) -> tuple[str, str]:
    """The title and the caption of a result's plot."""
    caption = " ".join(filter(None, [getattr(result, "warning", None), result.caption]))
    return result.question or result.scenario, caption


def estimate_columns(estimate: Estimate) -> Row:
    low, high = estimate.ci95 or (None, None)
    return {"mean_payoff": estimate.mean_payoff, "ci95_low": low, "ci95_high": high}


@dataclass(frozen=True)
class Learning:
    """A type's means round by round, and where its beliefs about a partner ended.

    `final_beliefs` gives the share that was `kept`, and that ended at each `depth:k` or `common`.
    `mean_action` needs several rounds of a game in normal form whose actions are numbers.
    `nodes` is empty where it would need the revised graphs of a network of more than 12 agents.
    """

    surprised: tuple[float, ...]
    mean_payoff: tuple[float, ...]
    actions_left: tuple[float, ...]
    nodes: tuple[float, ...]
    final_beliefs: Mapping[str, float]
    mean_action: tuple[float, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(value) for name, value in vars(self).items()}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Learning":
        series = {key: tuple(values) for key, values in data.items() if key != "final_beliefs"}
        return cls(**series, final_beliefs=data["final_beliefs"])


@dataclass(frozen=True)
class TypeResult:
    """How one type played. A play is one seat in one round of an episode.

    Attributes:
        beliefs: Its beliefs, strategy or agent in a few words.
        rule: Its choice rule.
        plays: How often it played.
        objectives: One estimate for a utility, and several for a Pareto preference. It is empty
            where the type's seats have no numbers. With `seat_objectives`, it is those in a row.
        rationalisable: By seat, what some member may play in a first round, on a tree at any state.
        actions: By seat and label, how often it was played.
        learning: Its means round by round, where surprises are counted.
        dominance: What ruled its actions out.
        moves_kept: On a tree, by seat, the moves that it keeps and all that there are.
        states: On a tree of up to 5,000 moves, the counts by seat, state and move.
        seat_objectives: By seat, the estimates, where its seats differ in how many they have.
        vetoed: For a guarded type that has moved, the share of its choices that were replaced.
    """

    beliefs: str
    rule: str
    plays: int
    objectives: tuple[Estimate, ...]
    rationalisable: Mapping[str, tuple[str, ...]]
    actions: Mapping[str, Mapping[str, int]]
    learning: Learning | None = None
    dominance: str = "pure"
    moves_kept: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    states: Mapping[str, Mapping[str, Mapping[str, int]]] = field(default_factory=dict)
    seat_objectives: Mapping[str, tuple[Estimate, ...]] = field(default_factory=dict)
    vetoed: float | None = None

    @property
    def mean_payoff(self) -> float | None:
        """The mean over all plays, where a payoff is one number."""
        return self._overall.mean_payoff

    @property
    def ci95(self) -> tuple[float, float] | None:
        """The ends of the mean's 95% interval."""
        return self._overall.ci95

    @property
    def _overall(self) -> Estimate:
        if len(self.objectives) != 1 or self.seat_objectives:
            return Estimate(None, None)
        return self.objectives[0]

    def in_seat(self, seat: str) -> "TypeResult":
        """One of `seat_objectives`, as if the type had taken no other seat."""
        return replace(
            self,
            plays=sum(self.actions[seat].values()),
            objectives=self.seat_objectives[seat],
            rationalisable={seat: self.rationalisable[seat]},
            actions={seat: self.actions[seat]},
            seat_objectives={},
        )

    @property
    def surprised(self) -> float | None:
        """The share of its plays in which it saw an action that its beliefs ruled out."""
        rates = self.learning.surprised if self.learning else ()
        return sum(rates) / len(rates) if rates else None

    def to_dict(self) -> dict[str, Any]:
        document = {
            **Estimate(self.mean_payoff, self.ci95).to_dict(),
            "surprised": self.surprised,
            **{name: plain(value) for name, value in vars(self).items()},
        }
        if not self.seat_objectives:
            del document["seat_objectives"]
        if self.vetoed is None:
            del document["vetoed"]
        return document

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "TypeResult":
        learning = Learning.from_dict(data["learning"]) if data["learning"] else None
        objectives = tuple(map(Estimate.from_dict, data["objectives"]))
        left = {seat: tuple(labels) for seat, labels in data["rationalisable"].items()}
        return cls(
            data["beliefs"],
            data["rule"],
            data["plays"],
            objectives,
            left,
            data["actions"],
            learning,
            data.get("dominance", "pure"),
            {seat: (*counts,) for seat, counts in data.get("moves_kept", {}).items()},
            data.get("states", {}),
            {
                seat: tuple(map(Estimate.from_dict, estimates))
                for seat, estimates in data.get("seat_objectives", {}).items()
            },
            data.get("vetoed"),
        )


@dataclass(frozen=True)
class RunResult(Result):
    """What `run` found.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        game: The game's name.
        episodes: How many were played.
        rounds: The rounds of an episode.
        seed: The seed.
        engine: The engine.
        beliefs_matter: False if the game has no dominated action.
        types: For each type: `mean_payoff`, `ci95`, `plays`, `actions`, `rationalisable` and more.
        actions: Each seat's labels.
        form: `normal`, `tree` or `look-ahead`.
        dominance: The scenario's, which a type may replace.
        replies: For each type with a subject: its `questions`, `reminders`, `slips` and tokens.
        players: For each type with an external player, how that was taken.
        warning: Says so if subjects were not told the payoffs, or their replies were mostly slips.
    """

    scenario: str
    question: str
    game: str
    episodes: int
    rounds: int
    seed: int
    engine: str
    beliefs_matter: bool
    types: Mapping[str, TypeResult]
    actions: Mapping[str, tuple[str, ...]]
    form: str = "normal"
    dominance: str = "pure"
    replies: Mapping[str, Replies] = field(default_factory=dict)
    players: Mapping[str, str] = field(default_factory=dict)
    warning: str | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "RunResult":
        """The result that `to_dict` wrote."""
        values = {key.name: data[key.name] for key in fields(cls) if key.name in data}
        values["types"] = {
            name: TypeResult.from_dict(entry) for name, entry in data["types"].items()
        }
        values["actions"] = {seat: tuple(labels) for seat, labels in data["actions"].items()}
        values["replies"] = replies_in(data)
        return cls(**values)

    @property
    def caption(self) -> str:
        """The settings in a line, for tables and plots."""
        count = f"{self.episodes:,} episodes"
        rounds = f" of {self.rounds:,} rounds" if self.rounds > 1 else ""
        how = f"seed {self.seed}, {self.engine} engine, {self.dominance} dominance"
        return f"{self.game}: {count}{rounds}, {how}"

    def sizes(self, kind: TypeResult) -> dict[str, tuple[int, int]]:
        """By seat, how many actions or moves a type may play, and how many there are."""
        if self.form != "normal":
            return dict(kind.moves_kept)
        by_seat = kind.rationalisable.items()
        return {seat: (len(left), len(self.actions[seat])) for seat, left in by_seat}

    def comparable_types(self) -> dict[str, TypeResult]:
        """`types`, but one whose seats differ in kind comes once a seat, as `TYPE as SEAT`."""
        return {
            name if seat is None else f"{name} as {seat}": agent_type
            for (name, seat), agent_type in self._by_type_and_seat().items()
        }

    def _by_type_and_seat(self) -> dict[tuple[str, str | None], TypeResult]:
        entries: dict[tuple[str, str | None], TypeResult] = {}
        for name, agent_type in self.types.items():
            entries |= {
                (name, seat): agent_type.in_seat(seat) for seat in agent_type.seat_objectives
            }
            if not agent_type.seat_objectives:
                entries[name, None] = agent_type
        return entries

    def rows(self) -> list[Row]:
        """A row for each type and objective, and for each seat where those differ in kind."""
        entries = self._by_type_and_seat()
        several = any(len(agent_type.objectives) > 1 for agent_type in entries.values())
        by_seat = any(agent_type.seat_objectives for agent_type in self.types.values())
        guarded = any(agent_type.vetoed is not None for agent_type in self.types.values())
        rows = []
        for (name, seat), agent_type in entries.items():
            for number, estimate in enumerate(
                agent_type.objectives or [Estimate(None, None)], start=1
            ):
                row: Row = {"type": name, "beliefs": agent_type.beliefs, "rule": agent_type.rule}
                if by_seat:
                    row["seat"] = seat
                row |= {"plays": agent_type.plays}
                if several:
                    row["objective"] = number
                row |= estimate_columns(estimate) | {"surprised": agent_type.surprised}
                if guarded:
                    row["vetoed"] = agent_type.vetoed
                rows.append(row)
        return rows

    def plot(self, path: str | os.PathLike[str] | None = None, *, heading: bool = True) -> "Figure":
        """Draw each type's payoff and play. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.runs import TypeRow, draw  # Matplotlib is slow to import.

        rows = {
            name: TypeRow(
                agent_type.beliefs
                if agent_type.rule == "uniform"
                else f"{agent_type.beliefs}, {agent_type.rule}",
                agent_type.objectives,
                list(self.sizes(agent_type).values()),
                agent_type.actions,
                vars(agent_type.learning) if agent_type.learning else {},
                agent_type.states,
            )
            for name, agent_type in self.comparable_types().items()
        }
        return draw(rows, self.actions, self.form, heading_of(self) if heading else None, path)

    def __repr__(self) -> str:
        played = f"{counted(len(self.types), 'type')}, {self.episodes:,} episodes of {self.game}"
        return one_line(f"<RunResult {self.scenario}: {played}>")
