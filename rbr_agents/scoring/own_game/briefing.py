"""A user's game in English, for a subject that answers questions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rbr_agents.forms import form_of
from rbr_agents.frameworks.wording import Describe
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.descriptions import depths_explained
from rbr_agents.scoring.own_game.opponents import Opponent
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.turns import Briefing, ScoreQuestion
from rbr_agents.scoring.wording.states import SeatWording
from rbr_agents.subjects.questions import series

# A command gets only the name of a game with more outcomes or nodes.
LARGEST_SENT = 20_000


class GameBriefing(Briefing):
    """It tells of the opponent only if that is a plain rung of the ladder.

    Args:
        task: The task, as yet without its population.
        opponent: Who fills the other seats.
        dominance: What rules an action out.
        horizon: How many moves the opponent looks ahead.
        describe: The user's words for a state, if there are any.
    """

    def __init__(
        self,
        task: Task,
        opponent: Opponent,
        dominance: str,
        horizon: int | None,
        describe: Describe | None,
    ) -> None:
        self._view = SeatWording(task.game, task.game.agents.index(task.seat), describe)
        depth = _depth_of(opponent.types)
        all_are_selfish = task.game.material is task.game
        if depth is None or not all_are_selfish or not isinstance(opponent.population, tuple):
            super().__init__(replace(task, partners="You are not told how the others play."))
            return
        text = f"{depths_explained(dominance)} Every other player is of {depth}."
        if horizon is not None:
            text += f" Its horizon is {horizon}, which is how many moves it looks ahead."
        agent_type = replace(opponent.types[0], dominance=dominance, horizon=horizon)
        super().__init__(replace(task, population=(agent_type,), partners=text))

    def situation(self, turn: ScoreQuestion) -> str:
        lines = self._opening(turn)
        if turn.forgotten:
            lines.append(f"Only your last {len(turn.past)} rounds are listed.")
        for number, played in enumerate(turn.past, start=turn.forgotten + 1):
            lines.append(f"In round {number}, {self._view.recap(played)}")
            if number == turn.changed_after:
                lines.append("Then the payoffs were changed. The rules above are those of now.")
        if turn.state is not None:
            if turn.past:
                lines.append(f"Now, in round {turn.forgotten + len(turn.past) + 1}:")
            described = self._view.state(turn.where, turn.heard)
            if described is None:
                picture = turn.picture or self._view.picture(turn.where, turn.heard)
                lines += _named_state(turn.state, picture)
            else:
                lines.append(described)
        if any(", " in label for label in turn.labels):  # They would run together in a sentence.
            lines.append('What do you choose? End with "Answer: X", where X is one of these lines:')
            return "\n".join([*lines, *turn.labels])
        return "\n".join([*lines, super().situation(turn)])

    def is_released_form(self, stored: str, turn: ScoreQuestion) -> bool:
        """Only the end is compared, since a transcript's heading vouches for the game."""
        lines = self._opening(turn)
        for number, played in enumerate(turn.history, start=1):
            choices = [f"{agent} chose {_spelt(made)}" for agent, made in played.items() if made]
            if choices:
                lines.append(f"In round {number}, {series(choices, 'and')}.")
        lines += _named_state(turn.state, turn.picture)
        return stored.endswith("\n".join([*lines, super().situation(turn)]))

    def game_document(self) -> dict[str, Any]:
        if form_of(self.task.game).size > LARGEST_SENT:
            return {"game": self.task.game.name}
        return super().game_document()

    def _opening(self, turn: ScoreQuestion) -> list[str]:
        # On a network a seat's name is often a bare number.
        title = "player " if isinstance(turn.game, NetworkGame) else ""
        lines = [f"You are {title}{turn.seat}, and want as many points as possible, on average."]
        if self.task.rounds > 1:
            lines.append(
                f"You play {self.task.rounds} rounds with the same partners. This is round "
                f"{len(turn.past) + 1}."
            )
        return lines


def _named_state(name: str | None, picture: str | None) -> list[str]:
    """A state as its game names and prints it."""
    lines = []
    if name is not None:
        lines.append(f'Your state is "{name}".')
    if picture is not None:
        lines.append(f"The position is:\n{picture.rstrip()}")
    return lines


def _depth_of(types: Sequence[AgentType]) -> str | None:
    """The depth in English, if the first type is a depth and nothing more."""
    if not types:
        return None
    agent_type = types[0]
    beliefs = agent_type.beliefs
    if not isinstance(beliefs, str) or agent_type != AgentType(agent_type.name, beliefs):
        return None
    if beliefs.startswith("depth:"):
        return beliefs.replace(":", " ")
    return {"irrational": "depth 0", "common": "unlimited depth"}.get(beliefs)


def _spelt(made: str | dict[str, str]) -> str:
    """An action, or on a tree the moves without the states, which may be private."""
    if isinstance(made, str):
        return made
    return ", then ".join(made.values())
