"""What the library reports is what it did, and what it would ignore it refuses."""

import copy
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.games.trees.written import Decision
from rbr_agents.games.whole_arrays import call_exactly


def grown_in_place(own, others):
    total = own + others
    total *= 2**61
    return total


@pytest.mark.parametrize(
    "payoff",
    [
        lambda own, others: own * 3**others,
        lambda own, others: 3**others % 7 - own,
        lambda own, others: (own << others) - (others * 10**17) // 3,
        lambda own, others: own * 10**30 + others,
        lambda own, others: own * (5**others > 10**20),
        lambda own, others: others**12 * Fraction(1, 3) + own,
        lambda own, others: 7**others / 2 + own,
        grown_in_place,
    ],
)
def test_a_payoff_function_on_arrays_gives_what_it_gives_on_pythons_integers(payoff):
    table = call_exactly(payoff, np.arange(2)[:, None], np.arange(70)[None, :])
    assert table.tolist() == [[payoff(own, others) for others in range(70)] for own in range(2)]


def test_numpys_functions_keep_the_arithmetic_exact():
    others = np.array([1, 50])
    assert call_exactly(lambda n: 3 ** np.where(n > 1, n, 0), others).tolist() == [1, 3**50]
    assert call_exactly(lambda n: np.log(3**n), others) == pytest.approx(others * np.log(3))
    assert call_exactly(lambda n: np.arange(60)[n], others).tolist() == [1, 50]
    with pytest.raises(rbr.RBRError, match="digits, which are too many to hold; cap them"):
        call_exactly(lambda n: 3**n, np.arange(10**6))


def test_joining_pays_at_any_number_of_players():
    pay = rbr.Aggregative([[0, 1]] * 50, lambda own, others: own * 3**others)
    game = rbr.Game([f"p{i}" for i in range(50)], [["stay", "join"]] * 50, [pay] * 50)
    assert rbr.solve(game).rationalisable["p0"] == ("join",)


@pytest.mark.parametrize("game", ["guess(high=10)", "ultimatum"])
def test_a_solution_takes_a_seat_by_name(game):
    solution = rbr.solve(game)
    name = solution.agents[1]
    assert solution.eliminated(name).tolist() == solution.eliminated(1).tolist()
    assert solution.sizes(name) == solution.sizes(1)
    assert solution.scene(name)[0].tolist() == solution.scene(1)[0].tolist()
    with pytest.raises(rbr.RBRError, match="there is no seat 7"):
        solution.eliminated(7)


@pytest.mark.parametrize("name", ["scenario", "game", "seed", "imitation"])
def test_a_simulation_refuses_an_assignment_that_it_would_ignore(name):
    scenario = rbr.Scenario("chicken", [rbr.AgentType("t", "common")], individuals=4)
    simulation = rbr.Simulation(scenario)
    with pytest.raises(rbr.RBRError, match=f"Simulation.{name} cannot be assigned"):
        setattr(simulation, name, scenario.replace(game="stag_hunt"))


@pytest.mark.parametrize("name", ["game", "seat", "rule", "revision", "seed", "dominance"])
def test_an_agent_refuses_an_assignment_that_it_would_ignore(name):
    agent = rbr.RBRAgent("chicken", 0)
    for twin in agent, copy.copy(agent), pickle.loads(pickle.dumps(agent)):
        with pytest.raises(rbr.RBRError, match=f"RBRAgent.{name} cannot be assigned"):
            setattr(twin, name, "other")


def test_users_still_keep_attributes_of_their_own_on_an_agent():
    class Firm(rbr.RBRAgent):
        def __init__(self, rule, revision):
            super().__init__("chicken", 0, rule=rule, revision=revision)
            self.rule = rule
            self.revision = revision

    firm = Firm("maximin", "truncate")
    firm.wealth = 3
    assert (firm.revision, firm.wealth) == ("truncate", 3)


@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
def test_one_who_never_starts_an_encounter_is_reported_with_the_beliefs_that_it_plays_by():
    network = nx.Graph([("crank", "leaf"), ("crank", "x"), ("crank", "y"), ("x", "y")])
    places = {"crank": "crank", "leaf": "leaf", "x": "theorist", "y": "theorist"}
    nx.set_node_attributes(network, places, "type")
    types = [
        rbr.AgentType("leaf", "common", revision="adapt(memory=10)"),
        rbr.AgentType("theorist", "common"),
        rbr.AgentType("crank", "irrational"),
    ]
    scenario = rbr.Scenario("guess(players=3,high=100)", types, network=network)
    simulation = rbr.Simulation(scenario, recognise=True)
    simulation.step(40)
    assert simulation.individuals.set_index("individual").loc["leaf", "depth"] == 1
    assert simulation.beliefs("leaf") != simulation.beliefs("x")


