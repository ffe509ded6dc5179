"""The journal, and the transcripts and sweep rows that are kept in it."""

import json
from pathlib import Path

import pytest

import rbr_agents as rbr
from rbr_agents.storage.journal import locked_journal

# Each changes a file's lines, of which the third is the first to differ afterwards.
DAMAGE = {
    "lost": lambda lines: lines[:2] + lines[3:],
    "doubled": lambda lines: lines[:2] + lines[1:],
    "moved": lambda lines: [*lines[:2], lines[3], lines[2], *lines[4:]],
    "edited": lambda lines: [*lines[:2], edited(lines[2]), *lines[3:]],
    "stripped": lambda lines: [*lines[:2], lines[2].split(', "check"')[0] + "}\n", *lines[3:]],
    "garbled": lambda lines: [*lines[:2], lines[2][:9] + "\n", *lines[3:]],
}


def edited(line):
    entry = json.loads(line)
    for row in entry.get("rows", ()):
        row["mean_payoff"] = 1000
    return json.dumps(entry | {"right": False, "actions": ["3"]}) + "\n"


def rewrite(path, change):
    lines = Path(path).read_text().splitlines(keepends=True)
    Path(path).write_text("".join(change(lines)))


def by_round(question):
    return (len(getattr(question, "history", ())) * 3 + 1) % len(question.actions)


def scored(**options):
    return rbr.score(by_round, tasks=["guess-rounds"], episodes=6, transcript="t.jsonl", **options)


def probed(**options):
    return rbr.probe(by_round, ["a", "b"], "a", 1, error_rate=0.1, transcript="t.jsonl", **options)


def swept(**options):
    vary = {"seed": range(4), "episodes": [50]}
    return rbr.sweep("guessing-depths", vary, out="table.csv", **options)


@pytest.mark.slow
@pytest.mark.parametrize("work", [scored, probed])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_transcript_is_refused_with_a_remedy_that_works(here, work, damage):
    whole = work()
    rewrite("t.jsonl", DAMAGE[damage])
    damaged = Path("t.jsonl").read_bytes()
    with pytest.raises(rbr.RBRError, match="delete line 3 and all later lines"):
        work(resume=True)
    assert Path("t.jsonl").read_bytes() == damaged
    rewrite("t.jsonl", lambda lines: lines[:2])
    assert work(resume=True) == whole


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_sweep_rows_are_named_once_and_played_again(here, damage, recwarn):
    whole = swept()
    rewrite("table.csv.rows.jsonl", DAMAGE[damage])
    assert swept(resume=True) == swept(resume=True) == whole
    assert sum("is damaged" in str(note.message) for note in recwarn) == 1


@pytest.mark.parametrize(
    ("work", "file"), [(scored, "t.jsonl"), (probed, "t.jsonl"), (swept, "table.csv.rows.jsonl")]
)
def test_a_second_writer_is_refused_under_any_name(here, work, file):
    Path("link").symlink_to(file)
    with locked_journal(Path("link")), pytest.raises(rbr.RBRError, match="another process"):
        work(resume=True)
    work(resume=True)
    assert not list(here.glob(".*"))


@pytest.mark.parametrize(
    "change",
    [
        lambda lines: ["\ufeff", *(line.replace("\n", "\r\n") for line in lines[:9]), "\r\n"],
        lambda lines: [json.dumps(json.loads(line), sort_keys=True) + "\n" for line in lines[:9]],
        lambda lines: [*lines[:9], lines[9].strip()],
        lambda lines: [*lines[:9], lines[9][:40]],
    ],
    ids=["windows", "respelt", "no last newline", "crash"],
)
def test_an_editors_habits_and_a_crash_are_no_damage(here, change):
    whole = scored()
    rewrite("t.jsonl", change)
    assert scored(resume=True) == scored(resume=True) == whole


def test_a_file_that_changes_under_its_writer_is_not_extended(here):
    with locked_journal(Path("j.jsonl")) as journal:
        journal.begin({"format": 1})
        journal.append({"step": 1})
        rewrite("j.jsonl", lambda lines: lines[:1])
        with pytest.raises(rbr.RBRError, match="another program changed"):
            journal.append({"step": 2})


def as_released(lines):
    """The lines as the versions before the checks wrote them."""
    entries = [json.loads(line) for line in lines]
    entries[0]["format"] -= 1
    for entry in entries:
        del entry["check"]
        entry.pop("by", None)
    return [json.dumps(entry) + "\n" for entry in entries]


@pytest.mark.filterwarnings("ignore:.*kept no digest")
@pytest.mark.parametrize(
    ("work", "damage"),
    [
        *((scored, damage) for damage in ("lost", "doubled", "moved", "edited")),
        *((probed, damage) for damage in ("doubled", "flipped")),
    ],
)
def test_a_transcript_without_checks_gives_damage_away_by_its_content(here, work, damage):
    def flipped(lines):
        entry = json.loads(lines[2])
        return [*lines[:2], json.dumps(entry | {"right": not entry["right"]}) + "\n", *lines[3:]]

    whole = work()
    rewrite("t.jsonl", as_released)
    assert work(resume=True) == whole
    rewrite("t.jsonl", DAMAGE.get(damage, flipped))
    with pytest.raises(rbr.RBRError, match=r"damaged at line [34]"):
        work(resume=True)
