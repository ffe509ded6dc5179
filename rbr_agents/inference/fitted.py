"""What a fit hands over, whether or not it has rules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.games.game import Game
from rbr_agents.inference.candidates import Candidates
from rbr_agents.inference.predictions import Predictor
from rbr_agents.inference.rivals import Model
from rbr_agents.inference.shares import FittedType, Kind, Share


class Fitting(NamedTuple):
    """What a fit is given. It calls `tick` now and then, to show its progress."""

    predictor: Predictor
    candidates: Candidates
    error_rate: float | None
    resamples: int
    rng: "np.random.Generator"
    tick: Callable[[], None]


class ScenarioType(NamedTuple):
    """One type of a scenario. It plays as a `Kind`, or by a mixed strategy for each seat."""

    name: str
    share: float
    plays: Kind | Sequence[Floats]


class FittedPopulation(Protocol):
    """The fitted population, short enough to be written as a scenario."""

    def members(self, game: Game) -> tuple[list[ScenarioType], list[ScenarioType]]:
        """The types in this game, and the slips, whose `Kind` names no candidate."""


@dataclass(frozen=True)
class Fitted:
    """`Inference` describes the fields that it shares with this.

    Attributes:
        posteriors: For each subject, by beliefs.
        expected: The population's chance of each cell.
        model: Our model, to be compared.
        baselines: The models that only this fit is compared with.
    """

    error_rate: float
    shares: Mapping[str, Share]
    posteriors: Sequence[Mapping[str, float]]
    expected: Floats
    model: Model
    population: FittedPopulation
    baselines: Callable[[], Mapping[str, Model]] = dict
    rules: Mapping[str, Share] = field(default_factory=dict)
    types: tuple[FittedType, ...] = ()
    slips: Mapping[str, float] = field(default_factory=dict)
    standard_types: Mapping[str, float] = field(default_factory=dict)
    likeliest: Sequence[tuple[FittedType, float]] = ()
