"""The theorems of the paper's main text, on the product and on the transcription."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import AGENTS, KINDS, as_naive, generators, numbers, random_game, random_graph

every_kind = pytest.mark.parametrize("kind", KINDS)
few = settings(max_examples=25)


def held(naive, node):
    """Graphs here have at most 4 nodes, so any two that differ do so within 8 steps."""
    return paper.sequences(naive, node, 8)


def held_by_agents(naive):
    return {agent: held(naive, node) for agent, node in naive.real.items()}


@pytest.mark.slow
@every_kind
@few
@given(generators, st.integers(2, 3))
def test_theorem_1_the_rounds_reach_a_stable_solution_with_no_empty_set(kind, rng, agents):
    (game, naive_game), (graph, naive) = random_game(rng, agents, kind), random_graph(rng, agents)
    solution = [set(left) for left in numbers(rbr.solve(game, graph).nodes)]
    assert all(solution)
    assert solution == paper.rationalisation(naive_game, naive, solution)
    assert solution == paper.rationalisations(naive_game, naive)[-1]


@pytest.mark.slow
@every_kind
@few
@given(generators, st.integers(2, 3))
def test_theorem_2_nodes_with_the_same_sequences_play_alike(kind, rng, agents):
    game, naive_game = random_game(rng, agents, kind)
    graph, naive = random_graph(rng, agents, 12)
    ours, theirs = rbr.solve(game, graph).nodes, paper.rationalisations(naive_game, naive)[-1]
    for nodes in paper.equivalence_classes(naive):
        assert len({ours[str(node)] for node in nodes}) == 1
        assert len({frozenset(theirs[node]) for node in nodes}) == 1


@given(generators, st.integers(2, 3))
def test_theorem_2_nodes_are_equivalent_exactly_if_their_sequences_are_equal(rng, agents):
    (first, one), (second, other) = random_graph(rng, agents, 4), random_graph(rng, agents, 4)
    for n in range(len(first)):
        for m in range(len(second)):
            assert first.nodes_equivalent(n, m, second) == (held(one, n) == held(other, m))


@given(generators, st.integers(2, 3), st.integers(1, 3))
def test_theorem_2_g_k_leaves_exactly_the_actions_outside_a_nodes_sequences(rng, agents, k):
    graph, naive = random_graph(rng, agents)
    game = rbr.load_game(f"sequences(players={agents},k={k})")
    for node, left in enumerate(rbr.solve(game, graph).nodes.values()):
        gone = set(game.actions[game.agents[naive.labels[node]]]) - set(left)
        expected = paper.sequences(naive, node, k)
        assert gone == {">".join(game.agents[agent] for agent in s) for s in expected}


@pytest.mark.slow
@every_kind
@few
@given(generators, st.integers(2, 3))
def test_theorem_3_equivalent_graphs_play_alike(kind, rng, agents):
    (game, naive_game), (graph, naive) = random_game(rng, agents, kind), random_graph(rng, agents)
    apart = rbr.BeliefGraph.union(dict.fromkeys(graph.agents, graph))
    for twin in (apart, graph.canonical()):
        assert graph.equivalent(twin)
        expected = paper.doxastic_rationalisability(naive_game, naive)
        assert numbers(rbr.solve(game, twin).rationalisable) == expected


@pytest.mark.slow
@settings(max_examples=300)
@given(generators, st.integers(2, 3))
def test_theorem_3_and_corollary_1_other_graphs_differ_in_a_sequence_and_a_game(rng, agents):
    (first, one), (second, other) = random_graph(rng, agents, 4), random_graph(rng, agents, 4)
    difference = rbr.compare(first, second)
    same = held_by_agents(one) == held_by_agents(other)
    assert same == (difference is None) == (first.fingerprint == second.fingerprint)
    if same:
        return
    ours, theirs = (set().union(*held_by_agents(naive).values()) for naive in (one, other))
    sequence = tuple(map(AGENTS.index, difference.sequence))
    assert sequence in (ours - theirs if difference.held_by == "first" else theirs - ours)
    assert len(sequence) == min(map(len, ours ^ theirs))
    plays = [rbr.solve(difference.game(), graph).rationalisable for graph in (first, second)]
    allowed = ["step 1" in play[difference.sequence[0]] for play in plays]
    assert allowed == [difference.held_by == "second", difference.held_by == "first"]


def test_theorem_3_g_0_1_tells_the_rational_from_the_irrational():
    assert numbers(rbr.solve("binary", "figure-1b").rationalisable) == [[1], [1], [0, 1]]


@given(generators, st.integers(2, 3))
def test_the_canonical_form_has_distinct_nodes_and_is_unique(rng, agents):
    graph = random_graph(rng, agents, 10)[0]
    canonical = as_naive(graph.canonical())
    assert all(len(nodes) == 1 for nodes in paper.equivalence_classes(canonical))
    twin = rbr.BeliefGraph.union(dict.fromkeys(graph.agents, graph)).bound_to(graph.agents[::-1])
    assert as_naive(twin.canonical()) == canonical
