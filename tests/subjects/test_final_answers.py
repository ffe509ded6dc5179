"""An answer that is stated outright is the answer, whatever the reasoning before it says."""

import contextlib
import json
import sys

import pytest

import rbr_agents as rbr
from rbr_agents.plugin import Reply
from rbr_agents.subjects.prose import action_in, final_answer

NUMBERS = [str(number) for number in range(1, 101)]
LETTERS = ["XW", "WS", "GK"]
WRAPPERS = [
    "Answer: @",
    "answer: @.",
    "ANSWER = @",
    "**Answer:** @",
    "**Answer**: **@**",
    "__Answer:__ `@`",
    "Answer\uff1a@",
    "Answer: <@>",
    "Answer: [@]",
    'Answer: "@"',
    '"Answer: @"',
    "Answer: Option @",
    "Answer: I will choose @",
    "Answer: x = @",
    "Answer: @ points",
    "Answer: @ (after 2 rounds)",
    "Answer: @, because at first I would choose 33 or XW",
    "Answer: @\nAt first I would choose 33. I pick XW.",
    "Answer:\n\n@",
    "Answer:\r\n```text\r\n@\r\n```",
    "Answer: <b>@</b><|im_end|>",
    'Answer: @\nI was told to end with "Answer: X".',
    "So, my answer: @",
    "### Final Answer\n@",
    "## Answer\n\n**@**",
    "Final answer - @",
    "My final answer is @.",
    "Final Answer: The final answer is $@$. I hope it is correct.",
    "Answer: 33\nAnswer: XW\nNo, wait.\nAnswer: @",
    "<answer>@</answer>",
    "<ANSWER>\n  @\n</ANSWER>\nOtherwise I would choose 33, or I pick XW.",
    "<answer>@",
    "<answer>Answer: @</answer>",
    "<final_answer>@</final_answer>",
    "<action>@</action>",
    "[ANSWER]@[/ANSWER]",
    "<|begin_of_box|>@<|end_of_box|>",
    r"\boxed{@}",
    "$$\n\\boxed{\\textbf{@}}\n$$",
    r"\(\boxed{\text{Answer: } \mathrm{@}}\)",
    '{"answer": "@"}',
    "{'action': '@'}",
    '```json\n{"answer": "@", "why": "Final answer: 33 or XW was wrong"}\n```',
    '{"action": "reply", "final_answer": "@"}',
    "Action: @",
    "Decision: @",
    "Answer: \U0001f449 @",
    "#### @",
    "**@**",
    "```\n@\n```",
    "</think>@",
    "<|channel|>final<|message|>@<|return|>",
]


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("read", [action_in, final_answer])
def test_a_stated_answer_is_played_if_it_is_legal_and_else_nothing_is(read, wrapper):
    def played(reasoning, answer, labels):
        place = read(f"{reasoning}\n{wrapper.replace('@', answer)}", labels)
        return None if place is None else labels[place]

    for legal, label in [("22", "22"), ("22.0", "22"), ("1", "1")]:
        assert played("At level 1 I would choose 33.", legal, NUMBERS) == label
    for illegal in ["0", "33.3", "-3", "\u22123", "100/3", "101", "1,000"]:
        assert played("At level 1 I would choose 33.", illegal, NUMBERS) is None
    assert played("XW is the best, so I pick XW. But no.", "WS", LETTERS) == "WS"
    assert played("XW is the best, so I pick XW. But no.", "ZZ", LETTERS) is None


@pytest.mark.parametrize(
    "answer",
    [
        "",
        "none",
        "zero",
        ".5",
        "22%",
        "22,5",
        "20-25",
        "22 or 23",
        "22, 23",
        "22 (or 23)",
        "not 22",
        "50 * 2/3",
        "2e1",
        "20 to 25",
        "2 thirds of 50",
        r"\frac{200}{3}",
        "less than 22",
    ],
)
def test_an_answer_that_is_no_single_action_is_not_read_as_one(answer):
    assert action_in(f"I would choose 33.\nAnswer: {answer}", NUMBERS) is None
    assert action_in(f"I would choose 33. <answer>{answer}</answer>", NUMBERS) is None


