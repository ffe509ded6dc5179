"""The pages of simulations and sweeps in Chromium."""

import math
from collections import Counter

import networkx as nx
import pytest

import rbr_agents as rbr
from rbr_agents.reports.explorer import simulations
from rbr_agents.sweeps import histories

pytestmark = pytest.mark.slow

ATTACK = "</script><img src=x onerror=alert(1)>"


def depth_text(depth):
    return "common" if depth == math.inf else f"depth {depth:.0f}"


def number(text):
    return float(text.replace(",", "").rstrip("%"))


def club(**settings):
    types = [
        rbr.AgentType("learner", "depth:1", rule="maximin", revision="adapt(memory=1)"),
        rbr.AgentType("timid", strategy={"hare": 1}, share=0),
    ]
    return rbr.Scenario(
        "stag_hunt(stag=100,hare=41)",
        types,
        network="karate_club",
        meet="each",
        bonus={"stag": {0: 1000, 33: 1000}},
        simulation=rbr.SimulationSettings(**settings),
    )


def small_lattice(**settings):
    scenario = rbr.load_scenario("whom-to-trust").replace(individuals=100)
    return scenario.replace(simulation=scenario.simulation.replace(**settings))


def test_the_map_and_the_charts_follow_the_step_and_mark_events(read):
    result = rbr.simulate(club(steps=12, events=[{"step": 9, "types": {33: "timid"}}]))
    page = read(result)
    for step, hunters in enumerate([2, 14, 17, 24, 28, 29], start=1):
        page.go_to(step)
        assert page.legend() == {"stag": hunters, "hare": 34 - hunters}
        assert page.chart("Actions played")["stag"] == f"{hunters / 34:.1%}"
        payoff = result.series["learner"]["mean_payoff"][step - 1]
        assert number(page.chart("Mean payoff")["learner"]) == pytest.approx(payoff, rel=1e-4)
    page.tab.click("#events button")
    assert "Since step 9: 33 becomes timid" in page.text("#status")
    for plot in page.tab.locator(".plot").all():
        lines = [plot.locator(kind).get_attribute("d") for kind in (".event", ".cursor")]
        assert lines[0].split(",")[0] == lines[1].split(",")[0]
    page.choose("#colouring", "type")
    assert page.legend() == {"learner": 33, "timid": 1}
    page.click_dot(33)
    assert page.facts() | {"payoff": ""} == {
        "type": "timid",
        "depth": "no beliefs",
        "action": "hare",
        "payoff": "",
    }


def test_a_click_on_a_cell_shows_the_individual_at_a_step_that_the_result_did_not_keep(read):
    scenario = small_lattice(steps=60)
    result = rbr.simulate(scenario)
    assert 54 not in result.snapshots().steps
    simulation = rbr.Simulation(scenario)
    simulation.step(53)
    before = simulation.individuals
    trust = simulation.trust()
    simulation.step()
    after = simulation.individuals
    depths = simulation.result().snapshots().depths[-1]
    page = read(result)
    page.go_to(54)
    assert page.text("#notes") == ""
    assert page.legend() == Counter(map(depth_text, depths))
    cell = page.tab.locator("#map").bounding_box()["width"] / 10
    for individual in (7, 42, 99):
        row, column = divmod(individual, 10)
        page.tab.click("#map", position={"x": (column + 0.5) * cell, "y": (row + 0.5) * cell})
        facts = page.facts()
        assert number(facts.pop("payoff")) == pytest.approx(after.mean_payoff[individual], rel=1e-5)
        assert facts == {
            "type": before.type[individual],
            "depth": depth_text(depths[individual]),
            "action": after.action[individual],
        }
        trusted = {entry for entry in page.texts("#trust li") if "doubted" not in entry}
        edges = trust[individual].items()
        assert trusted == {f"{other}: {depth_text(edge['depth'])}" for other, edge in edges}


def test_play_moves_on_until_it_is_paused(read):
    page = read(rbr.simulate(small_lattice(steps=40)))
    picture = "document.querySelector('canvas').toDataURL()"
    first = page.tab.evaluate(picture)
    page.tab.clock.install()
    page.tab.press("#play", "Enter")
    page.tab.clock.run_for(3000)
    page.tab.click("text=Pause")
    step = page.tab.input_value("#time")
    page.tab.clock.run_for(3000)
    assert page.tab.input_value("#time") == step != "1"
    assert page.tab.evaluate(picture) != first
    page.tab.click("#play")
    page.tab.clock.run_for(20_000)
    assert (page.text("#time-label"), page.text("#play")) == ("Step 40 of 40", "Play")


def test_a_lattice_of_10_000_cells_has_all_200_steps_in_under_10_mb(read, tmp_path):
    result = rbr.simulate("unravelling", steps=200)
    path = result.page(tmp_path / "large.html").path
    assert path.stat().st_size < 10**7
    page = read(path)
    assert "thinned" not in page.text("#notes")
    page.go_to(198)
    assert "at step 198" in page.text("#status")
    assert page.legend()["common"] == round(10_000 * result.beliefs["common"][197])


