"""Simulations in which the game is on the network."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators
from network_definition import WAYS, karate_club, random_beliefs, random_pair
from rbr_agents import AgentType, RBRError, RBRWarning, Scenario
from rbr_agents.networks.games import network_of
from rbr_agents.simulations.on_network import responses

RULES = "uniform", "maximin", "optimistic(precision=3)", "best_response", "hindsight(memory=2)"
REVISIONS = "none", "truncate", "adapt(memory=1)", "adapt(memory=2,keep_irrational=true)"
CLIMBER = AgentType("climber", "depth:1", rule="maximin", revision="adapt(memory=1)")


class PlainLoop:
    """Follows a simulation with a real graph for each individual and step, solved on the table."""

    def __init__(self, game, table, types, dominance):
        self.table, self.dominance = table, dominance
        self.types = {kind.name: kind for kind in types}
        self.near = [game.neighbours.of(seat).tolist() for seat in range(len(game.agents))]
        self.common = rbr.solve(table, "common", dominance=dominance)
        self.profiles = []
        self.truncated = [{} for _ in game.agents]

    def depth_of(self, seat, action):
        dropped = self.common.eliminated(seat)[action]
        return dropped - 1 if dropped else math.inf

    def graph(self, kind, seat):
        agents = self.table.agents
        graph = rbr.load_beliefs(kind.beliefs, agents)
        if kind.revision == "truncate":
            return graph.doubting(seat, self.truncated[seat])
        stays_irrational = "keep" in kind.revision and graph.real[seat] < 0
        if kind.revision == "none" or stays_irrational or not (self.profiles and self.near[seat]):
            return graph.view(seat)
        recent = self.profiles[-int(kind.revision[13]) :]
        depths = {o: min(self.depth_of(o, seen[o]) for seen in recent) for o in self.near[seat]}
        finite = {other: depth for other, depth in depths.items() if depth < math.inf}
        return rbr.load_beliefs("common", agents).doubting(seat, finite)

    def agent(self, name, seat):
        kind = self.types[name]
        graph = self.graph(kind, seat)
        agent = rbr.RBRAgent(self.table, seat, graph, rule=kind.rule, dominance=self.dominance)
        for profile in self.profiles:
            agent.observe(profile)
        return agent

    def depth(self, graph, node, left=60):
        """1 more than the least depth of the nodes believed in for the neighbours."""
        front, depth = {node}, 0
        while -1 not in front and depth < left:
            front = {graph.successors[n, o] for n in front for o in self.near[graph.labels[n]]}
            depth += 1
        return depth if depth < left else math.inf

    def see(self, names, agents, profile):
        """Who is surprised."""
        surprised = []
        for seat, (name, agent) in enumerate(zip(names, agents, strict=True)):
            allowed = [agent.solution.scene(seat, after=rounds) for rounds in [*range(30), None]]
            odd = [o for o in self.near[seat] if profile[o] not in allowed[-1][o]]
            surprised.append(bool(odd))
            for other in odd if self.types[name].revision == "truncate" else ():
                depths = [d for d in range(30) if profile[other] in allowed[d][other]]
                self.truncated[seat][other] = max(depths)
        self.profiles.append(profile)
        return surprised


def chances_of(simulation, seat):
    """What the arrays have just played by, unless the individual was asked on its own."""
    meeting = simulation._world.meeting
    chooser = meeting._choosers[simulation._world.last.types[seat]]
    if hasattr(chooser, "_held"):
        return None
    outlooks = meeting._outlooks
    if outlooks._sure[seat] >= 0:
        return np.eye(outlooks.sets.shape[1])[outlooks._sure[seat]]
    return np.diff(outlooks._bounds[seat], prepend=0)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@settings(max_examples=25)
@given(generators, st.sampled_from(WAYS), st.sampled_from(["pure", "pure", "weak", "mixed"]))
def test_the_arrays_do_what_a_plain_loop_over_agents_with_real_graphs_does(rng, way, dominance):
    game, table = random_pair(rng, way)
    types = [AgentType("wild", "irrational")]
    for name in "abc":
        keys = {"rule": str(rng.choice(RULES)), "revision": str(rng.choice(REVISIONS))}
        types.append(AgentType(name, random_beliefs(rng, game.agents), **keys))
    changes = {"imitation": 0.3, "mutation": 0.3, "imitate": str(rng.choice(["random", "best"]))}
    scenario = Scenario(game, types, dominance=dominance, seed=int(rng.integers(99)))
    simulation = rbr.Simulation(scenario, **changes)
    plain = PlainLoop(game, table, types, dominance)
    for _ in range(4):
        before = simulation.individuals
        trust = simulation.trust()
        agents = list(map(plain.agent, before.type, range(len(game.agents))))
        for seat, agent in enumerate(agents):
            graph, name = agent.beliefs, game.agents[seat]
            node = graph.real[seat]
            held = rbr.solve(table, simulation.beliefs(name), dominance=dominance)
            assert held.rationalisable[name] == agent.rationalisable
            if not all(plain.near):  # A node with no neighbour has no depth by their measure.
                continue
            assert before.depth[seat] == plain.depth(graph, node)
            for other in plain.near[seat]:
                depth = 0 if node < 0 else plain.depth(graph, graph.successors[node, other])
                assert trust[name].get(game.agents[other], {"depth": 0})["depth"] == depth
        simulation.step()
        by_arrays = [chances_of(simulation, seat) for seat in range(len(agents))]
        after = simulation.individuals
        profile = [game.labels.index(label) for label in after.action]
        for seat, agent in enumerate(agents):
            assert agent.probabilities[profile[seat]] > 0
            if by_arrays[seat] is not None:
                assert by_arrays[seat] == pytest.approx(agent.probabilities)
            assert after.mean_payoff[seat] == pytest.approx(table.payoffs(seat)[tuple(profile)])
        assert after.surprised.tolist() == plain.see(before.type, agents, profile)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@settings(max_examples=15)
@given(generators, st.sampled_from(WAYS), st.sampled_from([*RULES, "anticipate"]))
def test_agents_that_revise_by_themselves_keep_step_with_a_simulation(rng, way, rule):
    game = random_pair(rng, way)[0]
    keys = {"rule": rule, "revision": str(rng.choice(REVISIONS))}
    beliefs = random_beliefs(rng, game.agents)
    types = [AgentType("ours", beliefs, share=3, **keys), AgentType("wild", "irrational")]
    simulation = rbr.Simulation(Scenario(game, types))
    ours = np.flatnonzero(simulation.individuals.type == "ours")
    agents = {seat: rbr.RBRAgent(game, seat, beliefs, **keys) for seat in ours}
    for _ in range(4):
        depths = simulation.individuals.depth
        simulation.step()
        played = simulation.individuals
        for seat, agent in agents.items():
            assert agent.depth == depths[seat]
            assert agent.policy.nodes == len(agent.beliefs)
            assert agent.probabilities[game.labels.index(played.action[seat])] > 0
            assert agent.observe(played.action.tolist()) == played.surprised[seat]


def test_in_the_karate_club_trust_grows_by_a_round_of_elimination_a_step():
    frame = rbr.simulate(Scenario(karate_club(), [CLIMBER]), 6).actions_frame()
    assert list(frame.columns) == ["step", "action", "share"]
    hunters = frame[frame.action == "stag"].share * 34
    assert hunters.round().tolist() == [2, 14, 17, 24, 28, 29]


@pytest.mark.slow
@pytest.mark.parametrize(("temptation", "known"), [(1.62, 0.30), (1.15, 0.86), (1.85, 0.03)])
def test_nowak_and_mays_shares_of_cooperators_come_out(temptation, known):
    game = f"prisoners_dilemma(temptation={temptation},reward=1,punishment=0,sucker=0)"
    scenario = rbr.load_scenario("spatial-dilemma").replace(game=game)
    shares = rbr.simulate(scenario, 120, individuals=14_400).series["cooperator"]["share"]
    assert np.mean(shares[80:]) == pytest.approx(known, abs=0.03)


@pytest.mark.parametrize(("size", "known"), [(14, [4, 1.15, 1.12, 1.12]), (2, [4] * 4)])
def test_effort_collapses_in_large_groups_and_holds_in_pairs(size, known):
    types = [AgentType("worker", "common", rule="hindsight(memory=1)")]
    keys = {"network": f"groups(size={size})", "individuals": 7000, "meet": "all"}
    result = rbr.simulate(Scenario("minimum_effort", types, **keys), 4)
    assert result.series["worker"]["mean_action"] == pytest.approx(known, abs=0.06)


def fixed(*labels):
    return [AgentType(label, strategy={label: 1}) for label in labels]


def typed(graph, types):
    nx.set_node_attributes(graph, dict(zip(graph, types, strict=True)), "type")
    return graph


def test_the_best_paid_neighbour_is_imitated_if_it_earned_more_and_ties_are_fair(path):
    # In each of many paths, the middle one earns 0 between two who earn 1 each.
    paths = nx.disjoint_union_all([nx.path_graph(3)] * 600)
    game = rbr.network_game(
        typed(paths, "102" * 600),
        actions=range(3),
        payoff=lambda own, others: (own > 0) + 0 * others,
    )
    simulation = rbr.Simulation(Scenario(game, fixed(*"012")), imitation=1, imitate="best")
    simulation.step()
    types = simulation.individuals.type.to_numpy().reshape(-1, 3)
    assert set(types[:, 0]) == {"1"}
    assert set(types[:, 2]) == {"2"}
    assert set(types[:, 1]) == {"1", "2"}
    assert np.mean(types[:, 1] == "1") == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("network", [None, "ring"])
def test_the_best_is_imitated_among_encounters_too(network):
    game = rbr.Game.from_utilities([[[1, 1], [0, 0]], [[1, 0], [1, 0]]])
    scenario = Scenario(game, fixed("0", "1"), individuals=4000, network=network)
    shares = rbr.simulate(scenario, 2, imitation=0.5, imitate="best").series["0"]["share"]
    finds_one = 0.75 if network else 1
    assert shares == pytest.approx([0.5, 0.5 + 0.25 * finds_one], abs=0.02)


def test_one_imitates_only_those_on_whom_it_depends():
    chain = typed(nx.DiGraph([(0, 1), (1, 2)]), "102")
    game = rbr.network_game(chain, actions=range(3), payoff=lambda own, others: own + 0 * others)
    for imitate in ("best", "random"):
        keys = {"imitation": 1, "imitate": imitate, "intensity": 1 if imitate == "best" else 99}
        simulation = rbr.Simulation(Scenario(game, fixed(*"012")), **keys)
        simulation.step()
        assert simulation.individuals.type.tolist() == ["1", "2", "2"]


def test_a_type_with_seats_keeps_to_those_places():
    types = [
        AgentType("leader", strategy={"stag": 1}, seats=["0", "33"], share=1000),
        AgentType("member", strategy={"hare": 1}),
    ]
    simulation = rbr.Simulation(Scenario(karate_club(), types), imitation=1, imitate="best")
    simulation.step(3)
    assert simulation.individuals.query("type == 'leader'").individual.tolist() == ["0", "33"]
    with pytest.raises(RBRError, match='do not include "5"'):
        simulation.change(types={5: "leader"})


class Stubborn:
    """It always wants the hare, and notes what it is told."""

    def __init__(self, game, seat, rng):
        self.seat, self.told = game.agents.index(seat), []
        self.made.append(self)

    def act(self):
        return "hare"

    def observe(self, actions):
        self.told.append(actions[self.seat])


@pytest.mark.parametrize("player", [{"agent": Stubborn}, {"strategy": {"hare": 1}}])
def test_a_guard_makes_a_player_follow_the_trust_that_grows(player, monkeypatch):
    monkeypatch.setattr(Stubborn, "made", [], raising=False)
    guarded = AgentType("guarded", "depth:1", revision="adapt(memory=1)", **player)
    result = rbr.simulate(Scenario(karate_club(), [guarded]), 6)
    hunters = np.array([2, 14, 17, 24, 28, 29]) / 34
    assert result.actions["stag"] == pytest.approx(hunters)
    assert result.series["guarded"]["vetoed"] == pytest.approx(hunters)
    if "agent" in player:
        assert len(Stubborn.made) == 34
        assert Stubborn.made[0].told == [karate_club().labels.index("stag")] * 6


def test_a_users_rule_sees_itself_and_its_neighbours():
    def follow(choice):
        if not choice.history:
            return "stag" if choice.seat == "0" else "hare"
        assert set(choice.history[-1]) == {
            str(n) for n in range(5) if abs(n - int(choice.seat)) < 2
        }
        return min(choice.history[-1].values())

    types = [AgentType("mine", "irrational", rule=follow)]
    result = rbr.simulate(Scenario("stag_hunt", types, network=nx.path_graph(5), meet="each"), 4)
    assert result.actions["stag"] == pytest.approx([0.2, 0.4, 0.6, 0.8])


@pytest.mark.filterwarnings("ignore:members of .* may begin irrational")
@pytest.mark.parametrize(
    "keys",
    [
        {"beliefs": "poisson(mean=2)", "rule": "anticipate"},
        {"beliefs": "random(nodes=9)", "revision": "adapt"},
        {"beliefs": lambda agents, rng: "depth:2", "revision": "truncate"},
        {"beliefs": "doubting(chance=0.3)", "revision": "adapt", "rule": "anticipate"},
        {"beliefs": "depth:2", "viewpoint": "0"},
        {"beliefs": "depth:1", "revision": "adapt", "preferences": "weighted(own=1,others=0.01)"},
        {"strategy": "level(k=1)"},
        {"agent": lambda game, seat, rng: rbr.RBRAgent(game, seat, "depth:1", revision="adapt")},
    ],
)
def test_every_kind_of_type_takes_part(keys):
    game = rbr.network_game(nx.cycle_graph(4), "prisoners_dilemma")
    result = rbr.simulate(Scenario(game, [AgentType("ours", **keys)]), 3)
    may_be_irrational = "poisson" in str(keys)
    assert result.actions["defect"][-1] >= (0.5 if may_be_irrational else 1)
    assert result.series["ours"]["mean_payoff"][-1] >= 2


def test_trust_names_the_neighbours_and_their_depths():
    simulation = rbr.Simulation(Scenario(karate_club(), [CLIMBER]))
    assert not simulation.trust().edges
    simulation.step(2)
    trust = simulation.trust()
    assert list(trust) == simulation.individuals.individual.tolist()
    assert trust.nodes["0"] == {"type": "climber"}
    assert trust["11"] == {"0": {"depth": math.inf}}
    assert {depth for *_, depth in trust.edges(data="depth")} == {2, 3, 4, 5, math.inf}
    assert len(trust.edges) == 2 * len(network_of(karate_club()).edges)


@pytest.mark.parametrize("recognise", [False, True])
def test_among_encounters_trust_tells_neighbours_apart_only_with_recognise(recognise):
    types = [AgentType("wary", "common", revision="truncate"), AgentType("wild", strategy={"9": 1})]
    star = typed(nx.star_graph(2), ["wary", "wary", "wild"])
    scenario = Scenario("guess(players=2,high=9)", types, network=star)
    simulation = rbr.Simulation(scenario, recognise=recognise)
    simulation.step()
    trusted = {("1", "0"), ("0", "1")} if recognise else {("1", "0")}
    assert set(simulation.trust().edges) == trusted


def test_trust_needs_neighbours():
    with pytest.raises(RBRError, match="give a network"):
        rbr.Simulation(Scenario("chicken", [CLIMBER], individuals=9)).trust()


def test_what_has_no_meaning_on_a_network_is_refused_or_told_of():
    scenario = Scenario(karate_club(), [CLIMBER])
    with pytest.raises(RBRError, match="a cost for each node"):
        rbr.simulate(scenario, 1, imitation=0.1, cost=1)
    with pytest.raises(RBRError, match='way to imitate "richest"'):
        rbr.simulate(scenario, 1, imitate="richest")
    with pytest.warns(RBRWarning, match="rounds is not used"):
        rbr.simulate(scenario.replace(rounds=2), 1)
    with pytest.warns(RBRWarning, match="imitate is not used"):
        rbr.simulate(scenario, 1, imitate="best")


@pytest.mark.parametrize("beliefs", ["depth:1", "doubting(chance=0.2)"])
def test_working_on_few_individuals_at_a_time_changes_no_play(beliefs, monkeypatch):
    types = [
        AgentType("adapting", beliefs, revision="adapt", share=9),
        AgentType("wild", "depth:0"),
    ]
    scenario = Scenario("guess(high=20)", types, network="lattice", individuals=144, meet="all")
    at_once = rbr.simulate(scenario, 5)
    monkeypatch.setattr("rbr_agents.simulations.on_network.all_neighbours.CELLS_AT_ONCE", 300)
    monkeypatch.setattr("rbr_agents.simulations.on_network.outlooks.CELLS_AT_ONCE", 300)
    monkeypatch.setattr("rbr_agents.simulations.memories.NOTED_AT_ONCE", 100)
    monkeypatch.setattr("rbr_agents.games.networks.interactions.PIECE", 100)
    assert rbr.simulate(scenario, 5) == at_once


def test_the_revised_graph_of_a_large_network_is_refused_at_once():
    scenario = Scenario("stag_hunt", [CLIMBER], network="lattice", individuals=2500, meet="each")
    simulation = rbr.Simulation(scenario)
    simulation.step()
    with pytest.raises(RBRError, match=r"trust\(\) has the depth"):
        simulation.beliefs(0)


def test_a_run_on_a_network_counts_nodes_only_where_it_needs_no_graph():
    types = [CLIMBER, AgentType("doubter", "doubting(chance=0.3)", revision="adapt")]
    result = rbr.run(Scenario(karate_club(), types, rounds=2, episodes=3))
    assert result.types["climber"].learning.nodes[0] == 1
    assert result.types["doubter"].learning.nodes == ()


@pytest.mark.parametrize("most_remembered", [0, 2**18])
def test_weak_responses_that_are_remembered_are_those_of_each_ones_graph(
    most_remembered, monkeypatch
):
    monkeypatch.setattr(responses, "MOST_REMEMBERED", most_remembered)
    types = [AgentType("adapting", "depth:1", revision="adapt(memory=1)", rule="optimistic")]
    types.append(AgentType("wild", "depth:0", share=0.3))
    settings = {"network": "ring", "individuals": 12, "meet": "each", "dominance": "weak"}
    scenario = Scenario("travellers(low=2,high=9)", types, **settings)
    simulation = rbr.Simulation(scenario)
    for _ in range(6):
        graphs = list(map(simulation.beliefs, range(12)))
        simulation.step()
        options = simulation._world.meeting._outlooks.options
        for seat, graph in enumerate(graphs):
            kept = rbr.solve(scenario.game, graph, dominance="weak").indices(seat)
            assert np.flatnonzero(options[seat]).tolist() == kept.tolist()
