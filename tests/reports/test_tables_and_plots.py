import pytest

import rbr_agents as rbr
from rbr_agents.reports import text_tables

LONG = [f"Always Cooperate With Everyone, Whatever Happens, v{number}" for number in range(3)]
DEPTHS = [rbr.AgentType(name, f"depth:{depth}") for depth, name in enumerate(LONG)]


@pytest.mark.slow
def test_a_row_holds_its_types_payoffs_in_the_terminal_and_in_the_plot():
    types = [rbr.AgentType(name, strategy={name: 1}) for name in ("cooperate", "defect")]
    result = rbr.tournament(rbr.Scenario("prisoners_dilemma", types))
    (table,) = text_tables.mixes(result)
    assert table.headers == ["payoff of", "vs cooperate", "vs defect"]
    assert {name: list(map(float, cells)) for name, *cells in table.rows} == {
        "defect": [5, 1],
        "cooperate": [3, 0],
    }
    scores, heat, _ = result.plot().axes
    assert [text.get_text() for text in scores.get_yticklabels()] == [row[0] for row in table.rows]
    assert heat.images[0].get_array().tolist() == [[5, 1], [3, 0]]
    assert "row's type" in heat.get_title("left")


def test_a_wide_matrix_goes_on_in_further_tables():
    result = rbr.tournament(rbr.Scenario("guess(high=4)", DEPTHS))
    tables = text_tables.mixes(result)
    assert len(tables) > 1
    assert sum(len(table.headers) - 1 for table in tables) == len(result.mixes()) == 6


def test_what_was_played_most_is_left_out_where_play_is_uniform():
    def play(*types):
        return text_tables.play(rbr.run(rbr.Scenario("guess", types, episodes=2000)))

    assert play(*DEPTHS).headers == ["type", "seats", "may play"]
    table = play(DEPTHS[1], rbr.AgentType("low", strategy={"1": 3, "2": 1}))
    assert table.headers[-1] == "played most"
    assert table.rows[0][-1] == "no favourite"
    assert table.rows[1][-1].startswith("1 (7")


@pytest.mark.slow
def test_long_labels_leave_room_for_the_panels_and_stay_distinct():
    tree = rbr.Tree.bayesian(lambda types, actions: (1, 2), [LONG] * 2, [LONG] * 2)
    figure = rbr.run(rbr.Scenario(tree, DEPTHS, episodes=50)).plot()
    figure.draw_without_rendering()
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    assert min(min(axes.bbox.size) for axes in panels) > figure.dpi
    assert len({text.get_text() for text in panels[0].get_xticklabels()}) == 3
