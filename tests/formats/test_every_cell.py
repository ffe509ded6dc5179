"""A filled cell is used, or named in a note as left out, or the cause of a refusal."""

import csv
import io
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import rbr_agents as rbr
from rbr_agents.errors import naming_flags

DECKS = ",Aggro,Control,Combo\nAggro,0.5,0.7,0.3\nControl,0.3,0.5,0.6\nCombo,0.7,0.4,0.5\n"
SHARES = "Deck,Share,Ada,Bix,Cor\nAda,10,50,60,70\nBix,30,40,50,60\nCor,60,30,40,50\n"
LEAGUE = [[0.5, 0.55, 0.62], [0.45, 0.5, 0.58], [0.38, 0.42, 0.5]]


@pytest.fixture
def load(here, caplog):
    """Read a text as a CSV file, or a path. Gives the game, and all that was said of it."""

    def read(source, **options):
        if "\n" in source:
            (here / "g.csv").write_text(source)
            source = "g.csv"
        caplog.clear()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            game = rbr.load_game(source, **options)
        return game, " ".join([*(str(warning.message) for warning in caught), *caplog.messages])

    return read


def with_column(text, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), cells, strict=True))


def workbook(rows, name="g.xlsx"):
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return name


def ods(*tables):
    """A workbook from the XML of each sheet's rows."""
    prefixes = ("office", "table", "text", "calcext")
    spaces = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in prefixes)
    body = "".join(
        f'<table:table table:name="s{number}">{rows}</table:table>'
        for number, rows in enumerate(tables)
    )
    with zipfile.ZipFile("g.ods", "w") as archive:
        archive.writestr("content.xml", f"<office:document {spaces}>{body}</office:document>")
    return "g.ods"


def ods_row(*cells, repeated=1):
    xml = [
        cell if "<" in cell else f"<table:table-cell><text:p>{cell}</text:p></table:table-cell>"
        for cell in cells
    ]
    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    return f"{start}{''.join(xml)}</table:table-row>"


ODS_GAME = ods_row("", "L", "R") + ods_row("U", "3, 1", "0, 0") + ods_row("D", "4, 2", "1, 1")
ODS_FAR = ods_row("", repeated=90_000) + ods_row(
    '<table:table-cell table:number-columns-repeated="1000"/>', "note"
)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (DECKS + "Total,1.5,1.6,1.4\n", ["Total"]),
        (DECKS + "Field,0.5,0.533,0.467\n", ["Field"]),
        (DECKS + ",1.5,1.6,1.4\n", [""]),
        (DECKS + "Sum,1.5,1.6,1.4\nMean,0.50,0.53,0.47\n", ["Sum", "Mean"]),
        (with_column(DECKS, "Average", 0.5, 0.467, 0.533), ["Average"]),
        (with_column(DECKS, "Avg. vs others", 0.5, 0.45, 0.55), ["Avg. vs others"]),
        (with_column("Deck" + DECKS, "", 1.5, 1.4, 1.6), [""]),
        (with_column(DECKS + "All,1.5,1.6,1.4\n", "All", 1.5, 1.4, 1.6, 4.5), ["All"]),
        (with_column(DECKS + "Total,1.5,1.6,1.4\n", "Mean", 0.5, 0.47, 0.53, ""), ["Mean"]),
    ],
)
def test_a_margin_is_left_out_with_a_note(load, text, labels):
    game, said = load(text, payoffs="zero-sum")
    assert game == load(DECKS, payoffs="zero-sum")[0]
    for label in labels:
        assert f'"{label}" holds the' in said


@pytest.mark.parametrize(
    "text",
    [
        ',L,R\nU,"1, 2","3, 4"\nD,"5, 6","7, 9"\nTotal,"6, 8","10, 13"\n',
        ",L,,R,\nU,1,2,3,4\nD,5,6,7,9\nTotal,6,8,10,13\n",
        ",L,R,Sum\nU,1,3,4\nD,5,7,12\n\n,L,R,Sum\nU,2,4,6\nD,6,9,15\n",
        "player_0,player_1,u0,u1\nU,L,1,2\nU,R,3,4\nD,L,5,6\nD,R,7,9\nSum,L,6,8\nSum,R,10,13\n",
        "player_0,player_1,u0,u1\nU,L,1,2\nU,R,3,4\nD,L,5,6\nD,R,7,9\nTotal,,16,21\n",
        "player_0,player_1,u0,u1\nU,L,1,2\nU,R,3,4\nD,L,5,6\nD,R,7,9\nTotal,Total,16,21\n",
    ],
)
def test_every_layout_leaves_out_its_margins(load, text):
    game, said = load(text)
    assert game == load(',L,R\nU,"1, 2","3, 4"\nD,"5, 6","7, 9"\n')[0]
    assert "holds the sums" in said


