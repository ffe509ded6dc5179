"""A tree's solution as text: a row a state."""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from rbr_agents.array_types import Mask
from rbr_agents.cli import output
from rbr_agents.errors import unknown
from rbr_agents.games.trees.nodes import States
from rbr_agents.labels import brief_moves, printable
from rbr_agents.solver.explanations import Explanation
from rbr_agents.solver.tree_solution import TreeSolution

MOST_STATES = 40


def print_moves(
    solution: TreeSolution,
    rounds: bool,
    reasons: Mapping[str, Sequence[Explanation]],
    wanted: str | None,
) -> None:
    """Print what each agent keeps and drops, at the states that match `wanted` or at all."""
    chosen = _chosen_states(solution, wanted)
    if rounds and solution.moves_kept:
        _print_rounds(solution)
    for seat, (agent, states) in enumerate(zip(solution.agents, solution.states, strict=True)):
        gone = solution.eliminated(seat) > 0
        who = agent
        if solution.beliefs.real[seat] < 0:
            who += " is irrational and"
        total = states.size - 1
        where = "1 state" if len(states.names) == 1 else f"{len(states.names):,} states"
        output.say(f"{who} keeps {total - gone.sum():,} of {total:,} moves at {where}")
        shown = chosen[seat]
        if len(shown) > MOST_STATES:
            drops = np.zeros(len(states.names), dtype=bool)
            drops[states.state[gone]] = True
            dropping = np.compress(drops[shown], shown).tolist()
            output.say(
                f"It drops moves at {len(dropping):,} of {len(shown):,} states. --state NAME "
                "shows one, and --json all."
            )
            if not wanted:
                shown = dropping
            shown = shown[: MOST_STATES // 4]
        if shown:
            output.say()
            rows = [_row(states, state, gone) for state in shown]
            output.print_table(["state", "keeps", "drops"], rows)
        _print_reasons(reasons.get(agent, ()), {states.names[state] for state in shown})
        output.say()


def _print_rounds(solution: TreeSolution) -> None:
    """How many moves each agent has after each round."""
    totals = [states.size - 1 for states in solution.states]
    rows = []
    for number, kept in enumerate(solution.moves_kept, start=1):
        pairs = zip(kept.values(), totals, strict=True)
        rows.append([str(number), *(f"{count:,} of {total:,}" for count, total in pairs)])
    output.print_table(["round", *solution.agents], rows)
    output.say()


def _chosen_states(solution: TreeSolution, wanted: str | None) -> list[list[int]]:
    """By seat, the states with that name, or failing any, those whose names contain it."""

    def matching(test: Callable[[str], bool]) -> list[list[int]]:
        return [
            [state for state, name in enumerate(states.names) if test(name)]
            for states in solution.states
        ]

    if wanted is None:
        return [list(range(len(states.names))) for states in solution.states]
    named = matching(lambda name: wanted in (name, printable(name)))
    if any(named):
        return named
    containing = matching(lambda name: wanted in printable(name))
    if any(containing):
        return containing
    known = [name for states in solution.states for name in states.names[:1000]]
    raise unknown("state", wanted, known)


def _row(states: States, state: int, gone: Mask) -> list[str]:
    pairs = list(zip(states.moves(state), gone[states.span(state)], strict=True))
    kept = [move for move, is_gone in pairs if not is_gone]
    dropped = [move for move, is_gone in pairs if is_gone]
    return [states.names[state] or '""', brief_moves(kept, 30), brief_moves(dropped, 30)]


def _print_reasons(reasons: Sequence[Explanation], states: Collection[str]) -> None:
    rows = [
        [
            reason.state or '""',
            reason.action,
            str(reason.dominated_by),
            str(reason.round),
            str(reason.least_depth or "none"),
        ]
        for reason in reasons
        if reason.state in states
    ]
    if rows:
        output.say()
        output.print_table(["state", "drops", "dominated by", "round", "least depth"], rows)
