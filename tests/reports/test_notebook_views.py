"""Every public object in one line, and as a notebook shows it."""

import functools
import importlib
import inspect
import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.games.catalogue import CATALOGUE

pytestmark = pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")

PACKAGES = "rbr_agents", "rbr_openspiel", "rbr_pettingzoo", "rbr_inspect"
OUR_TAGS = {"div", "strong", "table", "thead", "tr", "th", "td", "s", "small", "br"}
# What users call things: markup, a line break, an escape code, and too much of it all.
NAME = '<img src=x onerror="1">$a$\n\x1b[2J' + "long " * 60
A, B = NAME + "a", NAME + "b"


@functools.cache
def game():
    return rbr.Game.from_function(lambda x, y: (x == A, y == A), {A: [A, B], B: [A, B]}, name=NAME)


@functools.cache
def tree():
    reply = rbr.Decision(B, {A: (1, 1), B: (0, 0)}, NAME)
    return rbr.Tree([A, B], rbr.Decision(A, {A: reply, B: (0, 2)}, NAME), name=NAME)


@functools.cache
def scenario():
    types = [rbr.AgentType(A, "common"), rbr.AgentType(B, "irrational")]
    return rbr.Scenario(game(), types, episodes=50, individuals=8, name=NAME, question=NAME)


@functools.cache
def empirical():
    def play(names, seed):
        return [name == A for name in names]

    return rbr.empirical_game(play, [A, B], agents=[A, B], episodes=80, bounds=(0, 1))


def scored(beliefs):
    return rbr.score(rbr.AgentType(A, beliefs), tasks=["cournot"], episodes=4)


def given_to_a_rule():
    choices = []
    rbr.RBRAgent(game(), A, rule=lambda choice: choices.append(choice) or choice.options[0]).act()
    return choices[0]


def adapter(package, name, *arguments):
    return lambda: getattr(importlib.import_module(package), name)(*arguments)


