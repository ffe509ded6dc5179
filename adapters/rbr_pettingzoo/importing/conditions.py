"""What a stage game must not do, beyond its rewards: each is looked for in a seeded sample."""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import islice, product, repeat

from rbr_pettingzoo.importing.dependence import features, related, varies
from rbr_pettingzoo.importing.rounds import EnvironmentRounds, ObservedRound, Outcome
from rbr_pettingzoo.stepping.steppers import not_a_stage_game

SAMPLED_RESETS = 200
MOST_HABITS = 32
LONGEST_EPISODE = 5_000
ROUNDS_FOR_HABITS = 20_000
WATCHED_OUTCOMES = 12
WATCHED_EPISODES = 400
PAIRED_EPISODES = 100

_ENDS = "whether the episode goes on depends on the actions"
_SO = "so the best action for one round may be the worst for the episode"


def check_moves_are_unseen(rounds: EnvironmentRounds) -> None:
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
    firsts = [rounds.first(rounds.any_outcome(), 0, watch=True) for _ in range(SAMPLED_RESETS)]
    for seat, opening in enumerate(views[0]):
        seen = [first.shown[seat] for first in firsts]
        if repeatable:
            leaks = any(view != opening for view in seen)
        else:
            leaks = related(seen, [features(first.outcome) for first in firsts])
        if leaks:
            raise not_a_stage_game(
                f"{rounds.name(seat)} sees an earlier move before it acts", in_turns=True
            )


def sampled_episodes(rounds: EnvironmentRounds) -> list[list[ObservedRound]]:
    """Episodes of habits and of random play, whose lengths do not depend on the actions."""
    episodes = _habitual_episodes(rounds)
    check_length(rounds, episodes)
    return episodes + _random_episodes(rounds)


