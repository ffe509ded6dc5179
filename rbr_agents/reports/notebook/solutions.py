"""The views of solutions and of explanations."""

from collections import defaultdict
from itertools import islice

import numpy as np

from rbr_agents.beliefs.edges import NONE
from rbr_agents.errors import listed
from rbr_agents.labels import NO_DIFFERENCE, actions_left, brief_moves, short
from rbr_agents.reports.networks import NetworkSummary
from rbr_agents.reports.notebook.matrices import matrix
from rbr_agents.reports.notebook.view import MOST_ROWS, Matrix, View, cut
from rbr_agents.reports.text_tables import Table
from rbr_agents.solver.explanations import Explanations
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.tree_solution import TreeSolution

MOST_ROUNDS = 5
# A cell that the template had to cut would put one round's actions before another's number.
ROOM_FOR_ROUNDS = 92
LONGEST_LABEL = 24


def solution_view(solution: Solution) -> View:
    """What each agent may play. Two agents get their matrix, with the rest struck out."""
    parts: list[Table | Matrix | str] = []
    if len(solution.agents) == 2 and solution.game is not None:
        parts.append(matrix(solution.game, [solution.eliminated(0), solution.eliminated(1)]))
    rows = []
    for seat, agent in enumerate(solution.agents[:MOST_ROWS]):
        labels = solution.actions[agent]
        left = [labels[action] for action in solution.indices(seat)]
        dropped = _by_round(labels, solution.eliminated(seat).tolist())
        rows.append([_who(solution, seat), actions_left(left, labels, 50), dropped])
    parts.append(cut(Table(["agent", "may play", "drops"], rows), len(solution.agents)))
    return _view(solution, parts)


def network_solution_view(solution: NetworkSolution) -> View:
    """A row for each set of actions, with the agents who are left with it."""
    summary = NetworkSummary(solution)
    return _view(solution, [summary.sets_table(), *summary.remarks()])


def tree_solution_view(solution: TreeSolution) -> View:
    """A row a state. Where not all fit, those at which a move is dropped come first."""
    seats = range(min(len(solution.agents), MOST_ROWS))
    state_count = sum(len(states.names) for states in solution.states)
    rows = []
    totals = []
    for seat in seats:
        states = solution.states[seat]
        dropped_in = solution.eliminated(seat)
        shown = np.arange(len(states.names))
        if state_count > MOST_ROWS:
            drops_nothing = ~np.isin(shown, states.state[dropped_in > 0])
            shown = np.argsort(drops_nothing, kind="stable")[: MOST_ROWS // len(seats)]
        for state in sorted(shown.tolist()):
            moves = states.moves(state)
            rounds = dropped_in[states.span(state)].tolist()
            kept = [move for move, dropped in zip(moves, rounds, strict=True) if not dropped]
            name = states.names[state] or '""'
            rows.append([_who(solution, seat), name, brief_moves(kept), _by_round(moves, rounds)])
        kept_count = len(solution.indices(seat)) - 1
        totals.append(f"{solution.agents[seat]} keeps {kept_count:,} of {states.size - 1:,} moves")
    note = f"{listed(totals, 4)}."
    if len(rows) < state_count:
        note += f" {len(rows)} of {state_count:,} states are shown."
    return _view(solution, [Table(["agent", "state", "keeps", "drops"], rows, note=note)])


def explanations_view(explanations: Explanations) -> View:
    """A row for each action that was dropped."""
    count = sum(map(len, explanations.values()))
    every = ((agent, reason) for agent, reasons in explanations.items() for reason in reasons)
    rows = []
    for agent, reason in islice(every, MOST_ROWS):
        action = reason.action
        if reason.state is not None:
            action += f' at "{reason.state}"'
        better = reason.dominated_by
        if not isinstance(better, str):
            better = listed((f"{label} ({chance:.0%})" for label, chance in better.items()), 4)
        rows.append([agent, action, better, str(reason.round), str(reason.least_depth or "none")])
    headers = ["agent", "drops", "dominated by", "round", "least depth"]
    return View(f"Actions dropped: {count:,}", [cut(Table(headers, rows, headers[3:]), count)])


def _view(solution: Solution, parts: list[Table | Matrix | str]) -> View:
    title = f"Solved by {solution.dominance} dominance"
    if solution.game is not None:
        title = f"{solution.game.title}, solved by {solution.dominance} dominance"
    if not solution.beliefs_matter:
        parts.append(NO_DIFFERENCE)
    return View(title, parts)


def _who(solution: Solution, seat: int) -> str:
    if solution.beliefs.real[seat] == NONE:
        return f"{solution.agents[seat]} (irrational)"
    return solution.agents[seat]


def _by_round(labels: tuple[str, ...], rounds: list[int]) -> str:
    """Such as `8-10 in round 1; 6, 7 in round 2`."""
    dropped = defaultdict(list)
    for label, number in zip(labels, rounds, strict=True):
        if number:
            dropped[number].append(label)
    parts: list[str] = []
    for number in sorted(dropped)[:MOST_ROUNDS]:
        part = f"{_some(dropped[number])} in round {number:,}"
        if len("; ".join([*parts, part])) > ROOM_FOR_ROUNDS:
            break
        parts.append(part)
    if len(dropped) > len(parts):
        parts.append(f"more until round {max(dropped):,}")
    return "; ".join(parts)


def _some(labels: list[str]) -> str:
    """As many of the labels as leave room for their round."""
    shortened = [short(label, LONGEST_LABEL) for label in labels]
    text = brief_moves(shortened, 4)
    if len(text) > 2 * LONGEST_LABEL:
        return listed(shortened, 2)
    return text