@pytest.mark.parametrize(
    ("text", "shape", "advice"),
    [
        (SHARES, (3, 4), "--ignore Share"),
        (DECKS + "New deck,0.6,0.4,0.5\n", (4, 3), "--ignore 'New deck'"),
        (DECKS + "Average,0.9,0.1,0.5\n", (4, 3), "--ignore Average"),
        (",R,P,S\nR,0,-1,1\nP,1,0,-1\nS,-1,1,0\nPass,0,0,0\n", (4, 3), "--ignore Pass"),
        (",A,B\nA,1,2\nB,2,1\nC,1,2\n", (3, 2), "--ignore C"),
        (",L,R\nLow,1,2\nAverage,2,4\nHigh,3,6\n", (3, 2), "--ignore Average"),
        (",L,R\nNone,1,0\nHalf,1,2\nAll,2,2\nMore,0,1\n", (4, 2), ""),
        (",L,R\nNone,0,1\nHalf,1,2\nAll,1,3\n", (3, 2), "--ignore All"),
        (",L,R\nNice,1,2\nFair,2,2\nMean,3,4\n", (3, 2), "--ignore Mean"),
        (",A,B\nA,1,2\nB,0,0\nC,1,2\n", (3, 2), "--ignore C"),
        (",A,C\nA,1,2\nB,2,3\nC,3,4\n", (3, 2), "--ignore B"),
        (",Nice,Fair,Mean\nNice,1,2,7\nFair,3,4,0\nMean,2,3,5\n", (3, 3), "--ignore Mean"),
        ("Win rate,L,R\nU,.5,.5\nD,.5,.6\n", (2, 2), ""),
        (",L,R\nU,1,2\nD,4,4\nRazem,5,6\n", (3, 2), "--ignore Razem"),
        (",L,R,Row min\nU,1,2,1\nD,4,3,3\n", (2, 3), "--ignore 'Row min'"),
        (",A,B,Wins,Rank\nA,0,1,1,1\nB,-1,0,0,2\n", (2, 4), "--ignore Wins --ignore Rank"),
        (",L,R\nNone,0,0\nHalf,1,2\nAll,2,4\n", (3, 2), ""),
        (",L,R\nU,1,2\nD,3,6\nM,2,4\n", (3, 2), ""),
        (",1,2\n1,1,2\n2,2,4\n3,3,6\n", (3, 2), ""),
    ],
)
def test_a_line_that_may_be_an_action_is_never_trimmed(load, text, shape, advice):
    with naming_flags():
        game, said = load(text, payoffs="zero-sum")
    assert game.shape == shape
    assert advice in said
    assert bool(said) == bool(advice)


