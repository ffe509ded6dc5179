import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import as_naive, generators, random_game, random_graph

DEEP = 6


@given(generators, st.integers(2, 3))
def test_a_surprise_truncates_to_the_deepest_belief_that_allows_it(rng, agents):
    game, naive_game = random_game(rng, agents, "utility")
    graph = random_graph(rng, agents)[0]
    agent = rbr.RBRAgent(game, 0, graph, revision="truncate")

    def allowed(held, other):
        view = rbr.BeliefGraph.from_sequences(game.agents, held)
        return paper.doxastic_rationalisability(naive_game, as_naive(view))[other]

    for _ in range(3):
        before, seen = agent.beliefs, [int(rng.integers(size)) for size in game.shape]
        believed, expected = agent.solution.believed(0), set(before.sequences(DEEP))
        for other, name in enumerate(game.agents[1:], start=1):
            if seen[other] not in believed[name]:
                theirs = [s[1:] for s in before.sequences(DEEP + 1) if s[1:2] == (name,)]
                depths = (
                    d
                    for d in range(DEEP)
                    if seen[other] in allowed([s for s in theirs if len(s) <= d], other)
                )
                deepest = max(depths)
                expected -= {s for s in expected if s[1:2] == (name,) and len(s) > deepest + 1}
        assert agent.observe(seen) == any(
            seen[n] not in believed[a] for n, a in enumerate(game.agents) if n
        )
        assert set(agent.beliefs.sequences(DEEP)) == expected
        assert not agent.observe(seen)


def test_without_revision_an_agent_is_surprised_every_time():
    agent = rbr.RBRAgent("guess", 0)
    assert [agent.observe([0, 9, 0]) for _ in range(2)] == [True, True]
    assert agent.rationalisable == ("1",)


def test_every_engine_learns_alike():
    types = [
        rbr.AgentType("learner", "common", revision="truncate"),
        rbr.AgentType("naive", "depth:1"),
    ]
    scenario = rbr.Scenario("guess(players=2)", types, episodes=150, rounds=12)
    table, *others = (
        rbr.run(scenario, engine=e).types["learner"] for e in ("table", "openspiel", "pettingzoo")
    )
    assert all(
        other.actions == table.actions and other.surprised == table.surprised for other in others
    )
    # Half its partners are naive, and six of their seven guesses are a surprise at first.
    assert table.learning.surprised[0] == pytest.approx(3 / 7, abs=0.1)
    assert table.learning.surprised[-1] < 0.1
    assert np.all(np.diff(table.learning.actions_left) >= 0)
    assert {"kept", "depth:1"} <= table.learning.final_beliefs.keys()
    assert "depth:0" not in table.learning.final_beliefs


@pytest.mark.slow
def test_a_run_learns_as_single_agents_do(here):
    kind = rbr.AgentType("learner", "common", revision="truncate")
    rbr.run(
        rbr.Scenario("guess", [kind, rbr.AgentType("any", "depth:1")], episodes=30, rounds=6),
        out="run",
    )
    game = rbr.load_game("guess")
    for _, episode in pd.read_parquet("run/episodes").groupby("episode"):
        seats = episode[episode["type"] == "learner"].seat.unique()
        agents = {seat: rbr.RBRAgent(game, seat, revision="truncate") for seat in seats}
        for _, rows in episode.groupby("round"):
            rows = rows.set_index("seat")
            for seat, agent in agents.items():
                assert rows.action[seat] in agent.rationalisable
                assert agent.observe(rows.action.to_dict()) == rows.surprised[seat]


def naive_depth(game, seat, option, **keys):
    """The largest d for which `depth:d` allows an option, or None if `common` does."""
    if option in rbr.solve(game, "common", **keys).indices(seat):
        return None
    depth = 0
    while option in rbr.solve(game, f"depth:{depth + 1}", **keys).indices(seat):
        depth += 1
    return depth


@pytest.mark.slow
@given(generators, st.integers(2, 3), st.integers(1, 3), st.sampled_from(["pure", "weak"]))
def test_an_adapting_agent_takes_each_partner_for_its_least_recent_depth(
    rng, agents, memory, dominance
):
    game = random_game(rng, agents, "utility")[0]
    start = random_graph(rng, agents)[0]
    revision = f"adapt(memory={memory})"
    agent = rbr.RBRAgent(game, 0, start, revision=revision, dominance=dominance, seed=0)
    assert agent.beliefs.equivalent(start.view(0))
    rounds = []
    for _ in range(5):
        rounds.append([int(rng.integers(size)) for size in game.shape])
        agent.observe(rounds[-1])
        expected = {(game.agents[0],)}
        for other in range(1, agents):
            seen = [
                naive_depth(game, other, r[other], dominance=dominance) for r in rounds[-memory:]
            ]
            finite = [depth for depth in seen if depth is not None]
            taken = rbr.load_beliefs(f"depth:{min(finite)}" if finite else "common", game.agents)
            expected |= {(game.agents[0], *s) for s in taken.view(other).sequences(DEEP - 1)}
        assert set(agent.beliefs.sequences(DEEP)) == expected
        assert len(agent.beliefs) == len(agent.beliefs.minimised())
        assert agent.act() in rbr.solve(game, agent.beliefs, dominance=dominance).indices(0)


