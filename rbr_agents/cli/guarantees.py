"""What `rbr solve` prints for `--guarantee` and `--weak-points`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from rbr_agents.cli import output
from rbr_agents.errors import RBRError, listed, unknown
from rbr_agents.labels import counted
from rbr_agents.solver.bounds import MEASURES, Bounds
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.weak_points import KINDS, weak_points

if TYPE_CHECKING:
    import pandas as pd

MOST_WEAK_POINTS = 10
MOST_AGENTS_IN_AN_OUTCOME = 6


class Request(NamedTuple):
    """The measure for `bounds` and the kind of weak point. Each is None unless it was asked for."""

    measure: str | None
    agent: str | None
    kind: str | None


class Answers(NamedTuple):
    """What was asked for, and None for the rest."""

    bounds: Bounds | None
    weak_points: "pd.DataFrame | None"

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {}
        if self.bounds is not None:
            document["guarantee"] = self.bounds.to_dict()
        if self.weak_points is not None:
            document["weak_points"] = self.weak_points.to_dict("records")
        return document

    def print(self) -> None:
        if self.bounds is not None:
            _print_bounds(self.bounds)
        if self.weak_points is not None:
            _print_weak_points(self.weak_points)


def request(
    guarantee: bool, weak: bool, of: Sequence[str], agent: str | None, dominance: str | None
) -> Request:
    """What the flags ask for. A flag that would be ignored is refused."""
    for word in of:
        if word not in MEASURES + KINDS:
            raise unknown("value of --of", word, MEASURES + KINDS)
    if agent is not None and not guarantee:
        raise RBRError("--agent goes with --guarantee; add that")
    if weak and dominance not in (None, "pure"):
        raise RBRError("--weak-points is for pure dominance alone; leave out --dominance")
    measure = _chosen("--guarantee", guarantee, MEASURES, of)
    return Request(measure, agent, _chosen("--weak-points", weak, KINDS, of))


def answer(asked: Request, solution: Solution, beliefs: str) -> Answers:
    bounds = frame = None
    if asked.measure:
        bounds = solution.bounds(asked.measure, asked.agent)
    if asked.kind:
        frame = weak_points(solution.game, beliefs, asked.kind)
    return Answers(bounds, frame)


def _chosen(flag: str, is_given: bool, choices: Sequence[str], of: Sequence[str]) -> str | None:
    """The value of `--of` that is meant for a flag. The default is the first of its choices."""
    words = [word for word in choices if word in of]
    if words and not is_given:
        raise RBRError(f"--of {words[0]} goes with {flag}; add that")
    if len(words) > 1:
        raise RBRError(f"{flag} takes --of {' or --of '.join(words)}, but not both")
    return (words or choices)[0] if is_given else None


def _print_bounds(bounds: Bounds) -> None:
    if bounds.agent is None:
        measure = "The total payoff" if bounds.of == "total" else "The sum of the actions"
    else:
        measure = f"The {'payoff' if bounds.of == 'total' else 'action'} of {bounds.agent}"
    output.say()
    if bounds.low == bounds.high:
        output.say(f"{measure} is sure to be {bounds.low:z,.12g}.")
        return
    output.say(f"{measure} is at least {bounds.low:z,.12g} and at most {bounds.high:z,.12g}.")
    if bounds.worst is None or bounds.best is None:
        output.say("Too many outcomes are left to search, so these limits may not be reached.")
        return
    output.say(f"  Least: {_in_brief(bounds.worst)}")
    output.say(f"  Most:  {_in_brief(bounds.best)}")


def _in_brief(outcome: Mapping[str, str]) -> str:
    if len(outcome) <= MOST_AGENTS_IN_AN_OUTCOME:
        return ", ".join(f"{agent} plays {action}" for agent, action in outcome.items())
    counts = Counter(outcome.values()).most_common()
    return listed((f"{action} by {counted(count, 'agent')}" for action, count in counts), 6)


def _print_weak_points(frame: "pd.DataFrame") -> None:
    harmful = frame[frame["agents"] > 0]
    is_by_edge = "by" in frame
    doubt = "doubt of one agent by another" if is_by_edge else "doubt of one agent by all"
    output.say()
    if not len(harmful):
        output.say(f"No single {doubt} brings an action back.")
        return
    output.say(f"What a single {doubt} would undo:")
    counts = ["agents unsettled", "actions back"]
    rows = [
        [*row[:-2], *(f"{count:,}" for count in row[-2:])]
        for row in harmful.head(MOST_WEAK_POINTS).to_numpy().tolist()
    ]
    output.print_table(["doubted", *["by"] * is_by_edge, *counts], rows, numeric=counts)
    if len(harmful) > len(rows):
        output.say(f"and {len(harmful) - len(rows):,} more; --json lists them all")
    if len(frame) > len(harmful):
        output.say("No other doubt changes anything.")
