"""Drawing small tables in which one chain of beliefs decides the subject's best action.

Each player's points depend on its own action and on that of one other player, whom it watches. The
chain runs from the partner to the one that it watches, and so on. The last in the chain drops an
action in round 1, which lets the one before drop an action in round 2, up to the partner. So the
partner is left with one action if it holds the whole chain, and with two if it lacks the last link.

Tables are drawn at random until they fit. All tests are in whole numbers, so every machine agrees.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from rbr_agents.array_types import Indices, Mask

HIGHEST_POINTS = 19
# The best action earns at least this much more than uniform play.
LEAST_GAIN = 2
# The round in which an action is dropped, if it never is.
NEVER = 99
BATCH = 1024

# Tables side by side, with the axes action, the watched player's action, and candidate.
Candidates = Indices
# Tells which of them fit.
Test = Callable[[Candidates], Mask]


def chain_tables(
    chain: Sequence[str], watches: Mapping[str, str], subject: str, rng: "np.random.Generator"
) -> dict[str, Indices]:
    """Each player's points, by its own action and that of the one whom it watches."""
    drops = {player: _drop_rounds(player, chain, subject) for player in watches}
    tables = {}
    for player, watched in watches.items():
        tests: list[Test] = [_has_no_ties, partial(_drops_in_time, drops[player], drops[watched])]
        if player == subject:
            tests.insert(0, _calls_for_two_answers)
        table = drawn_until(tests, (len(drops[player]), len(drops[watched])), rng)
        found = _found_rounds(table[..., None], drops[player], drops[watched])[:, 0]
        tables[player] = table[np.argsort(-found, kind="stable")]
    return tables


def drawn_until(tests: Sequence[Test], shape: Sequence[int], rng: "np.random.Generator") -> Indices:
    """The first random array of points that passes all the tests."""
    while True:
        candidates = rng.integers(HIGHEST_POINTS + 1, size=(*shape, BATCH), dtype=np.int64)
        for test in tests:
            candidates = candidates[..., test(candidates)]
        if candidates.size:
            return candidates[..., 0]


def no_compromise(if_lacking: Indices, if_holding: Indices) -> Mask:
    """Whether every action's two scores add up to at most 1, with a clear best in both cases.

    Both arguments have twice the expected points, by action and candidate.
    """
    count = len(if_lacking)
    # A gain is an action's lead over uniform play, times 2 * count. A score is gain / best gain.
    lacking_gains = count * if_lacking - if_lacking.sum(axis=0)
    holding_gains = count * if_holding - if_holding.sum(axis=0)
    lacking_best = lacking_gains.max(axis=0)
    holding_best = holding_gains.max(axis=0)
    is_clear = np.minimum(lacking_best, holding_best) >= 2 * count * LEAST_GAIN
    both_scores = lacking_gains * holding_best + holding_gains * lacking_best
    return np.asarray(is_clear & (both_scores <= lacking_best * holding_best).all(axis=0))


def _drop_rounds(player: str, chain: Sequence[str], subject: str) -> Indices:
    """For each of a player's actions, the round that is to drop it. The latest come first."""
    rounds = [len(chain) - place for place, link in enumerate(chain) if link == player]
    lasting = 2
    if player == chain[0]:
        lasting = 1
    elif player == subject and not rounds:
        lasting = 3
    return np.array([NEVER] * lasting + rounds)


def _has_no_ties(tables: Candidates) -> Mask:
    """Without ties against any action, weak and strict dominance agree."""
    return np.asarray(np.diff(np.sort(tables, axis=0), axis=0).all(axis=(0, 1)))


def _drops_in_time(wanted: Indices, watched: Indices, tables: Candidates) -> Mask:
    latest_first = -np.sort(-_found_rounds(tables, wanted, watched), axis=0)
    return np.asarray((latest_first == wanted[:, None]).all(axis=0))


def _found_rounds(tables: Candidates, wanted: Indices, watched: Indices) -> Indices:
    """By action and candidate, the round that drops it. Only rounds up to the last wanted count."""
    found = np.full((len(tables), tables.shape[-1]), NEVER)
    last_round = int(wanted[wanted < NEVER].max(initial=0))
    for number in range(last_round, 0, -1):
        against = tables[:, watched >= number]
        beats = (against[:, None] > against[None, :]).all(axis=2)
        found[beats.any(axis=0)] = number
    return found


def _calls_for_two_answers(tables: Candidates) -> Mask:
    """The partner plays its first two actions, or with the whole chain only its first.

    Where it has a third, the best response to all three is not the best response to the two.
    """
    if_lacking = tables[:, 0] + tables[:, 1]
    fits = no_compromise(if_lacking, 2 * tables[:, 0])
    if tables.shape[1] > 2:
        if_random = tables.sum(axis=1)
        best_in_both = (if_lacking == if_lacking.max(axis=0)) & (if_random == if_random.max(axis=0))
        fits &= ~best_in_both.any(axis=0)
    return fits
