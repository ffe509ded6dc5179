"""Playing a scenario."""

import os
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from rbr_agents.agents.agent import RBRAgent
from rbr_agents.arguments import whole_number
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions
from rbr_agents.population.draws import Draws, draws
from rbr_agents.population.engines import start_engine
from rbr_agents.population.results import RunResult
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.scenario_file import load_scenario
from rbr_agents.population.tally import Tally

BATCH = 16_384

Progress = Callable[[int, int], None]


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    episodes: int | None = None,
    seed: int | None = None,
    engine: str | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """Play a scenario, a scenario file or a shipped scenario. Arguments override its own values.

    In each episode each seat draws a type, and that type's agent chooses an action. `progress` is
    called now and then with the episodes played and their total.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    total = scenario.episodes if episodes is None else whole_number(episodes, "episodes", least=1)
    seed = scenario.seed if seed is None else whole_number(seed, "seed", least=0)
    engine = scenario.engine if engine is None else engine
    game = scenario.game
    play = start_engine(engine, game)
    agents = scenario.agents()
    tallies = {kind.name: Tally(game, kind, agents[kind.name]) for kind in scenario.population}

    def report(before: int, played: int) -> None:
        if progress:
            progress(before + played, total)

    for start in range(0, total, BATCH):
        batch = range(start, min(start + BATCH, total))
        numbers = draws(seed, batch, len(game.agents))
        types, actions = _seat_and_choose(scenario, agents, numbers)
        payoffs = play(actions, numbers.chance_seeds, partial(report, start))
        for index, tally in enumerate(tallies.values()):
            tally.add(types == index, actions, payoffs)
        report(start, len(batch))

    return RunResult(
        scenario=scenario.name,
        question=scenario.question,
        game=game,
        episodes=total,
        seed=seed,
        engine=engine,
        beliefs_matter=any(
            agent.solution.beliefs_matter for seats in agents.values() for agent in seats.values()
        ),
        types=FrozenDict((name, tally.result()) for name, tally in tallies.items()),
    )


def _seat_and_choose(
    scenario: Scenario, agents: Mapping[str, Mapping[str, RBRAgent]], numbers: Draws
) -> tuple[Actions, Actions]:
    """The type and the action of each seat in each episode."""
    types = np.empty(numbers.types.shape, dtype=np.intp)
    actions = np.empty_like(types)
    for column, seat in enumerate(scenario.game.agents):
        bounds = np.cumsum([kind.share_in(seat) for kind in scenario.population])
        drawn = np.searchsorted(bounds / bounds[-1], numbers.types[:, column], side="right")
        types[:, column] = drawn
        for index, seats in enumerate(agents.values()):
            if seat in seats:
                rows = np.flatnonzero(drawn == index)
                actions[rows, column] = seats[seat].actions_for(numbers.actions[rows, column])
    return types, actions