@pytest.mark.slow
def test_ignore_works_in_each_command_and_in_a_scenario(cli, here):
    (here / "g.csv").write_text(SHARES)
    flags = ["--payoffs", "zero-sum", "--ignore", "Share"]
    solved = cli("solve", "g.csv", *flags)
    assert "one number a cell: agents player_0, player_1; 3 x 3 actions." in solved.out
    assert solved.out.count("1 of 3 actions: Ada") == 2
    assert not solved.err
    assert "Saved 3 x 3" in cli("convert", "g.csv", "g.json", *flags).out

    (here / "c.csv").write_text("subject,seat,action\na,player_0,Ada\nb,player_1,Bix\n")
    inferred = cli("infer", "c.csv", "--game", "g.csv", *flags, "--scenario", "s.toml")
    assert inferred.code == 0
    assert rbr.load_scenario("s.toml").game == rbr.load_game("g.json")
    assert cli("run", "s.toml", "--episodes", 10, "--out", "o").code == 0
    assert cli("run", "s.toml", "--episodes", 10, "--out", "o", "--resume").code == 0
    assert 'did you mean "Share"' in cli("solve", "g.csv", "--ignore", "Shar").err
    assert "ignore is for a spreadsheet" in cli("solve", "g.json", "--ignore", "Ada").err
    assert '"Bob"' in cli("infer", "c.csv", "--game", "g.csv", *flags, "--ignore", "Bob").err


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ('Rank,,L,R\n1,U,"1, 2","3, 4"\n2,D,"5, 6","7, 9"\n', "rank"),
        (',L,R,Games\nU,"1, 2","3, 4",9\nD,"5, 6","7, 9",8\nGames,1,2,3\n', ["Games"]),
        (",L,,X,,R,\nU,1,2,0,0,3,4\nD,5,6,0,0,7,9\n", ["X"]),
        (",L,R\nU,1,3\n,2,4\nX,0,0\n,0,0\nD,5,7\n,6,9\n", ["X"]),
        (",L,R,X\nU,1,3,0\nD,5,7,0\n\n,X,R,L\nU,0,4,2\nD,0,9,6\n", ["X"]),
        ("player_0,player_1,n,u0,u1\nU,L,1,1,2\nU,R,1,3,4\nX,,,,\nD,L,1,5,6\nD,R,1,7,9\n", [*"nX"]),
    ],
)
def test_an_ignored_label_takes_its_rows_and_columns_with_it(load, text, labels):
    assert load(text, ignore=labels) == load(',L,R\nU,"1, 2","3, 4"\nD,"5, 6","7, 9"\n')


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        ',L,R\nU,"1, 2","3, 4"\nD,"5, 6","7, 9"\n',
        ",L,,R,\nU,1,2,3,4\nD,5,6,7,9\n",
        "A,L,R\nU,1,3\nD,5,7\n\nB,L,R\nU,2,4\nD,6,9\n",
        "a,b,a payoff,b payoff\nU,L,1,2\nU,R,3,4\nD,L,5,6\nD,R,7,9\n",
    ],
)
@pytest.mark.parametrize("stray", ["77", "seen here first", "#REF!"])
def test_no_cell_can_be_added_to_a_sheet_unnoticed(load, text, stray):
    rows = list(csv.reader(io.StringIO(text)))
    plain, _ = load(text)
    for row, column in np.ndindex(len(rows) + 4, len(rows[0]) + 4):
        cells = np.full((len(rows) + 4, len(rows[0]) + 4), "", dtype=object)
        for number, written in enumerate(rows, start=2):
            cells[number, 2 : 2 + len(written)] = written
        if cells[row, column] or (row, column) == (2, 2):
            continue
        cells[row, column] = stray
        try:
            game, said = load(pd.DataFrame(cells).to_csv(index=False, header=False))
        except rbr.RBRError:
            continue
        assert game != plain or stray in said, (row, column)


def test_a_large_file_names_the_columns_that_it_leaves_out(load):
    rows = [f"{a},{b},{a - b},{b - a},7," for a in range(180) for b in range(180)]
    text = "\n".join(["a,b,a payoff,b payoff,games,", *rows])
    assert 'the column "games"' in load(text)[1]
    assert not load(text, ignore="games")[1]
    assert "checked" in load(text + "checked")[1]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,-,55%,62%\nB,45%,-,58%\nC,38%,42%,-\n",
        ",A,B,C\nA,50%,55%,62%\nB,45%,-,58%\nC,38%,42%,50%\n",
        ",Deck,A,B,C\n0,A,,.55,.62\n1,B,.45,,.58\n2,C,.38,.42,\n",
        "Deck,A,B,C\nA,,.55,.62\nB,.45,,.58\nC,.38,.42,\n",
        ",A,B,C\nA,#DIV/0!,55%,62%\nB,45%,#DIV/0!,58%\nC,38%,42%,#DIV/0!\n",
        ",A,B,C\nA,X,55%,62%\nB,,X,58%\nC,,,X\n",
        ",A,B,C,Mean\nA,-,55%,62%,58.5%\nB,45%,-,58%,51.5%\nC,38%,42%,-,40%\n",
        "deck,opponent,win rate\nA,B,55%\nA,C,62%\nB,A,45%\nB,C,58%\nC,A,38%\nC,B,42%\n",
        "id,deck,opponent,games,Win %\n1,A,B,9,55%\n2,A,C,8,62%\n3,B,C,7,58%\n",
    ],
)
def test_a_match_that_a_table_of_win_rates_omits_is_filled_in_with_a_note(load, text):
    game, said = load(text, payoffs="zero-sum")
    assert list(game.actions.values()) == [("A", "B", "C")] * 2
    assert game.payoffs(0).tolist() == LEAGUE
    assert "even match, worth 0.5" in said


