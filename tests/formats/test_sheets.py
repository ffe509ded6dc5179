import csv
import io
import re
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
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
@pytest.mark.filterwarnings("ignore:.*may be a summary of the others")
def test_a_label_that_looks_like_a_formula_stays_text(here, form):
    labels = [["=1+1", "'=x"], ["@sum", "-2"]]
    game = rbr.Game(GAME.agents, labels, GAME.preferences)
    rbr.save_game(game, "game.csv", form=form)
    text = (here / "game.csv").read_text("utf-8-sig")
    assert "'=1+1" in text
    assert "'@sum" in text
    assert rbr.load_game("game.csv") == game


PRICES = rbr.Game.from_cells(
    [[(6, 7), (1, 8)], [(9, -1), (2, 3)]], actions=[["hi", "lo"], ["L", "R"]]
)
LAYOUTS = {
    "brackets": (",L,R\nhi,(6,7),(1,8)\nlo,(9,-1),(2,3)\n", None),
    "currency and dashes": (',L,R\nhi,"$6, $7","1 €; 8 €"\nlo,"£9, \u2013£1","2, 3"\n', None),
    "remarks": (',L,R,notes\nhi,"6,7","1,8",fine\nlo,"9,-1","2,3",\n\nSource: us\n', None),
    "named sides": (',,West,\n,,L,R\nEast,hi,"6,7","1,8"\n,lo,"9,-1","2,3"\n', ("East", "West")),
    "labels on the right": ('L,R,\n"6,7","1,8",hi\n"9,-1","2,3",lo\n', None),
    "long, under groups": (
        "Actions,,Payoffs,\nA,B,A payoff,B payoff\nhi,L,6,7\nhi,R,1,8\nlo,L,9,-1\nlo,R,2,3\n",
        ("A", "B"),
    ),
    "two columns": (",L,,R,\nhi,6,7,1,8\nlo,9,-1,2,3\n", None),
    "two columns, named sides": (
        ",,West,,,\n,,L,,R,\nEast,hi,6,7,1,8\n,lo,9,-1,2,3\n",
        ("East", "West"),
    ),
    "two columns under a title": ("Prices\n\n,,L,,R\nhi,6,7,1,8\nlo,9,-1,2,3\n", None),
    "sharing the rows' labels": (",L,R,L,R\nhi,6,1,7,8\nlo,9,2,-1,3\n", None),
    "sharing labels, under titles": (
        ",Ann's payoffs,,Bo's payoffs,\n,L,R,L,R\nhi,6,1,7,8\nlo,9,2,-1,3\n",
        ("Ann", "Bo"),
    ),
    "titles over the columns": (
        ",Ann,,,,Bo,\n,L,R,,,L,R\nhi,6,1,,hi,7,8\nlo,9,2,,lo,-1,3\n",
        ("Ann", "Bo"),
    ),
    "two named columns": (",L,L,R,R\n,A,B,A,B\nhi,6,7,1,8\nlo,9,-1,2,3\n", ("A", "B")),
    "two rows": (",L,R\nhi,6,1\n,7,8\nlo,9,2\n,-1,3\n", None),
    "stacked": ("A,L,R\nhi,6,1\nlo,9,2\n\nB,R,L\nlo,3,-1\nhi,8,7\n", ("A", "B")),
    "stacked under titles": (
        "Payoffs of Column\n,L,R\nhi,7,8\nlo,-1,3\nPayoffs of Row\n,L,R\nhi,6,1\nlo,9,2\n",
        ("Row", "Column"),
    ),
    "stacked and turned": ("A,L,R\nhi,6,1\nlo,9,2\nB,hi,lo\nL,7,-1\nR,8,3\n", ("A", "B")),
    "side by side": ("A,L,R,,B,L,R\nhi,6,1,,hi,7,8\nlo,9,2,,lo,-1,3\n", ("A", "B")),
    "side by side under titles": (
        "Ann,,,,Bo,,\n,L,R,,,L,R\nhi,6,1,,hi,7,8\nlo,9,2,,lo,-1,3\n",
        ("Ann", "Bo"),
    ),
}


