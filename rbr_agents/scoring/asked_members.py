"""A member of a type whose subject is asked, in the words that `score` uses for a user's game."""

import copy
from dataclasses import replace
from typing import Self

from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError
from rbr_agents.forms import form_of
from rbr_agents.forms.form import State
from rbr_agents.forms.strategies import StrategiesForm
from rbr_agents.frameworks.players import ExternalPlayer
from rbr_agents.frameworks.registry import repetitions_of
from rbr_agents.frameworks.wording import OwnWords
from rbr_agents.games.game import Game
from rbr_agents.population.bound_types import MAX_ROUNDS
from rbr_agents.scoring.asked_subjects import AskedPolicy
from rbr_agents.scoring.own_game.briefing import GameBriefing
from rbr_agents.scoring.own_game.opponents import Opponent
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.wording.move_log import MoveLog
from rbr_agents.scoring.wording.rules import rules_for, untold_warning
from rbr_agents.scoring.wording.states import SeatWording, unused_describe
from rbr_agents.subjects.panels import current_panel

# A question's number stays below this, which every reader of JSON holds exactly.
IDS = 2**53
# In a simulation a member remembers so many rounds, or its prompts would grow without end.
MOST_REMEMBERED = 20


class TypeBriefing(GameBriefing):
    """What a type is told. It may meet anyone, so it is told nothing of the others.

    In a simulation, `life` says how it meets them again and again, and takes the place of `rounds`.

    Attributes:
        warnings: What the user must hear before a question is put in these words.
    """

    def __init__(self, game: Game, seat: int, rounds: int, life: str, wording: OwnWords) -> None:
        agent = game.agents[seat]
        rules, tells_payoffs = rules_for(game, seat, wording)
        if life:
            rules = f"{rules}\n\n{life}"
            rounds = 1
        task = Task(f"{agent} in {game.name}", game, agent, (), rules, "", rounds)
        anyone = Opponent("anyone", ())
        super().__init__(task, anyone, game.default_dominance, None, wording.describe)
        untold = None if tells_payoffs else untold_warning(game, in_scenario=True)
        warnings = [untold, unused_describe(game, wording.describe), _of_whole_plans(game)]
        self.warnings = list(filter(None, warnings))


def _of_whole_plans(game: Game) -> str | None:
    """A sentence for a user who gave a game of turns in normal form, perhaps unawares."""
    if not isinstance(form_of(game), StrategiesForm):
        return None
    return (
        f"{game.name} was given in normal form, so a subject chooses among whole plans; to ask it "
        "move by move, give the game by its name alone, or load it with tree=True"
    )


class AskedMember(AskedPolicy):
    """It asks its type's subject for every move. A slip is played at random.

    Args:
        game: The game.
        seat: Its seat.
        player: The subject, with the name of its type.
        rounds: How many an episode has. `MAX_ROUNDS` leaves that to the game.
    """

    is_asked = True
    learns = True

    def __init__(self, game: Game, seat: int, player: ExternalPlayer, rounds: int) -> None:
        super().__init__(game, seat)
        self.description = player.as_asked
        self._name = player.name
        self._wording = player.wording
        self._rounds = repetitions_of(game) if rounds == MAX_ROUNDS else rounds
        self._forgotten = 0
        self._changed_after = 0
        # By the identity of a game, and a life. All members in this seat share them.
        self._briefings: dict[tuple[int, str], TypeBriefing] = {}

    def begun(self, draw: float) -> Self:
        twin = copy.copy(self)
        twin._past = ()
        twin._forgotten = twin._changed_after = 0
        twin._moves = MoveLog()
        return twin

    def hold(self, believer: Policy) -> None:
        """After a shock in a simulation it keeps its memory, and is told the new game."""
        if self._past and believer.game is not self.game:
            # Earlier rounds are put into words while the game in which they were played is at hand.
            view = SeatWording(self.game, self.seat, self._wording.describe)
            for played in self._past:
                view.recap(played)
            self._changed_after = self._forgotten + len(self._past)
        self.game = believer.game
        self.form = believer.form

    def move_for(self, state: State, draw: float) -> int:
        panel = current_panel()
        key = id(self.game), panel.life
        if key not in self._briefings:
            self._briefings[key] = TypeBriefing(
                self.game, self.seat, self._rounds, panel.life, self._wording
            )
        for warning in self._briefings[key].warnings:
            panel.warn_once(warning)
        if panel.life:
            self._forgotten += max(len(self._past) - MOST_REMEMBERED, 0)
            self._past = self._past[-MOST_REMEMBERED:]
        turn = replace(
            self._turn(state, self._briefings[key]),
            # Numbered by its draw, a question is the same whichever others were asked before it.
            id=int(draw * IDS),
            forgotten=self._forgotten,
            changed_after=self._changed_after,
        )
        action = panel.ask(self._name, turn).action
        return int(draw * len(turn.actions)) if action is None else action

    def chances_at(self, state: State) -> Floats:
        raise RBRError("a subject gives one move for a question, and no chances; play it in a run")
