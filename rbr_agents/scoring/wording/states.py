"""A seat's state, and its earlier rounds, as a person would need them."""

from collections.abc import Sequence
from functools import cached_property

from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.forms.form import State
from rbr_agents.frameworks.contract import Narrator
from rbr_agents.frameworks.registry import narrator_of
from rbr_agents.frameworks.wording import Describe
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import CHANCE
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.games.trees.walking import Position, Rules
from rbr_agents.scoring.descriptions import tidy
from rbr_agents.scoring.wording.rounds import PastRound, choices_in, moves_in, rules_played


class SeatWording:
    """What one seat is shown of a game: by the user's function, or else by the game's narrator."""

    def __init__(self, game: Game, seat: int, describe: Describe | None) -> None:
        self._game = game.material
        self._seat = seat
        self._describe = describe

    def state(self, where: State, heard: Sequence[int]) -> str | None:
        """The seat's turn, or None if there is only the state's name for it."""
        rules = self._rules
        if rules is not None and self._describe is not None:
            return self._by_user(self._describe, rules, self._position(rules, where, heard))
        if rules is not None and self._narrator is not None:
            return self._narrator.describe(self._position(rules, where, heard), self._seat)
        return None

    def picture(self, where: State, heard: Sequence[int]) -> str | None:
        """A tree's position as its framework prints it, if that gives nothing hidden away."""
        rules = self._rules
        if rules is None or not isinstance(self._game, Tree) or not rules.perfect_information:
            return None
        return rules.picture(self._position(rules, where, heard))

    def recap(self, played: PastRound) -> str:
        """An earlier round, with the seat's own states and points. It follows "In round 1,"."""
        if played.text is None:
            played.text = self._of_moves(played.path) if played.path else self._of_table(played)
        return played.text

    @cached_property
    def _rules(self) -> Rules | None:
        return rules_played(self._game)

    @cached_property
    def _narrator(self) -> Narrator | None:
        return None if self._rules is None else narrator_of(self._rules)

    def _position(self, rules: Rules, where: State, heard: Sequence[int]) -> Position:
        """A framework's loop may tell a player only its state. Any node of that will then do."""
        tree = self._game
        if not isinstance(tree, Tree):
            return where
        return rules.follow(heard or tree.nodes.path(tree.first_nodes(self._seat).item(where)))

    def _by_user(self, describe: Describe, rules: Rules, position: Position) -> str:
        if isinstance(rules, TreeRules):
            state = rules.state(position, self._seat)
        else:
            state = rules.framework_state(position)
        with blaming("describe(state, seat) failed", users=True):
            text = describe(state, self._seat)
        if not isinstance(text, str):
            raise RBRError(f"describe must return text, and it returned {shown(text)}")
        return text.strip("\n")

    def _of_table(self, played: PastRound) -> str:
        if self._game.form != "normal":  # No move was heard, so only the seats' own are known.
            moves = {agent: list(made.values()) for agent, made in played.choices.items()}
            return f"{moves_in(moves)}."
        text = f"{choices_in(self._game, self._seat, played.choices)}."
        if not played.points:
            return text
        if isinstance(self._game, EmpiricalGame) or self._rules is not None:
            return f"{text} On average that earns you {played.points}."
        return f"{text} You earned {played.points}."

    def _of_moves(self, path: Sequence[int]) -> str:
        rules = self._rules
        assert rules is not None
        moves: dict[str, list[str]] = {agent: [] for agent in self._game.agents}
        own_turns = []
        position = rules.start()
        for place in path:
            mover, options = rules.options(position)
            if mover != CHANCE:
                moves[self._game.agents[mover]].append(
                    rules.labels(position, mover, options)[place]
                )
            if mover == self._seat:
                own_turns.append(position)
            position = rules.after(position, options[place])
        earned = f"You earned {tidy(rules.payoffs(position)[self._seat])}."
        if self._describe is None and self._narrator is not None:
            return f"this happened. {self._narrator.describe(position, self._seat)}\n{earned}"
        text = f"{moves_in(moves)}. {earned}"
        if not own_turns:
            return text
        if self._describe is None:
            return f'{text} Your last state was "{rules.state(own_turns[-1], self._seat)}".'
        # The user's function is shown only turns, since it need not expect a finished game.
        last_turn = self._by_user(self._describe, rules, own_turns[-1])
        return f"{text} At your last turn you were told:\n{last_turn}"


def state_legend(rules: Rules, narrator: Narrator, seat: int) -> str:
    """A line for each of a seat's states, in a game that is small enough for its normal form."""
    meanings: dict[str, str] = {}
    waiting = [rules.start()]
    while waiting:
        position = waiting.pop()
        mover, moves = rules.options(position)
        if mover == seat:
            meanings.setdefault(rules.state(position, seat), narrator.describe(position, seat))
        waiting += reversed(rules.children(position, moves))
    return "\n".join(f'"{name}": {meaning}' for name, meaning in meanings.items())


def unused_describe(game: Game, describe: Describe | None) -> str | None:
    """A sentence for a user whose function has nothing to describe."""
    if describe is None or game.form != "normal":
        return None
    return (
        f"describe is never called, since {game.name} is played as a table, which has no states; "
        "for a sequential game, put tree: before its name."
    )
