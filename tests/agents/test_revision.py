import operator
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import as_naive, generators, random_game, random_graph
from rbr_agents.agents import revision as revisions

pytestmark = pytest.mark.filterwarnings("ignore:these beliefs are the view of")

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
@pytest.mark.filterwarnings("ignore:this agent is irrational")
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


def assert_plays_as_on_its_graph(agent, rule, dominance):
    plain = rbr.RBRAgent(agent.game, agent.seat, agent.beliefs, rule=rule, dominance=dominance)
    assert agent.rationalisable == plain.rationalisable
    assert agent.probabilities == pytest.approx(plain.probabilities)
    assert agent.policy.nodes == len(plain.beliefs)
    assert (agent.depth, agent.policy.level) == (plain.depth, plain.policy.level)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:this agent is irrational", "ignore:these beliefs are the view")
@settings(max_examples=60)
@given(
    generators,
    st.sampled_from(["adapt(memory=2)", "truncate"]),
    st.sampled_from(["pure", "weak", "mixed"]),
    st.sampled_from(["uniform", "maximin", "best_response(precision=3)", "anticipate"]),
    st.sampled_from(["guess(players=9,high=12)", "ring(players=15)", "travellers(high=7)", None]),
)
def test_a_revised_agent_plays_as_if_its_graph_were_solved(rng, revision, dominance, rule, name):
    game = rbr.load_game(name) if name else random_game(rng, 3, "utility")[0]
    start = rng.choice(["common", "depth:3", "irrational"]) if name else random_graph(rng, 3)[0]
    agent = rbr.RBRAgent(game, 0, start, rule=rule, revision=revision, dominance=dominance)
    for _ in range(3):
        agent.observe([int(rng.integers(rng.integers(size) + 1)) for size in game.shape])
        assert_plays_as_on_its_graph(agent, rule, dominance)


def test_adapting_builds_no_graph_until_one_is_asked_for(monkeypatch):
    monkeypatch.setattr(revisions, "taking_for", lambda *_: pytest.fail("a graph was built"))
    types = [rbr.AgentType("adapt", "depth:1", revision="adapt"), rbr.AgentType("wild", "depth:0")]
    scenario = rbr.Scenario("guess(players=9,high=20)", types, rounds=3, episodes=5)
    assert rbr.run(scenario).types["adapt"].learning.nodes[-1] > 9
    town = rbr.Scenario(scenario.game, types, individuals=16, network="lattice(neighbours=8)")
    assert len(rbr.simulate(town, 3, recognise=True).beliefs) > 2


def test_an_irrational_agent_that_adapts_turns_rational_with_a_note_unless_it_is_kept():
    game = "guess(players=2,high=100)"
    with pytest.warns(rbr.RBRWarning, match="keep_irrational=true"):
        cured = rbr.RBRAgent(game, 0, "irrational", revision="adapt")
    kept = rbr.RBRAgent(game, 0, "irrational", revision="adapt(keep_irrational=true)")
    for agent in (cured, kept):
        agent.observe({"player_1": "20"})
    assert (cured.depth, kept.depth) == (5, 0)

    def crowd(revision):
        types = [rbr.AgentType("crowd", "poisson(mean=1.5)", revision=revision)]
        return rbr.simulate(rbr.Scenario(game, types, individuals=200), 3).beliefs["depth:0"]

    with pytest.warns(rbr.RBRWarning, match='members of "crowd" may begin irrational'):
        assert crowd("adapt")[-1] == 0
    shares = crowd("adapt(keep_irrational=true)")
    assert shares[-1] == shares[0] > 0.1


def test_a_new_revision_acts_in_agents_runs_and_simulations(monkeypatch):
    class Latest(revisions.Adaptation):
        """Whatever its memory, it goes by the last action alone."""

        def advanced(self, records, lessons):
            return np.broadcast_to(lessons, records.shape)

    monkeypatch.setitem(revisions.REVISIONS, "latest", Latest)

    def played(revision):
        agent = rbr.RBRAgent("guess(players=2)", 0, revision=revision)
        for guess in ("10", "1"):
            agent.observe({"player_1": guess})
        types = [rbr.AgentType("a", "common", revision=revision), rbr.AgentType("b", "depth:0")]
        run = rbr.run(rbr.Scenario(agent.game, types, rounds=4, episodes=30))
        simulation = rbr.simulate(rbr.Scenario(agent.game, types, individuals=30), 4)
        return agent.depth, run.types["a"].actions, simulation.series

    latest = played("latest(memory=3)")
    assert latest == played("adapt(memory=1)")
    assert all(map(operator.ne, latest, played("adapt(memory=3)")))


def test_an_agent_that_has_learnt_can_be_pickled():
    agent = rbr.RBRAgent("guess", 0, "depth:1", rule="hindsight", revision="adapt", seed=0)
    agent.observe([0, 3, 5])
    twin = pickle.loads(pickle.dumps(agent))
    for each in (agent, twin):
        each.observe([0, 1, 0])
    assert (twin.depth, twin.act()) == (agent.depth, agent.act())