def test_trust_comes_back_when_a_wild_move_is_forgotten():
    agent = rbr.RBRAgent("guess(players=2,high=100)", 0, "depth:2", revision="adapt(memory=2)")
    depths = [agent.depth]
    for guess in ["100", "1", "1"]:
        agent.observe({"player_1": guess})
        depths.append(agent.depth)
    assert depths == [2, 1, 1, float("inf")]
    agent.forget()
    assert agent.depth == 2


def test_a_partner_who_has_not_moved_is_believed_to_be_as_at_first():
    game = rbr.Tree(
        ["a", "b", "c"],
        rbr.Decision(
            "a",
            {
                "left": rbr.Decision("b", {"good": (0, 1, 0), "bad": (0, 0, 0)}, state="B"),
                "right": rbr.Decision("c", {"good": (1, 0, 1), "bad": (1, 0, 0)}, state="C"),
            },
            state="A",
        ),
    )
    agent = rbr.RBRAgent(game, "a", "depth:3", revision="adapt")
    agent.observe({"a": {"A": "left"}, "b": {"B": "bad"}})
    assert agent.beliefs.equivalent(
        rbr.load_beliefs("depth:3", game.agents).doubting("a", {"b": 0})
    )


@pytest.mark.slow
@pytest.mark.parametrize("game", ["guess(players=3,high=20)", "centipede(moves=6)"])
def test_a_run_adapts_as_agents_do(game, here, no_report):
    revision = "adapt(memory=2)"
    types = [rbr.AgentType("adapt", "depth:1", revision=revision), rbr.AgentType("wild", "depth:0")]
    scenario = rbr.Scenario(game, types, episodes=12, rounds=5)
    rbr.run(scenario, out="run")
    plays = pd.read_parquet("run/episodes")
    for (episode, seat), mine in plays[plays.type == "adapt"].groupby(
        ["episode", "seat"], observed=True
    ):
        agent = rbr.RBRAgent(scenario.game, seat, "depth:1", revision=revision)
        for play in mine.itertuples():
            rows = plays[(plays.episode == episode) & (plays["round"] == play.round)]
            seen = {row.seat: row.action for row in rows.itertuples()}
            if "state" in rows:
                seen = {
                    r.seat: dict(zip(r.state, r.action, strict=True)) for r in rows.itertuples()
                }
                assert all(move in agent.rationalisable[at] for at, move in seen[seat].items())
            else:
                assert play.action in agent.rationalisable
            assert agent.observe(seen) == play.surprised


def test_an_agent_brings_what_it_has_learnt_to_another_seat():
    game = rbr.load_game("guess(players=2,high=100)")
    wild = rbr.RBRAgent(game, 0, "irrational", rule=lambda choice: 99)
    for revision in ("adapt(memory=2)", "truncate"):
        learner = rbr.RBRAgent(game, 0, "common", revision=revision, seed=0)
        met = rbr.encounter(wild, learner)
        assert met.actions == ("100", "1")
        assert met.payoffs == tuple(game.payoffs(seat)[99, 0] for seat in range(2))
        assert met.surprised == (False, True)
        learner.sit(0)
        assert learner.depth == 1
        assert learner.beliefs.equivalent(rbr.load_beliefs("depth:1", game.agents).view(0))


@pytest.mark.parametrize("revision", ["adapt(memory=0)", "adapt(span=2)", "truncate(memory=2)"])
def test_a_wrong_parameter_of_a_revision_is_refused(revision):
    with pytest.raises(rbr.RBRError, match=r"memory|span"):
        rbr.AgentType("x", "common", revision=revision)


def test_agents_with_one_seed_draw_independently_in_an_encounter():
    game = rbr.load_game("guess(players=2,high=100)")
    pair = [rbr.RBRAgent(game, 0, "depth:1", seed=7) for _ in range(2)]
    played = [rbr.encounter(*pair[::order]).actions for order in (1, 1, -1, 1, -1, -1)]
    assert sum(one == other for one, other in played) <= 1


def test_an_encounter_is_of_one_game_whatever_the_preferences():
    selfish = rbr.RBRAgent("prisoners_dilemma", 0)
    kind = rbr.RBRAgent("prisoners_dilemma", 0, preferences="weighted(own=1, others=2)")
    assert rbr.encounter(kind, selfish).payoffs == (0, 5)
    game = selfish.game
    other = rbr.Game(
        game.agents, game.actions, dict.fromkeys(game.agents, rbr.Utility([[1, 0], [0, 1]]))
    )
    with pytest.raises(rbr.RBRError, match="different games"):
        rbr.encounter(selfish, rbr.RBRAgent(other, 0))
