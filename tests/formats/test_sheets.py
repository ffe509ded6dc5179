import pytest

import rbr_agents as rbr

GAME = rbr.Game.from_utilities(
    [[[3, 0], ["9/2", 1]], [[3, 5], ["1/2", 1]]],
    agents=["Zoë", "Max"],
    actions=[["up", "down"], ["left", "right"]],
)
LONG = (
    "Zoë,Max,Zoë payoff,Max payoff\nup,left,3,3\nup,right,0,5\ndown,left,4.5,0.5\ndown,right,1,1\n"
)
MATRIX = 'Zoë \\ Max,left,right\nup,"3, 3","0, 5"\ndown,"4.5, 0.5","1, 1"\n'


def read(here, text, encoding="utf-8"):
    (here / "game.CSV").write_bytes(text.encode(encoding))
    return rbr.load_game("game.CSV")


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        MATRIX,
        LONG.replace(",", ";").replace(".", ","),
        LONG.replace(",", "\t").replace("\n", "\r\n"),
        LONG.replace(",", " , ").replace("\n", "\n,,,\n"),
        LONG.replace("payoff", "PAYOFF").strip(),
        "My game,,,\n\n" + LONG,
        "sep=;\n" + LONG.replace(",", ";"),
        "My game\n" + MATRIX,
        "Zoë \\ Max;left;right\nup;3, 3;0, 5\ndown;4,5, 0,5;1, 1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_sheet_as_people_save_it_is_the_same_game(here, text, encoding):
    assert read(here, text, encoding) == GAME


def test_a_windows_code_page_is_read_with_a_note(here):
    with pytest.warns(rbr.RBRWarning, match="Windows-1252"):
        assert read(here, LONG, "cp1252") == GAME


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + "up,left,1,1\n", "line 6 repeats the outcome of line 2"),
        (LONG.replace("up,right,0,5\n", ""), r"outcome \(up, right\)"),
        (LONG.replace("0,5", "0"), "line 3.*missing"),
        (LONG.replace("0,5", "0,5,7"), "line 3"),
        (LONG.replace(",", ";").replace("4.5", "4,500"), "line 4.*thousands or a decimal"),
        (MATRIX.replace("0, 5", "0"), "line 2, column 3"),
        (MATRIX[:-3], "line 3"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_line(here, text, message):
    with pytest.raises(rbr.RBRError, match=message):
        read(here, text)


@pytest.mark.parametrize("form", ["long", "matrix"])
def test_a_label_that_looks_like_a_formula_stays_text(here, form):
    labels = [["=1+1", "'=x"], ["@sum", "-2"]]
    game = rbr.Game(GAME.agents, labels, GAME.preferences)
    rbr.save_game(game, "game.csv", form=form)
    text = (here / "game.csv").read_text("utf-8-sig")
    assert "'=1+1" in text
    assert "'@sum" in text
    assert rbr.load_game("game.csv") == game
