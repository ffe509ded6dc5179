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