@pytest.mark.parametrize(
    ("cells", "even"), [((55, 45), 50), ((6, 4), 5), ((2, -2), 0), ((0.25, 0.75), 0.5)]
)
def test_an_even_match_is_half_of_what_both_sides_get(load, cells, even):
    game, _ = load(",B,A\nA,{},-\nB,-,{}\n".format(*cells), payoffs="zero-sum")
    assert game.payoffs(0).tolist() == [[cells[0], even], [even, cells[1]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C\nA,-,55,62\nB,45,-,\nC,38,42,-\n", "line 3, column 4: the payoff is missing"),
        (",A,B,C\nA,-,5,2\nB,40,-,1\nC,8,30,-\n", "fill in the diagonal"),
        (",A,B,C\nA,-,60,70\nB,,-,55\nC,,,-\n", "write them like 60%"),
        (",A,B\nA,-,6-4\nB,4-6,-\n", 'line 2, column 3: "6-4" is not a number'),
        (",A,B\nA,3,1\nB,2,\n", "line 3, column 3: the payoff is missing"),
        ("deck,vs,wins,losses\nA,A,1,1\nA,B,3,1\nB,A,1,3\nB,B,2,2\n", "which of wins, losses"),
    ],
)
def test_win_rates_that_leave_a_payoff_open_are_refused(load, text, message):
    with pytest.raises(rbr.RBRError, match=message):
        load(text, payoffs="zero-sum")


def test_a_row_a_match_up_names_the_agents_by_its_heading(load):
    single = "deck,opponent,win rate\nA,A,50%\nA,B,55%\nB,A,45%\nB,B,50%\n"
    game, _ = load(single, payoffs="zero-sum")
    assert rbr.solve(game).rationalisable == {"deck": ("A",), "opponent": ("A",)}
    with pytest.raises(rbr.RBRError, match='payoffs="zero-sum"'):
        load(single)
    game, _ = load(
        "Deck 1,Deck 2,Deck 2 Win Rate,Deck 1 Win Rate\n"
        "ax,ax,50,50\nax,bow,40,60\nbow,ax,60,40\nbow,bow,50,50\n"
    )
    assert rbr.solve(game).rationalisable == {"Deck 1": ("ax",), "Deck 2": ("ax",)}


@pytest.mark.parametrize(
    ("heading", "statement"),
    [
        (",vs Defect,vs Cooperate", ""),
        (",If they defect,If they cooperate", ""),
        (",D,C", "by how their labels begin: Cooperate with C, Defect with D"),
    ],
)
def test_rows_and_columns_are_paired_by_label(load, heading, statement):
    game, said = load(f"{heading}\nCooperate,0,3\nDefect,1,5\n", payoffs="symmetric")
    assert game.payoffs(1).tolist() == [[5, 3], [1, 0]]
    assert statement in said


@pytest.mark.parametrize(
    ("heading", "owner", "statement"),
    [
        ("win rate,opponent,deck", "deck", ""),
        ("opp win rate,opp deck,my deck", "opp deck", ""),
        ("score,home,away", "home", 'was read as the payoff of "home"'),
        ("away score,home,away", "away", ""),
        ("loss rate,deck,opponent", "deck", 'more of "loss rate" was taken to be better'),
    ],
)
def test_the_owner_of_a_single_payoff_is_named_or_stated(load, heading, owner, statement):
    game, said = load(f"{heading}\n.5,A,A\n.6,B,A\n.4,A,B\n.5,B,B\n", payoffs="zero-sum")
    assert game.payoffs(game.agents.index(owner)).min() == 0.4
    assert statement in said
    assert bool(said) == bool(statement)


