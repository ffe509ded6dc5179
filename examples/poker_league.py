"""Which of four Leduc poker players is worth fielding, and how does that depend on one's beliefs?

    python examples/poker_league.py [PICTURE]

Two of them are checkpoints of CFR. The exploiter is OpenSpiel's best response to random play.
"""

import sys
from functools import cache

import pyspiel

import rbr_agents as rbr

LEDUC = pyspiel.load_game("leduc_poker")
# OpenSpiel's best response keeps only a pointer to this, so it has to stay alive.
RANDOM_PLAY = pyspiel.UniformRandomPolicy(LEDUC)


@cache
def best_response_to_random(player_id):
    search = pyspiel.TabularBestResponse(LEDUC, player_id, RANDOM_PLAY)
    return search.get_best_response_policy()


def exploiter(game, player_id):
    return best_response_to_random(player_id)


STRATEGIES = {
    "random": "random",
    "early": "cfr(iterations=5)",
    "trained": "cfr(iterations=100)",
    "exploiter": exploiter,
}


def main(picture=None):
    game = rbr.empirical_game(LEDUC, STRATEGIES, episodes=1_000_000)
    print(game)
    print(game.payoffs("player_0").round(2))
    for beliefs in ("depth:1", "depth:2"):
        print(f"\n{beliefs}\n{game.verdicts(beliefs)}")
    if picture:
        game.plot(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
