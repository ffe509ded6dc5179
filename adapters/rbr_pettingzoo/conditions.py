"""What a stage game must not do, beyond its rewards: each is looked for in a seeded sample."""

import math
from collections.abc import Sequence
from itertools import islice, product, repeat

from rbr_pettingzoo.dependence import features, related, varies
from rbr_pettingzoo.rounds import Outcome, Round, Rounds
from rbr_pettingzoo.stepping import not_a_stage_game

SAMPLED_RESETS = 200
MOST_HABITS = 32
LONGEST_EPISODE = 5_000
ROUNDS_FOR_HABITS = 20_000
WATCHED_OUTCOMES = 12
WATCHED_EPISODES = 400

_ENDS = "whether the episode goes on depends on the actions"
_SO = "so the best action for one round may be the worst for the episode"


def check_moves_are_unseen(rounds: Rounds) -> None:
    """In an AEC environment, no later mover's view may depend on the moves made before it."""
    if rounds.stepper.is_parallel:
        return
    outcome = rounds.any_outcome()
    views = [rounds.first(outcome, 0, watch=True).shown for _ in range(5)]
    repeatable = all(view == views[0] for view in views)
    if not repeatable and not getattr(rounds.stepper.env, "metadata", {}).get("is_parallelizable"):
        raise not_a_stage_game(
            "its observations differ under one seed, so later movers may be seeing earlier moves; "
            "let reset(seed=...) seed all of its chance",
            in_turns=True,
        )
    played = [rounds.first(rounds.any_outcome(), 0, watch=True) for _ in range(SAMPLED_RESETS)]
    for seat, opening in enumerate(views[0]):
        seen = [each.shown[seat] for each in played]
        if repeatable:
            leaks = any(view != opening for view in seen)
        else:
            leaks = related(seen, [features(each.outcome) for each in played])
        if leaks:
            raise not_a_stage_game(
                f"{rounds.name(seat)} sees an earlier move before it acts", in_turns=True
            )


def habitual_episodes(rounds: Rounds) -> list[list[Round]]:
    """Episodes under one seed that each repeat an outcome, and one that is played at random.

    A stock that runs out, or a truce that lasts, shows under a habit and hides under random play.
    """
    outcomes: list[Outcome] = []
    if math.prod(rounds.shape) <= MOST_HABITS:
        outcomes += product(*map(range, rounds.shape))
    else:
        alike = [tuple((n - 1) * step // 7 for n in rounds.shape) for step in range(8)]
        outcomes += [*alike, *islice(rounds.at_random(), MOST_HABITS - len(alike))]
    plans = [*map(repeat, dict.fromkeys(outcomes)), rounds.at_random()]
    most = min(LONGEST_EPISODE, ROUNDS_FOR_HABITS // len(plans))
    return [list(rounds.episode(islice(plan, most), 0)) for plan in plans]


def check_length(rounds: Rounds, episodes: Sequence[list[Round]]) -> None:
    """An episode may end by chance, but no habit may make it end sooner than another does."""
    short, long = min(episodes, key=len), max(episodes, key=len)
    if len(short) == len(long):
        return

    def length(like: list[Round], seed: int | None) -> int:
        steady = len({each.outcome for each in like}) == 1
        plan = repeat(like[0].outcome) if steady else rounds.at_random()
        return sum(1 for _ in rounds.episode(islice(plan, len(long)), seed))

    plays = max(20, min(SAMPLED_RESETS, ROUNDS_FOR_HABITS // len(long)))
    sides = [0.0, 1.0] * plays
    lengths = [length(long if side else short, None) for side in sides]
    if related([[side] for side in sides], [[float(own)] for own in lengths]):
        raise not_a_stage_game(
            f"{_ENDS} (it ended after round {len(short):,} under {_habit(rounds, short)}, and went "
            f"on under {_habit(rounds, long)}), {_SO}"
        )


def random_episodes(rounds: Rounds) -> list[list[Round]]:
    """Episodes of random play. Where their lengths differ, a rare ending is traced to its cause."""
    episodes = _episodes_within(rounds, SAMPLED_RESETS, LONGEST_EPISODE)
    if len({len(episode) for episode in episodes if episode[-1].last}) > 1:
        more = _episodes_within(rounds, ROUNDS_FOR_HABITS, ROUNDS_FOR_HABITS)
        # The last possible round always ends the episode, which would drown a rare ending.
        before_last = max(map(len, more)) - 1
        played = [each for episode in more for each in episode[:before_last]]
        if related([features(each.outcome) for each in played], [[each.last] for each in played]):
            raise not_a_stage_game(f"{_ENDS} (some make an ending more likely), {_SO}")
    return episodes


def _episodes_within(rounds: Rounds, most_episodes: int, most_rounds: int) -> list[list[Round]]:
    episodes: list[list[Round]] = []
    while len(episodes) < most_episodes and most_rounds > 0:
        longest = LONGEST_EPISODE // 20 if episodes else LONGEST_EPISODE
        episodes.append(list(rounds.episode(islice(rounds.at_random(), longest))))
        most_rounds -= min(len(episodes[-1]), LONGEST_EPISODE // 20)
    return episodes


def check_chance_is_unseen(rounds: Rounds, suspects: Sequence[Outcome]) -> None:
    """Random rewards may be averaged only if nothing that an agent is shown foretells them."""
    for later in (0, 1, 3):
        if not varies([_view(each) for each in _watched(rounds, suspects[0], later, 100)]):
            continue
        outcomes = [*suspects[: WATCHED_OUTCOMES // 2], *islice(rounds.at_random(), 100)]
        for outcome in list(dict.fromkeys(outcomes))[:WATCHED_OUTCOMES]:
            # A step that only closes the episode pays nothing, as a clock in view would foretell.
            played = [
                each
                for each in _watched(rounds, outcome, later, WATCHED_EPISODES)
                if not (later and each.may_only_close)
            ]
            rewards = [features(each.rewards) for each in played]
            if related([_view(each) for each in played], rewards):
                raise not_a_stage_game(
                    f"the rewards depend on what an agent observes (for the actions "
                    f"{rounds.actions(outcome)}), so one action for all observations "
                    "would be wrong"
                )


def _watched(rounds: Rounds, outcome: Outcome, later: int, count: int) -> list[Round]:
    """From each of `count` episodes, the round after `later` random ones, if it comes to that."""
    plans = ([*islice(rounds.at_random(), later), outcome] for _ in range(count))
    return [
        each for plan in plans for each in islice(rounds.episode(plan, watch=True), later, None)
    ]


def _view(played: Round) -> list[float]:
    return [number for own in played.shown for number in own]


def _habit(rounds: Rounds, episode: list[Round]) -> str:
    steady = len({each.outcome for each in episode}) == 1
    return f"the actions {rounds.actions(episode[0].outcome)}" if steady else "random actions"