def assert_prices(game, agents):
    assert game == rbr.Game(
        agents or PRICES.agents, [*PRICES.actions.values()], [*PRICES.preferences.values()]
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_is_the_same_game_in_a_csv_file_and_in_a_workbook(here, name):
    text, agents = LAYOUTS[name]
    assert_prices(read(here, text), agents)
    if name != "brackets":
        rows = csv.reader(io.StringIO(text))
        typed = [[int(c) if re.fullmatch(r"-?\d+", c) else c for c in row] for row in rows]
        for file in ("book.xlsx", "book.ods"):
            pd.DataFrame([row + [""] * (9 - len(row)) for row in typed]).to_excel(
                file, header=False, index=False, startrow=2, startcol=1
            )
            assert_prices(rbr.load_game(file), agents)


@pytest.mark.parametrize("name", [name for name in LAYOUTS if name != "long, under groups"])
def test_a_title_above_and_a_note_below_change_no_payoff(here, name):
    game = read(here, f"Our pricing game\n\n{LAYOUTS[name][0]}\nAll payoffs are in dollars\n")
    assert_prices(game, game.agents)


@pytest.mark.parametrize(
    "text",
    [
        "Ann \\ Bo,C,D\nC,6,1\nD,9,2\n\nBo \\ Ann,C,D\nC,7,-1\nD,8,3\n",
        ",,Bo,\n,,C,D\nAnn,C,6,1\n,D,9,2\n\n,,Ann,\n,,C,D\nBo,C,7,-1\n,D,8,3\n",
        ",Ann,,Bo,\n,C,D,C,D\nC,6,1,7,8\nD,9,2,-1,3\n",
    ],
)
def test_names_show_how_matrices_with_the_same_actions_lie(here, text):
    cells = [[(6, 7), (1, 8)], [(9, -1), (2, 3)]]
    expected = rbr.Game.from_cells(cells, agents=["Ann", "Bo"], actions=[["C", "D"]] * 2)
    assert read(here, text) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "heading",
    [
        "Alice,Bob,Bob's payoff,Alice's payoff",
        "Alice,Bob,Payoff to Bob,Payoff to Alice",
        "Alice,Bob,profit (Bob),profit (Alice)",
        "Alice,Bob,payoffBob,payoffAlice",
        "Alice,Bob,u_B,u_A",
        "Alice,Bob,Bob,Alice",
        "Alice,Bob,Bob payoff,payoff",
        "Alice's move,Bob's move,Bob's score,Alice's score",
        "row,column,col payoff,row payoff",
        "s1,s2,u2,u1",
        "Player 1,Player 2,Payoff 2,Payoff 1",
        "firm,firm B,firm B utility ($),firm utility ($)",
    ],
)
def test_payoff_columns_go_by_name_against_their_position(here, heading):
    game = read(here, f"{heading},note\nhi,L,7,6,\nhi,R,8,1,why not\nlo,L,-1,9,\nlo,R,3,2,\n")
    assert_prices(game, heading.split(",")[:2])


@pytest.mark.parametrize(
    ("kind", "second"),
    [
        ("zero-sum", [[-1.5, 0.5], [-2, -3]]),
        ("common", [[1.5, -0.5], [2, 3]]),
        ("symmetric", [[3, -0.5], [2, 1.5]]),
    ],
)
def test_one_number_a_cell_needs_to_be_told_the_other_payoff(cli, here, kind, second):
    (here / "g.csv").write_text(";b;a\na;1,5;-0,5\nb;2,0;3,0\n")
    assert "the one number -0.5, or the two payoffs -0 and 5" in cli("solve", "g.csv").err
    assert rbr.load_game("g.csv", payoffs=kind).payoffs(1).tolist() == second
    (here / "s.toml").write_text(
        f'game = "g.csv"\npayoffs = "{kind}"\npopulation = [{{name = "a", beliefs = "common"}}]'
    )
    assert rbr.load_scenario("s.toml").game == rbr.load_game("g.csv", payoffs=kind)


