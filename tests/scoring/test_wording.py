"""What a subject is told in `score` and as a type: earlier rounds, its user's words, warnings."""

import json
import re
import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest
from click.testing import CliRunner

import rbr_agents as rbr
from rbr_agents.cli.score import command

SETTING = {"seat": 0, "against": "depth:1", "episodes": 2}
KUHN = "openspiel:kuhn_poker"
WORDLESS = rbr.Game.from_function(lambda a, b: (a, b), [range(27), range(27)])
UNTOLD = "This result rests on prompts that do not tell the payoffs"


class Reader:
    def __init__(self):
        self.prompts = []

    def __call__(self, question):
        self.prompts.append(question.prompt)
        return question.actions[-1]


def prompts_in(game, **options):
    reader = Reader()
    rbr.score(reader, game=game, **SETTING | options)
    return reader.prompts


def scenario_of(reader, game, **options):
    seats = rbr.load_game(game).agents
    types = [
        rbr.AgentType("asked", subject=reader, seats=seats[:1]),
        rbr.AgentType("wary", "depth:1", seats=seats[1:]),
    ]
    return rbr.Scenario(game, types, episodes=2, **options)


def own_card(state, seat):
    return f"Card number {state.history()[seat]}."


def test_earlier_hands_have_the_players_own_card_the_showdown_and_the_points():
    ranks = ["Jack", "Queen", "King"]
    prompt = prompts_in(KUHN, rounds=12)[-1]
    hands = re.findall(r"this happened. You were dealt the (\w+)(.*)\nYou earned (.*)\.", prompt)
    assert len(hands) == 11
    for card, story, points in hands:
        other = re.search(r"player_1 had the (\w+)", story)
        expected = 1 if other is None else 2 if ranks.index(card) > ranks.index(other[1]) else -2
        assert int(points) == expected


def test_earlier_rounds_of_a_table_have_the_players_points():
    prompt = prompts_in("prisoners_dilemma", rounds=2)[-1]
    assert "In round 1, you chose defect and player_1 chose defect. You earned 1." in prompt


def test_earlier_rounds_of_any_tree_have_the_players_state_and_points():
    prompt = prompts_in("signalling(high=2,able=1)", rounds=2)[-1]
    job, points = re.search(
        r'chose (\w+). You earned (.*)\. Your last state was "able"', prompt
    ).groups()
    assert int(points) == {"senior": 5, "junior": -2}[job]


def test_earlier_rounds_on_a_network_have_only_the_neighbours():
    game = rbr.network_game([("a", "b"), ("b", "c")], "prisoners_dilemma")
    prompt = prompts_in(game, rounds=2)[-1]
    assert "In round 1, you chose defect and player b chose defect. You earned 1." in prompt


def test_plans_are_offered_a_line_each_and_their_states_are_explained():
    prompt = prompts_in(f"normal:{KUHN}")[0]
    assert '"2pb": You were dealt the King.' in prompt
    assert prompt.endswith("\n0: Bet, 0pb: Bet, 1: Bet, 1pb: Bet, 2: Bet, 2pb: Bet")


def test_a_result_begins_with_a_warning_if_its_prompts_cannot_tell_the_payoffs():
    with pytest.warns(rbr.RBRWarning, match=UNTOLD):
        result = rbr.score(Reader(), game=WORDLESS, **SETTING)
    assert result.warning.startswith(UNTOLD)
    assert "instructions=" in result.warning
    assert rbr.score(Reader(), game=WORDLESS, instructions="Be high.", **SETTING).warning is None
    assert rbr.score(rbr.AgentType("wary", "common"), game=WORDLESS, **SETTING).warning is None


def test_a_run_warns_once_if_its_prompts_cannot_tell_the_payoffs():
    with pytest.warns(rbr.RBRWarning, match=UNTOLD) as caught:
        rbr.run(scenario_of(Reader(), WORDLESS))
    assert len(caught) == 1


def test_instructions_replace_the_games_name_its_words_and_its_outcomes():
    prompt = prompts_in("stag_hunt", instructions="Hunt {well}.\n")[0]
    assert prompt.startswith("The players are player_0 and player_1.\nHunt {well}.\n\n")
    assert "->" not in prompt


def test_describe_gets_the_frameworks_state_now_and_in_earlier_rounds():
    prompt = prompts_in(KUHN, rounds=2, describe=own_card)[-1]
    assert len(re.findall(r"\nCard number \d\.\n", prompt)) == 2
    assert "You were dealt" not in prompt


def test_describe_gets_a_pettingzoo_environment_or_else_the_states_name():
    def board(env, seat):
        return f"{seat} sees {env.unwrapped.board.squares}"

    prompts = prompts_in("pettingzoo:classic/tictactoe-v3", horizon=1, describe=board)
    assert f"0 sees {[0] * 9}" in prompts[0]
    assert "\nMOVE 1\n" in prompts_in("centipede", describe=lambda name, seat: name.upper())[0]


def test_a_note_says_that_a_table_has_nothing_to_describe():
    result = rbr.score(Reader(), game="chicken", describe=own_card, **SETTING)
    assert result.notes[0].startswith("describe is never called")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instructions": Path("rules.txt")}, "read_text"),
        ({"instructions": " \n"}, "are empty"),
        ({"describe": lambda state: ""}, "a state and a seat"),
        ({"describe": lambda state, seat: None}, "must return text"),
        ({"describe": lambda state, seat: 1 / 0}, "describe.* failed"),
    ],
)
def test_bad_words_are_refused(options, message):
    with pytest.raises(rbr.RBRError, match=message):
        prompts_in(KUHN, **options)


