"""Rational responses (the paper's Definition 4), each worked out once for a game."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, shown, unknown, warn
from rbr_agents.games.dominance import Actions, Elimination, Losses, Scene
from rbr_agents.games.dominance_watching import Watching
from rbr_agents.games.game import Game, has_intervals, utility_of
from rbr_agents.solver.action_sets import ActionSets
from rbr_agents.solver.mixed import dominating_mixtures

DOMINANCE = ("pure", "mixed", "weak")
_NO_PROMISE = {
    "mixed": "mixed dominance compares the means and not their intervals, so it may drop an action "
    "that the true game keeps; the guarantee is for pure dominance",
    "weak": "weak dominance may drop an action that the true game keeps; the guarantee of "
    "intervals is for pure dominance",
}

# A round is slow if it keeps this share of a seat's actions.
SLOW = 15 / 16
# How long to do without an elimination after one has given up.
ROUNDS_BEFORE_ANOTHER_TRY = 200
# Each trail may hold a few numbers for each action of the game. This bounds their sum.
MOST_FOLLOWED = 1_000_000


def check_dominance(dominance: str | None) -> None:
    """Refuse a kind of dominance that does not exist."""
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


@dataclass(slots=True)
class _Trail:
    """How a seat came by one of its sets, so that the next response can go on from there."""

    scene: tuple[int, ...]
    # How many responses in a row have each dropped little.
    slow_rounds: int = 0
    elimination: Elimination | None = None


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
        if dominance != "pure" and has_intervals(game):
            warn(_NO_PROMISE[dominance])
        self.dominance = dominance
        self.sets = ActionSets()
        counts = game.option_counts
        full = {count: self.sets.number(np.arange(count)) for count in dict.fromkeys(counts)}
        self.full = [full[count] for count in counts]
        preferences = list(game.preferences.values())
        self.neighbours = [p.neighbours(seat) for seat, p in enumerate(preferences)]
        self._situations = [p.situation(seat) for seat, p in enumerate(preferences)]
        self._anonymous = [id(p) if p.anonymous else None for p in preferences]
        self._cumulative = dominance == "weak" or any(p.cumulative for p in preferences)
        self._known: dict[Hashable, int] = {}
        self._scene_numbers: dict[tuple[int, ...], int] = {}
        self._latest_scene: tuple[tuple[int, ...], int] = (), -1
        # By seat and set, the latest last.
        self._trails: dict[tuple[int, int], _Trail] = {}
        self._most_trails = max(len(counts), MOST_FOLLOWED // sum(counts))
        self._matter: bool | None = None

    def to(self, game: Game, seat: int, scene: tuple[int, ...], before: int) -> int:
        """`rational_response` with numbers for sets. `scene` covers the neighbours, or all seats.

        `before` is the response to some wider scene, or the full set.
        """
        key: Hashable
        respond = self._afresh
        if self.neighbours[seat] is not None:
            key = self._situations[seat], scene
        elif self._anonymous[seat]:
            key = self._anonymous[seat], scene[seat], self._scene_number(scene)
        else:
            key = seat, scene[:seat] + scene[seat + 1 :]
            respond = self._along_a_trail
        if self._cumulative:
            key = key, before
        number = self._known.get(key)
        if number is None:
            number = self._known[key] = respond(game, seat, scene, before)
        if number != before and self.sets.sizes[number] >= self.sets.sizes[before]:
            raise RBRError(
                "an eliminated action came back, so the rounds may never end; a preference must "
                "keep an action dominated when the others' sets shrink"
            )
        return number

    def face_to_face(self, game: Game, sets: Sequence[int]) -> Iterator[tuple[int, int]] | None:
        """The next rounds of two seats who each respond to the other, from one compiled loop.

        That pays only in a table from which both have begun to lose a little in each round. Until
        then the answer is None. The rounds may stop short of the fixed point.
        """
        trails = [self._trails.get((seat, own)) for seat, own in enumerate(sets)]
        slow_rounds = [trail.slow_rounds if trail else 0 for trail in trails]
        if min(slow_rounds) <= 0 or self.dominance == "mixed":
            return None
        scene = self._written(0, tuple(sets), sets[0])
        weak = self.dominance == "weak"
        first, second = (
            preference.elimination(seat, scene, weak, max(slow_rounds))
            for seat, preference in enumerate(game.preferences.values())
        )
        if first is None and second is None:
            return None
        if isinstance(first, Watching) and isinstance(second, Watching) and first.can_face(second):
            return self._numbered(first.face(second), *sets)
        return iter(())

    def _numbered(
        self, losses: Iterator[list[tuple[Actions, Actions]]], first: int, second: int
    ) -> Iterator[tuple[int, int]]:
        for first_loses, second_loses in losses:
            firsts = self.sets.shrinking(first, *first_loses)
            seconds = self.sets.shrinking(second, *second_loses)
            yield from zip(firsts, seconds, strict=True)
            if firsts:
                first, second = firsts[-1], seconds[-1]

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

    def end_rounds(self) -> None:
        """Free what was kept only to go on from one round to the next."""
        self._trails.clear()

    def _scene_number(self, scene: tuple[int, ...]) -> int:
        """Thousands of seats in a row ask about one long scene, which is then hashed only once."""
        latest, number = self._latest_scene
        if scene is not latest:
            number = self._scene_numbers.setdefault(scene, len(self._scene_numbers))
            self._latest_scene = scene, number
        return number

    def _afresh(self, game: Game, seat: int, scene: tuple[int, ...], before: int) -> int:
        kept = rational_response(game, seat, self._written(seat, scene, before), self.dominance)
        return self.sets.number(kept, before)

    def _along_a_trail(self, game: Game, seat: int, scene: tuple[int, ...], before: int) -> int:
        """Tell an elimination only what the scene has lost, if the preference offers one."""
        trail = self._trails.pop((seat, before), None) or _Trail(scene)
        losses = self._losses(seat, trail.scene, scene) if trail.elimination else None
        if losses is None:
            losses = []
            self._begin_elimination(trail, game, seat, self._written(seat, scene, before))
        lost = trail.elimination.narrow(losses) if trail.elimination else None
        if lost is not None:
            number = self.sets.without(before, lost)
        else:
            number = self._afresh(game, seat, scene, before)
            slow = self.sets.sizes[number] >= SLOW * self.sets.sizes[before]
            trail.slow_rounds = trail.slow_rounds + 1 if slow else 0
            if trail.elimination:
                trail = _Trail(scene, -ROUNDS_BEFORE_ANOTHER_TRY)
        trail.scene = scene
        self._trails[seat, number] = trail
        if len(self._trails) > self._most_trails:
            del self._trails[next(iter(self._trails))]
        return number

    def _begin_elimination(self, trail: _Trail, game: Game, seat: int, scene: Scene) -> None:
        if trail.elimination:  # It was following another node's scene.
            trail.slow_rounds = 0
            trail.elimination = None
        if self.dominance != "mixed":
            preference = game.preferences[game.agents[seat]]
            weak = self.dominance == "weak"
            trail.elimination = preference.elimination(seat, scene, weak, trail.slow_rounds)

    def _losses(self, seat: int, wider: Sequence[int], scene: Sequence[int]) -> Losses | None:
        """What the other seats have lost from one scene to the next, or None if one has gained."""
        losses = []
        for other, earlier in enumerate(wider):
            later = scene[other]
            if other != seat and earlier != later:
                lost = self.sets.lost(earlier, later)
                if self.sets.sizes[earlier] != self.sets.sizes[later] + len(lost):
                    return None
                losses.append((other, lost))
        return losses

    def _written(self, seat: int, scene: tuple[int, ...], before: int) -> Scene:
        """A scene with arrays for numbers, and with `before` as the seat's own set."""
        near = self.neighbours[seat]
        given = dict(enumerate(scene) if near is None else zip(near, scene, strict=True))
        given[seat] = before
        return LazyScene(len(self.full), lambda s: self.sets[given.get(s, self.full[s])])
