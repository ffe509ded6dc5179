"""A solution's page in Chromium: its controls work, and its numbers are Python's."""

import copy
import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import rbr_agents as rbr

pytestmark = pytest.mark.slow

ATTACKS = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(2)>",
    "<!--<script>{{ 7*7 }} &amp; \"é'日本",
]


@pytest.fixture(scope="module")
def club():
    bonus = {"stag": {0: 1000, 33: 1000}}
    return rbr.network_game("karate_club", "stag_hunt(stag=100,hare=41)", bonus=bonus)


def shown_reasons(page):
    """For each dropped action, its round and what beat it. Labels must be words or numbers."""
    found = {}
    for entry in page.texts("#reasons li"):
        number = int(re.match(r"Round (\d+)", entry)[1])
        for gone, better in re.findall(
            r"drops (.+?), (?:weakly )?dominated by (.+?)\.(?= |$)", entry
        ):
            for part in gone.split(", "):
                first, _, last = part.partition("\N{EN DASH}")
                labels = map(str, range(int(first), int(last) + 1)) if last else [first]
                found |= dict.fromkeys(labels, (number, better))
    return found


def as_shown(explanations):
    return {reason.action: (reason.round, reason.dominated_by) for reason in explanations}


def test_the_slider_moves_through_the_rounds(read, club):
    page = read(rbr.solve(club))
    assert page.text("#time-label") == "Round 6 of 6"
    for number, settled in enumerate([2, 14, 17, 24, 28, 29], start=1):
        page.go_to(number)
        assert page.legend() == {"only stag": settled, "any action": 34 - settled}
        assert page.chart("one action") == {"agents": str(settled)}
        assert page.tab.locator("#map .dot[fill='#0072b2']").count() == settled
    page.choose("#colouring", "round of last change")
    rounds = Counter(rbr.solve(club).to_frame()["round"])
    assert page.legend() == {f"round {n}" if n else "no change": c for n, c in rounds.items()}


def test_a_doubt_brings_actions_back_until_it_is_taken_back(read, club):
    page = read(rbr.solve(club))
    harms = rbr.weak_points(club).set_index("agent")["agents"]
    options = [
        f"{agent} (frees {harms[agent]})" if harms[agent] else agent for agent in club.agents
    ]
    assert page.texts("#doubt option")[1:] == options
    for agent, settled in [(0, 15), (31, 27), (5, 29), (33, 6)]:
        page.click_dot(agent)
        page.tab.click("#doubt-chosen")
        assert page.legend()["only stag"] == settled
    assert "gives 23 actions back to 23 agents" in page.text("#status")
    page.click_dot(8)
    assert page.texts("#trust li")[0] == "Trusts 0, who it believes may play only stag"
    assert page.texts("#trust li")[-1] == "Doubts 33, who it believes may play anything"
    page.choose("#doubt", "nobody new")
    assert page.legend()["only stag"] == 29


@pytest.mark.parametrize("dominance", ["pure", "weak"])
def test_the_reasons_on_a_network_are_those_of_explain_with_any_doubt(read, dominance):
    graph = nx.gnm_random_graph(9, 13, seed=2)
    game = rbr.network_game(
        graph, actions=range(11), payoff=lambda own, others: own * (30 - 5 * own + others)
    )
    page = read(rbr.solve(game, dominance=dominance))
    for doubt, beliefs in [(0, "common"), (3, "doubted:2"), (8, "doubted:7")]:
        page.tab.select_option("#doubt", index=doubt)
        for agent, reasons in rbr.explain(game, beliefs, dominance=dominance).items():
            page.choose("#who", agent)
            assert reasons
            assert shown_reasons(page) == as_shown(reasons)


