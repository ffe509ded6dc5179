"""A result's first run played again, for a map at more steps than the few that every result keeps.

The seed decides all that our own agents do, so this costs time only where a page asks for it, and
no simulation has to hold a long film in its memory and its checkpoints.
"""

import warnings
from dataclasses import replace

import numpy as np

from rbr_agents.errors import RBRWarning
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import player_keys
from rbr_agents.progress import or_lines
from rbr_agents.simulations.frames import Frame, Frames, evenly_spaced, stacked
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.simulations.world import World

# Of individuals times steps. A longer run is not worth a second wait.
MOST_REPLAYED = 20_000_000


def has_external_players(scenario: Scenario) -> bool:
    """Such players may cost money, and need not play the same way twice."""
    keys = {key for agent_type in scenario.population for key in player_keys(agent_type)}
    return bool(keys - {"strategy"})


def with_frames(result: SimulationResult, most: int) -> SimulationResult:
    """The result with at most so many frames, and with more than it has where they can be had."""
    kept = result.frames
    if kept is None:
        return result
    scenario = result._scenario
    steps = [step + 1 for step in evenly_spaced(result.steps, most)]
    is_short = result.individuals * result.steps <= MOST_REPLAYED
    if len(steps) > len(kept.steps) and is_short and scenario:
        kept = kept if has_external_players(scenario) else _replayed(scenario, kept, steps)
    return replace(result, _frames=kept.at_most(most))


def _replayed(scenario: Scenario, kept: Frames, steps: list[int]) -> Frames:
    """The frames of `steps`, or the kept ones if the run goes otherwise, as a user's rule may."""
    tell = or_lines(None, "steps for the page")
    known = {step: number for number, step in enumerate(kept.steps)}
    wanted = set(steps)
    frames: dict[int, Frame] = {}
    with warnings.catch_warnings(action="ignore", category=RBRWarning):  # They were given before.
        world = World(scenario)
        for step in range(1, steps[-1] + 1):
            world.step()
            tell(step, steps[-1])
            if step in known and not _agrees(world.frame(), kept, known[step]):
                return kept
            if step in wanted:
                frames[step] = world.frame()
    return Frames.of(kept.layout, stacked(frames))


def _agrees(frame: Frame, kept: Frames, number: int) -> bool:
    """A frame from a checkpoint of format 1 has no actions to compare."""
    is_known = kept.actions[number] >= 0
    same_actions = np.array_equal(frame.actions[is_known], kept.actions[number][is_known])
    return same_actions and np.array_equal(frame.cells, kept.cells[number])