def test_trees_and_graphs_take_a_seat_by_name():
    tree = rbr.Tree(["a", "b"], Decision("a", {"x": Decision("b", {"y": [1, 0], "z": [0, 1]})}))
    assert tree.first_nodes("b").tolist() == tree.first_nodes(1).tolist() == [1]
    chances = np.full(tree.states[1].size, 0.5)
    assert tree.plan("b", chances).tolist() == tree.plan(1, chances).tolist()
    graph = rbr.load_beliefs("common", ["a", "b"])
    assert graph.successor(0, "b") == graph.successor(0, 1) == 1


def test_compact_preferences_take_seats_by_name():
    agents = ["a", "b", "c"]
    table = rbr.Utility([[1, 0], [0, 1]])
    named = rbr.Network([2, 2, 2], ["c", "a"], table, agents=agents)
    assert named == rbr.Network([2, 2, 2], [2, 0], table)
    values = [[0, 1], [0, 2], [0, 3]]
    named = rbr.Aggregative(values, np.multiply, seat="b", agents=agents)
    assert named == rbr.Aggregative(values, np.multiply, seat=1)
    with pytest.raises(rbr.RBRError, match="names as agents="):
        rbr.Network([2, 2, 2], ["c", "a"], table)


def test_a_fit_of_mostly_slips_says_first_that_its_shares_mean_little(cli, here):
    pd.DataFrame({"subject": range(22), "action": 100}).to_csv("c.csv", index=False)
    game = "guess(players=2,high=100)"
    printed = cli("infer", "c.csv", "--game", game, "--beliefs", "depth:2", "--beliefs", "common")
    assert printed.out.startswith("Most choices count as slips (96%), so the shares mean little")
    assert "mean little" not in printed.err
    with pytest.warns(rbr.RBRWarning, match="the shares mean little"):
        fit = rbr.infer("c.csv", ["depth:2", "common"], game=game, resamples=20)
    assert next(iter(fit.to_dict().items())) == ("warning", fit.warning)
    assert "mean little" in fit._repr_html_()
    assert "mean little" in fit.plot().get_suptitle()
    assert rbr.infer("c.csv", ["depth:0"], game=game, error_rate=0.1, resamples=20).warning is None


@pytest.mark.parametrize("size", [4, 6, 7])
def test_every_edge_of_a_drawing_lies_inside_it(size):
    agents = [f"f{number}" for number in range(size)]
    # Each firm comes in if enough of the others do, so the last must believe in all before it.
    preferences = [
        rbr.Aggregative([[0, 1]] * size, lambda own, others, n=n: own * (10 * (others - n) + 1))
        for n in range(size)
    ]
    game = rbr.Game(agents, [["out", "in"]] * size, preferences)
    figure = rbr.least_beliefs(game, agents[-1], "out").draw()
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert len(axes.patches) == size + size * (size - 1) // 2
    for patch in axes.patches:
        assert all(axes.bbox.contains(*corner) for corner in patch.get_window_extent().corners())


def legend_texts(figure):
    """The labels of all its legends, which must lie inside it."""
    figure.draw_without_rendering()
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    for legend in legends:
        assert all(figure.bbox.contains(*corner) for corner in legend.get_window_extent().corners())
    return [text.get_text() for legend in legends for text in legend.get_texts()]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
def test_a_legend_says_when_it_is_cut():
    graph = rbr.load_beliefs("irrational", [f"f{number}" for number in range(40)])
    assert "and 10 more" in legend_texts(graph.draw())
    types = [rbr.AgentType(f"t{number}", "depth:1", revision="truncate") for number in range(30)]
    scenario = rbr.Scenario("chicken", types, episodes=100, individuals=60)
    assert "and 14 more" in legend_texts(rbr.sweep(scenario, {"seed": [0, 1]}).plot())
    assert "and 19 more" in legend_texts(rbr.run(scenario.replace(rounds=2)).plot())
    simulation = rbr.simulate(scenario, 2)
    assert "and 18 more" in legend_texts(simulation.plot())
    assert (
        "of 30 colours" in simulation.map(colour="type").axes[0].get_legend().get_title().get_text()
    )
