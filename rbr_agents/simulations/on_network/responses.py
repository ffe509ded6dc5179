"""Rational responses in many scenes, of which each kind is worked out only once."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices, Mask
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import Summarised
from rbr_agents.games.networks.neighbours import Scenes, distinct_rows
from rbr_agents.simulations.on_network.convictions import Believed
from rbr_agents.simulations.on_network.outlooks import ANYTHING, Outlooks
from rbr_agents.solver.network_rounds import respond

# When more weak responses than this are remembered, all are forgotten.
MOST_REMEMBERED = 2**18

# Two rows of 64 bits, with a column a scene.
Fingerprints = NDArray[np.uint64]


class SceneResponses:
    """For one game. A set of actions has the number that the outlooks give it."""

    # The scenes whose weak response is known, in order, and those responses.
    _known: Fingerprints
    _answers: Indices

    def __init__(self, game: NetworkGame, outlooks: Outlooks) -> None:
        self._game = game
        self._outlooks = outlooks
        self._forget()

    def alike(self, scenes: Scenes, marks: Indices) -> tuple[Indices, Indices]:
        """One example of each kind of scene, and the kind of each.

        Those who are paid alike, have the same mark, and have the same links in any order, are of
        one kind.
        """
        return _kinds(self._fingerprints(scenes, marks))

    def replayed(self, scenes: Scenes, believed: Believed) -> Mask:
        """Under weak dominance, each responds in every round that changes a neighbour's set."""
        rows, gone = _descents_cut_short(believed)
        scenes = scenes._replace(links=rows)
        examples, kinds = self.alike(scenes, np.zeros_like(scenes.agents))
        scenes = scenes.of(examples)
        # The set that each row of `gone` has reached, and the one that each scene's agent has.
        theirs = np.full(len(gone), ANYTHING)
        own = np.full(len(examples), ANYTHING)
        own = self._weak_response(scenes._replace(links=theirs.take(scenes.links)), own)
        for number in np.unique(gone[gone > 0]):
            shrinks = (gone == number).any(axis=1)
            shrunk = gone[shrinks]
            theirs[shrinks] = self._outlooks.numbers_of((shrunk == 0) | (shrunk > number))
            some = np.flatnonzero(scenes.reduced(np.logical_or, shrinks.take(scenes.links)))
            changed = scenes.of(some)
            changed = changed._replace(links=theirs.take(changed.links))
            own[some] = self._weak_response(changed, own[some])
        return self._outlooks.sets[own.take(kinds)]

    def _weak_response(self, scenes: Scenes, own: Indices) -> Indices:
        """One round, in which the links and `own` are numbers of sets."""
        if len(self._answers) > MOST_REMEMBERED:
            self._forget()
        fingerprints = self._fingerprints(scenes, own)
        places = self._known[0].searchsorted(fingerprints[0])
        answers: Indices = self._answers.take(places)
        new = np.flatnonzero((self._known.take(places, axis=1) != fingerprints).any(axis=0))
        if len(new):
            examples, kinds = _kinds(fingerprints[:, new])
            examples = new[examples]
            sets = self._outlooks.sets
            kept = respond(self._game, scenes.of(examples), sets, "weak", sets[own[examples]])
            answers[new] = self._outlooks.numbers_of(kept).take(kinds)
            self._known = np.insert(self._known, places[examples], fingerprints[:, examples], 1)
            self._answers = np.insert(self._answers, places[examples], answers[examples])
        return answers

    def _forget(self) -> None:
        """What is left stands for no scene, and ends every search."""
        self._known = np.full((2, 1), np.iinfo(np.uint64).max, dtype=np.uint64)
        self._answers = np.full(1, ANYTHING)

    def _fingerprints(self, scenes: Scenes, marks: Indices) -> Fingerprints:
        """A scene is known by the sum of 128 fixed random bits for each thing that it has."""
        bits = np.random.PCG64(0).random_raw((scenes.links.max(initial=0) + 3, 2))
        own = np.column_stack([self._payoff_kinds.take(scenes.agents), marks]).astype(np.uint64)
        return np.asarray(scenes.totals(bits[2:]) + own @ bits[:2]).T

    @cached_property
    def _payoff_kinds(self) -> Indices:
        """Equal for agents with the same bonus and traits."""
        game = self._game
        kinds = np.zeros(len(game.agents), dtype=np.intp)
        if game.bonus.values.any():
            kinds = distinct_rows(game.bonus.keys)[0]
        if isinstance(game.interaction, Summarised):
            return kinds * len(kinds) + game.interaction.kinds
        return kinds


def _kinds(fingerprints: Fingerprints) -> tuple[Indices, Indices]:
    """One place of each fingerprint, in their order, and which of those each one is."""
    first, second = fingerprints
    _, examples, kinds = np.unique(first, return_index=True, return_inverse=True)
    if np.array_equal(second[examples][kinds], second):
        return examples, kinds
    order = first.argsort()
    return order, order.argsort()


def _descents_cut_short(believed: Believed) -> tuple[Indices, NDArray[np.int32]]:
    """Each link's row of a table, which has for each action the round that drops it, or 0."""
    pairs = np.column_stack([believed.rows, believed.last_rounds]).astype(np.int32)
    rows, pairs = distinct_rows(pairs)
    gone = believed.descents[pairs[:, 0]]
    gone[gone > pairs[:, 1:]] = 0
    return rows, gone
