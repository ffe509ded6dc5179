"""Recorded choices as people keep them."""

from pathlib import Path

import pandas as pd
import pytest

import rbr_agents as rbr

GUESS = "guess(low=0,high=100)"
QUALTRICS = (
    "StartDate,ResponseId,Q1,Q2\nStart Date,Response ID,Your guess,And again\n"
    '"{""ImportId"":""startDate""}","{""ImportId"":""_recordId""}",a,b\n'
    "2024-01-01,k1,40,21\n2024-01-01,k2,62,N/A\n"
)


def depths(found):
    return [own["max_depth"] for own in found["subjects"].values()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags", "skipped"),
    [
        ("name,guess\nAda,40\nBen,62\n", "--subject name --action guess", 0),
        ("Class 3b\nName;Guess\nAda;39,6\nBen;62\n", "--subject name --action guess --nearest", 0),
        (
            "p.code,id,r1,r2\nk1,1,40,21\nk2,3,62,\n",
            "--subject p.code --action r1 --action r2 --seat id",
            1,
        ),
        (QUALTRICS, "--subject ResponseId --action Q1 --action Q2", 1),
        ("subject,action\nk1,40\nk1,abc\nk2,62\nk2,150\n", "--skip-bad", 0),
    ],
)
def test_class_lists_and_wide_exports_are_read(cli, text, flags, skipped):
    Path("c.csv").write_text(text)
    found = cli("infer", "c.csv", "--game", GUESS, *flags.split(), "--resamples", 20, "--json").json
    assert (depths(found), found["skipped"]) == ([2, 1], skipped)
    assert found["rejected"] == 2 * ("skip-bad" in flags)


def test_a_workbook_is_read(here):
    pd.DataFrame({"subject": [1, 2, 3], "action": [40.0, 62, None]}).to_excel("c.xlsx", index=False)
    found = rbr.infer("c.xlsx", game=GUESS, resamples=20).to_dict()
    assert (depths(found), found["skipped"]) == ([2, 1], 1)


@pytest.mark.parametrize(
    ("seats", "options"),
    [((0, 1), {}), ((1, 2), {}), (("Player 1", "Player 2"), {}), ((1, 1), {"seats_from": 0})],
)
def test_seats_count_from_where_the_file_shows(seats, options):
    """Only the second seat has a dominant action, so only it is at depth 0 for playing b."""
    choices = pd.DataFrame({"subject": ["x", "y"], "seat": seats, "action": ["b", "b"]})
    found = rbr.infer(choices, game="ring(players=2)", resamples=20, **options).to_dict()
    assert depths(found) == [0 if options else 1, 0]


def test_a_seat_cannot_be_left_out_or_left_in_doubt_where_it_matters():
    choices = pd.DataFrame({"subject": ["x"], "action": ["b"]})
    with pytest.raises(rbr.RBRError, match="the seat is missing"):
        rbr.infer(choices, game="ring(players=2)")
    with pytest.raises(rbr.RBRError, match="give seats_from=0 or 1") as refusal:
        rbr.infer(choices.assign(seat="Player 1"), game="ring(players=2)")
    assert "player_1" not in str(refusal.value)