@pytest.mark.parametrize(
    ("reply", "labels", "label"),
    [
        ("Answer: Let us think this through. XW is poor. I choose WS.", LETTERS, "WS"),
        ("Their best answer: XW. So I choose WS.", LETTERS, "WS"),
        ("The final answer is not obvious. I choose WS.", LETTERS, "WS"),
        ("Choice: a hard one.\nI choose WS.", LETTERS, "WS"),
        ("I choose WS. The others are\nXW\nGK", LETTERS, "WS"),
        ("I choose WS over\n- XW", LETTERS, "WS"),
        ("I pick XW at first. In the end I choose ZZ.", LETTERS, None),
        ("WS pays more, since XK is their best.", LETTERS, "WS"),
        ("Answer: WS is the best response to XW", LETTERS, "WS"),
        ("Answer: I offer 4 of the 10 points.", NUMBERS, "4"),
        ("Answer: 2. WS", LETTERS, "WS"),
        ("Answer: ws", LETTERS, "WS"),
        ("Answer: I choose J", ["I", "J"], "J"),
        ("Answer: Option A", ["A", "B"], "A"),
        ("Answer: bid 3.", ["3", "bid 3"], "bid 3"),
        ("Answer: bet, then call", ["bet", "bet, then call"], "bet, then call"),
        ("Answer: **x(0,1)**", ["x(0,0)", "x(0,1)"], "x(0,1)"),
        ("Answer: -1", ["-1", "0", "1"], "-1"),
        ("Answer: -", ["+", "-"], "-"),
        ("Answer: 1/2", ["0", "0.5", "1"], "0.5"),
        ("At level 1 I would choose 33. In the end I choose 0.", NUMBERS, None),
        ("I would choose 33, but my guess is 22.2.", NUMBERS, None),
    ],
)
def test_a_reply_is_read_as_a_person_would_read_it(reply, labels, label):
    place = action_in(reply, labels)
    assert (None if place is None else labels[place]) == label


class Canned:
    name = "canned"

    def __init__(self, first, second):
        self.replies = {1: first, 3: second}

    @contextlib.contextmanager
    def chatting(self, concurrency):
        yield lambda turns: Reply(self.replies[len(turns)])


ILLEGAL = "At level 1 I would choose 33. In equilibrium all go to zero.\nAnswer: 0"
GUESS = {"game": "guess(players=2,high=100)", "seat": 0, "against": "depth:1", "episodes": 2}


def test_an_illegal_answer_gets_a_reminder_and_is_then_a_slip(here):
    mended = rbr.score(Canned(ILLEGAL, "7"), transcript="t.jsonl", **GUESS)
    entry = json.loads((here / "t.jsonl").read_text().splitlines()[1])
    assert (mended.to_dict()["slips"], entry["replies"]) == (0, [ILLEGAL, "7"])
    with pytest.warns(rbr.RBRWarning, match="mostly on slips"):
        stubborn = rbr.score(Canned(ILLEGAL, ILLEGAL), **GUESS)
    assert stubborn.to_dict()["slips"] == 2


def test_a_command_that_announces_an_illegal_answer_is_not_waited_for():
    command = [sys.executable, "-uc", "import sys\nfor _ in sys.stdin: print('Answer: 0')"]
    with pytest.warns(rbr.RBRWarning, match="mostly on slips"):
        assert rbr.score(command, timeout=30, **GUESS).to_dict()["slips"] == 2


@pytest.mark.parametrize(
    ("reply", "labels", "chosen"),
    [
        (r"It earns \boxed{112}. The answer is (WS).", LETTERS, "WS"),
        (r"The mean is \boxed{50}. So the answer is 33.", NUMBERS, "33"),
        ("Answer: 33\nWait, the answer is 0.", NUMBERS, None),
        ("XW is the best of a bad lot.\nThe answer is (None of them).", LETTERS, None),
        ("Answer: XW\nThe answer is based on dominance.", LETTERS, "XW"),
        ("Answer: XW\nIf they are irrational, the answer is WS.", LETTERS, "XW"),
        ("The answer is WS. No, wait. Answer: XW", LETTERS, "XW"),
        ("A rational player cannot tell.", ["A", "B"], None),
        ("The curve has a kink in it", ["A", "B"], None),
        ("I choose a over b.", ["a", "b"], "a"),
        ("A earns more.", ["A", "B"], "A"),
    ],
)
def test_a_closing_sentence_overrules_the_working_only_if_it_names_an_answer(reply, labels, chosen):
    assert action_in(reply, labels) == (chosen and labels.index(chosen))
