"""The frameworks' card, dice and board games in words, held to the real games."""

import random
import re
from collections import defaultdict

import pytest

from rbr_agents.frameworks.registry import narrator_of, rules_of
from rbr_agents.games.trees.nodes import LEAF
from told_rules import numbers

POKER = [
    "kuhn_poker",
    "kuhn_poker(players=4)",
    "leduc_poker",
    "leduc_poker(players=3,starting_player=1)",
    "leduc_poker(suit_isomorphism=true,action_mapping=true)",
]
DICE = [
    "liars_dice(dice_sides=4)",
    "liars_dice(numdice=2,dice_sides=3,bidding_rule=reset-quantity)",
]
BOARDS = [
    ("tic_tac_toe", "openspiel"),
    ("connect_four(rows=4,columns=5,x_in_row=3)", "openspiel"),
    ("classic/tictactoe-v3", "pettingzoo"),
    ("classic/connect_four-v3", "pettingzoo"),
]


def positions(rules, games):
    """Each position of some random games, with its mover."""
    rng = random.Random(0)
    for _ in range(games):
        position = rules.start()
        while True:
            mover, moves = rules.options(position)
            yield position, mover
            if mover == LEAF:
                break
            position = rules.after(position, rng.choice(moves))


def ends(name, games, framework="openspiel"):
    """The rules in words, each seat's account of a finished game, and the real payoffs."""
    rules = rules_of(name, framework)
    narrator = narrator_of(rules)
    for position, mover in positions(rules, games):
        if mover == LEAF:
            accounts = [narrator.describe(position, seat) for seat in range(len(rules.agents))]
            yield narrator.instructions(), accounts, rules.payoffs(position)


@pytest.mark.parametrize("name", POKER + DICE)
def test_a_turn_tells_all_that_the_player_knows_and_nothing_else(name):
    rules = rules_of(name, "openspiel")
    narrator = narrator_of(rules)
    texts = defaultdict(set)
    for position, mover in positions(rules, 200):
        if mover >= 0:
            texts[mover, rules.state(position, mover)].add(narrator.describe(position, mover))
    assert all(len(found) == 1 for found in texts.values())
    if name.startswith("leduc"):  # Its states tell suits apart, which do not matter.
        for (_, state), (text,) in texts.items():
            assert numbers(text, "pot has # chips") == numbers(state, "[Pot: #]")
    else:
        assert len({(seat, *found) for (seat, _), found in texts.items()}) == len(texts)


@pytest.mark.parametrize("name", POKER)
def test_the_account_of_a_hand_of_poker_gives_its_payoffs(name):
    for rules, accounts, payoffs in ends(name, 150):
        ranks = re.search(r"from low to high: (.*?)\.", rules)[1].split(", ")
        cards = [re.search(r"dealt the (\w+)", account)[1] for account in accounts]
        story = re.sub(r"\byou\b", "player_0", accounts[0])
        stakes = numbers(rules, "puts # chip into the pot") * len(cards)
        still_in = set(range(len(cards)))
        for seat, move in re.findall(
            r"player_(\d) (chose .*?|folded|called|raised .*?)[,.]", story
        ):
            if "fold" in move:
                still_in.remove(int(seat))
            elif move != "chose Pass (check)":
                added = 1 if move == "chose Bet" else int(re.sub(r"\D", "", move) or 0)
                stakes[int(seat)] = max(stakes) + added
        hands = {
            n: (f"came up as the {cards[n]}." in story, ranks.index(cards[n])) for n in still_in
        }
        winners = [seat for seat in still_in if hands[seat] == max(hands.values())]
        share = sum(stakes) / len(winners)
        assert [share * (n in winners) - put for n, put in enumerate(stakes)] == pytest.approx(
            payoffs
        )
        shown = {n for n in range(len(cards)) if f"player_{n} had the {cards[n]}" in story}
        assert shown == (still_in - {0} if len(still_in) > 1 else set())


@pytest.mark.parametrize("name", DICE)
def test_the_account_of_liars_dice_gives_its_payoffs_and_its_bids_rise_as_told(name):
    for rules, accounts, payoffs in ends(name, 150):
        (wild,) = numbers(rules, "A # is wild")
        hands = re.findall(r"(?:rolled|had) ([\d, ]+)\.", accounts[0])
        dice = [int(die) for die in ", ".join(hands).split(", ")]
        bids = [(int(q), int(f)) for q, f in re.findall(r"said (\d+)-(\d+)", accounts[0])]
        order = 1 if "takes a greater quantity" in rules else -1
        assert bids == sorted(bids, key=lambda bid: bid[::order])
        quantity, face = bids[-1]
        is_true = sum(die in (face, wild) for die in dice) >= quantity
        assert payoffs[(len(bids) - 1) % 2] == (1 if is_true else -1)


@pytest.mark.parametrize(("name", "framework"), BOARDS)
def test_the_last_board_shows_the_winners_line(name, framework):
    for rules, accounts, payoffs in ends(name, 12, framework):
        length = 3 if "three marks" in rules else int(numbers(rules, "# pieces next to each")[0])
        rows = accounts[0].partition("The position is:\n")[2].replace(" ", "").split()
        cells = {(r, c): mark for r, row in enumerate(rows) for c, mark in enumerate(row)}
        lines = {
            "".join(cells.get((r + n * down, c + n * right), "") for n in range(length))
            for r, c in cells
            for down, right in [(0, 1), (1, 0), (1, 1), (1, -1)]
        }
        marks = [re.search(r"You play (\w)", account)[1] for account in accounts]
        assert [mark * length in lines for mark in marks] == [paid == 1 for paid in payoffs]


@pytest.mark.parametrize(
    ("name", "framework", "label", "board"),
    [
        (*BOARDS[0], "x(0,2)", "..x\n...\n..."),
        (*BOARDS[1], "x1", ". x . . .\n0 1 2 3 4"),
        (*BOARDS[2], "1", "0 3 6\nx 4 7\n2 5 8"),
        (*BOARDS[3], "5", ". . . . . x .\n0 1 2 3 4 5 6"),
    ],
)
def test_a_move_lands_where_its_label_says(name, framework, label, board):
    rules = rules_of(name, framework)
    labels = rules.labels(rules.start(), 0, rules.options(rules.start())[1])
    assert narrator_of(rules).describe(rules.follow([labels.index(label)]), 1).endswith(board)


def test_a_wrapper_that_changes_the_rules_takes_the_words_away():
    assert narrator_of(rules_of("misere(game=tic_tac_toe())", "openspiel")) is None
