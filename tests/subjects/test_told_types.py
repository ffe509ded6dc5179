"""What a type with a subject is told, and what its results say of that."""

import json

import numpy as np
import pytest

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, RBRWarning, Scenario

pytestmark = pytest.mark.filterwarnings("ignore:episodes is raised", "ignore:payoffs are estimated")

UNTOLD = "This result rests on prompts that do not tell the payoffs"
ASKED = []


def first(question):
    ASKED.append(question)
    return question.actions[0]


def last(question):
    ASKED.append(question)
    return question.actions[-1]


@pytest.fixture(autouse=True)
def nothing_asked_yet():
    ASKED.clear()


def alone(game, subject=first, **settings):
    return Scenario(game, [AgentType("asked", subject=subject)], **settings)


def too_large_to_list():
    points = np.arange(27 * 27).reshape(27, 27)
    return rbr.Game.from_utilities([points, points.T])


@pytest.mark.slow
@pytest.mark.parametrize("work", [rbr.run, rbr.tournament, rbr.evolve, rbr.simulate])
def test_a_result_begins_with_the_warning_that_the_payoffs_were_not_told(work, tmp_path):
    settings = {"individuals": 2} if work is rbr.simulate else {"episodes": 2}
    steps = {"steps": 2} if work is rbr.simulate else {}
    with pytest.warns(RBRWarning, match=UNTOLD):
        result = work(alone(too_large_to_list(), **settings), out=tmp_path, **steps)
    key, warning = next(iter(result.to_dict().items()))
    assert key == "warning"
    assert warning.startswith(UNTOLD)
    assert UNTOLD in result._repr_html_()
    assert UNTOLD in (tmp_path / "report.html").read_text()


def test_with_instructions_a_result_has_no_warning():
    result = rbr.run(alone(too_large_to_list(), episodes=2, instructions="Larger is better."))
    assert result.warning is None
    assert "warning" not in result.to_dict()


def test_a_run_of_slips_keeps_its_warning():
    with pytest.warns(RBRWarning, match="mostly on slips"):
        result = rbr.run(alone("chicken", lambda question: "Who knows?", episodes=2))
    assert "mostly on slips" in result.warning


def test_a_subject_that_must_choose_whole_plans_is_noted_and_the_advice_works():
    pytest.importorskip("pyspiel")
    with pytest.warns(RBRWarning, match=r"whole plans.*tree=True"):
        rbr.run(alone(rbr.load_game("openspiel:kuhn_poker"), episodes=1))
    ASKED.clear()
    rbr.run(alone(rbr.load_game("openspiel:kuhn_poker", tree=True), episodes=1))
    assert {question.actions for question in ASKED} == {("Pass", "Bet")}


def test_a_tree_shows_its_position_only_if_nothing_in_it_is_hidden():
    pytest.importorskip("pyspiel")
    rbr.run(alone("openspiel:nim(pile_sizes=1;2)", episodes=1))
    assert "The position is:\n(0): 1 2" in ASKED[0].prompt
    assert "The position is:\n(1): 0 2" in ASKED[1].prompt
    ASKED.clear()
    rbr.run(alone("openspiel:tiny_hanabi", episodes=1))
    assert not any("The position is" in question.prompt for question in ASKED)


def test_a_position_does_not_show_the_other_half_of_a_simultaneous_move():
    pytest.importorskip("pyspiel")
    for subject in (first, last):
        rbr.run(alone("openspiel:goofspiel(num_cards=3)", subject, episodes=1))
    prompts = [question.prompt for question in ASKED if question.seat == "player_1"]
    assert "The position is" in prompts[0]
    assert prompts[0] == prompts[2]


def pair(**settings):
    return alone("stag_hunt", network={"edges": [["a", "b"]]}, meet="each", **settings)


def test_in_a_simulation_a_prompt_lists_the_last_twenty_rounds_under_their_own_numbers():
    rbr.simulate(pair(), steps=30)
    prompt = ASKED[-1].prompt
    assert "Only your last 20 rounds" in prompt
    assert [f"In round {number}," in prompt for number in range(1, 31)] == [
        10 <= number <= 29 for number in range(1, 31)
    ]
    assert len(ASKED[-1].history) == 20


def test_a_prompt_says_which_rounds_were_played_before_a_shock():
    rbr.simulate(pair(), steps=4, events=[{"step": 3, "game": "stag_hunt(stag=9)"}])
    before, after = ASKED[-1].prompt.split("Then the payoffs were changed")
    assert before.count("You earned 4") == 2
    assert after.count("You earned 9") == 1
    assert "were changed" not in ASKED[3].prompt


def test_an_individual_is_told_only_its_rounds_in_the_same_seat():
    def by_seat(question):
        return first(question) if question.seat == "player_0" else last(question)

    rbr.simulate(alone("stag_hunt", by_seat, individuals=2), steps=6)
    assert "another role" in ASKED[-1].prompt
    told = {(question.seat, "you chose stag" in question.prompt) for question in ASKED}
    assert ("player_0", True) in told
    assert ("player_1", True) not in told


def test_a_sweep_is_refused_if_all_its_combinations_together_pass_the_limit():
    with pytest.raises(RBRError, match=r"12 questions.*take fewer values"):
        rbr.sweep(alone("chicken", episodes=2), {"seed": [1, 2, 3]}, max_questions=11)
    assert not ASKED


def test_reminders_in_one_combination_count_against_the_next():
    def hesitant(question):
        ASKED.append(question)
        return question.actions[0] if question.again else "Who knows?"

    with pytest.raises(RBRError, match="limit of 10 questions"):
        rbr.sweep(alone("chicken", hesitant, episodes=2), {"seed": [1, 2]}, max_questions=10)
    assert len(ASKED) == 10


def test_a_sweep_may_vary_the_subject():
    result = rbr.sweep(alone("stag_hunt", episodes=2), {"asked.subject": [first, last]})
    assert [(row["mean_payoff"], row["questions"]) for row in result.table] == [(4, 4), (3, 4)]


@pytest.mark.parametrize("of", ["run", "tournament", "evolve", "simulate"])
def test_a_sweep_that_stopped_asks_no_question_twice(of, tmp_path):
    settings = {"individuals": 2, "simulation": {"steps": 2}} if of == "simulate" else None
    scenario = alone("stag_hunt", **(settings or {"episodes": 2}))
    vary = {"game.stag": [4, 5]}
    whole = rbr.sweep(scenario, vary, of=of)
    total = len(ASKED)
    answered = []

    def fragile(question):
        if len(answered) == total - 1 and not ASKED:
            raise ConnectionError("the line is dead")
        answered.append(question)
        return question.actions[0]

    stopping = scenario.replace(population=[AgentType("asked", subject=fragile)])
    ASKED.clear()
    with pytest.raises(RBRError, match="the line is dead"):
        rbr.sweep(stopping, vary, of=of, out=tmp_path / "table.csv")
    ASKED.append("the line is mended")
    resumed = rbr.sweep(
        stopping, vary, of=of, out=tmp_path / "table.csv", resume=True, same_players=True
    )
    assert len(answered) == total
    assert {row["questions"] for row in resumed.table} == {total // 2}
    assert json.dumps(resumed.table).replace("fragile", "first") == json.dumps(whole.table)
