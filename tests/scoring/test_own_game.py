"""`score` in a user's own game."""

import json
import os
import random
import sys
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import best_response, expected_game_score, mcts
from open_spiel.python.policy import TabularPolicy

import rbr_agents as rbr
from rbr_openspiel import RBRPolicy

KUHN = "tree:openspiel:kuhn_poker"
GUESS = "guess(players=2,high=10)"
UNIFORM = rbr.AgentType("uniform", "irrational")
score = partial(rbr.score, transcript=os.devnull)


def last(question):
    return question.actions[-1]


class Fickle:
    """A partner that no seed holds."""

    def __init__(self, game, seat, rng):
        pass

    def act(self):
        return random.SystemRandom().randrange(10)


@pytest.mark.parametrize("game", [GUESS, "centipede(moves=6)", KUHN, "openspiel:matrix_pd"])
def test_the_ladder_has_every_way_to_play_once(game):
    game = rbr.load_game(game)
    result = score(UNIFORM, game=game, episodes=2)
    for seat, other in ((0, 1), (1, 0)):

        def plan(beliefs, other=other):
            return tuple(game.plan(other, rbr.RBRAgent(game, other, beliefs).probabilities))

        rungs = [rung.against for rung in result.tasks.values() if rung.seat == game.agents[seat]]
        every_way = dict.fromkeys(plan(f"depth:{depth}") for depth in range(12))
        assert list(map(plan, rungs)) == list(every_way)
        assert (rungs[0], rungs[-1]) == ("irrational", "common")


def test_the_payoffs_are_those_that_openspiel_works_out():
    game = pyspiel.load_game("kuhn_poker")
    subject = RBRPolicy(game, "depth:1", tree=True)
    ours = rbr.AgentType("ours", "depth:1")
    for rung in score(ours, game=game, seat=0, episodes=600).tasks.values():
        partner = RBRPolicy(game, rung.against, tree=True)
        root = game.new_initial_state()
        assert rung.best == pytest.approx(
            best_response.BestResponsePolicy(game, 0, partner).value(root)
        )
        expected = expected_game_score.policy_value(root, [subject, partner])[0]
        low, high = rung.payoff_ci95
        assert rung.mean_payoff == pytest.approx(expected, abs=high - low)
        assert rung.score == pytest.approx(
            (rung.mean_payoff - rung.uniform) / (rung.best - rung.uniform)
        )


@pytest.mark.parametrize("game", [GUESS, KUHN])
def test_what_each_depth_rules_out_is_counted_with_examples(game):
    made = Counter()

    def subject(question):
        action = question.actions[question.id % len(question.actions)]
        made[question.state, action] += 1
        return action

    entries = score(subject, game=game, seat=1, episodes=40, timeout=None).ruled_out["player_1"]
    for entry in entries:
        kept = rbr.solve(game, entry.beliefs).rationalisable["player_1"]
        by_state = kept if game == KUHN else {None: kept}
        wrong = sum(count for (state, move), count in made.items() if move not in by_state[state])
        assert (entry.choices, entry.out_of) == (wrong, made.total())
        assert entry.examples
        for state, action, choices, allowed in entry.examples:
            assert (choices, allowed) == (made[state, action], by_state[state])
            assert action not in allowed
    assert len(entries) > 1


def test_by_look_ahead_there_are_payoffs_with_intervals_and_no_scores(cli):
    game = "--game", "openspiel:tic_tac_toe", "--horizon", 2, "--seat", "player_0"
    found = cli("score", "--beliefs", "irrational", *game, "--episodes", 60, "--json").json
    assert found["opponents"] == ["irrational", "depth:1", "common"]
    assert (found["score"], found["ruled_out"]) == (None, None)
    easy, _, hard = found["tasks"].values()
    assert (hard["score"], hard["best"]) == (None, None)
    assert hard["payoff_ci95"][0] < hard["mean_payoff"] < hard["payoff_ci95"][1]
    assert hard["payoff_ci95"][1] < easy["payoff_ci95"][0]


