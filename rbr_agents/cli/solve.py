"""`rbr solve`."""

from typing import Annotated

import typer

from rbr_agents.beliefs.inline import is_inline
from rbr_agents.cli import output
from rbr_agents.errors import listed
from rbr_agents.formats.loading import load_beliefs, load_game
from rbr_agents.solver.solution import Solution, solve

MOST_LISTED = 30


def command(
    game: Annotated[
        str,
        typer.Argument(
            metavar="GAME",
            help='A catalogue game such as "guess(players=3,high=10)", openspiel:NAME, '
            "pettingzoo:NAME, or a JSON file.",
        ),
    ],
    beliefs: Annotated[
        str,
        typer.Option(
            "--beliefs",
            metavar="B",
            help="common, common:a,b, irrational, depth:k, a shipped graph or a belief file.",
        ),
    ] = "common",
    rounds: Annotated[
        bool, typer.Option("--rounds", help="Show what is left after each round.")
    ] = False,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="T",
            help="Binary floats this close count as equal. [default: 1e-12 of the largest payoff]",
        ),
    ] = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Show the actions that each agent may play, given the beliefs."""
    with output.users_code():
        loaded = load_game(game, tolerance=tolerance)
    parts = (part for preference in loaded.preferences.values() for part in preference.objectives)
    if tolerance and all(part.is_exact for part in parts):
        output.warn("This game's payoffs are exact, so --tolerance changes nothing.")
    solution = solve(loaded, beliefs)
    if as_json:
        output.print_json(solution.to_dict(rounds=rounds))
    else:
        output.say(f"{loaded.name} under beliefs {beliefs}")
        if not is_inline(beliefs):
            _print_seating(load_beliefs(beliefs).agents, loaded.agents)
        output.say()
        if rounds and solution.rounds:
            _print_rounds(solution)
        _print_survivors(solution)
    if not solution.beliefs_matter:
        (output.warn if as_json else output.say)(output.NO_DIFFERENCE)


def _print_seating(agents: tuple[str, ...], seats: tuple[str, ...]) -> None:
    if set(agents) != set(seats):
        pairs = (f"{agent} is {seat}" for agent, seat in zip(agents, seats, strict=True))
        output.say(f"By position, {listed(pairs)}.")


def _print_rounds(solution: Solution) -> None:
    output.print_table(
        ["round", *solution.agents],
        (
            [str(number), *(output.actions_left(left[a], solution.actions[a], 16) for a in left)]
            for number, left in enumerate(solution.rounds, start=1)
        ),
    )
    output.say()


def _print_survivors(solution: Solution) -> None:
    for seat, (agent, left) in enumerate(solution.rationalisable.items()):
        full = solution.actions[agent]
        who = agent if solution.beliefs.real[seat] >= 0 else f"{agent} is irrational and"
        if len(left) == len(full):
            output.say(f"{who} may play any action ({len(full):,} of {len(full):,})")
            continue
        brief = output.brief_actions(left, full, 60)
        output.say(f"{who} may play {len(left):,} of {len(full):,} actions: {brief}".rstrip())
        if not brief:
            for label in left[:MOST_LISTED]:
                output.say(f"  {label}")
            if len(left) > MOST_LISTED:
                output.say(f"  and {len(left) - MOST_LISTED:,} more; --json lists them all")
