"""How many questions some work will put to the types that have subjects, before it puts any."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rbr_agents.agents.policies import RandomMoves
from rbr_agents.array_types import Floats
from rbr_agents.errors import option
from rbr_agents.experiments.payoff_tables import entrants
from rbr_agents.experiments.played_payoffs import LEAST_EPISODES, episodes_a_line_up
from rbr_agents.forms import form_of
from rbr_agents.forms.moves import drawing_from
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.matching import shares_by_seat
from rbr_agents.population.scenario import Scenario
from rbr_agents.subjects.panels import ABOUT, AT_MOST, EXACTLY, Need

# The seating of a run is counted for so many seats, and the rest is taken to be like it.
MOST_SEATS_COUNTED = 2**22
# A game that is too large to know is played at random so often, to see how long it lasts.
TRIAL_GAMES = 16


def questions_for(game: Game, plays: Sequence[float] | Floats, precision: str, remedy: str) -> Need:
    """The need of subjects who play so many rounds in each seat."""
    turns, precision_of_turns = _turns_a_round(game)
    total = math.ceil(round(float(np.dot(plays, turns)), 6))
    return Need(total, _loosest([precision, precision_of_turns]), remedy)


def run_questions(scenario: Scenario) -> Need:
    """The seating follows from the seed, so it can be counted beforehand."""
    seats = len(scenario.game.agents)
    episodes = min(scenario.episodes, max(1, MOST_SEATS_COUNTED // seats))
    is_asked = _is_asked(scenario)[scenario.matching.seat(range(episodes)).types]
    plays = is_asked.sum(axis=1) * (scenario.episodes / episodes * scenario.rounds)
    precision = EXACTLY if episodes == scenario.episodes else ABOUT
    return questions_for(scenario.game, plays, precision, f"lower {option('episodes', ...)}")


def line_up_questions(scenario: Scenario) -> Need:
    """For a tournament or an evolution, which play every line-up equally often."""
    by_seat = entrants(scenario, "a tournament or an evolution")
    line_ups = math.prod(map(len, by_seat))
    episodes = episodes_a_line_up(scenario, by_seat)
    is_asked = _is_asked(scenario)
    plays = [is_asked[kinds].mean() * line_ups * episodes * scenario.rounds for kinds in by_seat]
    remedy = "lower the number of episodes"
    if episodes == LEAST_EPISODES:
        remedy = (
            f"take fewer types or rounds, since each of the {line_ups:,} line-ups plays at least "
            f"{LEAST_EPISODES} episodes"
        )
    return questions_for(scenario.game, plays, EXACTLY, remedy)


def simulation_questions(scenario: Scenario, types: Sequence[int], steps: int) -> Need:
    """For so many steps in all, of individuals who begin as these types."""
    settings = scenario.simulation
    members = int(_is_asked(scenario)[np.asarray(types)].sum())
    # Off a game's own network, chance decides how many encounters an individual is drawn into.
    is_certain = scenario.network_game is not None and settings.repeats == 1
    precision = EXACTLY if is_certain else ABOUT
    changes_types = any(event.types for event in getattr(settings, "events", ()))
    if settings.imitation or settings.mutation or changes_types:  # Anyone may come to be asked.
        members = len(types)
        precision = AT_MOST
    seats = len(scenario.game.agents)
    in_each_seat = members / seats if scenario.network_game else members * scenario.rounds
    plays = np.full(seats, in_each_seat * steps)
    if not scenario.network_game and precision == ABOUT:
        shares = shares_by_seat(scenario.bound_types) @ _is_asked(scenario)
        if any(agent_type.seats for agent_type in scenario.population):
            plays = shares * len(types) * scenario.rounds * steps
    return questions_for(scenario.game, plays, precision, "take fewer steps or individuals")


def _is_asked(scenario: Scenario) -> "np.typing.NDArray[np.bool_]":
    return np.array([agent_type.subject is not None for agent_type in scenario.population])


def _turns_a_round(game: Game) -> tuple[Floats, str]:
    """How often each seat chooses in a round, and how precisely that is known."""
    form = form_of(game)
    seats = len(game.agents)
    if isinstance(game, Tree):
        lengths = [states.along(np.add, np.sign(np.arange(states.size))) for states in game.states]
        at_leaves = np.array(list(map(np.take, lengths, game.leaf_sequences)), dtype=float)
        most = at_leaves.max(axis=1)
        return most, EXACTLY if (at_leaves.min(axis=1) == most).all() else AT_MOST
    if form.is_solved:
        return np.ones(seats), EXACTLY
    movers = [RandomMoves(game, seat) for seat in range(seats)]
    draw = drawing_from(0.5)
    rounds = [form.play_once(movers, draw) for _ in range(TRIAL_GAMES)]
    choosers = [made.seat for played in rounds for made in played.decisions]
    return np.bincount(choosers, minlength=seats) / TRIAL_GAMES, ABOUT


def _loosest(precisions: Iterable[str]) -> str:
    return max(precisions, key=[EXACTLY, AT_MOST, ABOUT].index)