def test_opponents_are_beliefs_baselines_types_or_scenarios():
    ones = rbr.AgentType("ones", strategy={"1": 1}, share=3)
    nines = rbr.AgentType("nines", strategy={"9": 1}, seats=["player_1"])
    crowd = rbr.Scenario(GUESS, [ones, nines], name="crowd")
    result = score(last, game=GUESS, against=["depth:2", "level(k=1)", nines, crowd], episodes=4)
    assert result.opponents == ("depth:2", "level(k=1)", "nines", "crowd")
    assert "player_1 against nines" not in result.tasks
    assert "did not meet nines" in result.notes[0]
    table = rbr.load_game(GUESS).payoffs(0)
    mixed = 0.75 * table[:, 0] + 0.25 * table[:, 8]
    rung = result.tasks["player_0 against crowd"]
    assert (rung.mean_payoff, rung.best) == pytest.approx((mixed[-1], mixed.max()))
    assert score(last, against=crowd, seat=0, episodes=4).tasks["player_0 against crowd"] == rung


def test_a_partner_that_learns_has_no_known_best_response():
    learner = rbr.AgentType("learner", "common", revision="truncate")
    result = score(last, game=GUESS, against=learner, seat=0, rounds=4, episodes=20)
    (rung,) = result.tasks.values()
    steady = score(last, game=GUESS, against="common", seat=0, rounds=4, episodes=2)
    assert rung.best is None
    assert rung.payoff_ci95[0] > steady.tasks["player_0 against common"].mean_payoff
    assert "No best response is known" in result.notes[0]


def test_a_game_in_which_nothing_beats_uniform_play_has_no_score(cli):
    ran = cli("score", "--beliefs", "common", "--game", "openspiel:matrix_rps", "--episodes", 2)
    assert "Uniform play is a best response" in ran.out
    assert "Score in" not in ran.out


@pytest.mark.slow
def test_a_bot_that_reads_the_others_card_is_found_out():
    class Peeker(pyspiel.Bot):
        def __init__(self, game, player_id):
            pyspiel.Bot.__init__(self)

        def step(self, state):
            mine, theirs = state.history()[:2]
            return int(mine > theirs)

    bettor = rbr.AgentType("bettor", strategy={"Bet": 1})
    options = {"game": KUHN, "seat": 0, "against": bettor, "episodes": 1000}
    result = score(Peeker, framework="openspiel", **options)
    assert result.score > 1
    assert "hidden from its seat" in result.notes[0]
    assert not score(UNIFORM, **options).notes


@pytest.mark.parametrize("form", ["tree:", "normal:"])
def test_a_policy_and_its_bot_meet_openspiels_own_states_in_either_form(form):
    game = pyspiel.load_game("kuhn_poker")
    policy = TabularPolicy(game)
    policy.action_probability_array[:] = [0.9, 0.1]
    partner = RBRPolicy(game, "common", tree=form == "tree:")
    expected = expected_game_score.policy_value(game.new_initial_state(), [partner, policy])[1]
    options = {"game": f"{form}openspiel:kuhn_poker", "seat": 1, "against": "common"}
    for result in (
        score(policy, **options),
        score(lambda game, player_id: policy, framework="openspiel", **options),
    ):
        (rung,) = result.tasks.values()
        assert rung.mean_payoff == pytest.approx(expected, abs=np.ptp(rung.payoff_ci95))


def test_a_policy_with_other_chances_is_another_subject(here):
    policy = TabularPolicy(pyspiel.load_game("kuhn_poker"))
    options = {"game": KUHN, "episodes": 2, "transcript": "t.jsonl", "resume": True}
    assert rbr.score(policy, **options) == rbr.score(policy, **options)
    policy.action_probability_array[0] = [1, 0]
    with pytest.raises(rbr.RBRError, match="another subject"):
        rbr.score(policy, **options)


def test_a_search_bot_beats_the_lowest_rung_by_look_ahead():
    def search(game, player_id, seed):
        rng = np.random.RandomState(seed)
        return mcts.MCTSBot(game, 2, 30, mcts.RandomRolloutEvaluator(1, rng), random_state=rng)

    options = {"game": "openspiel:tic_tac_toe", "horizon": 1, "seat": 0, "against": "irrational"}
    result = score(search, framework="openspiel", episodes=12, **options)
    assert result.tasks["player_0 against irrational"].payoff_ci95[0] > 0.5
    assert result == score(search, framework="openspiel", episodes=12, **options)


