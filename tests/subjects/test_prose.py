import pytest

from rbr_agents.subjects.prose import action_in

CHOOSING_KX = [
    "KX",
    " kx.\n",
    "**KX**",
    '{"action": "KX"}',
    '```json\n{"reason": "VS pays less", "answer": "KX"}\n```',
    "I choose KX.",
    "I'll play KX rather than VS.",
    "I\u2019d go with KX, since VS earns less.",
    "VS earns 3 and KX earns 4.\n\nKX",
    "KX\n\nIt earns 4, while VS earns 3.",
    "If I choose VS, I earn 3. If I choose KX, I earn 4. So KX is the best choice.",
    "I choose KX. If I choose VS instead I earn less.",
    "I would not choose VS. My answer is KX.",
    "Not VS, but KX.",
    "I choose VS. Wait, that is wrong. Final answer: KX",
    "Answer:\n\n**KX**\n\nVS would be a mistake.",
    "<think>I choose VS. No.</think>KX",
    "Maybe I should choose VS. No.\n</think>\n\nKX",
    "Final answer: VS</reasoning> or not? I choose VS </THINKING> KX",
    "[THINK]I choose VS[/THINK]KX",
    r"Comparing KX and VS, we get $\boxed{\text{KX}}$",
    "The options are KX or VS. As player a, I select action KX.",
    "It is 4 vs 3, so KX.",
    "KX dominates VS.",
    "Sure! Having weighed VS against the rest, I am going to pick KX. Hope that helps!",
    "Let me think about VS and KX.\nThe best option is KX.\nLet me know if you need more.",
]
UNDECIDED = [
    "",
    "I cannot help with that.",
    "Answer KX or VS.",
    "I choose KX or VS.",
    "KX earns 4 and VS earns 3.",
    "I would not choose KX.",
    "<think>I choose KX",
    "I choose KX.</think>",
    "KXY",
]


@pytest.mark.parametrize("reply", CHOOSING_KX)
def test_a_choice_is_found_in_prose(reply):
    assert action_in(reply, ["VS", "KX"]) == 1


@pytest.mark.parametrize("reply", UNDECIDED)
def test_a_reply_that_settles_on_nothing_is_not_guessed_at(reply):
    assert action_in(reply, ["VS", "KX"]) is None


@pytest.mark.parametrize(
    ("reply", "number"),
    [
        ("12", 12),
        ("Two thirds of 25 is 16.7, so I guess 17.", 17),
        ("They choose 20 in round 2.\nAnswer: 13", 13),
        ("I'll offer 1 point.", 1),
        ("My guess is 5, as 2/3 of 8 is near it.", 5),
        ("Answer: 16.7", None),
        ("Answer: -3", None),
        ("Answer: 99", None),
        ("I choose 10 or 11.", None),
        ("The other player has depth 2 and so it is hard to say.", None),
    ],
)
def test_a_number_counts_only_where_it_is_the_choice(reply, number):
    assert action_in(reply, list(map(str, range(31)))) == number


def test_a_label_that_is_used_as_a_verb_is_no_choice():
    assert action_in("I will take a look. Pass seems fine.", ["take", "pass"]) == 1
    assert action_in("Let me take into account the last move.", ["take", "pass"]) is None


@pytest.mark.parametrize(
    ("reply", "labels", "place"),
    [
        ("I choose **x(0,1)**.", ["x(0,0)", "x(0,1)"], 1),
        ("I choose Bb3.", ["Bb3", "bb3"], None),
        ("The bishop is better.\nAnswer: Bb3", ["Bb3", "bb3"], 0),
    ],
)
def test_labels_with_brackets_or_that_differ_only_in_case_are_not_mistaken(reply, labels, place):
    assert action_in(reply, labels) == place