def test_an_accent_typed_in_two_ways_is_one_label_in_a_workbook(load):
    rows = [["a", "b", "u_a", "u_b"], ["caf\u00e9", "L", 1, 2], ["cafe\u0301", "R", 3, 4]]
    assert load(workbook(rows))[0].shape == (1, 2)


def test_a_pairing_by_position_is_stated(load):
    _, said = load(",left,right\nup,3,0\ndown,5,1\n", payoffs="symmetric")
    assert "by position, since their labels differ: up with left, down with right" in said


@pytest.mark.parametrize("line", [2, 3])
def test_a_row_of_errors_is_refused_with_its_cell(here, line):
    with xlsxwriter.Workbook("g.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["", "left", "right"])
        sheet.write_row(1, 0, ["up", 1, 2])
        sheet.write_row(5 - line, 0, ["down", 3, 4])
        for column in range(3):
            sheet.write_formula(line, column, "=#REF!", None, "#REF!")
    with pytest.raises(rbr.RBRError, match=f"cell A{line + 1}: it holds the error #REF!"):
        rbr.load_game("g.xlsx", payoffs="zero-sum")


def test_a_formula_that_was_never_calculated_is_refused_with_its_cell(load):
    rows = [["", "L", "R"], ["U", 3, 1], ["M", 2, 2], ["Go all in", "=B2+1", "=C2+4"]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("empty.xlsx")
    error = '<table:table-cell calcext:value-type="error"><text:p>#NV</text:p></table:table-cell>'
    for path in ("empty.xlsx", workbook(rows, "zero.xlsx")):
        with pytest.raises(rbr.RBRError, match=r'cell B4: the formula "=B2\+1" was never calc'):
            load(path, payoffs="zero-sum")
        assert load(path, payoffs="zero-sum", ignore="Go all in")[0].shape == (2, 2)
    for cell in (error, '<table:table-cell table:formula="of:=1+1"/>'):
        with pytest.raises(rbr.RBRError, match="cell B4"):
            load(ods(ODS_GAME + ods_row("M", cell, cell)))


def test_a_formula_with_its_result_is_that_result(load):
    with xlsxwriter.Workbook("g.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["", "L", "R"], ["U", 3, 1], ["D"]]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B3", "=B2+1", None, 4)
        sheet.write_formula("C3", "=C2-1", None, 0)
    game, said = load("g.xlsx", payoffs="zero-sum")
    assert game.payoffs(0).tolist() == [[3, 1], [4, 0]]
    assert "cell C3" in said


@pytest.mark.parametrize("name", ["g.xlsx", "g.ods"])
def test_merged_cells_repeat_their_text(here, name):
    columns = {"row": [*"uudd"], "column": [*"lrlr"], "row payoff": [3, 0, 4, 1]}
    frame = pd.DataFrame(columns | {"column payoff": [1, 0, 2, 1]}).set_index(["row", "column"])
    frame.to_excel(name)
    assert rbr.load_game(name) == rbr.load_game(frame)


def test_the_size_limit_is_for_the_chosen_sheet_alone(here):
    with xlsxwriter.Workbook("g.xlsx") as book:
        for name, far in [("s0", "A1"), ("s1", "ZZ140000"), ("s2", "ZZ40000")]:
            sheet = book.add_worksheet(name)
            sheet.write(far, "note")
            for number, row in enumerate([["L", "R"], ["3, 1", "0, 0"], ["4, 2", "1, 1"]]):
                sheet.write_row(number, 1, row)
            sheet.write_column(1, 0, ["U", "D"])
    dense = ods_row(
        '<table:table-cell table:number-columns-repeated="1000" office:value="1"/>', repeated=40_000
    )
    for path in ("g.xlsx", ods(ODS_GAME, ODS_GAME + ODS_FAR, dense)):
        assert rbr.load_game(path, sheet="s0").shape == (2, 2)
        with pytest.raises(rbr.RBRError, match="limit is 50,000,000 cells"):
            rbr.load_game(path, sheet="s1")
        with pytest.raises(rbr.RBRError, match="10,000,000 cells where most are empty"):
            rbr.load_game(path, sheet="s2")


def test_a_tiny_file_cannot_fill_a_huge_sheet_by_repeating_a_cell(here):
    cell = '<table:table-cell table:number-columns-repeated="3000" office:value="1"/>'
    with pytest.raises(rbr.RBRError, match="500,000 cells where nearly all repeat"):
        rbr.load_game(ods(ods_row(cell, repeated=3000)), payoffs="zero-sum")


def test_a_label_with_a_fixed_space_is_written_as_it_was_read(load):
    game, _ = load(',Left,Right\nLow\u00a0price,"3, 1","0, 0"\nHigh,"4, 2","1, 5"\n')
    for name in ("o.xlsx", "o.csv"):
        rbr.save_game(game, name)
        assert rbr.load_game(name) == game


def test_an_edge_list_names_lookalikes_and_other_columns(cli, here):
    (here / "e.csv").write_text("source,target,weight\nAnn,Bo,1\nbo,Cy,2\nCy,Dee,1\nDee,ann,1\n")
    (here / "s.toml").write_text(
        'game = "guess(players=2,high=10)"\nepisodes = 10\nnetwork = "e.csv"\n'
        'population = [{name = "naive", beliefs = "depth:1"}]'
    )
    notes = cli("run", "s.toml").err
    assert 'the individuals "Bo" and "bo" differ only in case' in notes
    assert '"Ann" and "ann"' in notes
    assert 'the column "weight"' in notes
    (here / "e.csv").write_text("source,target\n1,2.0\n2,3.0\n3,NaN\nTotal,3\n")
    notes = cli("run", "s.toml").err
    assert '"2" and "2.0" differ only in how they are written' in notes
    assert '"Total" was read as a name' in notes
    assert '"NaN" was read as a name' in notes


def test_either_triangle_is_completed_beside_a_filled_diagonal(load):
    upper, _ = load(",A,B,C\nA,.5,.55,.62\nB,,.5,.58\nC,,,.5\n", payoffs="zero-sum")
    lower, _ = load(",A,B,C\nA,.5,,\nB,.45,.5,\nC,.38,.42,.5\n", payoffs="zero-sum")
    assert upper == lower


def test_a_league_may_list_only_some_mirror_matches(load):
    rows = "deck,opponent,win rate\nA,B,.55\nA,C,.62\nB,C,.58\n"
    assert load(rows + "A,A,.5\n", payoffs="zero-sum")[0] == load(rows, payoffs="zero-sum")[0]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (",A,B,C\nA,0,.6,.7\nB,.4,0,.55\nC,.3,.45,0\n", "mirror matches of A (0), B (0), C (0)"),
        (",A,B,C\nA,50,60,7\nB,40,50,55\nC,30,45,50\n", "A against C (37)"),
        (",x,y\nA,50%,70\nB,40%,55%\n", '"70" stands among percentages'),
    ],
)
def test_a_win_rate_that_does_not_fit_the_others_is_named(load, text, named):
    assert named in load(text, payoffs="zero-sum")[1]