@pytest.mark.parametrize(
    ("cells", "decimal", "first"),
    [
        (("1.200", "2,25"), None, 1200),
        (("1.200", "2.25"), None, 1.2),
        (("1,200", "2,25"), None, 1.2),
        (("1,200", "2,250.5"), None, 1200),
        (("1 500,5", "2"), None, 1500.5),
        (("1.200", "2"), "comma", 1200),
        (("1.200", "2"), "point", 1.2),
        (("12%", "2"), None, 0.12),
        (("1.200", "2"), None, '1200 or 1.2; give decimal="comma"'),
    ],
)
def test_a_number_is_read_only_if_the_file_settles_it(here, cells, decimal, first):
    (here / "g.csv").write_text("me;me payoff\na;{}\nb;{}\n".format(*cells))
    if isinstance(first, str):
        with pytest.raises(rbr.RBRError, match=f"line 2.*{first}"):
            rbr.load_game("g.csv", decimal=decimal)
    else:
        assert rbr.load_game("g.csv", decimal=decimal).payoffs(0)[0] == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",L,R\nU,1 500,2 000\nD,3 100,1 250\n", "one number 2000, or the two payoffs 2 and 000"),
        (',L,R\nU,"1,500","2,100"\nD,"3,100","1,250"\n', "one number 1500"),
        (",a,b\na,50,58\nb,42,50\n", "line 2, column 2.*payoffs=.zero-sum.*line by line"),
        (",L,,R,\nU,1,2,3,x\nD,1,2,3,4\n", 'line 2, column 5: "x" is not a number'),
        (',L,R\nU,"1, 2","3, 4"\nD,,\n', "line 3, column 2"),
    ],
)
def test_a_doubtful_matrix_is_refused_with_its_cell(here, text, message):
    with pytest.raises(rbr.RBRError, match=message):
        read(here, text)


def test_a_data_frame_is_a_game():
    cells = [[(6, 7), (1, 8)], [(9, -1), (2, 3)]]
    assert_prices(rbr.load_game(pd.DataFrame(cells, ["hi", "lo"], ["L", "R"])), None)
    long = pd.DataFrame({"A": ["hi", "hi", "lo", "lo"], "B": ["L", "R"] * 2})
    long["A payoff"], long["B payoff"] = [6, 1, 9, 2], [7.0, 8, -1, 3]
    assert_prices(rbr.load_game(long), ("A", "B"))
    assert_prices(rbr.load_game(long.set_index(["A", "B"])), ("A", "B"))
    noisy = rbr.load_game(pd.DataFrame([[0.1 + 0.2, 1.5], [0.3, 1.25]]), payoffs="common")
    assert len(rbr.solve(noisy, "depth:1").rationalisable["player_0"]) == 2


@pytest.mark.parametrize("form", ["long", "matrix"])
def test_a_workbook_keeps_text_as_text_and_fractions_exact(here, form):
    tables = [[["1/3", 2], ["0.5", 4]], [[1, 10**20], ["1.125", 4]]]
    game = rbr.Game.from_utilities(tables, actions=[["=1+1", "007"], ["@x", "1/2"]])
    rbr.save_game(game, "g.xlsx", form=form)
    assert rbr.load_game("g.xlsx") == game
    cells = [cell for row in openpyxl.load_workbook("g.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "007")} == {"s"}


def test_a_workbook_with_several_sheets_needs_one_named(cli, here):
    with pd.ExcelWriter("b.xlsx") as book:
        for name, top in (("old", 0), ("new", 9)):
            pd.DataFrame([[top, top], [1, 1]], ["u", "d"], ["l", "r"]).to_excel(
                book, sheet_name=name
            )
    assert "sheets old, new; name one with --sheet" in cli("solve", "b.xlsx").err
    ran = cli("solve", "b.xlsx", "--sheet", "new", "--payoffs", "zero-sum", "--json")
    assert ran.json["rationalisable"]["player_0"] == ["u"]


def test_rows_of_pairs_and_names_that_look_alike_get_a_warning(here):
    with pytest.warns(rbr.RBRWarning, match="from_cells"):
        assert rbr.load_game([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]).payoffs(0)[0, 1] == 3
    with pytest.warns(rbr.RBRWarning, match="differ only in case or spacing"):
        read(here, ',go on,Go  on\nU,"1, 2","3, 4"\n')


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "form"),
    [("g.csv", "long"), ("g.csv", "matrix"), ("g.nfg", "payoff"), ("g.nfg", "outcome")],
)
def test_a_large_file_is_read_in_columns_and_exactly(here, file, form):
    rng = np.random.default_rng(0)
    tops = rng.integers(-(10**6), 10**6, (2, 160, 170)).astype(object)
    tables = [tops[0] / Fraction(1000), tops[1] / Fraction(21)]
    tables[0][3, 4], tables[1][5, 6] = Fraction(1, 10**30), Fraction(10**25)
    rbr.save_game(game := rbr.Game.from_utilities(tables), file, form=form)
    assert rbr.load_game(file) == game
    lines = (here / file).read_text().split("\n")
    lines[100] = re.sub(r"\d(\D*)$", r"x\1", lines[100])
    (here / file).write_text("\n".join(lines))
    with pytest.raises(rbr.RBRError, match="line 101"):
        rbr.load_game(file)
