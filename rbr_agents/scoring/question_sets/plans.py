"""The plan of a pair of twins: who depends on whom, who believes what, and what that rules out.

Players are numbers here, and the subject is 0. Each player has a few leading actions, which are
never dominated. Each of its other actions is dominated unless a player on whom it depends may play
one particular action, its support. An action without a support is dominated outright.

Supports form threads. A thread runs from an action of the subject's partner through one action of
each player in a belief sequence, and ends at an action without a support. So the partner drops the
first action of the thread exactly if it holds the whole sequence.

With three players or more, the twins' sequences differ in their last player, and each has its own
thread. The two threads pass through the same tables and look alike there. Whoever skips one of
those tables, or the end of the sequence, cannot tell which of two actions the partner drops. With
two players there is only one sequence of each length, so one twin's is a step shorter.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from rbr_agents.scoring.question_sets.dice import Dice

SUBJECT = 0
# Everyone has at least so many leading actions, and they come first.
LEADING = 2
# The answer is one of the subject's leading actions or close to one, so it gets more of them.
SUBJECTS_LEADING = 3
# With fewer, the actions that are not dominated would be just the best responses.
LEAST_ACTIONS = 4
MOST_SPARE_FOR_TWO = 4
MOST_SIDE_BELIEFS = 3

Belief = tuple[int, ...]


class Action(NamedTuple):
    player: int
    number: int


class Plan(NamedTuple):
    """Everything about a pair of twins but the points and the names.

    Attributes:
        actions: How many each player has.
        watched: For each player, the one or two others on whom its points depend.
        leading: For each player, how many of its actions are never dominated.
        supports: The support of every other action, or None if it is dominated outright.
        beliefs: For each twin, all the sequences that are held, with their beginnings.
    """

    actions: int
    watched: Sequence[Sequence[int]]
    leading: Sequence[int]
    supports: Mapping[Action, Action | None]
    beliefs: Sequence[frozenset[Belief]]

    def kept(self, player: int, twin: int) -> list[bool]:
        """For each action of a real player, whether its beliefs allow it."""
        held = self.beliefs[twin]
        actions = [Action(player, number) for number in range(self.actions)]
        return [not self._is_dropped(action, held) for action in actions]

    def _is_dropped(self, action: Action, held: Collection[Belief]) -> bool:
        """Follow the action's thread for as long as the beliefs do."""
        belief: Belief = (action.player,)
        while belief in held and action in self.supports:
            support = self.supports[action]
            if support is None:
                return True
            action = support
            belief = (*belief, support.player)
        return False


def plan(depth: int, players: int, least_actions: int, dice: Dice) -> Plan:
    """A plan whose twins differ in a sequence of length `depth`."""
    watched = [[(player + 1) % players] for player in range(players)]
    if players > 3:
        _watch_another(dice.integer(1, players - 1), watched, dice)
    stem = _stem(depth - 1, watched, dice)
    if players == 2:
        deciding = [_alternating(depth), stem]
        shared = []
        # The threads go on past the depth, or their first actions would be the last to be dropped.
        spare = min(depth - 1, MOST_SPARE_FOR_TWO)
        length = depth + dice.integer(0, spare)
        threads = [_alternating(length), _alternating(length - 1)]
    else:
        last = stem[-1] if stem else SUBJECT
        _watch_another(last, watched, dice)
        deciding = threads = [(*stem, other) for other in watched[last]]
        shared = _other_beliefs(deciding, watched, dice)
        spare = 0

    actions = max(least_actions, LEAST_ACTIONS, _actions_needed(deciding) + spare)
    leading = [LEADING] * players
    leading[SUBJECT] = _subjects_leading(actions, threads)
    supports = _supports_along(threads, actions)
    for player in range(players):
        supports |= _spare_supports(player, actions, leading[player], watched, supports, dice)
    beliefs = [_with_beginnings([belief, *shared]) for belief in dice.shuffled(deciding)]
    return Plan(actions, watched, leading, supports, beliefs)


def _alternating(length: int) -> Belief:
    """The only sequence of this length between two players that begins with the partner."""
    return tuple(place % 2 for place in range(1, length + 1))


