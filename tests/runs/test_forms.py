"""What every form of game must do."""

import pyarrow.parquet as pq
import pytest

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, RBRWarning, Scenario
from rbr_pettingzoo import populate

TYPES = [AgentType("wary", "depth:2"), AgentType("random", "irrational")]
BOT = AgentType("search", strategy="mcts(simulations=2)")


@pytest.mark.parametrize(
    ("game", "types", "keys"),
    [
        ("guess(high=5)", TYPES, {"episodes": 70, "rounds": 20, "engine": "openspiel"}),
        ("centipede", TYPES, {"episodes": 17_000}),
        ("centipede", TYPES, {"episodes": 20, "horizon": 2}),
        ("openspiel:tic_tac_toe", TYPES, {"episodes": 20, "horizon": 2}),
        ("openspiel:kuhn_poker", [*TYPES, BOT], {"episodes": 20}),
    ],
)
def test_a_run_resumes_in_every_form(game, types, keys, here, no_report):
    scenario = Scenario(game, types, **keys)
    whole = rbr.run(scenario, out="run")
    plays = pq.read_table("run/episodes").to_pylist()
    first, *others = sorted((here / "run" / "episodes").iterdir())
    assert others
    first.unlink()
    assert rbr.run(scenario, out="run", resume=True) == whole
    assert pq.read_table("run/episodes").to_pylist() == plays


@pytest.mark.parametrize(
    "call", [rbr.solve, lambda game: rbr.RBRAgent(game, 0), lambda g: rbr.save_game(g, "g.json")]
)
def test_a_game_for_look_ahead_does_not_pose_as_a_whole_one(call, here):
    game = Scenario("centipede", TYPES, horizon=2).game
    with pytest.raises(RBRError, match="needs the whole game"):
        call(game)
    assert list(here.iterdir()) == []


def test_populate_seats_only_those_whom_the_network_joins():
    game = "guess(players=3,high=9)"
    types = [AgentType(guess, strategy={guess: 1}) for guess in "159"]
    edges = [["a", "b"], ["b", "c"], ["c", "a"], ["x", "y"], ["y", "z"], ["z", "x"]]
    members = dict.fromkeys("abc", "1") | dict.fromkeys("xyz", "9")
    scenario = Scenario(game, types, network={"edges": edges, "types": members})
    env = populate(game, scenario, ["player_1", "player_2"], seed=0)
    met = set()
    for _ in range(60):
        env.reset()
        met.add(tuple(env.step(0)[0][1:]))
    assert met == {(0, 0), (8, 8)}


def test_another_seats_view_is_not_taken_in_silence():
    view = rbr.RBRAgent("guess(players=2,high=9)", 0, "common").beliefs
    with pytest.warns(RBRWarning, match=r'swapped\("player_0", "player_1"\)'):
        rbr.RBRAgent("guess(players=2,high=9)", 1, view)
    with pytest.warns(RBRWarning, match='viewpoint="player_0"'):
        Scenario("guess(players=2,high=9)", [AgentType("copy", view)])
    mended = rbr.RBRAgent("guess(players=2,high=9)", 1, view.swapped("player_0", "player_1"))
    assert mended.rationalisable == ("1",)


def test_a_tree_keeps_the_names_of_its_agents_under_look_ahead():
    reply = rbr.Decision("firm", {"fight": (-1, -1), "share": (1, 1)})
    entry = rbr.Tree(["entrant", "firm"], rbr.Decision("entrant", {"out": (0, 2), "in": reply}))
    types = [AgentType(seat, "common", seats=[seat]) for seat in entry.agents]
    assert rbr.run(Scenario(entry, types, horizon=2, episodes=2)).types["firm"].mean_payoff == 1
