from xml.etree import ElementTree

import pytest

import rbr_agents as rbr


def test_compare_exits_0_for_equivalent_graphs(cli):
    ran = cli("compare", "figure-2", "figure-1c", "--json")
    assert (ran.code, ran.json) == (0, {"equivalent": True})
    assert cli("compare", "common", "figure-1a").code == 0


def test_compare_gives_a_sentence_and_a_game_that_shows_it(cli):
    code, out, _ = cli("compare", "figure-1c", "figure-1d", "--game", "witness.json")
    assert code == 1
    assert "Only in figure-1d: c believes that a believes that c is rational." in out
    plays = [rbr.solve("witness.json", f"figure-1{x}").rationalisable["c"] for x in "cd"]
    assert plays[0] != plays[1]


def test_solve_explains_and_takes_mixed_dominance(cli):
    arguments = "solve", "travellers(high=5)", "--explain", "--dominance", "mixed"
    first = cli(*arguments, "--json").json["explanations"]["player_0"][0]
    assert (first["action"], first["round"], first["least_depth"]) == ("5", 1, 1)
    assert "player_0, round 1, believing that player_1 plays anything" in cli(*arguments).out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "opening"), [("g.png", b"\x89PNG"), ("g.svg", b"<?xml"), ("g.dot", b"digraph")]
)
@pytest.mark.parametrize("beliefs", ["figure-2", "irrational", "depth:3"])
def test_draw_writes_each_format(cli, here, beliefs, name, opening):
    assert cli("draw", beliefs, "--agents", "a,b,c", "--out", name).code == 0
    assert (here / name).read_bytes().startswith(opening)


def test_real_nodes_are_solid_and_imagined_ones_dashed(here):
    graph = rbr.load_beliefs("figure-2")
    circles = [patch for patch in graph.draw().axes[0].patches if hasattr(patch, "radius")]
    assert [n for n, c in enumerate(circles) if c.get_linestyle() == "solid"] == graph.real.tolist()
    assert len({circle.get_edgecolor() for circle in circles}) == 3


def test_names_stay_text_in_drawings_and_notebooks(here):
    agents = ['<b>"$\\x{$', "b"]
    graph = rbr.load_beliefs("common", agents)
    assert ElementTree.fromstring(graph._repr_svg_()).tag.endswith("svg")
    graph.draw("g.dot")
    assert r'label="<b>\"$\\x{$"' in (here / "g.dot").read_text()
    solution = rbr.solve(rbr.Game.from_utilities([[[1]], [[1]]], agents=agents))
    assert "<b>" not in solution._repr_html_()
    assert solution.plot()._repr_png_().startswith(b"\x89PNG")
