"""The policies of types that hold no beliefs: baselines, users' agents and frameworks' players."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rbr_agents.agents.baselines import FRAMEWORK_BASELINES, fixed, named_profile
from rbr_agents.agents.policies import MixedPolicy, Policy, RandomMoves
from rbr_agents.errors import RBRError, at
from rbr_agents.external_players.policies import environment_of, policies_of
from rbr_agents.forms import form_of, solved_form_of
from rbr_agents.forms.look_ahead import LookAheadForm
from rbr_agents.forms.strategies import StrategiesForm
from rbr_agents.frameworks.players import classify
from rbr_agents.frameworks.wording import NO_OWN_WORDS, OwnWords
from rbr_agents.games.game import Game
from rbr_agents.imports import imported
from rbr_agents.population.types import AgentType


def policies_without_beliefs(
    agent_type: AgentType,
    game: Game,
    seats: Sequence[int],
    rounds: int,
    wording: OwnWords = NO_OWN_WORDS,
) -> Sequence[Policy]:
    """The type's policy in each of its seats, for episodes of so many rounds."""
    if agent_type.subject is not None:
        _refuse_preferences(agent_type, "a subject")
        player = classify(agent_type.subject, subject=True)
        player = player._replace(name=agent_type.name, wording=wording)
        return policies_of(player, game, seats, rounds)
    strategy = agent_type.strategy
    if strategy is None:
        return _agents(agent_type, game, seats, rounds)
    if not isinstance(strategy, str):
        _refuse_preferences(agent_type, "a fixed strategy")
        return [MixedPolicy(game, seat, fixed(strategy, game, game.agents[seat])) for seat in seats]
    name = strategy.partition("(")[0].strip()
    if strategy.strip() == "random":
        _refuse_preferences(agent_type, "random play")
        return _random_policies(game, seats, rounds)
    if name not in FRAMEWORK_BASELINES:
        profile = named_profile(strategy, game)
        return [MixedPolicy(game, seat, profile[seat]) for seat in seats]
    _refuse_preferences(agent_type, "a framework's player")
    with at(strategy):
        if name == "cfr":
            solved_form_of(game, "it", "leave out horizon, or take mcts")
        return policies_of(classify(strategy, FRAMEWORK_BASELINES[name]), game, seats, rounds)


def _random_policies(game: Game, seats: Sequence[int], rounds: int) -> Sequence[Policy]:
    """Every legal move is as likely as any other, as for `random` in `empirical_game`."""
    if referee := environment_of(game):
        return policies_of(classify("random", referee.roster.framework), game, seats, rounds)
    if isinstance(form_of(game), LookAheadForm | StrategiesForm):
        return [RandomMoves(game, seat) for seat in seats]
    plays = solved_form_of(game).uniform()
    return [MixedPolicy(game, seat, plays[seat]) for seat in seats]


def is_one_mixture(agent_type: AgentType) -> bool:
    """Whether its strategy is weights by label, with no table for each seat."""
    weights = agent_type.strategy
    if not isinstance(weights, Mapping):
        return False
    return not any(isinstance(entry, Mapping) for entry in weights.values())


class InEverySeat(Mapping[int, Policy]):
    """One mixed strategy in seats that have the same actions. A policy is made when asked for."""

    def __init__(self, first: Policy, seats: Sequence[int]) -> None:
        self._first = first
        self._seats = seats
        self._made = {first.seat: first}

    def __getitem__(self, seat: int) -> Policy:
        if seat not in self._made:
            place = bisect_left(self._seats, seat)
            if seat not in self._seats[place : place + 1]:
                raise KeyError(seat)
            self._made[seat] = MixedPolicy(self._first.game, seat, self._first.probabilities)
        return self._made[seat]

    def __iter__(self) -> Iterator[int]:
        return iter(self._seats)

    def __len__(self) -> int:
        return len(self._seats)


def agent_of(agent_type: AgentType) -> Any:
    """A type's `agent`, imported if it is given by name."""
    if isinstance(agent_type.agent, str):
        return imported(agent_type.agent)
    return agent_type.agent


def _agents(
    agent_type: AgentType, game: Game, seats: Sequence[int], rounds: int
) -> Sequence[Policy]:
    player = classify(agent_of(agent_type), agent_type.framework)
    if player.framework is not None:
        _refuse_preferences(agent_type, "a framework's player")
    return policies_of(player, game, seats, rounds)


def _refuse_preferences(agent_type: AgentType, player: str) -> None:
    if agent_type.preferences is not None:
        raise RBRError(f"preferences cannot change how {player} plays; leave them out")
