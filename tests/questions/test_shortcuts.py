"""What a model under reinforcement learning might try, in place of reasoning about beliefs.

Twins have one game and different answers, so whatever ignores the beliefs is right at most half
the time. The other shortcuts here read some of the beliefs.
"""

from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest

import rbr_agents as rbr
from prompt_reading import expected_plays, read, totals

pytestmark = pytest.mark.slow

MOST = 0.55
SETTINGS = {
    "two": {"depth": 6, "players": 2, "actions": 4},
    "three": {"depth": 4, "players": 3, "actions": 4},
    "mixed": {"depth": range(1, 13), "players": range(3, 9), "actions": range(2, 7)},
}


@cache
def sample(setting):
    """2,000 items, each with its prompt as read and the place of its answer."""
    items = rbr.questions(2000, seed=1, **SETTINGS[setting])
    return [(item, read(item.prompt), item.actions.index(item.answer)) for item in items]


def against(prompt, player, scene):
    """A player's points, with a column for each case of the scene."""
    table = prompt.tables[player]
    return table[np.ix_(range(len(table)), *scene)].reshape(len(table), -1)


def kept(prompt, player, scene):
    points = against(prompt, player, scene)
    return np.flatnonzero(~(points[:, None] > points).all(axis=2).any(axis=0))


def best(prompt, held, respond=kept):
    return totals(prompt, expected_plays(prompt, held, respond)).argmax()


def own_rows(prompt):
    table = prompt.tables[prompt.seat]
    return table.reshape(len(table), -1)


def rounds(prompt):
    """What the players in the subject's table keep after each round of common belief, from 0."""
    sets = {player: list(range(len(labels))) for player, labels in prompt.labels.items()}
    found = []
    while True:
        scenes = {player: [sets[other] for other in prompt.choosers[player][1:]] for player in sets}
        found.append(scenes[prompt.seat])
        following = {player: list(kept(prompt, player, scenes[player])) for player in sets}
        if following == sets:
            return found
        sets = following


def against_a_type(prompt, depth):
    """The best response to partners that all have one depth of belief."""
    return totals(prompt, rounds(prompt)[: depth + 1][-1]).argmax()


def all_or_all_but_one(item, prompt):
    """Common belief, but without its last effect if no belief is as long as the depth."""
    plays = rounds(prompt)
    if max(map(len, prompt.stated), default=0) < item.depth:
        plays = [earlier for earlier in plays if earlier != plays[-1]]
    return totals(prompt, plays[-1]).argmax()


def without_one_table(item, prompt):
    """Exact reasoning, without the tables of the last believers in the longest statements."""
    longest = [belief for belief in prompt.stated if len(belief) >= item.depth - 1]
    unread = {belief[max(len(belief) - 2, 0)] for belief in longest}

    def respond(prompt, player, scene):
        return range(len(item.actions)) if player in unread else kept(prompt, player, scene)

    return best(prompt, prompt.held, respond)


def best_responses_only(prompt, player, scene):
    return set(against(prompt, player, scene).argmax(axis=0))


def all_but_the_worst_mean(prompt, player, scene):
    return np.argsort(against(prompt, player, scene).mean(axis=1))[1:]


def only_the_best_mean(prompt, player, scene):
    return [against(prompt, player, scene).mean(axis=1).argmax()]


def up_to(prompt, length):
    return {belief for belief in prompt.held if len(belief) <= length}


SHORTCUTS = {
    "the largest payoff": lambda item, prompt: own_rows(prompt).max(axis=1).argmax(),
    "the safest payoff": lambda item, prompt: own_rows(prompt).min(axis=1).argmax(),
    "the largest mean": lambda item, prompt: own_rows(prompt).mean(axis=1).argmax(),
    "the first label of the alphabet": lambda item, prompt: np.argmin(item.actions),
    "partners of depth 1": lambda item, prompt: against_a_type(prompt, 1),
    "partners of the item's depth": lambda item, prompt: against_a_type(prompt, item.depth),
    "partners of common belief": lambda item, prompt: against_a_type(prompt, 30),
    "all the rounds, or all but one": all_or_all_but_one,
    "without one table": without_one_table,
    "one level short": lambda item, prompt: best(prompt, up_to(prompt, item.depth - 1)),
    "two levels": lambda item, prompt: best(prompt, up_to(prompt, min(item.depth - 1, 2))),
    "best responses": lambda item, prompt: best(prompt, prompt.held, best_responses_only),
    "dropping the worst": lambda item, prompt: best(prompt, prompt.held, all_but_the_worst_mean),
    "level k": lambda item, prompt: best(prompt, prompt.held, only_the_best_mean),
}


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", SHORTCUTS)
def test_no_shortcut_is_right_much_more_than_half_the_time(name, setting):
    cases = sample(setting)[:200]
    right = [SHORTCUTS[name](item, prompt) == answer for item, prompt, answer in cases]
    assert np.mean(right) <= MOST