@pytest.mark.parametrize(
    ("game", "beliefs", "dominance"),
    [
        ("guess(players=3,high=20)", "depth:3", "pure"),
        ("guess(players=3,high=20)", "doubted:player_1", "weak"),
        ("guess(players=30,high=20)", "depth:4", "pure"),
        ("ring(players=20)", "common", "pure"),
    ],
)
def test_an_agent_shows_what_it_keeps_and_why_the_rest_went(read, game, beliefs, dominance):
    page = read(rbr.solve(game, beliefs, dominance=dominance))
    solution = rbr.solve(game, beliefs, dominance=dominance)
    reasons = rbr.explain(game, beliefs, dominance=dominance)
    for agent in solution.agents[:3]:
        page.choose("#who", agent)
        assert shown_reasons(page) == as_shown(reasons[agent])
    kept = page.texts("#detail .chip:not(.gone), #board li:nth-child(3) .chip:not(.gone)")
    assert tuple(kept) == solution.rationalisable[agent]


def test_a_belief_leads_to_the_agent_as_it_is_imagined(read):
    solution = rbr.solve("guess(players=3,high=20)", "depth:2")
    page = read(solution)
    assert "may play 1\N{EN DASH}13" in page.text("#reasons li:first-child")
    page.tab.click("#trust button >> nth=0")
    assert tuple(page.texts("#detail .chip:not(.gone)")) == solution.nodes["player_1@1"]
    assert page.texts("#trust .doubted") == ["Doubts ", "Doubts "]


def test_a_mixture_is_named_with_its_chances(read):
    rows = np.array([[3, 0], [0, 3], [1, 1]])
    game = rbr.Game.from_function(
        lambda a, b: (rows["xyz".index(a), "lr".index(b)], 0), [list("xyz"), list("lr")]
    )
    page = read(rbr.solve(game, dominance="mixed"))
    (reason,) = rbr.explain(game, dominance="mixed")["player_0"]
    assert "It drops z, dominated by a mixture of" in page.text("#reasons")
    for label, chance in reason.dominated_by.items():
        assert f"{label} with chance {chance:.3g}" in page.text("#reasons")


def test_a_tree_shows_its_moves_by_state(read):
    solution = rbr.solve("ultimatum(pie=4)")
    page = read(solution)
    kept = [m for states in solution.rationalisable.values() for s in states.values() for m in s]
    assert page.texts("#board .chip:not(.gone)") == kept
    page.choose("#who", "responder")
    for reason in rbr.explain("ultimatum(pie=4)")["responder"]:
        sentence = f"it drops {reason.action}, weakly dominated by {reason.dominated_by}"
        assert f"At {reason.state}, {sentence}" in page.text("#reasons")
    page.tab.fill("#state", "offer 2")
    assert page.texts("#board .state") == ["offer 2"]
    page.go_to(1)
    assert page.chart("Moves left") == {a: str(n) for a, n in solution.moves_kept[0].items()}


def test_irrational_agents_and_copies_have_pages_too(read):
    page = read(rbr.solve("guess(players=2,high=5)", "irrational"))
    assert "It is irrational" in page.text("#detail")
    page = read(copy.copy(rbr.solve("guess(players=2,high=5)")))
    assert "dominated by another action" in page.text("#reasons")
    assert "a copy without its game" in page.text("#notes")


def test_a_large_solution_is_thinned_and_says_how(read, monkeypatch):
    game = rbr.network_game(
        nx.cycle_graph(900), "stag_hunt(stag=100,hare=41)", bonus={"stag": {0: 1000}}
    )
    page = read(rbr.solve(game, "depth:5"))
    assert "400 nearby agents of 900" in page.text("#notes")
    assert "up to 300 agents" in page.text("#notes")
    assert page.legend() == {"only stag": 9, "any action": 391}
    monkeypatch.setattr("rbr_agents.reports.explorer.reasons.MOST_LISTED", 50)
    solution = rbr.solve("guess(players=2,high=60)", "depth:1")
    page = read(solution)
    assert "Of an agent's 60 actions the page lists 50" in page.text("#notes")
    assert f"{solution.sizes(0)[0]:,} of 60 actions" in page.text("#detail h2")


