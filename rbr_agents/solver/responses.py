"""Rational responses (the paper's Definition 4), each worked out once for a game."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, shown, unknown, warn
from rbr_agents.frozen import read_only
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game, has_intervals, utility_of
from rbr_agents.solver.mixed import dominating_mixtures

DOMINANCE = ("pure", "mixed", "weak")
_NO_PROMISE = {
    "mixed": "mixed dominance compares the means and not their intervals, so it may drop an action "
    "that the true game keeps; the guarantee is for pure dominance",
    "weak": "weak dominance may drop an action that the true game keeps; the guarantee of "
    "intervals is for pure dominance",
}


def check_dominance(dominance: str | None) -> None:
    if dominance is not None and dominance not in DOMINANCE:
        raise unknown("dominance", dominance, DOMINANCE)


class LazyScene(Sequence[Actions]):
    """A scene that looks a seat up when asked, since a preference may need 2 seats of 10,000."""

    def __init__(self, seats: int, look_up: Callable[[int], Actions]) -> None:
        self._seats = seats
        self._look_up = look_up

    def __len__(self) -> int:
        return self._seats

    def __getitem__(self, seat: Any) -> Any:
        chosen = range(self._seats)[seat]
        return self._look_up(chosen) if isinstance(chosen, int) else [*map(self._look_up, chosen)]

    def __iter__(self) -> Any:
        return map(self._look_up, range(self._seats))


def rational_response(game: Game, seat: int, scene: Scene, dominance: str = "pure") -> Actions:
    """The actions of `seat` that nothing dominates in `scene`."""
    agent = game.agents[seat]
    preference = game.preferences[agent]
    if dominance == "weak":
        # A smaller scene can undo a weak dominance, so only what was kept before is looked at.
        kept: Actions = scene[seat][~preference.weakly_dominated(seat, scene)]
        if not len(kept):
            raise RBRError(
                f"weak dominance leaves {shown(agent)} nothing; is its preference cyclic?"
            )
        return kept
    dominated = np.array(preference.dominated(seat, scene), dtype=bool)
    if dominated.shape != (game.option_counts[seat],) or dominated.all():
        raise RBRError(
            f"the preference of {shown(agent)} must mark each action as dominated or not, and "
            "leave at least one; is it cyclic?"
        )
    left: Actions = (~dominated).nonzero()[0]
    if dominance == "mixed":
        left = np.intersect1d(left, scene[seat])
        left = np.setdiff1d(
            left, list(dominating_mixtures(game, seat, scene, left, left, named=False))
        )
    return left


class Responses:
    """Numbers the action sets that arise in one game, and remembers the response to each scene.

    It holds no reference to the game, so that it can be kept for as long as the game lives.
    """

    def __init__(self, game: Game, dominance: str | None = None) -> None:
        check_dominance(dominance)
        dominance = dominance or game.default_dominance
        if dominance == "mixed":
            for agent in game.agents:
                utility_of(game, agent, "mixed dominance")
        if dominance != "pure" and game.form == "normal" and has_intervals(game):
            warn(_NO_PROMISE[dominance])
        self.dominance = dominance
        self._cumulative = dominance == "weak" or game.form == "tree"
        self.sets: list[Actions] = []
        self._numbers: dict[bytes, int] = {}
        self._known: dict[Hashable, int] = {}
        self.full = [self._number(np.arange(size)) for size in game.option_counts]
        preferences = list(game.preferences.values())
        self.neighbours = [p.neighbours(seat) for seat, p in enumerate(preferences)]
        self._situations = [p.situation(seat) for seat, p in enumerate(preferences)]
        self._anonymous = [id(p) if p.anonymous else None for p in preferences]
        self._matter: bool | None = None

    def to(self, game: Game, seat: int, scene: tuple[int, ...], before: int) -> int:
        """`rational_response` with numbers for sets. `scene` covers the neighbours, or all seats.

        `before` is the response to some wider scene, or the full set.
        """
        near = self.neighbours[seat]
        key: Hashable
        if near is not None:
            key = self._situations[seat], scene
        elif self._anonymous[seat]:
            key = self._anonymous[seat], scene[seat], scene
        else:
            key = seat, scene[:seat] + scene[seat + 1 :]
        key = (key, before) if self._cumulative else key
        number = self._known.get(key)
        if number is None:
            given = dict(enumerate(scene) if near is None else zip(near, scene, strict=True))
            given[seat] = before
            sets = LazyScene(len(self.full), lambda s: self.sets[given.get(s, self.full[s])])
            number = self._number(rational_response(game, seat, sets, self.dominance))
            self._known[key] = number
        if number != before and len(self.sets[number]) >= len(self.sets[before]):
            raise RBRError(
                "an eliminated action came back, so the rounds may never end; a preference must "
                "keep an action dominated when the others' sets shrink"
            )
        return number

    def beliefs_matter(self, game: Game) -> bool:
        """Whether any action is dominated at all."""
        if self._matter is None:
            everyone = tuple(self.full)
            scenes = (
                everyone if near is None else tuple(everyone[other] for other in near)
                for near in self.neighbours
            )
            self._matter = any(
                self.to(game, seat, scene, everyone[seat]) != everyone[seat]
                for seat, scene in enumerate(scenes)
            )
        return self._matter

    def _number(self, actions: Actions) -> int:
        number = self._numbers.setdefault(actions.tobytes(), len(self.sets))
        if number == len(self.sets):
            self.sets.append(read_only(actions))
        return number
