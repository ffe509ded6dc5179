import hashlib
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import paper
import rbr_agents as rbr
from prompt_reading import expected_plays, read, totals

SMALL = rbr.questions(60, depth=range(1, 6), players=[2, 3, 4], actions=[2, 4], seed=2)


def pairs(items):
    return zip(items[::2], items[1::2], strict=True)


def graph_of(partner):
    """A partner's belief file as the paper's graph."""
    beliefs = partner["beliefs"]
    seat, node = beliefs["agents"].index, list(beliefs["nodes"]).index
    nodes = beliefs["nodes"].items()
    edges = {(node(name), node(other)) for name, entry in nodes for other in entry["believes"]}
    real = {seat(agent): node(name) for agent, name in beliefs["real"].items()}
    return paper.Graph([seat(entry["agent"]) for _, entry in nodes], edges, real)


def assert_scores_follow(item, points):
    gains = points - points.mean()
    assert list(item.scores) == list(item.actions)
    assert list(item.scores.values()) == pytest.approx(gains / gains.max())
    assert [item.actions[best] for best in np.flatnonzero(gains == gains.max())] == [item.answer]


@pytest.mark.slow
def test_the_answer_is_the_best_response_to_the_papers_doxastic_rationalisability():
    for item in SMALL:
        agents = item.game.agents
        tables = [item.game.payoffs(agent) for agent in agents]
        game = paper.Game(item.game.shape, lambda who, x, y, t=tables: t[who][x] <= t[who][y])
        sets = [range(count) for count in game.sizes]
        for partner in item.partners:
            seat = agents.index(partner["seats"][0])
            sets[seat] = paper.doxastic_rationalisability(game, graph_of(partner))[seat]
        own = agents.index(item.seat)
        points = np.moveaxis(tables[own][np.ix_(*sets)], own, 0)
        assert_scores_follow(item, points.reshape(len(points), -1).sum(axis=1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("depth", "players", "actions", "count"),
    [
        (range(1, 13), range(2, 9), range(2, 8), 160),
        (16, 8, 10, 12),
        (16, [2, 3], 10, 8),
        (32, [2, 12], 2, 8),
        ([1, 3], [2, 3], 20, 16),
    ],
)
def test_the_prompt_alone_gives_the_answer(depth, players, actions, count):
    for item in rbr.questions(count, depth=depth, players=players, actions=actions):
        prompt = read(item.prompt)
        assert (prompt.seat, tuple(prompt.labels[prompt.seat])) == (item.seat, item.actions)
        assert_scores_follow(item, totals(prompt, expected_plays(prompt, prompt.held)))


def test_the_largest_games_are_as_ordered_and_agree_with_the_solver():
    for item in rbr.questions(4, depth=16, players=8, actions=10):
        assert item.game.shape == (10,) * 8
        plays = {item.seat: np.ones(10)}
        for partner in item.partners:
            (seat,) = partner["seats"]
            plays[seat] = rbr.RBRAgent(item.game, seat, partner["beliefs"]).probabilities
        plans = [plays[agent] for agent in item.game.agents]
        assert_scores_follow(item, item.game.expected_payoffs(item.seat, plans))


def test_twins_share_their_game_and_differ_in_one_sequence_and_in_their_answers():
    for first, second in pairs(SMALL):
        assert (first.game, first.seat, first.depth) == (second.game, second.seat, second.depth)
        assert first.answer != second.answer
        assert max(first.scores[label] + second.scores[label] for label in first.actions) < 1.000001
        differing = read(first.prompt).held ^ read(second.prompt).held
        assert {len(belief) for belief in differing} == {first.depth}
        assert len({belief[:-1] for belief in differing}) == 1
        assert len(differing) == min(len(first.game.agents) - 1, 2)


def test_some_depend_on_two_others_and_beliefs_are_irrelevant_or_differ_between_players():
    prompts = [read(item.prompt) for item in rbr.questions(20, depth=5, players=5)]
    assert all(3 in map(len, prompt.choosers.values()) for prompt in prompts)
    steps = [(prompt, belief) for prompt in prompts for belief in prompt.held if len(belief) > 1]
    assert any(belief[-1] not in prompt.choosers[belief[-2]] for prompt, belief in steps)
    assert any(belief[1:] not in prompt.held for prompt, belief in steps)


def test_a_seed_gives_the_same_items_on_every_machine():
    rows = json.dumps([item.to_dict() for item in SMALL])
    assert hashlib.sha256(rows.encode()).hexdigest() == (
        "c28f0347ac435697ca1a4469185fb1c14ef2fa414364439c9441db1da671231e"
    )


def test_an_item_depends_on_its_place_and_not_on_the_count():
    arguments = {"depth": range(1, 13), "players": range(2, 6), "actions": range(3, 7), "seed": 1}
    few, many = rbr.questions(41, **arguments), rbr.questions(10**12, **arguments)
    assert [item.prompt for item in few] == [item.prompt for item in many[:41]]
    assert few[-1] == many[40] == many[10::10][3] == pickle.loads(pickle.dumps(many))[40]
    assert many[-1].id == 10**12 - 1
    assert len({item.depth for item in few}) > 6
    assert {len(item.game.agents) for item in few} == {2, 3, 4, 5}
    assert min(min(item.game.shape) for item in few) >= 3
    assert few[0].prompt != rbr.questions(1, **arguments | {"seed": 2})[0].prompt
    with pytest.raises(IndexError, match="no item 41 among 41"):
        few[41]


@pytest.mark.parametrize(
    ("reply", "reward"),
    [
        ("{right}", 1.0),
        ("First I thought {wrong}.\n\n**Answer: {right}**", 1.0),
        ("<think>Answer: {wrong}</think><answer>{right}</answer>", 1.0),
        ("\\boxed{{{right}}}", 1.0),
        ("I choose {right}.\nAnswer: {wrong}", 0.0),
        ("Answer: {right}\nAnswer: {wrong}", 0.0),
        ("Answer: {right} or {wrong}", 0.0),
        ("Answer: {right}, {wrong}", 0.0),
        ("Answer: {right} {wrong}", 0.0),
        ("Answer: {right}; {wrong}", 0.0),
        ("<answer>{every}</answer>", 0.0),
        ("I choose {right}.\nAnswer: none", 0.0),
        ("<think>Answer: {right}", 0.0),
        ("{every}", 0.0),
        ("{prompt}", 0.0),
        ("", 0.0),
    ],
)
def test_only_a_right_final_answer_is_rewarded(reply, reward):
    for item in SMALL[:8]:
        wrong = next(label for label in item.actions if label != item.answer)
        words = {"right": item.answer, "wrong": wrong, "every": " ".join(item.actions)}
        assert item.reward(reply.format(prompt=item.prompt, **words)) == reward


def test_a_reply_that_is_not_text_is_refused_with_advice():
    with pytest.raises(rbr.RBRError, match=r'messages\[-1\]\["content"\]'):
        SMALL[0].reward([{"role": "assistant", "content": "Answer: KX"}])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"count": -1}, "count must be at least 0"),
        ({"depth": 0}, "depth must be at least 1"),
        ({"depth": range(1, 10**15)}, "depth can be at most 32"),
        ({"depth": range(3, 3)}, "no number to draw from"),
        ({"depth": (1, 12)}, r"give \[1, 12\] or range\(1, 13\)"),
        ({"depth": "1-4"}, "depth must be a whole number"),
        ({"players": 1}, "players must be at least 2"),
        ({"actions": 2.5}, "actions must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.questions(**{"count": 2} | arguments)


def test_both_formats_hold_the_same_rows_as_python(cli, here, monkeypatch):
    monkeypatch.setattr("rbr_agents.scoring.question_sets.saving.BATCH", 4)
    items = rbr.questions(9, depth=[1, 2, 3, 8], players=range(2, 5), actions=5, seed=3)
    flags = ["--count", 9, "--depth", "1-3,8", "--players", "2-4", "--actions", 5, "--seed", 3]
    assert cli("questions", *flags, "--out", "a.jsonl").out == "Saved 9 questions to a.jsonl\n"
    assert cli("questions", *flags, "--out", "a.parquet", "--json").json["count"] == 9
    rows = [json.loads(line) for line in (here / "a.jsonl").read_text().splitlines()]
    assert [(row["prompt"], row["answer"]) for row in rows] == [(i.prompt, i.answer) for i in items]
    assert dict(zip(rows[8]["actions"], rows[8]["scores"], strict=True)) == items[8].scores
    frame = pd.read_parquet("a.parquet")
    frame[["actions", "scores"]] = frame[["actions", "scores"]].map(list)
    assert frame.to_dict("records") == rows


def test_an_interrupted_save_leaves_the_earlier_file(here):
    def interrupt(done, total):
        raise KeyboardInterrupt

    SMALL[:2].save("a.parquet")
    with pytest.raises(KeyboardInterrupt):
        SMALL.save("a.parquet", interrupt)
    assert [path.name for path in here.iterdir()] == ["a.parquet"]
    assert len(pd.read_parquet("a.parquet")) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "a.csv"], "must end in .jsonl or .parquet"),
        (["--out", "a.jsonl", "--depth", "8-2"], "a rising range such as 2-8"),
        (["--out", "a.jsonl", "--players", "1:5"], "--players takes a number"),
    ],
)
def test_the_command_refuses_bad_flags_and_writes_nothing(cli, here, flags, message):
    ran = cli("questions", "--count", 2, *flags)
    assert (ran.code, message in ran.err, list(here.iterdir())) == (2, True, [])
