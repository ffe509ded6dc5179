"""Reference subjects for suite 3, which follow beliefs only so far. From a clone:

rbr score --suite 3 --agent examples.suite_3_subjects:depth_4
"""

import numpy as np

import rbr_agents as rbr


def reasoner(depth):
    """A subject that reasons without error, but overlooks every belief longer than `depth`."""

    def answer(question):
        game = question.game
        plays = {question.seat: np.ones(len(question.actions))}
        for partner in question.partners:
            (seat,) = partner["seats"]
            noticed = rbr.load_beliefs(partner["beliefs"]).sequences(depth)
            beliefs = rbr.BeliefGraph.from_sequences(game.agents, noticed)
            plays[seat] = rbr.RBRAgent(game, seat, beliefs).probabilities
        payoffs = game.expected_payoffs(question.seat, [plays[agent] for agent in game.agents])
        return question.actions[np.argmax(payoffs)]

    answer.__name__ = f"depth_{depth}"
    return answer


depth_0, depth_2, depth_4, depth_8, depth_16, depth_24 = map(reasoner, (0, 2, 4, 8, 16, 24))
