"""Tries every registered OpenSpiel game with its default parameters, each in a process of its own.

python -m benchmarks.openspiel_survey
"""

import random
import subprocess
import sys
import time
import warnings
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import open_spiel.python.games  # noqa: F401  These register when imported.
import pyspiel

import rbr_agents as rbr
from rbr_agents.plugin import WAY_IN
from rbr_openspiel import RBRBot

MOVES = 12
REASONS = {
    "crashes": "OpenSpiel crashes on copies of its states",
    "add up to 1": "its chances do not add up to 1",
    "mean-field": "it is a mean-field game",
    "hides its chance": "it hides its chance probabilities",
    "labelled as one of perfect": "it is labelled perfect information, but hides a move",
    "outside its chance nodes": "it draws chance outside its chance nodes",
    "perfect recall": "it lacks perfect recall",
    "no information state strings": "it has no information state strings",
    "cannot load": "it needs parameters",
    "no horizon fits": "even one move ahead is too much",
    "too large": "it is too large, and not of perfect information",
}


def play(game, source=None, **options):
    """Some moves of our bots against each other. They are made from `source`, or from the game."""
    seats = range(game.num_players())
    bots = [RBRBot(source or game, seat, "depth:2", seed=0, **options) for seat in seats]
    rng = random.Random(0)
    state = game.new_initial_state()
    for _ in range(MOVES):
        while state.is_chance_node():
            state.apply_action(rng.choices(*zip(*state.chance_outcomes(), strict=True))[0])
        if state.is_simultaneous_node():
            joint = [pyspiel.INVALID_ACTION] * len(bots)
            for seat, bot in enumerate(bots):
                if state.legal_actions(seat):
                    joint[seat] = bot.step(state)
            state.apply_actions(joint)
        elif not state.is_terminal():
            state.apply_action(bots[state.current_player()].step(state))


def among_strategies(name):
    """Estimate a game of one strategy, and let our bots play it in the real game."""
    with warnings.catch_warnings(action="ignore"):
        estimated = rbr.empirical_game(f"openspiel:{name}", ["random"], episodes=4)
    play(pyspiel.load_game(name), estimated)


def verdict(name):
    began = time.process_time()
    try:
        loaded = rbr.load_game(f"openspiel:{name}")
        play(loaded.origin.game)
        depths = rbr.solve_many(loaded, ["depth:0", "depth:1", "depth:2"], dominance="weak")
        sizes = [sum(len(found.indices(agent)) for agent in loaded.agents) for found in depths]
        form = "in normal form" if loaded.form == "normal" else "on the tree"
        return f"solved {form}; depths that matter under weak dominance: {len(set(sizes)) - 1}"
    except rbr.RBRError as error:
        refusal = str(error)
    print(f"{name} was refused as a whole in {time.process_time() - began:.1f} s", file=sys.stderr)
    for horizon in (2, 1) if "horizon" in refusal else ():
        try:
            play(pyspiel.load_game(name), horizon=horizon)
            return f"played by look-ahead, with horizon {horizon}"
        except rbr.RBRError as error:
            refusal = str(error)
    reason = next((why for key, why in REASONS.items() if key in refusal), refusal)
    if WAY_IN not in refusal:
        return f"refused: {reason}"
    try:
        among_strategies(name)
    except rbr.RBRError as error:
        return f"refused, also among strategies: {error}"
    return f"played among the user's strategies, since {reason}"


def in_a_process(name):
    command = [sys.executable, "-m", "benchmarks.openspiel_survey", name]
    ran = subprocess.run(command, capture_output=True, text=True)
    sys.stderr.writelines(line for line in ran.stderr.splitlines(True) if "as a whole" in line)
    return f"FAILED: {ran.stderr[-200:]!r}" if ran.returncode else ran.stdout.splitlines()[-1]


def main():
    names = pyspiel.registered_names()
    games = defaultdict(list)
    with ThreadPoolExecutor(2) as pool:
        for name, found in zip(names, pool.map(in_a_process, names), strict=True):
            print(name, found, file=sys.stderr)
            games[found].append(name)
    for found, alike in sorted(games.items()):
        print(f"| {found} | {len(alike)} | {', '.join(alike)} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(verdict(sys.argv[1]))
    else:
        main()
