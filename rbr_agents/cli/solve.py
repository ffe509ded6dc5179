"""`rbr solve`."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from rbr_agents.beliefs.inline import is_inline
from rbr_agents.cli import guarantees, options, output, why
from rbr_agents.cli.moves import print_moves
from rbr_agents.errors import RBRError, listed
from rbr_agents.formats.names import load_beliefs, load_with_reading
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.stated_preferences import with_preferences
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.labels import actions_left, brief_actions
from rbr_agents.solver.advice import no_difference
from rbr_agents.solver.explanations import Explanation, explain
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.responses import check_dominance
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve
from rbr_agents.solver.tree_solution import TreeSolution

MOST_LISTED = 30
MOST_COLUMNS = 6
MOST_BELIEVED = 12


@click.command("solve", epilog=options.GAME_HELP)
@click.argument("game")
@click.option("--beliefs", default="common", metavar="B", help=options.BELIEFS_HELP)
@click.option("--rounds", is_flag=True, help="Show what is left after each round.")
@click.option("--explain", "explained", is_flag=True, help="Say why each eliminated action went.")
@click.option(
    "--state",
    metavar="TEXT",
    help="On a tree, show the states with this name, or else those with it in their names.",
)
@click.option(
    "--why",
    "question",
    metavar="AGENT=ACTION",
    help="Say what the agent has to believe to rule the action out. --plot draws it.",
)
@click.option("--guarantee", is_flag=True, help="Show the worst and the best outcome that is left.")
@click.option("--weak-points", is_flag=True, help="Rank the agents by what doubting them undoes.")
@click.option(
    "--of",
    multiple=True,
    metavar="WHAT",
    help="For --guarantee: total or actions. For --weak-points: agents or edges. "
    "[default: the first]",
)
@click.option("--agent", metavar="NAME", help="For --guarantee: measure this agent alone.")
@options.networks
@options.network_seed
@options.preferences
@options.dominance
@options.tolerance
@options.samples
@options.sheets
@options.plot
@options.page
@click.option(
    "--colour",
    "--color",
    type=click.Choice(["left", "round"]),
    help="What the colours of a network's plot show. By default it has a panel for each.",
)
@options.as_json
def command(
    game: str,
    beliefs: str,
    rounds: bool,
    explained: bool,
    state: str | None,
    question: str | None,
    guarantee: bool,
    weak_points: bool,
    of: tuple[str, ...],
    agent: str | None,
    people: dict[str, Any],
    seed: int | None,
    preferences: str | dict[str, str] | None,
    dominance: str | None,
    tolerance: float | None,
    samples: int | None,
    plot: Path | None,
    page: Path | None,
    colour: str | None,
    as_json: bool,
    **layout: Any,
) -> None:
    """Show the actions that each agent may play, given the beliefs."""
    check_dominance(dominance)  # The game may be slow to build.
    if question is not None:
        _check_why(dominance)
    asked = guarantees.request(guarantee, weak_points, of, agent, dominance)
    with output.users_code():
        loaded, reading = load_with_reading(
            game, SheetOptions(**layout), tolerance=tolerance, samples=samples
        )
        loaded = with_preferences(options.on_network(loaded, people, seed), preferences)
    if colour and not (plot and isinstance(loaded, NetworkGame) and question is None):
        raise RBRError("--colour is for the plot of a solved network; give --network and --plot")
    if tolerance and _is_exact(loaded):
        output.warn("This game's payoffs are exact, so --tolerance changes nothing.")
    if question is not None:
        if reading:
            output.note(reading, as_json)
        why.answer(loaded, question, plot, as_json)
        return
    if state is not None and loaded.form != "tree":
        raise RBRError(f"--state is for trees; name the game as tree:{game}")
    solution = solve(loaded, beliefs, dominance=dominance)
    reasons = explain(loaded, solution.beliefs, dominance=dominance) if explained else {}
    answers = guarantees.answer(asked, solution, beliefs)
    if plot is not None and isinstance(solution, NetworkSolution):
        solution.plot(plot, colour=colour, weak_points=answers.weak_points)
    elif plot is not None:
        solution.plot(plot)
    if as_json:
        document = solution.to_dict(rounds=rounds) | answers.to_dict()
        if explained:
            document["explanations"] = {
                agent: [reason.to_dict() for reason in dropped]
                for agent, dropped in reasons.items()
            }
        output.print_json(document)
        if reading:
            output.warn(reading)
    else:
        output.say(f"{loaded.title} under beliefs {beliefs}, by {solution.dominance} dominance")
        if reading:
            output.say(reading)
        if not is_inline(beliefs):
            _print_seating(load_beliefs(beliefs).agents, loaded.agents)
        output.say()
        if isinstance(solution, TreeSolution):
            print_moves(solution, rounds, reasons, state)
        elif isinstance(solution, NetworkSolution):
            _print_network(solution, rounds, reasons)
        else:
            if rounds and solution.rounds:
                _print_rounds(solution)
            for name, dropped in reasons.items():
                _print_explanations(solution, name, dropped)
            _print_survivors(solution)
        answers.print()
    if isinstance(loaded, EmpiricalGame) and solution.dominance == "pure":
        _note_undecided(loaded.undecided(solution.beliefs), as_json)
    elif not solution.beliefs_matter:
        output.note(no_difference(loaded, solution.dominance, "--dominance weak"), as_json)
    if plot is not None:
        output.note(f"Saved the plot to {plot}", as_json)
    output.save_page(solution, page, as_json)


def _is_exact(game: Game) -> bool:
    preferences = game.preferences.values()
    return all(part.is_exact for preference in preferences for part in preference.objectives)


def _note_undecided(undecided: Mapping[str, Sequence[str]], as_json: bool) -> None:
    for agent, strategies in undecided.items():
        if strategies:
            output.note(f"For {agent}, more episodes might drop {listed(strategies)}.", as_json)


def _check_why(dominance: str | None) -> None:
    """Refuse the options that `--why` would ignore."""
    if dominance not in (None, "pure"):
        raise RBRError("--why is for pure dominance alone; leave out --dominance")
    context = click.get_current_context()
    ignored = "beliefs", "rounds", "explained", "state", "guarantee", "weak_points", "page"
    for option in context.command.params:
        given = context.get_parameter_source(str(option.name)) is not ParameterSource.DEFAULT
        if given and option.name in ignored:
            raise RBRError(f"--why finds the beliefs itself; leave out {option.opts[0]}")


def _print_network(
    solution: NetworkSolution, rounds: bool, reasons: Mapping[str, Sequence[Explanation]]
) -> None:
    from rbr_agents.reports.networks import NetworkSummary  # The tables are slow to import.

    summary = NetworkSummary(solution)
    if rounds:
        output.print_tables([summary.rounds_table()])
    explained = [agent for agent, dropped in reasons.items() if dropped]
    for agent in explained[:MOST_LISTED]:
        _print_explanations(solution, agent, reasons[agent])
    if len(explained) > MOST_LISTED:
        output.say(f"and {len(explained) - MOST_LISTED:,} more agents; --json explains them all")
        output.say()
    output.print_tables([summary.sets_table()])
    for remark in summary.remarks():
        output.say(remark)


def _print_explanations(solution: Solution, agent: str, reasons: Sequence[Explanation]) -> None:
    for number, group in groupby(reasons, key=lambda reason: reason.round):
        gone = list(group)
        believed = gone[0].believed
        # Only the first few are shown, and the rest are counted.
        others = list(believed)
        others[:MOST_BELIEVED] = [
            f"{other} plays {_any_of(believed[other], solution.actions[other])}"
            for other in others[:MOST_BELIEVED]
        ]
        expected = listed(others, MOST_BELIEVED)
        heading = f"{agent}, round {number}"
        if expected:
            heading += f", believing that {expected}"
        output.say(f"{heading}:")
        rows = [
            [reason.action, _better(reason), str(reason.least_depth or "none")] for reason in gone
        ]
        output.print_table(["drops", "dominated by", "least depth"], rows)
        output.say()


@lru_cache(maxsize=1024)  # Many agents believe the same.
def _any_of(left: tuple[str, ...], full: tuple[str, ...]) -> str:
    if len(left) == len(full):
        return "anything"
    return brief_actions(left, full, 60) or f"one of {len(left):,} actions"


def _better(reason: Explanation) -> str:
    if isinstance(reason.dominated_by, str):
        return reason.dominated_by
    mixture = sorted(reason.dominated_by.items(), key=lambda pair: -pair[1])
    return listed((f"{label} with chance {chance:.3g}" for label, chance in mixture), 4)


def _print_seating(agents: tuple[str, ...], seats: tuple[str, ...]) -> None:
    if set(agents) != set(seats):
        pairs = (f"{agent} is {seat}" for agent, seat in zip(agents, seats, strict=True))
        output.say(f"By position, {listed(pairs)}.")


def _print_rounds(solution: Solution) -> None:
    agents = solution.agents[:MOST_COLUMNS]
    rows = []
    for number, left in enumerate(solution.rounds, start=1):
        cells = [actions_left(left[agent], solution.actions[agent], 16) for agent in agents]
        rows.append([str(number), *cells])
    output.print_table(["round", *agents], rows)
    output.say()


def _print_survivors(solution: Solution) -> None:
    for seat, (agent, left) in enumerate(solution.rationalisable.items()):
        if seat == MOST_LISTED:
            output.say(f"and {len(solution.agents) - seat:,} more agents; --json lists them all")
            break
        full = solution.actions[agent]
        who = agent if solution.beliefs.real[seat] >= 0 else f"{agent} is irrational and"
        if len(left) == len(full):
            output.say(f"{who} may play any action ({len(full):,} of {len(full):,})")
            continue
        brief = brief_actions(left, full, 60)
        output.say(f"{who} may play {len(left):,} of {len(full):,} actions: {brief}".rstrip())
        if not brief:
            for label in left[:MOST_LISTED]:
                output.say(f"  {label}")
            if len(left) > MOST_LISTED:
                output.say(f"  and {len(left) - MOST_LISTED:,} more; --json lists them all")
