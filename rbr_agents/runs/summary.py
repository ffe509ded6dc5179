"""From the tally of a whole run to its result."""

from itertools import chain

import numpy as np

from rbr_agents.beliefs.depths import depth_name
from rbr_agents.choice_rules.named import rule_name
from rbr_agents.forms import form_of
from rbr_agents.forms.form import SeatSummary
from rbr_agents.frozen import FrozenDict
from rbr_agents.population.bound_types import players_among
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.results import Learning, RunResult, TypeResult
from rbr_agents.runs.tally import KEPT, Tally, objectives_apart, payoff_units
from rbr_agents.runs.vetoes import share_vetoed
from rbr_agents.statistics.means import Estimate, Sums, estimate


def summarise(scenario: Scenario, tally: Tally) -> RunResult:
    types = FrozenDict(
        (agent_type.name, _type_result(scenario, tally, type_number))
        for type_number, agent_type in enumerate(scenario.population)
    )
    return RunResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.game.title,
        actions=scenario.game.actions,
        episodes=scenario.episodes,
        rounds=scenario.rounds,
        seed=scenario.seed,
        engine=scenario.engine,
        form=scenario.game.form,
        dominance=scenario.dominance,
        beliefs_matter=_beliefs_matter(scenario),
        types=types,
        players=players_among(scenario.bound_types),
    )


def _beliefs_matter(scenario: Scenario) -> bool:
    """Whether they may do so in any game that a type solves."""
    return any(
        form_of(bound.game_in(seat)).beliefs_matter(bound.dominance)
        for bound in scenario.bound_types
        for seat in bound.seats
    )


def _type_result(scenario: Scenario, tally: Tally, type_number: int) -> TypeResult:
    bound_type = scenario.bound_types[type_number]
    seats = _seat_summaries(scenario, tally, type_number)
    # A mean over seats needs the same number of objectives in each.
    lengths = {scenario.form.objectives(seat) for seat in bound_type.seats}
    units = payoff_units(scenario)[: min(lengths)] if len(lengths) == 1 else []
    objectives = _estimates(tally, type_number, units)
    by_seat = {}
    if len(lengths) > 1:
        by_seat = _estimates_by_seat(scenario, tally, type_number)
        objectives = tuple(chain.from_iterable(by_seat.values()))
    watched = tally.series[:, type_number].any()
    return TypeResult(
        beliefs=bound_type.agent_type.label,
        rule=rule_name(bound_type.agent_type.rule),
        plays=_plays(tally, type_number),
        dominance=bound_type.dominance,
        objectives=objectives,
        seat_objectives=FrozenDict(by_seat),
        rationalisable=FrozenDict((agent, seat.left) for agent, seat in seats.items()),
        actions=FrozenDict((agent, seat.played) for agent, seat in seats.items()),
        moves_kept=FrozenDict(
            (agent, seat.moves_kept) for agent, seat in seats.items() if seat.moves_kept
        ),
        states=FrozenDict(
            (agent, seat.by_state) for agent, seat in seats.items() if seat.by_state is not None
        ),
        learning=_learning(tally, type_number, units) if watched else None,
        vetoed=share_vetoed(tally.vetoes[type_number])
        if bound_type.agent_type.is_guarded
        else None,
    )


def _seat_summaries(scenario: Scenario, tally: Tally, type_number: int) -> dict[str, SeatSummary]:
    """By agent, for the seats that the type may take."""
    game = scenario.game
    bound_type = scenario.bound_types[type_number]
    starts = np.cumsum([0, *game.option_counts])
    summaries = {}
    for seat in bound_type.seats:
        stretch = slice(starts[seat], starts[seat + 1])
        if bound_type.varies:
            options = np.flatnonzero(tally.allowed[type_number, stretch])
        else:
            options = bound_type.policy(seat).options
        counts = tally.counts[type_number, stretch]
        summaries[game.agents[seat]] = scenario.form.summary(seat, options, counts)
    return summaries


def _plays(tally: Tally, type_number: int) -> int:
    """A game without numbers has no sums, but it is a table, in which each play is counted."""
    plays = Sums(*tally.sums).plays
    return int(plays[0, type_number] if len(plays) else tally.counts[type_number].sum())


def _estimates(tally: Tally, type_number: int, units: list[float]) -> tuple[Estimate, ...]:
    return tuple(_estimate(tally, type_number, row, unit) for row, unit in enumerate(units))


def _estimates_by_seat(
    scenario: Scenario, tally: Tally, type_number: int
) -> dict[str, tuple[Estimate, ...]]:
    """By agent, each objective's mean in that seat alone, if the tally has them."""
    units = payoff_units(scenario)
    if tally.sums.shape[1] == len(units):
        return {}
    agents = scenario.game.agents
    by_seat: dict[str, tuple[Estimate, ...]] = {
        agents[seat]: () for seat in scenario.bound_types[type_number].seats
    }
    for row, (seat, objective) in enumerate(objectives_apart(scenario), start=len(units)):
        if agents[seat] in by_seat:
            by_seat[agents[seat]] += (_estimate(tally, type_number, row, units[objective]),)
    return by_seat


def _estimate(tally: Tally, type_number: int, row: int, unit: float) -> Estimate:
    pool = tally.pool[row, type_number] if tally.pool.size else None
    return estimate(tally.sums[:, row, type_number], unit, pool)


def _learning(tally: Tally, type_number: int, units: list[float]) -> Learning:
    totals = tally.series[:, type_number]
    _, payoffs, surprised, left, nodes, *actions = (totals / totals[:, :1]).T
    counts = {
        depth: count for (whose, depth), count in tally.revised.items() if whose == type_number
    }
    total = sum(counts.values())
    return Learning(
        surprised=tuple(surprised.tolist()),
        mean_payoff=tuple((payoffs * units[0]).tolist()) if len(units) == 1 else (),
        actions_left=tuple(left.tolist()),
        nodes=() if np.isnan(nodes).any() else tuple(nodes.tolist()),
        mean_action=tuple(actions[0].tolist()) if actions else (),
        final_beliefs=FrozenDict(
            (_belief_name(depth), counts[depth] / total) for depth in sorted(counts)
        ),
    )


def _belief_name(depth: int) -> str:
    return "kept" if depth == KEPT else depth_name(depth)
