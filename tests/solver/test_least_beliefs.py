"""The least beliefs that rule an action out."""

import enum

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import AGENTS, actions_of, as_naive, generators, random_game

GUESS = "guess(players=3,high=20)"


def guessing(rng, agents):
    """Each aims at its own share of a weighted mean, so that some beliefs matter more."""
    shape = (6,) * agents
    actions = np.indices(shape)
    tables = []
    for seat in range(agents):
        weights = rng.random(agents) * (np.arange(agents) != seat)
        target = rng.uniform(0.4, 0.8) * np.tensordot(weights / weights.sum(), actions, 1)
        tables.append(-np.rint(20 * np.abs(actions[seat] - target)))
    game = rbr.Game(AGENTS[:agents], actions_of(shape), [*map(rbr.Utility, tables)])
    return game, paper.Game(shape, lambda seat, x, y: tables[seat][x] <= tables[seat][y])


@pytest.mark.slow
@settings(max_examples=40)
@given(generators, st.integers(1, 3), st.booleans())
def test_the_action_goes_and_comes_back_without_any_one_edge(rng, agents, smooth):
    game, naive_game = guessing(rng, agents) if smooth and agents > 1 else random_game(rng, agents)
    seat = int(rng.integers(agents))
    history = paper.rationalisations(naive_game, as_naive(rbr.load_beliefs("common", game.agents)))
    for action in range(game.shape[seat]):
        graph = rbr.least_beliefs(game, seat, str(action))
        assert (graph is None) == (action in history[-1][seat])
        if graph is None:
            continue
        naive = as_naive(graph)
        assert list(naive.real) == [seat]
        assert len(paper.equivalence_classes(naive)) == len(graph)
        depth = sum(action in kept[seat] for kept in history)
        assert max(map(len, paper.sequences(naive, naive.real[seat], depth + 1))) == depth
        assert action not in paper.doxastic_rationalisability(naive_game, naive)[seat]
        for edge in naive.edges:
            fewer = naive._replace(edges=naive.edges - {edge})
            assert action in paper.doxastic_rationalisability(naive_game, fewer)[seat]


def test_a_number_stands_for_its_label_and_not_for_an_index():
    assert len(rbr.least_beliefs("guess(players=2,high=3)", 0, 3)) == 1
    assert len(rbr.least_beliefs("guess(players=2,high=3)", 0, 2)) == 2


def test_in_a_ring_only_the_next_player_matters():
    graph = rbr.least_beliefs("ring(players=300)", "player_297", "a")
    assert graph.in_words() == (
        "player_297 believes that player_298 believes that player_299 is rational."
    )


def test_the_command_answers_in_words_and_in_a_table(cli):
    out = cli("solve", GUESS, "--why", "player_0=12").out
    assert "player_0 drops 12 with beliefs of depth 2, and no less" in out
    assert "  player_0 believes that player_1 is rational.\n" in out
    assert "11 of 20 (1-11)" in out
    assert "whatever it believes" in cli("solve", GUESS, "--why", "player_0=20").out
    assert "And so on, for" in cli("solve", GUESS, "--why", "player_0=2").out


def test_the_json_holds_a_belief_files_content(cli):
    document = cli("solve", GUESS, "--why", "player_1=5", "--json").json
    assert "5" not in rbr.solve(GUESS, document["beliefs"]).rationalisable["player_1"]
    assert cli("solve", GUESS, "--why", "player_1=1", "--json").json["beliefs"] is None


@pytest.mark.slow
def test_the_command_draws_the_graph_if_there_is_one(cli, here):
    cli("solve", GUESS, "--why", "player_0=12", "--plot", "why.svg")
    assert "player_1" in (here / "why.svg").read_text()
    assert "no plot was saved" in cli("solve", GUESS, "--why", "player_0=1", "--plot", "no.svg").out
    assert not (here / "no.svg").exists()


def test_names_may_hold_an_equals_sign(cli):
    rbr.save_game(rbr.Game(["x=y"], [["p=1", "p=2"]], [rbr.Utility([0, 1])]), "game.json")
    assert "x=y drops p=1" in cli("solve", "game.json", "--why", "x=y=p=1").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([GUESS, "--why", "player_0"], "takes AGENT=ACTION"),
        ([GUESS, "--why", "player_9=3"], 'unknown agent "player_9"'),
        ([GUESS, "--why", "player_0=21"], 'unknown action "21"'),
        ([GUESS, "--why", "player_0=3", "--dominance", "weak"], "pure dominance alone"),
        ([GUESS, "--why", "player_0=3", "--beliefs", "common"], "leave out --beliefs"),
        (["centipede", "--why", "player_0=pass"], "normal:NAME"),
        (["guess(players=400)", "--why", "player_0=2"], "limit of 100,000 edges"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(cli, arguments, cause):
    ran = cli("solve", *arguments)
    assert ran.code
    assert cause in ran.err


def test_an_action_may_be_given_as_the_payoff_function_got_it():
    prices = np.linspace(0, 1, 11)
    side = enum.Enum("Side", "LEFT RIGHT")
    game = rbr.Game.from_function(lambda a, b: (-a, b.value), {"a": prices, "b": side})
    for agent, action in ("a", prices[7]), ("a", 1.0), ("b", side.LEFT):
        assert rbr.least_beliefs(game, agent, action).in_words() == f"{agent} is rational."
    assert rbr.least_beliefs(game, "a", 0.0) is None


def test_actions_with_commas_are_offered_in_quotes():
    with pytest.raises(rbr.RBRError, match='choose from "move 1: take, move 3: take", "move 1'):
        rbr.least_beliefs("normal:centipede(moves=4)", 0, "pass")