SAMPLES = {
    "AgentType": lambda: rbr.AgentType(NAME, strategy={str(n): np.float64(n) for n in range(999)}),
    "Aggregative": lambda: rbr.Aggregative([range(3)] * 99, lambda own, total: own - total),
    "BeliefGraph": lambda: rbr.load_beliefs("common", [A, B]),
    "Bounds": lambda: rbr.solve(game()).bounds(),
    "Chance": lambda: rbr.Chance({A: (1, (0, 0))}),
    "Choice": given_to_a_rule,
    "Comparison": lambda: rbr.Comparison([[A, B]], lambda x, y: 0),
    "Decision": lambda: rbr.Decision(A, {A: (0, 0)}),
    "Difference": lambda: rbr.compare("depth:1", "common", [A, B]),
    "EmpiricalGame": empirical,
    "Encounter": lambda: rbr.encounter(rbr.RBRAgent(game(), A), rbr.RBRAgent(game(), B)),
    "Evolution": lambda: rbr.Evolution(method="moran"),
    "EvolutionResult": lambda: rbr.evolve(scenario(), generations=2),
    "Explanation": lambda: rbr.explain(game())[A][0],
    "Game": game,
    "Inference": lambda: rbr.infer(
        pd.DataFrame({"subject": [A, B], "game": "guess", "seat": "player_0", "action": [1, 7]}),
        resamples=20,
    ),
    "Interval": lambda: rbr.Interval([0, 1], [2, 3]),
    "Leaderboard": lambda: rbr.leaderboard({A: scored("depth:1"), B: scored("irrational")}),
    "Lexicographic": lambda: rbr.Lexicographic(np.eye(3)),
    "Network": lambda: rbr.Network((2,) * 99, [0], rbr.Utility([0, 1])),
    "Pareto": lambda: rbr.Pareto(np.eye(3)),
    "PartialOrder": lambda: rbr.PartialOrder([[A, B]], better=[([A], [B])]),
    "ProbeResult": lambda: rbr.probe(lambda question: question.actions[0], [A, B], A, 1),
    "Question": lambda: rbr.Question(1, A, game()),
    "QuestionItem": lambda: rbr.questions(2)[0],
    "QuestionSet": lambda: rbr.questions(2),
    "RBRAgent": lambda: rbr.RBRAgent(game(), A),
    "RunResult": lambda: rbr.run(scenario()),
    "Scenario": scenario,
    "ScoreResult": lambda: scored("depth:1"),
    "Simulation": lambda: rbr.Simulation(scenario()),
    "SimulationResult": lambda: rbr.simulate(scenario(), steps=30),
    "SimulationSettings": lambda: rbr.SimulationSettings(steps=5),
    "Solution": lambda: rbr.solve(game()),
    "SweepResult": lambda: rbr.sweep(scenario(), {"seed": list(range(10))}),
    "Task": lambda: rbr.suite()["cournot"],
    "TournamentResult": lambda: rbr.tournament(scenario()),
    "Tree": tree,
    "TreeSolution": lambda: rbr.solve(tree()),
    "Utility": lambda: rbr.Utility(np.eye(99)),
    "Verdicts": lambda: empirical().verdicts(),
    "rbr_openspiel.RBRBot": adapter("rbr_openspiel", "RBRBot", "openspiel:matrix_pd", 0),
    "rbr_openspiel.RBRPolicy": adapter("rbr_openspiel", "RBRPolicy", "openspiel:matrix_pd"),
    "rbr_openspiel.RBRRLAgent": adapter("rbr_openspiel", "RBRRLAgent", "openspiel:matrix_pd", 0),
    "rbr_pettingzoo.RBRPolicy": adapter("rbr_pettingzoo", "RBRPolicy", "chicken", "player_0"),
    "rbr_inspect.Model": adapter("rbr_inspect", "Model", "mockllm/model"),
}
WITH_A_VIEW = (
    "Game",
    "Tree",
    "Scenario",
    "Solution",
    "Result",
    "Inference",
    "Verdicts",
    "Leaderboard",
)


class Page(HTMLParser):
    """The tags of a view, the text of its tables' rows, and what is struck out."""

    def __init__(self, shown):
        super().__init__()
        self.tags, self.rows, self.struck, self.text = [], [], [], ""
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self.tags.append(tag)

    def handle_data(self, text):
        self.text += text
        if self.tags[-1:] == ["s"] and self.tags.count("s") % 2:
            self.struck.append(text)
        if self.tags.count("tr") % 2:
            self.rows[-1][-1] = f"{self.rows[-1][-1]} {text.strip()}".strip()


@pytest.mark.slow
def test_every_public_class_has_a_sample():
    classes = set()
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            found = getattr(package, name)
            if inspect.isclass(found) and not (
                inspect.isabstract(found) or issubclass(found, Exception)
            ):
                classes.add(f"{package.__name__}.{name}".removeprefix("rbr_agents."))
    assert classes == SAMPLES.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_a_public_object_is_one_short_line_and_a_small_safe_view(name):
    sample = SAMPLES[name]()
    assert type(sample).__name__ == name.rpartition(".")[2]
    line = repr(sample)
    assert line.isprintable()
    assert len(line) <= 160
    assert " at 0x" not in line
    if name.endswith(WITH_A_VIEW):
        page = Page(sample)
        assert set(page.tags) <= OUR_TAGS
        assert "\x1b" not in page.text
        assert max(len(cell) for row in page.rows for cell in row) <= 120
        assert 2 <= len(page.rows) <= 24


def test_users_text_is_shown_as_they_wrote_it():
    shown = rbr.Game.from_function(lambda x: 1, {"<b>": ["a & b"]}, name="$5 or $6")
    assert Page(shown).rows == [["<b>", "payoffs"], ["a & b", "1"]]
    assert "mathjax_ignore" in shown._repr_html_()


