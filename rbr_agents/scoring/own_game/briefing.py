"""A user's game in English, for a subject that answers questions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rbr_agents.forms import form_of
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.descriptions import (
    as_arrows,
    depths_explained,
    exact_points,
    table_lines,
    tree_lines,
)
from rbr_agents.scoring.own_game.opponents import Opponent
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.turns import Briefing, ScoreQuestion
from rbr_agents.subjects.questions import series

# A larger game is only named. In a table these count outcomes, and on a tree nodes.
LARGEST_LISTED = 700
LARGEST_SENT = 20_000


def rules_text(game: Game) -> str:
    """The game's name and players, and its outcomes if they are few enough."""
    game = game.material
    text = f"The game is {game.name}, and its players are {series(game.agents, 'and')}."
    if form_of(game).size > LARGEST_LISTED:
        return text
    if isinstance(game, Tree):
        text += " They move in the order shown. A player cannot tell apart turns at the same state."
        lines = tree_lines(game)
    else:
        text += " Each chooses one action, without seeing the others' choices."
        lines = table_lines(game.actions, _exact_tables(game))
    return f"{text} Each line gives the choices, and then the points.\n{as_arrows(lines)}"


def _exact_tables(game: Game) -> dict[str, Any]:
    game = game.tabulated()
    return {agent: exact_points(utility_of(game, agent, "a prompt")) for agent in game.agents}


class GameBriefing(Briefing):
    """It tells of the opponent only if that is a plain rung of the ladder.

    Args:
        task: The task, as yet without its population.
        opponent: Who fills the other seats.
        dominance: What rules an action out.
        horizon: How many moves the opponent looks ahead.
    """

    def __init__(self, task: Task, opponent: Opponent, dominance: str, horizon: int | None) -> None:
        depth = _depth_of(opponent.types)
        all_are_selfish = task.game.material is task.game
        if depth is None or not all_are_selfish or not isinstance(opponent.population, tuple):
            super().__init__(replace(task, partners="You are not told how the others play."))
            return
        text = f"{depths_explained(dominance)} Every other player is of {depth}."
        if horizon is not None:
            text += f" Its horizon is {horizon}, which is how many moves it looks ahead."
        kind = replace(opponent.types[0], dominance=dominance, horizon=horizon)
        super().__init__(replace(task, population=(kind,), partners=text))

    def situation(self, turn: ScoreQuestion) -> str:
        lines = [f"You are {turn.seat}, and want as many points as possible, on average."]
        if self.task.rounds > 1:
            lines.append(
                f"You play {self.task.rounds} rounds with the same partners. This is round "
                f"{len(turn.history) + 1}."
            )
        for number, played in enumerate(turn.history, start=1):
            choices = [f"{agent} chose {_spelt(made)}" for agent, made in played.items() if made]
            if choices:
                lines.append(f"In round {number}, {series(choices, 'and')}.")
        if turn.state is not None:
            lines.append(f'Your state is "{turn.state}".')
        if turn.picture is not None:
            lines.append(f"The position is:\n{turn.picture.rstrip()}")
        return "\n".join([*lines, super().situation(turn)])

    def game_document(self) -> dict[str, Any]:
        if form_of(self.task.game).size > LARGEST_SENT:
            return {"game": self.task.game.name}
        return super().game_document()


def _depth_of(types: Sequence[AgentType]) -> str | None:
    """The depth in English, if the first type is a depth and nothing more."""
    if not types:
        return None
    kind = types[0]
    beliefs = kind.beliefs
    if not isinstance(beliefs, str) or kind != AgentType(kind.name, beliefs):
        return None
    if beliefs.startswith("depth:"):
        return beliefs.replace(":", " ")
    return {"irrational": "depth 0", "common": "unlimited depth"}.get(beliefs)


def _spelt(made: str | dict[str, str]) -> str:
    """An action, or on a tree the moves without the states, which may be private."""
    if isinstance(made, str):
        return made
    return ", then ".join(made.values())
