"""A tree's solution as text: a row a state."""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from rbr_agents.cli import output
from rbr_agents.errors import listed, unknown
from rbr_agents.games.dominance import Mask
from rbr_agents.games.trees.nodes import States
from rbr_agents.labels import brief_actions, printable
from rbr_agents.solver.explanations import Explanation
from rbr_agents.solver.tree_solution import TreeSolution

MOST_STATES = 40


def print_moves(
    solution: TreeSolution,
    rounds: bool,
    reasons: Mapping[str, Sequence[Explanation]],
    wanted: str | None,
) -> None:
    chosen = _chosen_states(solution, wanted)
    if rounds and solution.moves_kept:
        totals = [own.size - 1 for own in solution.states]
        rows = (
            [
                str(number),
                *(f"{n:,} of {all_:,}" for n, all_ in zip(kept.values(), totals, strict=True)),
            ]
            for number, kept in enumerate(solution.moves_kept, start=1)
        )
        output.print_table(["round", *solution.agents], rows)
        output.say()
    for seat, (agent, own) in enumerate(zip(solution.agents, solution.states, strict=True)):
        gone = solution.eliminated(seat) > 0
        who = agent if solution.beliefs.real[seat] >= 0 else f"{agent} is irrational and"
        output.say(
            f"{who} keeps {own.size - 1 - gone.sum():,} of {own.size - 1:,} moves at "
            f"{len(own.names):,} state{'s' * (len(own.names) != 1)}"
        )
        states = chosen[seat]
        if len(states) > MOST_STATES:
            dropping = np.intersect1d(states, own.state[gone]).tolist()
            states = (states if wanted else dropping)[: MOST_STATES // 4]
            output.say(
                f"It drops moves at {len(dropping):,} of {len(chosen[seat]):,} states. --state "
                "NAME shows one, and --json all."
            )
        if states:
            output.say()
            output.print_table(["state", "keeps", "drops"], (_row(own, s, gone) for s in states))
        _print_reasons(reasons.get(agent, ()), {own.names[state] for state in states})
        output.say()


def _chosen_states(solution: TreeSolution, wanted: str | None) -> list[list[int]]:
    def matching(test: Callable[[str], bool]) -> list[list[int]]:
        return [[n for n, name in enumerate(own.names) if test(name)] for own in solution.states]

    if wanted is None:
        return matching(lambda name: True)
    for test in (lambda name: wanted in (name, printable(name)), lambda n: wanted in printable(n)):
        if any(found := matching(test)):
            return found
    raise unknown("state", wanted, [name for own in solution.states for name in own.names[:1000]])


def _row(own: States, state: int, gone: Mask) -> list[str]:
    pairs = list(zip(own.moves(state), gone[own.span(state)], strict=True))
    sides = ([move for move, out in pairs if out == side] for side in (False, True))
    return [own.names[state] or '""', *map(_moves, sides)]


def _moves(names: Sequence[str]) -> str:
    """Such as `bid 0-3` for `bid 0`, `bid 1`, `bid 2` and `bid 3`."""
    stems, _, ends = zip(*(name.rpartition(" ") for name in names or [""]), strict=True)
    if len(set(stems)) == 1 and all(end.isdecimal() for end in ends):
        return f"{stems[0]} {brief_actions(ends, (), 10**9)}".strip()
    return listed(names, 30)


def _print_reasons(reasons: Sequence[Explanation], states: Collection[str]) -> None:
    rows = [
        [r.state or '""', r.action, str(r.dominated_by), str(r.round), str(r.least_depth or "none")]
        for r in reasons
        if r.state in states
    ]
    if rows:
        output.say()
        output.print_table(["state", "drops", "dominated by", "round", "least depth"], rows)
