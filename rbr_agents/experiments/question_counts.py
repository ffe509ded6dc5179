"""How many questions some work will put to the types that have subjects, before it puts any."""

import math
from collections.abc import Sequence

import numpy as np

from rbr_agents.agents.policies import RandomMoves
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import option
from rbr_agents.experiments.payoff_tables import seat_types
from rbr_agents.experiments.played_payoffs import LEAST_EPISODES, episodes_a_line_up
from rbr_agents.forms import form_of
from rbr_agents.forms.moves import drawing_from
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.people import may_sit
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
    hedges = [hedge for hedge in (AT_MOST, ABOUT) if hedge in (precision, precision_of_turns)]
    return Need(total, "".join(hedges), remedy)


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
    by_seat = seat_types(scenario, "a tournament or an evolution")
    episodes = episodes_a_line_up(scenario, by_seat)
    line_ups = math.prod(map(len, by_seat))
    is_asked = _is_asked(scenario)
    plays = [
        is_asked[type_numbers].mean() * line_ups * episodes * scenario.rounds
        for type_numbers in by_seat
    ]
    remedy = "lower the number of episodes"
    if episodes == LEAST_EPISODES:
        remedy = (
            f"take fewer types or rounds, since each of the {line_ups:,} line-ups plays at least "
            f"{LEAST_EPISODES} episodes"
        )
    return questions_for(scenario.game, plays, EXACTLY, remedy)


def simulation_questions(scenario: Scenario, types: Indices, steps: int) -> Need:
    """For so many steps in all, of individuals who begin as these types."""
    settings = scenario.simulation
    is_asked = _is_asked(scenario)
    allowed = may_sit(scenario)
    # On a game's own network each individual has one seat. Otherwise each starts an encounter.
    games = steps if scenario.network_game else steps * len(types) * scenario.rounds
    if settings.imitation or settings.mutation or any(event.types for event in settings.events):
        shares = np.asarray((allowed & is_asked).any(axis=1), float)  # Anyone may come to be asked.
        precision = AT_MOST
    elif scenario.network_game:
        shares = is_asked[types] * 1.0
        precision = EXACTLY if settings.repeats == 1 else ABOUT
    else:
        sitters = allowed * np.bincount(types, minlength=len(is_asked))
        shares = sitters @ is_asked / np.maximum(sitters.sum(axis=1), 1)
        precision = ABOUT
    return questions_for(
        scenario.game, shares * games, precision, "take fewer steps or individuals"
    )


def life_in(scenario: Scenario) -> str:
    """What a subject is told of the way in which a simulation has it meet others."""
    if scenario.network_game:
        return "You play this game again and again, always with the same neighbours."
    length = "one round" if scenario.rounds == 1 else f"{scenario.rounds} rounds"
    return (
        f"You play this game again and again. Partners are drawn anew for {length} at a time, so "
        "those of earlier rounds may have been other people. Your rounds in another role are "
        "neither counted nor listed here."
    )


def _is_asked(scenario: Scenario) -> Mask:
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
