"""One question with its answer."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, shown
from rbr_agents.games.game import Game
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.question_sets.points import gains
from rbr_agents.scoring.question_sets.twins import Recipe, Twins, twins_of
from rbr_agents.scoring.question_sets.wording import beliefs_text, question_text
from rbr_agents.scoring.tasks import Partner, Task, stated_partners
from rbr_agents.subjects.prose import action_in


@dataclass(frozen=True, repr=False)
class QuestionItem:
    """An item of `questions`: a prompt, and its one right answer.

    Attributes:
        id: Its place in the sequence. Items 2k and 2k + 1 are twins.
    """

    id: int
    _recipe: Recipe

    @property
    def depth(self) -> int:
        """The length of the belief sequence in which it differs from its twin."""
        return self._recipe.depth

    @property
    def prompt(self) -> str:
        """The question in English, with all that is needed to answer it."""
        return "\n\n".join([self._twins.rules, self._beliefs_text, question_text(self.actions)])

    @property
    def game(self) -> Game:
        """The game, which its twin shares."""
        return self._twins.game

    @property
    def seat(self) -> str:
        """The agent that the subject plays."""
        return self._twins.seat

    @property
    def actions(self) -> tuple[str, ...]:
        """The labels that the subject may answer."""
        return self._twins.labels[self.seat]

    @property
    def partners(self) -> list[Partner]:
        """The type in each other seat, as arguments of `AgentType`."""
        return stated_partners(self.task) or []

    @property
    def answer(self) -> str:
        """The label of the one action with the highest expected points."""
        return self.actions[int(self._twins.totals[self._twin].argmax())]

    @property
    def scores(self) -> dict[str, float]:
        """By label, the expected points on a scale where uniform play is 0 and the answer 1."""
        gained = gains(self._twins.totals[self._twin]).tolist()
        best = max(gained)
        return {label: gain / best for label, gain in zip(self.actions, gained, strict=True)}

    def reward(self, reply: str) -> float:
        """Mark a reply, which is read as `score` reads a model's.

        Args:
            reply: The text of the reply. Reasoning in tags such as `<think>` is left out.

        Returns:
            1.0 if its final answer is right, and 0.0 if that is wrong, missing or in doubt.

        Raises:
            RBRError: If the reply is not text.
        """
        if not isinstance(reply, str):
            raise RBRError(
                f"a reply must be text, not {shown(reply)}; of a list of chat messages, give "
                'messages[-1]["content"]'
            )
        return float(action_in(reply, self.actions) == self.actions.index(self.answer))

    @cached_property
    def task(self) -> Task:
        """The game and the other players' types, as a suite would give them."""
        population = []
        for player in self._others:
            own = [sequence for sequence in self._held if sequence[0] == player]
            graph = BeliefGraph.from_sequences(self.game.agents, own)
            population.append(AgentType(player, graph, seats=[player]))
        rules = self._twins.rules
        name = f"depth-{self.depth}"
        return Task(name, self.game, self.seat, tuple(population), rules, self._beliefs_text)

    def to_dict(self) -> dict[str, Any]:
        """The row that `save` writes. Its `scores` are a list, in the order of `actions`."""
        return {
            "id": self.id,
            "prompt": self.prompt,
            "answer": self.answer,
            "actions": list(self.actions),
            "scores": list(self.scores.values()),
            "depth": self.depth,
            "players": self._recipe.players,
            "seat": self.seat,
        }

    def __repr__(self) -> str:
        return f"<QuestionItem {self.id} of depth {self.depth}, for {self._recipe.players} players>"

    @cached_property
    def _twins(self) -> Twins:
        return twins_of(self._recipe)

    @property
    def _twin(self) -> int:
        return self.id % 2

    @property
    def _held(self) -> tuple[tuple[str, ...], ...]:
        return self._twins.beliefs[self._twin]

    @property
    def _others(self) -> list[str]:
        return [agent for agent in self._twins.labels if agent != self.seat]

    @property
    def _beliefs_text(self) -> str:
        return beliefs_text(self._others, self._held)
