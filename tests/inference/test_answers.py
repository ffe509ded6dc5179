"""Every row of a sheet of choices is an answer, or is named as left out."""

import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.inference.choices import Reading, read_choices

GUESSES = Reading(actions=["Guess"], games=["guess(high=100)"])
ZTREE = """\
{0}\t1\tglobals\tPeriod\tNumPeriods
{0}\t1\tglobals\t1\t2
{0}\t1\tsubjects\tPeriod\tSubject\tGroup\tGuess
{0}\t1\tsubjects\t1\t1\t1\t40
{0}\t1\tsubjects\t1\t2\t1\t21
{0}\t1\tsubjects\t1\t3\t1\t64
{0}\t2\tglobals\tPeriod\tNumPeriods
{0}\t2\tglobals\t2\t2
{0}\t2\tsubjects\tPeriod\tSubject\tGuess\tBelief\tGroup
{0}\t2\tsubjects\t2\t1\t39\t5\t1
{0}\t2\tsubjects\t2\t2\t20\t5\t1
{0}\t2\tsubjects\t2\t3\t63\t5\t1
{0}\t2\tsession\tSubject\tFinalProfit
{0}\t2\tsession\t1\t12.5
"""


def guesses_in(path, text=None):
    if text is not None:
        path.write_text(text)
    read = read_choices(path, GUESSES)
    (labels, *_) = read.games["guess(high=100)"].actions.values()
    return {
        subject: [int(labels[cell.action]) for cell in cells]
        for subject, cells in read.by_subject.items()
    }


def test_a_row_with_an_answer_is_never_taken_for_a_heading(here, caplog):
    text = "Subject,Treatment,Guess\ns1,treatment,90\ns2,treatment,80\ns3,control,20\n"
    assert guesses_in(here / "c.csv", text) == {"s1": [90], "s2": [80], "s3": [20]}
    assert 'left out the column "Treatment"' in caplog.text
    once = text.replace("s2,treatment", "s2,control")
    assert len(guesses_in(here / "c.csv", once)) == 3


@pytest.mark.parametrize(
    "headings",
    [
        "subject,What is your guess?\n",
        'Who are you?,What is your guess?\n"{""ImportId"":""a""}","{""ImportId"":""b""}"\n',
    ],
)
def test_rows_that_are_taken_for_headings_are_named(here, caplog, headings):
    text = f"Subject,Guess\n{headings}s1,90\nSubject,Guess\ns2,80\n"
    assert guesses_in(here / "c.csv", text) == {"s1": [90], "s2": [80]}
    assert "What is your guess?" in caplog.text
    assert '("Subject", "Guess")' in caplog.text


def test_a_row_of_averages_is_no_subject(here):
    with pytest.warns(rbr.RBRWarning, match='"Average" holds the means'):
        found = guesses_in(here / "c.csv", "Subject,Guess\ns1,90\ns2,80\nAverage,85\n")
    assert list(found) == ["s1", "s2"]


def test_a_row_that_may_be_no_subject_is_named(here, caplog):
    text = "Subject,Guess\ns1,90\ns2,70\ns3,60\nMedian,70\nCollected on Monday\n"
    with pytest.warns(rbr.RBRWarning, match='"Median" was read as a subject'):
        assert len(guesses_in(here / "c.csv", text)) == 4
    assert 'without any answer ("Collected on Monday")' in caplog.text


def test_a_ztree_export_gives_the_choices_in_its_table_of_subjects(here, caplog):
    found = guesses_in(here / "z.xls", ZTREE.format("260101_0900"))
    assert found == {"1": [40, 39], "2": [21, 20], "3": [64, 63]}
    assert "globals, session" in caplog.text


def test_the_subjects_of_two_ztree_sessions_are_different_people(here):
    found = guesses_in(here / "z.xls", ZTREE.format("260101_0900") + ZTREE.format("260102_0900"))
    assert len(found) == 6
    assert found["260102_0900 3"] == [64, 63]


def test_a_merged_subject_stands_for_all_its_rows(here):
    frame = pd.DataFrame({"Subject": [*"aab"], "Round": [1, 2, 1], "Guess": [9, 8, 7]})
    frame.set_index(["Subject", "Round"]).to_excel("c.xlsx")
    assert guesses_in(here / "c.xlsx") == {"a": [9, 8], "b": [7]}


def test_an_uncalculated_answer_is_refused_and_not_taken_for_a_missing_one(here):
    pd.DataFrame({"Subject": [*"ab"], "Guess": [9, "=B2+1"]}).to_excel("c.xlsx", index=False)
    with pytest.raises(rbr.RBRError, match=r"cell B3: the formula .* never calculated"):
        guesses_in(here / "c.xlsx")