def _habitual_episodes(rounds: EnvironmentRounds) -> list[list[ObservedRound]]:
    """Episodes under one seed that each repeat an outcome, and one that is played at random.

    A stock that runs out, or a truce that lasts, shows under a habit and hides under random play.
    """
    outcomes: list[Outcome] = []
    if math.prod(rounds.shape) <= MOST_HABITS:
        outcomes += product(*map(range, rounds.shape))
    else:
        alike = [tuple((size - 1) * step // 7 for size in rounds.shape) for step in range(8)]
        outcomes += [*alike, *islice(rounds.at_random(), MOST_HABITS - len(alike))]
    plans = [*map(repeat, dict.fromkeys(outcomes)), rounds.at_random()]
    most = min(LONGEST_EPISODE, ROUNDS_FOR_HABITS // len(plans))
    return [list(rounds.episode(islice(plan, most), 0)) for plan in plans]


def check_length(rounds: EnvironmentRounds, episodes: Sequence[list[ObservedRound]]) -> None:
    """An episode may end by chance, but no habit may make it end sooner than another does."""
    short = min(episodes, key=len)
    long = max(episodes, key=len)
    if len(short) == len(long):
        return
    plays = max(20, min(SAMPLED_RESETS, ROUNDS_FOR_HABITS // len(long)))
    habits = []
    lengths = []
    for number, episode in enumerate([short, long] * plays):
        plan = islice(_plan_of(rounds, episode), len(long))
        habits.append([float(number % 2)])
        lengths.append([float(len(list(rounds.episode(plan))))])
    if related(habits, lengths):
        raise not_a_stage_game(
            f"{_ENDS} (it ended after round {len(short):,} under {_habit(rounds, short)}, and went "
            f"on under {_habit(rounds, long)}), {_SO}"
        )


def _random_episodes(rounds: EnvironmentRounds) -> list[list[ObservedRound]]:
    """Episodes of random play. Where their lengths differ, a rare ending is traced to its cause."""
    episodes = _episodes_within(rounds, SAMPLED_RESETS, LONGEST_EPISODE)
    if len({len(episode) for episode in episodes if episode[-1].last}) < 2:
        return episodes
    more = _episodes_within(rounds, ROUNDS_FOR_HABITS, ROUNDS_FOR_HABITS)
    # The last possible round always ends the episode, which would drown a rare ending.
    before_last = max(map(len, more)) - 1
    earlier = [played for episode in more for played in episode[:before_last]]
    outcomes = [features(played.outcome) for played in earlier]
    if related(outcomes, [[played.last] for played in earlier]):
        raise not_a_stage_game(f"{_ENDS} (some make an ending more likely), {_SO}")
    return episodes


def _episodes_within(
    rounds: EnvironmentRounds, most_episodes: int, most_rounds: int
) -> list[list[ObservedRound]]:
    """Random episodes. Only the first may be a long one, and it counts as a short one."""
    short = LONGEST_EPISODE // 20
    longest = LONGEST_EPISODE
    episodes: list[list[ObservedRound]] = []
    while len(episodes) < most_episodes and most_rounds > 0:
        episodes.append(rounds.random_episode(longest))
        most_rounds -= min(len(episodes[-1]), short)
        longest = short
    return episodes


def check_chance_is_unseen(
    rounds: EnvironmentRounds, suspects: Sequence[Outcome], seconds: float = math.inf
) -> None:
    """Random rewards may be averaged only if nothing that an agent is shown foretells them.

    No further test is begun after `seconds` of processor time.
    """
    deadline = time.process_time() + seconds
    for later in (0, 1, 3):
        if not _views_vary(rounds, suspects[0], later):
            continue
        outcomes = [*suspects[: WATCHED_OUTCOMES // 2], *islice(rounds.at_random(), 100)]
        for outcome in list(dict.fromkeys(outcomes))[:WATCHED_OUTCOMES]:
            _check_unforetold(rounds, outcome, later)
            if time.process_time() > deadline:
                return


def check_chance_is_fresh(rounds: EnvironmentRounds, outcome: Outcome) -> None:
    """Where agents see a random world, its first rewards must not foretell the second ones.

    An observation may hold such a world in a form too intricate for `check_chance_is_unseen`.
    """
    episodes = [list(rounds.episode([outcome] * 2, watch=True)) for _ in range(PAIRED_EPISODES)]
    pairs = [episode for episode in episodes if episode[1:] and not episode[1].may_only_close]
    if not varies([_view(first) for first, _ in pairs]):
        return
    first_rewards = [features(first.rewards) for first, _ in pairs]
    second_rewards = [features(second.rewards) for _, second in pairs]
    if related(first_rewards, second_rewards):
        raise not_a_stage_game(
            f"the rewards depend on what an agent observes, in a world that lasts from round to "
            f"round (for the actions {rounds.actions(outcome)}, one round's foretell the next's)"
        )


def _views_vary(rounds: EnvironmentRounds, outcome: Outcome, later: int) -> bool:
    return varies([_view(played) for played in _watched(rounds, outcome, later, 100)])


def _check_unforetold(rounds: EnvironmentRounds, outcome: Outcome, later: int) -> None:
    watched = _watched(rounds, outcome, later, WATCHED_EPISODES)
    if later:
        # A step that only closes the episode pays nothing, as a clock in view would foretell.
        watched = [played for played in watched if not played.may_only_close]
    rewards = [features(played.rewards) for played in watched]
    if related([_view(played) for played in watched], rewards):
        raise not_a_stage_game(
            f"the rewards depend on what an agent observes (for the actions "
            f"{rounds.actions(outcome)}), so one action for all observations would be wrong"
        )


def _watched(
    rounds: EnvironmentRounds, outcome: Outcome, later: int, count: int
) -> list[ObservedRound]:
    """From each of `count` episodes, the round after `later` random ones, if it comes to that."""
    watched: list[ObservedRound] = []
    for _ in range(count):
        plan = [*islice(rounds.at_random(), later), outcome]
        watched += islice(rounds.episode(plan, watch=True), later, None)
    return watched


def _view(played: ObservedRound) -> list[float]:
    return [number for of_seat in played.shown for number in of_seat]


def _is_habit(episode: list[ObservedRound]) -> bool:
    return len({played.outcome for played in episode}) == 1


def _plan_of(rounds: EnvironmentRounds, episode: list[ObservedRound]) -> Iterator[Outcome]:
    """Endless outcomes in the manner of an episode."""
    if _is_habit(episode):
        return repeat(episode[0].outcome)
    return rounds.at_random()


def _habit(rounds: EnvironmentRounds, episode: list[ObservedRound]) -> str:
    if _is_habit(episode):
        return f"the actions {rounds.actions(episode[0].outcome)}"
    return "random actions"