def test_a_solution_strikes_out_each_dropped_action_with_its_round():
    cells = [[(1, 0), (1, 2), (0, 1)], [(0, 3), (0, 1), ("-1/2", 0)]]
    game = rbr.Game.from_cells(cells, actions=[["up", "down"], ["left", "middle", "right"]])
    page = Page(rbr.solve(game))
    assert page.rows[1:4] == [
        ["player_0", "left round 2", "middle", "right round 1"],
        ["up", "1, 0", "1, 2", "0, 1"],
        ["down round 1", "0, 3", "0, 1", "-0.5, 0"],
    ]
    assert page.struck == ["left", "right", "down"]
    assert Page(rbr.solve(game, "depth:1")).struck == ["right", "down"]


def test_a_large_matrix_is_cut_around_what_is_kept():
    page = Page(rbr.solve("cournot(high=90)"))
    header = page.rows[1]
    row = next(row for row in page.rows if row[0] == "30")
    assert row[header.index("29")] == "930, 899"
    assert header[1] == header[-1] == "…"
    assert len(page.rows) <= 20


def test_a_matrix_has_the_digits_that_show_dominance_and_no_rounding_noise():
    def payoff(a, b):
        return 1000 + a / 10, b * 0.3 - 0.1 * 3

    rows = Page(rbr.Game.from_function(payoff, [range(2)] * 2)).rows
    assert rows[2:] == [["0", "1000, -0.3", "1000, 0"], ["1", "1000.1, -0.3", "1000.1, 0"]]


def test_long_labels_are_never_put_under_another_round():
    quantities = [np.linspace(0, 1, 31)] * 2
    game = rbr.Game.from_function(lambda a, b: (a * (1 - a - b), b * (1 - a - b)), quantities)
    assert Page(rbr.solve(game)).rows[-1][-1] == (
        "0.533333333333, 0.566666666667 and 13 more in round 1; more until round 5"
    )


def test_the_plans_of_a_bayesian_game_can_be_read_in_its_matrix():
    types = [["criminal", "civilian"], ["sheriff"]]
    tree = rbr.Tree.bayesian(lambda *_: (0, 0), types, [["shoot", "hold"]] * 2)
    assert Page(rbr.load_game(tree, tree=False)).rows[3][0] == "criminal: shoot, civilian: hold"


def test_a_pickled_solution_leaves_its_game_behind_and_is_still_shown():
    unpicklable = rbr.Comparison([["x", "y"], ["z"]], lambda x, y: (x > y) - (x < y))
    solution = rbr.solve(rbr.Game(["a", "b"], [["x", "y"], ["z"]], [unpicklable] * 2))
    assert Page(solution).rows[2] == ["x round 1", "-, -"]
    copied = pickle.loads(pickle.dumps(solution))
    assert Page(copied).rows[1] == ["a", "1 of 2 (y)", "x in round 1"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *CATALOGUE,
        "guess(players=300)",
        "centipede(moves=300)",
        "tree:openspiel:kuhn_poker(players=3)",
        "stag_hunt(stag=1e400)",
    ],
)
def test_any_game_fits_a_screen_with_its_solution_and_explanations(name):
    game = rbr.load_game(name)
    for shown in (game, rbr.solve(game, "depth:1"), rbr.explain(game, "depth:1")):
        page = Page(shown)
        assert len(page.rows) + page.tags.count("div") / 2 <= 26
        assert all(len(row) <= 16 for row in page.rows)


def test_a_line_of_text_names_the_state_and_counts_in_the_singular():
    reason = rbr.explain("centipede(moves=2)")["player_1"][0]
    assert repr(reason) == '<Explanation: pass at "move 2" is dominated by take in round 1>'
    assert repr(rbr.load_beliefs({"a": []})) == "<BeliefGraph of a: 1 node>"


def test_a_tournament_says_when_its_matrix_is_left_out():
    assert "left out; plot() shows them" in Page(rbr.tournament(scenario())).text
