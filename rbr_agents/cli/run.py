"""`rbr run`."""

import math
from typing import Annotated

import typer

from rbr_agents.cli import options, output
from rbr_agents.cli.progress import episode_progress
from rbr_agents.errors import listed
from rbr_agents.population.results import RunResult, TypeResult
from rbr_agents.population.simulation import run


def command(
    scenario: options.ScenarioArgument,
    seed: options.Seed = None,
    episodes: Annotated[
        int | None, typer.Option(metavar="N", help="Replace the scenario's number of episodes.")
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="table, openspiel or pettingzoo. [default: the scenario's, else the game's own "
            "framework, else table]",
        ),
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Play a population of belief types and compare their payoffs."""
    with output.users_code(), episode_progress() as progress:
        result = run(scenario, episodes=episodes, seed=seed, engine=engine, progress=progress)
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print_result(result)
    note = output.warn if as_json else output.say
    if not result.beliefs_matter:
        note(output.NO_DIFFERENCE)
    if plot is not None:
        result.plot(plot)
        note(f"Saved the plot to {plot}")


def _print_result(result: RunResult) -> None:
    output.say(result.question or result.scenario)
    output.say(
        f"{result.game.name}: {result.episodes:,} episodes, seed {result.seed}, "
        f"{result.engine} engine"
    )
    output.say()
    types = result.types.values()
    places = _decimal_places(result)
    columns = {
        "type": list(result.types),
        "beliefs": [kind.beliefs for kind in types],
        "rule": [kind.rule for kind in types],
        "actions left": [_actions_left(result, kind) for kind in types],
        "mean payoff": [
            "; ".join(_number(mean, places) for mean, _ in kind.objectives) or "-" for kind in types
        ],
        "95% interval": [
            "; ".join(_interval(ends, places) for _, ends in kind.objectives) or "-"
            for kind in types
        ],
    }
    if set(columns["rule"]) == {"uniform"}:
        del columns["rule"]
    rows = zip(*columns.values(), strict=True)
    output.print_table(list(columns), rows, numeric=["mean payoff", "95% interval"])
    output.say()
    if any(len(kind.objectives) > 1 for kind in types):
        output.say("Payoffs have several objectives, listed in the game's order.")
    if not all(kind.objectives for kind in types):
        output.say("A type has no mean where its seats have no numbers, or differ in kind.")
        for name, kind in result.types.items():
            for seat, counts in kind.actions.items() if not kind.objectives else ():
                most = sorted(counts, key=counts.__getitem__, reverse=True)
                played = listed((f"{a} ({counts[a] / sum(counts.values()):.0%})" for a in most), 6)
                output.say(f"{name} as {seat} played {played or 'never'}")


def _actions_left(result: RunResult, kind: TypeResult) -> str:
    by_seat = {
        seat: output.actions_left(left, result.game.actions[seat], 14)
        for seat, left in kind.rationalisable.items()
    }
    texts = set(by_seat.values())
    if len(texts) == 1:
        return texts.pop()
    return ", ".join(f"{seat}: {text}" for seat, text in by_seat.items())


def _decimal_places(result: RunResult) -> int:
    """Enough to show two digits of the narrowest interval that is more than rounding noise."""
    estimates = [estimate for kind in result.types.values() for estimate in kind.objectives]
    widths = [
        ends[1] - ends[0] for _, ends in estimates if ends and not math.isclose(ends[0], ends[1])
    ]
    means = [abs(mean) / 100 for mean, _ in estimates if mean]
    return max(0, 1 - math.floor(math.log10(min([*(widths or means), 1e300]) or 1)))


def _number(value: float | None, places: int) -> str:
    if value is None:
        return "-"
    return f"{value:.5g}" if places > 9 or abs(value) >= 1e12 else f"{value:z.{places}f}"


def _interval(ends: tuple[float, float] | None, places: int) -> str:
    return "-" if ends is None else " to ".join(_number(end, places) for end in ends)
