"""What the library reports is what it did, and what it would ignore it refuses."""

import copy
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import rbr_agents as rbr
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