def test_a_page_that_would_be_too_large_is_thinned_and_says_how(read, monkeypatch):
    monkeypatch.setattr(simulations, "MOST_BYTES", 15_000)
    page = read(rbr.simulate(small_lattice(steps=41)))
    assert len(page.tab.text_content("#data")) < 15_200
    assert "The map is thinned to 11 of the 41 steps" in page.text("#notes")
    page.go_to(8)
    assert "at step 5" in page.text("#status")


def test_repeats_without_a_network_show_intervals_and_say_what_the_map_is(read):
    types = [rbr.AgentType("shallow", "depth:1"), rbr.AgentType("deep", "common")]
    scenario = rbr.Scenario("guess(players=2,high=9)", types, individuals=30)
    result = rbr.simulate(scenario, steps=1, repeats=3)
    page = read(result)
    mean, margin = map(number, page.chart("Mean action")["shallow"].split(" ± "))
    assert mean == pytest.approx(result.series["shallow"]["mean_action"][0], rel=1e-4)
    assert margin == pytest.approx(result.margins["shallow"]["mean_action"][0], rel=0.05)
    assert "the first of 3 runs" in page.text("#notes")
    assert "as all can meet" in page.text("#notes")


def test_each_key_of_a_sweep_is_a_slider_whose_numbers_rise(read):
    vary = {"seed": [3, 4], "irrational.share": [20, 90, 5]}
    sweep = rbr.sweep(small_lattice(steps=5), vary, of="simulate")
    table = sweep.to_frame().set_index(["seed", "irrational.share", "type"])["mean_action"]
    page = read(sweep)
    for seed, share in [(0, 0), (0, 2), (1, 2), (1, 1)]:
        page.tab.get_by_label("seed", exact=True).fill(str(seed))
        page.tab.get_by_label("irrational.share", exact=True).fill(str(share))
        page.wait()
        values = vary["seed"][seed], sorted(vary["irrational.share"])[share]
        assert page.texts("#keys output") == list(map(str, values))
        for title in ("Mean action by step", "by seed", "by irrational.share"):
            shown = number(page.chart(title)["adapting"])
            assert shown == pytest.approx(table[*values, "adapting"], rel=1e-4)


def test_a_large_sweep_keeps_some_values_of_each_key(read, monkeypatch):
    monkeypatch.setattr(histories, "MOST_COMBINATIONS", 3)
    page = read(rbr.sweep(small_lattice(steps=2), {"seed": range(7)}, of="simulate"))
    assert "seed is thinned to 3 of its 7 values" in page.text("#notes")
    page.tab.press("#keys input", "End")
    page.wait()
    assert page.text("#caption").endswith("seed 6.")


def test_names_stay_text_and_fit_a_phone(read):
    long = "W" * 90
    scenario = rbr.Scenario(
        "guess(players=2,high=9)",
        [rbr.AgentType(ATTACK, "common"), rbr.AgentType(long, "depth:1")],
        network=nx.cycle_graph([ATTACK, long, "c", "d"]),
        question=ATTACK,
        simulation=rbr.SimulationSettings(steps=3),
    )
    sweep = rbr.sweep(scenario, {f"{long}.share": [1, 2]}, of="simulate")
    page = read(sweep)
    assert page.text("h1") == ATTACK
    assert set(page.texts("#who option")) == {ATTACK, long, "c", "d"}
    assert set(page.chart("Mean payoff")) == {ATTACK, long}
    assert page.tab.locator("img, script").count() == 2
    page.tab.set_viewport_size({"width": 340, "height": 700})
    page = read(sweep)
    assert page.tab.evaluate("document.documentElement.scrollWidth") == 340


def test_a_page_names_files_without_their_folders(read, tmp_path):
    folder = tmp_path / "My marks"
    folder.mkdir()
    game = folder / "exam game.nfg"
    game.write_text('NFG 1 R "" { "a" "b" } { 2 2 }\n3 3 5 0 0 5 1 1\n')
    networks = [str(folder / f"class{size}.txt") for size in (4, 5)]
    for size, network in enumerate(networks, start=4):
        nx.write_edgelist(nx.cycle_graph(size), network, data=False)
    assert read(rbr.solve(game)).text("h1") == "exam game.nfg"
    scenario = rbr.Scenario(str(game), [rbr.AgentType("a", "common")], network=networks[0])
    page = read(rbr.sweep(scenario, {"network": networks}, of="simulate"))
    assert page.text("#caption").startswith("exam game.nfg: 4 individuals on class4.txt,")
    assert "My marks" not in page.tab.content()


def test_an_individual_who_depends_on_nobody_is_not_said_to_doubt_anyone(read):
    network = nx.DiGraph([("pupil", "teacher")])
    types = [rbr.AgentType("a", "depth:1")]
    page = read(rbr.simulate(rbr.Scenario("stag_hunt", types, network=network, meet="each")))
    page.choose("#who", "teacher")
    assert page.text("#trust").startswith("It depends on nobody")
    page.choose("#who", "pupil")
    assert page.text("#trust") == "teacher: doubted"


@pytest.mark.filterwarnings("ignore:.*gets no member")
def test_a_page_explains_its_words(read):
    page = read(rbr.simulate(club(steps=2)))
    page.tab.press("#terms summary", "Enter")
    assert {"depth, common", "surprise"} <= set(page.texts("#terms dt"))