@pytest.mark.parametrize("text", [DECKS, ",RYU,KEN,GUI\nRyu,5,6,7\nKen,4,5,6\nGuile,3,4,5\n"])
def test_a_sound_table_of_win_rates_gets_no_warning(load, text):
    assert load(text, payoffs="zero-sum")[1] == ""


def test_a_pivot_table_is_read_under_its_two_captions(load):
    game, said = load("Average of win,Column Labels,,\nRow Labels" + DECKS, payoffs="zero-sum")
    assert game == load(DECKS, payoffs="zero-sum")[0]
    assert "Column Labels" in said


def test_counts_of_games_below_win_rates_are_not_silently_an_agents_payoffs(load):
    text = "Win rate,A,B\nA,50,60\nB,40,50\n\nGames,A,B\nA,10,30\nB,30,50\n"
    assert "remove the other matrix" in load(text)[1]


def test_repeated_edges_are_counted_in_a_note(here):
    (here / "e.csv").write_text("source,target\nAnn,Bo\nBo,Ann\nAnn,Bo\nBo,Cy\n")
    everyone = [rbr.AgentType("all", "depth:1")]
    with pytest.warns(rbr.RBRWarning, match="left out: 2 of 4"):
        rbr.run(rbr.Scenario("guess(players=2,high=5)", everyone, episodes=5, network="e.csv"))
