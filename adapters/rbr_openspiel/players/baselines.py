"""OpenSpiel's own algorithms as players: `mcts(simulations=100)` and `cfr(iterations=200)`."""

import inspect
import random
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import ProgressLines, parse_call, unknown, whole_number
from rbr_openspiel.exporting.tree_game import TreeGame
from rbr_openspiel.importing.examination import check_copies, examine
from rbr_openspiel.players.factories import Factory, PolicyBot

# These are the settings of OpenSpiel's own example of MCTS.
EXPLORATION = 2.0
ROLLOUTS = 1
MEMORY_MB = 1000

_INFORMATION = pyspiel.GameType.Information


def mcts(game: pyspiel.Game, simulations: int = 100) -> Factory:
    """Monte Carlo tree search, which is over information sets where anything is hidden."""
    simulations = whole_number(simulations, "simulations", 2, 10**8)
    check_copies(game.get_type())
    if not _hides_something(game):
        if game.get_type().reward_model != pyspiel.GameType.RewardModel.TERMINAL:
            raise RBRError(
                "OpenSpiel's search takes only games that pay at their end; take random, or a bot "
                "of your own"
            )
        return partial(_search_bot, simulations)
    if not _can_resample(game):
        raise RBRError(
            "a search would see what is hidden, and OpenSpiel cannot deal this game's hidden part "
            "anew; take cfr, or a bot of your own"
        )
    return partial(_information_set_bot, simulations)


def cfr(game: pyspiel.Game, iterations: int = 200) -> Factory:
    """The average policy of counterfactual regret minimisation. It is worked out once."""
    iterations = whole_number(iterations, "iterations", 1, 10**8)
    solved: list[pyspiel.Policy] = []

    def make(in_turns: pyspiel.Game, player: int, seed: int | None) -> PolicyBot:
        if not solved:
            solved.append(_average_policy(in_turns, iterations))
        return PolicyBot(solved[0], player, seed)

    return make


BASELINES: Mapping[str, Callable[..., Factory]] = {"mcts": mcts, "cfr": cfr}


def baseline(text: str, game: pyspiel.Game) -> Factory:
    """The factory that a text names. It must be given the turn-based form of `game`."""
    name, parameters = parse_call(text)
    if name not in BASELINES:
        raise unknown("baseline", name, BASELINES)
    known = list(inspect.signature(BASELINES[name]).parameters)[1:]
    for parameter in parameters:
        if parameter not in known:
            raise unknown("parameter", parameter, known)
    return BASELINES[name](game, **parameters)


def _search_bot(simulations: int, game: pyspiel.Game, player: int, seed: int | None) -> Any:
    rng = random.Random(seed)
    search_seed = rng.getrandbits(31)
    evaluator = pyspiel.RandomRolloutEvaluator(ROLLOUTS, rng.getrandbits(31))
    return pyspiel.MCTSBot(
        game, evaluator, EXPLORATION, simulations, MEMORY_MB, True, search_seed, False
    )


def _information_set_bot(
    simulations: int, game: pyspiel.Game, player: int, seed: int | None
) -> Any:
    """The bot in Python, since the compiled one deals the hidden part without a seed."""
    from open_spiel.python.algorithms import ismcts
    from open_spiel.python.algorithms.mcts import RandomRolloutEvaluator

    rng = random.Random(seed)
    random_state = np.random.RandomState(rng.getrandbits(31))
    bot = ismcts.ISMCTSBot(
        game,
        RandomRolloutEvaluator(ROLLOUTS, random_state),
        EXPLORATION,
        simulations,
        random_state=random_state,
        final_policy_type=ismcts.ISMCTSFinalPolicyType.NORMALIZED_VISITED_COUNT,
        child_selection_policy=ismcts.ChildSelectionPolicy.UCT,
    )
    bot.set_resampler(lambda state, mover: state.resample_from_infostate(mover, rng.random))
    return bot


def _hides_something(game: pyspiel.Game) -> bool:
    """Whether more is hidden than the moves that others make at the same moment."""
    information = game.get_type().information
    if information == _INFORMATION.ONE_SHOT:
        return False
    if information == _INFORMATION.IMPERFECT_INFORMATION:
        return True
    return not isinstance(game, TreeGame) and not examine(game).perfect_information


def _can_resample(game: pyspiel.Game) -> bool:
    """Only a game that is written in C++ and played in turns can offer that."""
    sequential = game.get_type().dynamics == pyspiel.GameType.Dynamics.SEQUENTIAL
    if not sequential or not type(game).__module__.startswith("pyspiel"):
        return False
    if game.get_type().short_name == "hearts":  # Some of its new deals leave no legal move.
        return False
    state = game.new_initial_state()
    while state.is_chance_node():
        state.apply_action(state.legal_actions()[0])
    try:
        state.resample_from_infostate(state.current_player(), random.Random(0).random)
    except pyspiel.SpielError:
        return False
    return True


def _average_policy(game: pyspiel.Game, iterations: int) -> pyspiel.Policy:
    solver = pyspiel.CFRSolver(game)
    tell = ProgressLines("iterations of CFR")
    for done in range(iterations):
        solver.evaluate_and_update_policy()
        tell(done + 1, iterations)
    return solver.tabular_average_policy()