def _watch_another(player: int, watched: list[list[int]], dice: Dice) -> None:
    """Make a player depend on two others, unless it does already."""
    if len(watched[player]) == 1:
        others = [other for other in range(len(watched)) if other not in (player, *watched[player])]
        watched[player].append(dice.one_of(others))


def _stem(length: int, watched: list[list[int]], dice: Dice) -> Belief:
    """What the twins' sequences share. Each player in it depends on the next.

    It prefers those whom it has met least, since each meeting costs a player two actions. Its last
    player will depend on two others, and is not the subject, whose table has enough to satisfy.
    """
    stem: list[int] = []
    player = SUBJECT
    for place in range(1, length + 1):
        options = watched[player]
        if place == length and len(watched) > 2:
            if options == [SUBJECT]:
                _watch_another(player, watched, dice)
            options = [other for other in watched[player] if other != SUBJECT]
        player = min(dice.shuffled(options), key=stem.count)
        stem.append(player)
    return tuple(stem)


def _other_beliefs(
    deciding: Sequence[Belief], watched: Sequence[Sequence[int]], dice: Dice
) -> list[Belief]:
    """Sequences that both twins hold: the other players' own, and side branches of the stem."""
    depth = len(deciding[0])
    stem = deciding[0][:-1]
    players = range(len(watched))
    # One player in four is not rational.
    openings: list[Belief] = [(player,) for player in players[1:] if dice.integer(0, 3)]
    if stem:
        for _ in range(dice.integer(1, MOST_SIDE_BELIEFS)):
            start = stem[: dice.integer(1, len(stem))]
            others = [player for player in players if player != start[-1]]
            openings.append((*start, dice.one_of(others)))
    beliefs = []
    for opening in openings:
        belief = opening
        # Half of them are as long as the deciding sequence, so that its length does not mark it.
        length = min(dice.integer(1, 2 * depth), depth)
        for coin in dice.integers(0, 1, length).tolist()[len(opening) :]:
            options = watched[belief[-1]]
            belief = (*belief, options[coin % len(options)])
        if belief not in deciding:
            beliefs.append(belief)
    return beliefs


def _actions_needed(threads: Sequence[Belief]) -> int:
    """One for each time that a thread meets a player, beside its leading actions."""
    met = Counter(player for thread in threads for player in thread)
    return max(LEADING + max(met.values()), SUBJECTS_LEADING + met[SUBJECT])


def _subjects_leading(actions: int, threads: Sequence[Belief]) -> int:
    """All its actions if no thread passes through it, and otherwise over half of the free ones."""
    threaded = sum(thread.count(SUBJECT) for thread in threads)
    if not threaded:
        return actions
    return max(SUBJECTS_LEADING, (actions - threaded) // 2 + 1)


def _supports_along(threads: Sequence[Belief], actions: int) -> dict[Action, Action | None]:
    """A thread for each sequence, through the last actions of its players."""
    supports: dict[Action, Action | None] = {}
    used: Counter[int] = Counter()
    for thread in threads:
        support = None
        for player in reversed(thread):
            used[player] += 1
            action = Action(player, actions - used[player])
            supports[action] = support
            support = action
    return supports


def _spare_supports(
    player: int,
    actions: int,
    leading: int,
    watched: Sequence[Sequence[int]],
    supports: Mapping[Action, Action | None],
    dice: Dice,
) -> dict[Action, Action | None]:
    """Supports for the actions that are on no thread, so that they look like those that are.

    No two actions of a player have the same support.
    """
    own = [Action(player, number) for number in range(leading, actions)]
    taken = {supports.get(action) for action in own}
    offered = [
        Action(other, number) for other in watched[player] for number in range(LEADING, actions)
    ]
    free = [action for action in offered if action not in taken]
    spare = [action for action in own if action not in supports]
    return dict(zip(spare, dice.shuffled(free), strict=False))


def _with_beginnings(beliefs: Sequence[Belief]) -> frozenset[Belief]:
    return frozenset(belief[: end + 1] for belief in beliefs for end in range(len(belief)))