def test_names_stay_text(read):
    game = rbr.Game.from_function(
        lambda a, b: (ATTACKS.index(a), 0), dict.fromkeys(ATTACKS[:2], ATTACKS), name=ATTACKS[0]
    )
    page = read(rbr.solve(game))
    assert page.tab.title() == page.text("h1") == ATTACKS[0]
    assert page.texts("#who option") == ATTACKS[:2]
    assert page.texts("#board .chip") == ATTACKS * 2
    assert page.tab.locator("img, script").count() == 2


def test_the_keyboard_reaches_everything(read, club):
    page = read(rbr.solve(club))
    keys = page.tab.keyboard
    reached = []
    for _ in range(8):
        keys.press("Tab")
        reached.append(page.tab.evaluate("document.activeElement.id"))
    assert reached == ["play", "back", "time", "forward", "colouring", "who", "doubt", "map"]
    keys.press("ArrowDown")
    assert not page.text("#detail h2").startswith("0 may")
    keys.press("Tab")
    keys.press("Enter")
    assert page.text("#legend [aria-pressed=true]:focus") == "only stag: 29"
    assert page.tab.locator("#map .dot[fill='#1c2530']").count() == 29
    page.tab.press("#time", "ArrowLeft")
    assert page.text("#time-label") == "Round 5 of 6"


def test_a_notebook_shows_the_page_in_a_frame_that_cannot_reach_it(read, club, tmp_path):
    notebook = tmp_path / "notebook.html"
    notebook.write_text(rbr.solve(club).page()._repr_html_(), encoding="utf-8-sig")
    tab = read(notebook, waits=False).tab
    frame = tab.frame_locator("iframe")
    frame.locator("main[aria-busy=false] #time").fill("2")
    assert "only stag: 14" in frame.locator("#legend").inner_text()
    assert tab.evaluate("document.querySelector('iframe').contentDocument") is None


def test_a_game_for_two_shows_its_payoffs_and_strikes_them_out_round_by_round(read):
    first = np.array([[1, 1, 0], [0, 0, 2]])
    second = np.array([[0, 2, 1.99999], [3, 1, 0]])
    page = read(rbr.solve(rbr.Game.from_utilities([first, second])))
    cells = ["1, 0", "1, 2", "0, 1.99999", "0, 3", "0, 1", "2, 0"]
    assert page.texts("#payoffs td")[1:] == cells
    page.go_to(2)
    assert page.texts("#payoffs td.gone") == ["0, 1.99999", "2, 0"]
    assert page.texts("#payoffs td.now") == ["0, 3", "0, 1"]


def test_a_network_shows_the_payoffs_and_bonuses_that_its_reasons_rest_on(read, club):
    page = read(rbr.solve(club))
    assert page.texts("#payoffs td")[1:] == ["100", "0", "41", "41"]
    assert page.text("#caption").endswith("A bonus of 1,000 for stag goes to agents 0, 33.")
    assert page.texts("#bonus") == ["It gets a bonus of 1,000 for stag."]
    page.choose("#who", "1")
    assert page.texts("#bonus") == []
    page = read(rbr.solve(club.with_bonus({"stag": {0: 5}, "hare": {1: -2.5}})))
    assert page.text("#caption").endswith("Bonuses of different sizes go to agents 0, 1.")
    page.choose("#who", "1")
    assert page.texts("#bonus") == ["It gets a bonus of -2.5 for hare."]


def test_a_game_in_which_nothing_goes_says_so_and_has_nothing_to_play(read):
    page = read(rbr.solve("stag_hunt"))
    assert page.text("#status") == "None of the agents' 4 actions is ever dropped."
    assert page.tab.is_disabled("#play")


def test_the_payoffs_are_those_that_the_agents_go_by_if_each_is_one_number(read):
    game = rbr.load_game("stag_hunt(stag=4,hare=3)", preferences="total")
    assert read(rbr.solve(game)).texts("#payoffs td")[1:] == ["8, 8", "3, 3", "3, 3", "6, 6"]
    game = rbr.load_game("stag_hunt", preferences="pareto(own, equality)")
    assert read(rbr.solve(game)).texts("#payoffs") == []
