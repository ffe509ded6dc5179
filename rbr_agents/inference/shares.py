"""The parts of a fit's result: shares, types, and what each subject showed."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.named import RULES
from rbr_agents.display import one_line
from rbr_agents.labels import counted
from rbr_agents.runs.results import plain

# It stands between the names of what the games cannot tell apart.
JOIN = " = "


class Share(NamedTuple):
    """The share of the `candidates` that the games cannot tell apart, with its 95% interval."""

    share: float
    ci95: tuple[float, float] | None
    candidates: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._asdict().items()}

    def __repr__(self) -> str:
        name = short_name(self.candidates)
        return one_line(f"<Share {name}: {_with_interval(self.share, self.ci95)}>")


class SubjectResult(NamedTuple):
    """`max_depth` is the deepest `depth:k` that allows all its choices, or None for `common`."""

    choices: int
    max_depth: int | None
    posterior: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()

    def __repr__(self) -> str:
        likeliest = max(self.posterior, key=self.posterior.__getitem__)
        beliefs = short_name(likeliest.split(JOIN))
        chance = self.posterior[likeliest]
        choices = counted(self.choices, "choice")
        depth = f"max_depth {self.max_depth}"
        return one_line(f"<SubjectResult: {choices}, {depth}, {beliefs} at {chance:.0%}>")


class Kind(NamedTuple):
    """What makes a type. Without a precision the rule is sharp."""

    beliefs: str
    rule: str
    precision: float | None

    @property
    def named_rule(self) -> str:
        """The rule as an agent takes it."""
        if self.precision is None:
            return self.rule
        return f"{self.rule}(precision={self.precision:g})"

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


class FittedType(NamedTuple):
    """`alike` has the other types that play just as it does in these games."""

    beliefs: str
    rule: str
    precision: float | None
    share: float
    ci95: tuple[float, float]
    alike: tuple[Kind, ...]

    @property
    def kind(self) -> Kind:
        """Its beliefs, rule and precision."""
        return Kind(self.beliefs, self.rule, self.precision)

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._asdict().items()}

    def __repr__(self) -> str:
        name = f"{self.beliefs} {self.kind.named_rule}"
        if self.alike:
            name += f" and {len(self.alike):,} alike"
        return one_line(f"<FittedType {name}: {_with_interval(self.share, self.ci95)}>")


def intervals(draws: Floats) -> list[tuple[float, float]]:
    """Each column's 95% percentile interval."""
    ends = np.quantile(draws, [0.025, 0.975], axis=0).T.round(6)
    return [(low, high) for low, high in ends.tolist()]


def shares_of(groups: Sequence[Sequence[str]], shares: Floats, draws: Floats) -> dict[str, Share]:
    """By the group's joined names. `draws` has a row for each resample, and may have none."""
    ends: Sequence[tuple[float, float] | None] = [None] * len(groups)
    if len(draws):
        ends = intervals(draws)
    return {
        JOIN.join(group): Share(round(share, 6), interval, tuple(group))
        for group, share, interval in zip(groups, shares.tolist(), ends, strict=True)
    }


def short_name(names: Sequence[str]) -> str:
    """A group's name, with a run of depths as `depth:2 to 5`."""
    if set(names) == set(RULES):
        return "any rule"
    depths, others = [], []
    for name in names:
        if found := re.fullmatch(r"depth:(\d+)", name):
            depths.append(int(found[1]))
        else:
            others.append(name)
    if len(depths) < 3 or depths != list(range(depths[0], depths[0] + len(depths))):
        return JOIN.join(names)
    return JOIN.join([f"depth:{depths[0]} to {depths[-1]}", *others])


def _with_interval(share: float, ci95: tuple[float, float] | None) -> str:
    if ci95 is None:
        return f"{share:.1%}"
    low, high = ci95
    return f"{share:.1%} ({low:.1%} to {high:.1%})"