@pytest.mark.parametrize("words", [{}, {"instructions": "Bluff.", "describe": own_card}])
def test_a_type_is_told_what_a_scored_subject_is(words):
    reader = Reader()
    rbr.run(scenario_of(reader, f"tree:{KUHN}", rounds=2, **words))
    scored = prompts_in(f"tree:{KUHN}", rounds=2, **words)[-1]
    assert reader.prompts[-1].split("\n\n")[0] == scored.split("\n\n")[0]
    assert "You earned" in reader.prompts[-1]
    assert ("Card number" in reader.prompts[-1]) == bool(words)


def test_in_a_score_an_opponent_and_a_guarded_subject_get_the_instructions_too():
    reader = Reader()
    guarded = rbr.AgentType("guarded", "common", subject=reader)
    setting = SETTING | {"against": rbr.AgentType("rival", subject=reader)}
    rbr.score(guarded, game="chicken", instructions="Drive.", **setting)
    assert ["Drive." in prompt for prompt in reader.prompts] == [True] * 4


def test_a_member_in_several_hands_at_once_is_told_each_as_it_went():
    def prompts_at(concurrency):
        reader = Reader()
        scenario = rbr.Scenario(f"tree:{KUHN}", [rbr.AgentType("asked", subject=reader)])
        rbr.simulate(scenario, individuals=6, steps=3, concurrency=concurrency)
        return sorted(reader.prompts)

    prompts = prompts_at(4)
    assert prompts == prompts_at(1)
    assert any("In round 3, this happened" in prompt for prompt in prompts)


@pytest.mark.slow
def test_a_strategy_of_an_empirical_game_is_shown_the_hand_that_it_plays():
    questions = []
    asked = rbr.AgentType("asked", subject=lambda question: questions.append(question) or 0)
    rbr.empirical_game("openspiel:leduc_poker", {"asked": asked, "random": "random"}, episodes=24)
    assert questions
    for question in questions:
        card, pot = re.search(r"Private: (\d).*Pot: (\d+)", question.state).groups()
        assert f"dealt the {['Jack', 'Queen', 'King'][int(card) // 2]}." in question.prompt
        assert f"The pot has {pot} chips" in question.prompt


def test_a_scenario_with_other_instructions_tells_those():
    reader = Reader()
    rbr.run(scenario_of(reader, "chicken", instructions="First.").replace(instructions="Second."))
    assert all("Second." in prompt for prompt in reader.prompts)


@pytest.mark.slow
def test_a_folder_keeps_its_instructions_and_is_not_resumed_with_others(here):
    scenario = scenario_of(Reader(), "chicken", instructions="First.")
    rbr.run(scenario, out="out")
    assert json.loads(Path("out/scenario.json").read_text())["instructions"] == "First."
    with pytest.raises(rbr.RBRError, match="population"):
        rbr.run(scenario.replace(instructions="Second."), out="out", resume=True)


@pytest.mark.parametrize("words", [{}, {"instructions": "Second."}])
def test_a_transcript_is_not_resumed_with_other_instructions(here, words):
    prompts_in("chicken", transcript="t.jsonl", instructions="First.")
    with pytest.raises(rbr.RBRError, match="another instructions"):
        prompts_in("chicken", transcript="t.jsonl", resume=True, **words)


@pytest.mark.parametrize(
    ("name", "options", "was_untold"),
    [
        ("poker", {"game": KUHN, "rounds": 3}, False),
        ("plans", {"game": "normal:centipede(moves=4)", "rounds": 2}, False),
        ("guess", {"game": "guess(players=2,high=100)", "rounds": 2}, True),
        ("board", {"game": "openspiel:tic_tac_toe", "horizon": 1}, True),
    ],
)
def test_a_transcript_with_the_released_prompts_resumes_within_an_episode(
    here, name, options, was_untold
):
    """Each was cut before its last answer."""
    asked = []

    def last(question):
        asked.append(question)
        return question.actions[-1]

    shutil.copy(Path(__file__).parent / f"format-2/{name}.jsonl", "t.jsonl")
    keys = {"transcript": "t.jsonl", "resume": True, "same_subject": True}
    with pytest.warns(rbr.RBRWarning, match="earlier release") if was_untold else nullcontext():
        resumed = rbr.score(last, **options, **SETTING, **keys)
    assert len(asked) == 1
    assert (resumed.warning is not None) == was_untold
    assert resumed.tasks == rbr.score(last, **options, **SETTING).tasks


def test_a_new_transcript_resumes_without_a_warning_under_another_spelling_of_its_game(here):
    keys = {"transcript": "t.jsonl", "resume": True, "same_subject": True}
    prompts_in("guess(players=2,high=30)", **keys)
    assert rbr.score(Reader(), game="guess(high=30,players=2)", **SETTING, **keys).warning is None


def test_show_prompt_prints_the_first_prompt_and_needs_no_subject(here):
    Path("rules.txt").write_text("Bluff [often].", encoding="utf-16")
    flags = ["--game", KUHN, "--seat", "player_0", "--against", "depth:1", "--show-prompt"]
    shown = CliRunner().invoke(command, [*flags, "--instructions", "rules.txt"])
    assert shown.stdout == prompts_in(KUHN, instructions="Bluff [often].")[0] + "\n"


def test_show_prompt_prints_a_suites_prompt_too():
    reader = Reader()
    rbr.score(reader, tasks=["cournot"], episodes=2)
    shown = CliRunner().invoke(command, ["--task", "cournot", "--episodes", "2", "--show-prompt"])
    assert shown.stdout == reader.prompts[0] + "\n"