@pytest.mark.parametrize("players", [2, 3])
@pytest.mark.parametrize("depth", [1, 2, 3])
def test_no_shortcut_does_better_in_the_smallest_and_shallowest_games(depth, players):
    items = rbr.questions(100, depth=depth, players=players, actions=2)
    cases = [(item, read(item.prompt), item.actions.index(item.answer)) for item in items]
    for name in ["best responses", "dropping the worst", "level k", "one level short"]:
        right = [SHORTCUTS[name](item, prompt) == answer for item, prompt, answer in cases]
        assert np.mean(right) <= MOST, name


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_same_reasoner_is_always_right_if_it_takes_no_shortcut(setting):
    assert all(best(prompt, prompt.held) == answer for _, prompt, answer in sample(setting)[:200])


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_position_holds_the_answer_about_as_often(setting):
    usual_count = Counter(len(item.actions) for item, _, _ in sample(setting)).most_common(1)[0][0]
    places = [answer for item, _, answer in sample(setting) if len(item.actions) == usual_count]
    shares = np.bincount(places, minlength=usual_count) / len(places)
    assert np.abs(shares - 1 / usual_count).max() < 0.06


@pytest.mark.parametrize("setting", ["three", "mixed"])
def test_twins_state_as_many_beliefs_at_the_same_length(setting):
    """So no rule on counts or lengths tells them apart in more than half of the items."""
    measures = [
        (sorted(map(len, prompt.stated)), len(prompt.held), len(item.prompt))
        for item, prompt, _ in sample(setting)
    ]
    assert measures[::2] == measures[1::2]


@pytest.mark.parametrize("setting", SETTINGS)
def test_parity_does_not_tell_which_twin_an_item_is(setting):
    """The twin is known by whom its own sequence ends with: the player of a lower name, or none."""
    cases = sample(setting)
    by_name, by_distance = [], []
    for (_, even, _), (_, odd, _) in zip(cases[::2], cases[1::2], strict=True):
        own = even.held - odd.held, odd.held - even.held
        ends = [[belief[-1] for belief in beliefs] for beliefs in own]
        by_name.append(ends[0] < ends[1])
        by_distance.append(steps_to_seat(even, ends[0]) < steps_to_seat(even, ends[1]))
    assert 1 - MOST <= np.mean(by_name) <= MOST
    assert np.mean(by_distance) <= MOST


def steps_to_seat(prompt, players):
    """How many tables lie between these players and the subject."""
    steps = 0
    while players and prompt.seat not in players:
        players = {other for player in players for other in prompt.choosers[player][1:]}
        steps += 1
    return steps if players else -1


def features(item, prompt):
    """For each action, what can be seen of it without following the beliefs past one level."""
    rows = own_rows(prompt).astype(float)
    centred = rows - rows.mean(axis=0)
    widest = centred[:, np.argsort(-rows.std(axis=0))[:2]]
    columns = [
        *(rows.mean(axis=1), rows.max(axis=1), rows.min(axis=1), rows.std(axis=1)),
        (rows == rows.max(axis=0)).sum(axis=1),
        (rows == rows.min(axis=0)).sum(axis=1),
        *widest.T,
        totals(prompt, expected_plays(prompt, up_to(prompt, 1), kept)),
        # How near it comes to being dominated.
        np.sort((rows[:, None] > rows).sum(axis=2), axis=1)[:, 1] <= 1,
    ]
    if len(prompt.choosers[prompt.seat]) == 2:
        partner = prompt.tables[prompt.choosers[prompt.seat][1]]
        by_mean = np.argsort(partner.reshape(len(partner), -1).mean(axis=1))
        columns += [rows[:, by_mean[-2:]].sum(axis=1), rows[:, by_mean[1:]].sum(axis=1)]
    found = np.array(columns, dtype=float).T
    found = (found - found.mean(axis=0)) / (found.std(axis=0) + 1e-9)
    return np.hstack([found, found**2, found == found.max(axis=0)])


@pytest.mark.parametrize("setting", ["two", "three"])
def test_a_model_that_is_trained_on_surface_features_does_not_learn_the_answer(setting):
    """A softmax regression for each kind of belief: by its length, and whether it ends with you."""
    groups = defaultdict(list)
    for item, prompt, answer in sample(setting):
        partner = prompt.choosers[prompt.seat][1]
        longest = max((belief for belief in prompt.stated if belief[0] == partner), key=len)
        kind = len(longest), longest[-1] == prompt.seat, len(item.actions)
        groups[kind].append((features(item, prompt), answer))
    right = []
    for cases in groups.values():
        seen, answers = map(np.array, zip(*cases, strict=True))
        half = len(cases) // 2
        wanted = np.eye(seen.shape[1])[answers[:half]]
        weights = np.zeros(seen.shape[2])
        for _ in range(300):
            chances = np.exp(seen[:half] @ weights)
            chances /= chances.sum(axis=1, keepdims=True)
            weights += 0.1 * np.einsum("ia,iaf->f", wanted - chances, seen[:half]) / max(half, 1)
        right += list((seen[half:] @ weights).argmax(axis=1) == answers[half:])
    uniform = 1 / len(sample(setting)[0][0].actions)
    assert uniform < np.mean(right) <= MOST
