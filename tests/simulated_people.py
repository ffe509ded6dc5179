"""Recorded choices of a population whose types are known."""

import numpy as np
import pandas as pd

import rbr_agents as rbr


def simulated_choices(truth, games, *, seed=0, subjects=150, repeats=4, error_rate=0.1):
    """`truth` has the share of each pair of beliefs and a rule. Everyone plays every seat."""
    rng = np.random.default_rng(seed)
    type_of = rng.choice(len(truth), subjects, p=list(truth.values()))
    rows = []
    for source in games:
        game = rbr.load_game(source)
        for seat, labels in game.actions.items():
            agents = [rbr.RBRAgent(game, seat, beliefs, rule=rule) for beliefs, rule in truth]
            for subject, number in enumerate(type_of):
                chances = (1 - error_rate) * agents[number].probabilities + error_rate / len(labels)
                for action in rng.choice(labels, repeats, p=chances):
                    rows.append((subject, source, seat, action, list(truth)[number][0]))
    return pd.DataFrame(rows, columns=["subject", "game", "seat", "action", "true beliefs"])


def ring():
    """The first two seats each want to match the next, and the third has a dominant action."""

    def payoff(first, second, third):
        return [first == second, second == third, third == 0]

    tables = np.array([payoff(*outcome) for outcome in np.ndindex(3, 3, 3)], dtype=int)
    return rbr.Game.from_utilities(tables.T.reshape(3, 3, 3, 3), agents=["a", "b", "c"])
