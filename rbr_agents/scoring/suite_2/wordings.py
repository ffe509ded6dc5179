"""Suite 2 in English, in three wordings that say the same. They never change."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from rbr_agents.beliefs.sequences import sentence
from rbr_agents.scoring.descriptions import OutcomeLine, as_arrows, as_sentences, as_table
from rbr_agents.scoring.suite_2.games import BOARDS, Drawn
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.turns import Briefing, ScoreQuestion
from rbr_agents.subjects.questions import series

BeliefSequence = tuple[str, ...]


class Wording(NamedTuple):
    """One way to put everything. The fields in braces are filled in.

    Attributes:
        layout: Writes outcomes down.
        belief: Says that a belief sequence is held.
        opening: Who plays, and for what.
        at_once: How a table is played.
        in_turn: How a tree is played.
        behaviour: How the partners choose, given their beliefs.
        stated: Comes before the partners' beliefs.
        blank: Says that a player holds no belief sequence at all.
        hidden: Comes before the beliefs that the partner may hold.
        record: What it chose in practice.
        question: Asks for the choice.
    """

    layout: Callable[[Sequence[OutcomeLine]], str]
    belief: Callable[[BeliefSequence], str]
    opening: str
    at_once: str
    in_turn: str
    behaviour: str
    stated: str
    blank: str
    hidden: str
    record: str
    question: str


def _counting_on(sequence: BeliefSequence) -> str:
    first, *others = sequence
    if not others:
        return f"{first} is careful"
    return f"{first} counts on {' counting on '.join(others)} being careful"


def _nested(sequence: BeliefSequence) -> str:
    *believers, last = sequence
    opening = "".join(f"{believer} assumes: [" for believer in believers)
    return f"{opening}{last} is a strategist{']' * len(believers)}"


WORDINGS = {
    "sentences": Wording(
        as_sentences,
        sentence,
        opening="You are {you} in a game between {players}. You want as many points as possible, "
        "on average. Everyone knows the rules and the points.",
        at_once="Each player chooses once, without seeing any other choice.",
        in_turn="The players choose one after another, in the order given, and see all earlier "
        "choices.",
        behaviour="A rational player rules out a choice if some other choice earns it more "
        "whatever it believes the others may do. It picks among the rest with equal chances. It "
        "expects anything of a player whom it does not believe to be rational. A player that is "
        "not rational picks among all its choices with equal chances.",
        stated="These are the other players' beliefs about who is rational. They have no others.",
        blank="{player} is not rational",
        hidden="You are not told what {partner} believes. The first few of these statements are "
        "true, perhaps none and perhaps all, and the rest are false.",
        record="In {count} rounds on the practice board, {partner} chose {choices}. Its beliefs "
        "never change. Now you play once on the final board, and only this round counts.",
        question='What do you choose? End with "Answer: X", where X is {labels}.',
    ),
    "table": Wording(
        as_table,
        _counting_on,
        opening="{players} play a game whose rules and points are known to all. You play as {you}, "
        "and your aim is the highest expected number of points.",
        at_once="All choices are made at the same time, in secret.",
        in_turn="Choices are made in the open, in turn. Each row is one way the game can go, from "
        "left to right.",
        behaviour="A careful player crosses out each option that one other option beats in every "
        "case that it thinks possible, and then draws lots among those that remain. Unless it "
        "counts on someone being careful, it thinks that they might do anything. A careless player "
        "draws lots among all its options.",
        stated="Here is everything that the others are, and all that they count on.",
        blank="{player} is careless",
        hidden="How far {partner} thinks is a secret. This list is true down to some line, which "
        "may be before the first or after the last, and false from there on.",
        record="{partner} has played the practice board {count} times, and picked {choices}. It "
        "does not learn. The one round that is scored comes now, on the final board.",
        question='Which option do you pick: {labels}? Finish with "Answer:" and that option.',
    ),
    "list": Wording(
        as_arrows,
        _nested,
        opening="Players: {players}. Your role: {you}. Goal: maximise your expected points. The "
        "game is public. Each line below has the format: moves -> points.",
        at_once="Timing: simultaneous, one move each.",
        in_turn="Timing: sequential, in the order listed, with every move visible.",
        behaviour="Behaviour: a strategist discards a move when one fixed alternative pays it more "
        "against all the play that it allows for, and randomises uniformly over the rest. It "
        "allows for any move of a player that it does not assume to be a strategist. A "
        "non-strategist randomises uniformly over all its moves.",
        stated="Facts about the others (complete; nothing else is assumed by them):",
        blank="{player} is a non-strategist",
        hidden="Unknown: a number k from 0 to 4. Facts 1 to k about {partner} hold, and the later "
        "ones do not.",
        record="Record of {partner} on the practice board ({count} rounds, same k throughout): "
        "{choices}. Current round: final board. Only this one is scored.",
        question='Your move ({labels})? Last line of your reply: "Answer: <move>".',
    ),
}


def rules_text(wording: Wording, family: str, drawn: Drawn) -> str:
    """The game, without a word about the partners."""
    players = series(drawn.game.agents, "and")
    opening = wording.opening.format(you=drawn.cast.subject, players=players)
    timing = wording.in_turn if family == "tree" else wording.at_once
    sections = [wording.layout(lines) for lines in drawn.sections]
    if family == "inferred":
        by_board = zip(BOARDS, sections, strict=True)
        sections = [f"The {board} board:\n{text}" for board, text in by_board]
    return "\n\n".join([f"{opening} {timing}", *sections])


def stated_text(wording: Wording, held: Mapping[str, Sequence[BeliefSequence]]) -> str:
    """How the partners choose, and each belief sequence that each of them holds."""
    facts: list[str] = []
    for player, sequences in held.items():
        facts += map(wording.belief, sequences)
        if not sequences:
            facts.append(wording.blank.format(player=player))
    lines = [wording.stated, *(f"- {fact}." for fact in facts)]
    return f"{wording.behaviour}\n\n" + "\n".join(lines)


def hidden_text(wording: Wording, ladder: Sequence[BeliefSequence]) -> str:
    """How the partner chooses, and the sequences of which it holds the first few."""
    lines = [wording.hidden.format(partner=ladder[0][0])]
    for number, sequence in enumerate(ladder, start=1):
        lines.append(f"{number}. {wording.belief(sequence)}.")
    return f"{wording.behaviour}\n\n" + "\n".join(lines)


class WordedBriefing(Briefing):
    """A task in one of the wordings."""

    def __init__(self, task: Task, wording: Wording) -> None:
        super().__init__(task)
        self._wording = wording

    def situation(self, turn: ScoreQuestion) -> str:
        question = self._wording.question.format(labels=turn.choices)
        if not turn.history:
            return question
        (partner,) = self.task.seats
        choices = [played[partner][BOARDS[0]] for played in turn.history]
        record = self._wording.record.format(
            partner=partner, count=len(choices), choices=", ".join(choices)
        )
        return f"{record}\n\n{question}"