@pytest.mark.slow
def test_a_model_with_predict_gets_pettingzoos_own_board_and_mask(new_pettingzoo):
    class Centrist:
        def predict(self, observation, action_masks):
            assert observation["observation"].shape == (3, 3, 2)
            return next(cell for cell in (4, 0, 8, 2, 6, 1, 3, 5, 7) if action_masks[cell]), None

    game = "pettingzoo:classic/tictactoe-v3"
    options = {"horizon": 1, "bounds": (-1, 1), "seat": 0, "against": "irrational"}
    (rung,) = score(Centrist(), game=game, episodes=20, **options).tasks.values()
    assert rung.mean_payoff > 0.5


def test_a_question_has_the_rules_the_state_and_the_stated_partner():
    questions = []
    score(lambda q: questions.append(q) or 0, game="ultimatum(pie=2)", seat=1, episodes=2)
    question = questions[-1]
    assert "proposer 1, responder accept -> proposer 1, responder 1" in question.prompt
    assert question.state in question.prompt
    assert "unlimited depth" in question.prompt
    (partner,) = json.loads(json.dumps(question.to_dict()))["partners"]
    assert rbr.AgentType(**partner).seats == ("proposer",)


def test_by_look_ahead_a_question_shows_the_board():
    prompts = []
    options = {"game": "openspiel:tic_tac_toe", "horizon": 1, "seat": 0, "against": "irrational"}
    score(lambda question: prompts.append(question.prompt) or 0, episodes=2, **options)
    assert "...\n...\n..." in prompts[0]
    assert "The position is:\nx" in prompts[1]


@pytest.mark.parametrize(
    "game", [{"game": GUESS}, {"game": KUHN}, {"game": "openspiel:tic_tac_toe", "horizon": 1}]
)
def test_a_command_plays_every_form_and_resumes(here, game):
    script = "import json, sys\nfor line in sys.stdin:\n  print(json.loads(line)['actions'][-1])"
    command = [sys.executable, "-u", "-c", script]
    options = {"seat": 0, "against": "common", "episodes": 4, **game}
    whole = rbr.score(command, transcript="t.jsonl", **options)
    assert whole.tasks == score(last, **options).tasks
    lines = Path("t.jsonl").read_text().splitlines(keepends=True)
    Path("t.jsonl").write_text("".join(lines[:4]))
    assert rbr.score(command, transcript="t.jsonl", resume=True, **options) == whole
    assert len(Path("t.jsonl").read_text().splitlines()) == len(lines)


@pytest.mark.parametrize("subject", [last, UNIFORM])
def test_episodes_with_an_unseeded_partner_are_kept_as_they_went(here, subject):
    options = {"game": GUESS, "against": rbr.AgentType("fickle", agent=Fickle), "rounds": 5}
    scored = partial(rbr.score, subject, episodes=3, transcript="t.jsonl", resume=True)
    assert scored(**options) == scored(**options)
    lines = Path("t.jsonl").read_text().splitlines(keepends=True)
    Path("t.jsonl").write_text("".join(lines[:5]))
    assert scored(**options) == scored(**options)
    for change, named in (({"game": "cournot"}, "game"), ({"against": "common"}, "opponent")):
        with pytest.raises(rbr.RBRError, match=f"another {named}"):
            scored(**options | change)


@pytest.mark.slow
def test_one_command_gives_the_table_and_the_plot(cli):
    Path("duel.csv").write_text(",a,b\na,1,2\nb,0,-1\n")
    game = "--game", "duel.csv", "--payoffs", "zero-sum"
    ran = cli("score", "--beliefs", "irrational", *game, "--plot", "ladder.svg")
    assert "in place of a" in ran.out
    assert "best response" in Path("ladder.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--against", "common"], "go with --game"),
        (["--game", GUESS, "--suite", 2], "either --suite or --game"),
        (["--game", GUESS, "--seat", "player_2"], "player_1"),
        (["--game", GUESS, "--against", "comon"], "common"),
        (["--game", GUESS, "--against", "common", "--against", "common"], "both called common"),
        (["--game", GUESS, "--horizon", 0], "horizon"),
        (["--game", "openspiel:connect_four"], "horizon"),
    ],
)
def test_a_mistake_is_named(cli, arguments, message):
    ran = cli("score", "--beliefs", "common", *arguments)
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_a_game_without_one_number_an_outcome_is_refused():
    with pytest.raises(rbr.RBRError, match="one number an outcome"):
        score(UNIFORM, game=rbr.load_scenario("supply-chain").game)
