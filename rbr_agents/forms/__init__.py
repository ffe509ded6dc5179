"""The forms of game, a file each. Every other folder plays through `Form`."""

from collections.abc import Callable, Mapping
from typing import Any

from rbr_agents.errors import RBRError
from rbr_agents.forms.empirical import EmpiricalForm
from rbr_agents.forms.form import Form
from rbr_agents.forms.look_ahead import LookAheadForm
from rbr_agents.forms.network import NetworkForm
from rbr_agents.forms.solved import SolvedForm
from rbr_agents.forms.strategies import StrategiesForm
from rbr_agents.forms.table import TableForm
from rbr_agents.forms.tree import TreeForm
from rbr_agents.frameworks.registry import sequential_origin
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame

FORMS: Mapping[str, Callable[[Any], Form]] = {
    "normal": TableForm,
    "tree": TreeForm,
    "look-ahead": LookAheadForm,
}


def form_of(game: Game) -> Form:
    """How a game is played."""
    if isinstance(game, EmpiricalGame):
        return EmpiricalForm(game)
    if isinstance(game, NetworkGame):
        return NetworkForm(game)
    if game.form == "normal" and (origin := sequential_origin(game)):
        return StrategiesForm(game, origin)
    return FORMS[game.form](game)


def solved_form_of(
    game: Game, needed_by: str = "this", remedy: str = "leave out horizon"
) -> SolvedForm:
    """`form_of`, for work that needs all of a seat's choices to be known beforehand."""
    form = form_of(game)
    if not isinstance(form, SolvedForm):
        raise RBRError(
            f"{needed_by} needs the whole game, and one that is played by look-ahead is known "
            f"only a position at a time; {remedy}"
        )
    return form
