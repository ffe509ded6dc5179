"""From the tally of a whole run to its result."""

import numpy as np

from rbr_agents.agents.rules import rule_name
from rbr_agents.agents.shared_solutions import beliefs_matter
from rbr_agents.estimates.means import estimate
from rbr_agents.estimates.results import Learning, RunResult, TypeResult
from rbr_agents.estimates.tally import KEPT, Tally, payoff_units
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions
from rbr_agents.games.trees.nodes import States
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.scenario import Scenario

MOST_MOVES_BY_STATE = 5_000


def summarise(scenario: Scenario, tally: Tally) -> RunResult:
    units = payoff_units(scenario)
    return RunResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.game.name,
        actions=scenario.game.actions,
        episodes=scenario.episodes,
        rounds=scenario.rounds,
        seed=scenario.seed,
        engine=scenario.engine,
        form=scenario.game.form,
        dominance=scenario.dominance,
        beliefs_matter=scenario.game.form == "look-ahead"
        or any(beliefs_matter(scenario.game, own.dominance) for own in scenario.bound_types),
        types=FrozenDict(
            (kind.name, _type_result(scenario, tally, number, units))
            for number, kind in enumerate(scenario.population)
        ),
    )


def _type_result(scenario: Scenario, tally: Tally, number: int, units: list[float]) -> TypeResult:
    game, bound_type = scenario.game, scenario.bound_types[number]
    starts = np.cumsum([0, *game.option_counts])
    left, played, kept, by_state = {}, {}, {}, {}
    for seat in bound_type.seats:
        agent, own = game.agents[seat], slice(starts[seat], starts[seat + 1])
        labels, counts = game.actions[agent], tally.counts[number, own]
        options = (
            np.flatnonzero(tally.allowed[number, own])
            if bound_type.varies
            else bound_type.policy(seat).options
        )
        if isinstance(game, Tree):
            states, options = game.states[seat], options[options > 0]
            kept[agent] = len(options), states.size - 1
            if sum(game.option_counts) <= MOST_MOVES_BY_STATE:
                by_state[agent] = _by_state(states, counts)
            options = np.unique(states.label[options])
            counts = np.bincount(states.label[1:], counts[1:], len(labels)).astype(np.intp)
        left[agent] = tuple(labels[action] for action in options.tolist())
        played[agent] = FrozenDict((labels[a], n) for a, n in enumerate(counts.tolist()) if n)
    lengths = {len(game.preferences[agent].objectives) for agent in left}
    units = units[: lengths.pop()] if len(lengths) == 1 else []
    return TypeResult(
        beliefs=bound_type.kind.label,
        rule=rule_name(bound_type.kind.rule),
        plays=int(
            tally.counts[number].sum() if game.form == "normal" else tally.sums[1, 0, number]
        ),
        dominance=bound_type.dominance,
        moves_kept=FrozenDict(kept),
        states=FrozenDict(by_state),
        objectives=tuple(
            estimate(
                tally.sums[:, n, number], unit, tally.pool[n, number] if tally.pool.size else None
            )
            for n, unit in enumerate(units)
        ),
        rationalisable=FrozenDict(left),
        actions=FrozenDict(played),
        learning=_learning(tally, number, units) if tally.series[:, number, 0].any() else None,
    )


def _by_state(states: States, counts: Actions) -> dict[str, dict[str, int]]:
    return {
        name: dict(zip(states.moves(state), counts[states.span(state)].tolist(), strict=True))
        for state, name in enumerate(states.names)
    }


def _learning(tally: Tally, number: int, units: list[float]) -> Learning:
    totals = tally.series[:, number]
    _, payoffs, surprised, left, nodes = (totals / totals[:, :1]).T
    depths = {depth: count for (kind, depth), count in tally.revised.items() if kind == number}
    return Learning(
        surprised=tuple(surprised.tolist()),
        mean_payoff=tuple((payoffs * units[0]).tolist()) if len(units) == 1 else (),
        actions_left=tuple(left.tolist()),
        nodes=tuple(nodes.tolist()),
        final_beliefs=FrozenDict(
            ("kept" if depth == KEPT else f"depth:{depth}", depths[depth] / sum(depths.values()))
            for depth in sorted(depths)
        ),
    )
