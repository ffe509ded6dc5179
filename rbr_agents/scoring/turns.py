"""A turn in a task, as a question."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from rbr_agents.formats import efg
from rbr_agents.formats.game_file import game_document
from rbr_agents.formats.names import load_game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.scoring.suite import Task
from rbr_agents.subjects.questions import Question, series

_STATES = {
    "start": "",
    "move": "The game has reached move {}.",
    "years": "The worker chose {} years.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Turn(Question):
    """`history` has each earlier round's actions by agent. On a tree, `state` is its name."""

    task: Task
    state: str | None
    history: tuple[dict[str, str], ...]

    @property
    def actions(self) -> tuple[str, ...]:
        if isinstance(self.game, Tree):
            return self.game.moves(self.seat, self.state or "")
        return self.game.actions[self.seat]

    @property
    def reminder(self) -> str:
        return f"Reply with your choice alone, which must be {self._options}."

    @property
    def _options(self) -> str:
        first, *_, last = self.actions
        whole = first.isdigit() and len(self.actions) > 2
        return f"a whole number from {first} to {last}" if whole else series(self.actions, "or")

    @cached_property
    def _text(self) -> str:
        task, parts = self.task, [self.task.rules]
        if self.seat in task.rules:
            parts[0] += f" You are {'' if '_' in self.seat else 'the '}{self.seat}."
        parts += [task.partners, "You want as many points as possible, on average."]
        if task.rounds > 1:
            parts[-1] += (
                f" You play {task.rounds} rounds with the same partners, who take no notice of "
                f"earlier rounds. This is round {len(self.history) + 1}."
            )
        for number, played in enumerate(self.history, start=1):
            chosen = [f"{self._called(agent)} chose {action}" for agent, action in played.items()]
            parts[-1] += f"\nIn round {number}, {series(chosen, 'and')}."
        kind, _, number_ = (self.state or "start").partition(" ")
        closing = f'What do you choose? End with "Answer: X", where X is {self._options}.'
        return "\n\n".join([*parts, f"{_STATES[kind].format(number_)} {closing}".strip()])

    def _called(self, agent: str) -> str:
        other = agent if agent in self.task.rules else "the other player"
        return "you" if agent == self.seat else other

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "seat": self.seat,
            **_described(self.task.source),
            "prompt": self.prompt,
            "actions": list(self.actions),
            "task": self.task.name,
            "rounds": self.task.rounds,
            "state": self.state,
            "history": list(self.history),
        }


@cache
def _described(source: str) -> dict[str, Any]:
    if isinstance(game := load_game(source), Tree):
        return {"game": source, "efg": efg.text(game)}
    return {"game": game_document(game.tabulated())}
