"""`rbr score`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output, subjects
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError, at
from rbr_agents.files import read_text
from rbr_agents.subjects.slips import WARNING_OPENING

_READING_FLAGS = ("payoffs", "sheet", "decimal", "ignore", "samples")


@click.command("score", epilog=options.GAME_HELP)
@click.option(
    "--agent",
    metavar="MODULE:NAME",
    help="A class or function (game, seat, rng), or a function of a question.",
)
@click.option(
    "--beliefs",
    metavar="B",
    help="One of our agents, such as depth:2. With --agent or --strategy, the guard of that.",
)
@click.option("--rule", metavar="R", default="uniform", help="Its choice rule.")
@click.option("--revision", metavar="none|truncate|adapt", default="none", help="How it revises.")
@click.option("--strategy", metavar="S", help='A baseline, such as "level(k=2)".')
@subjects.flags
@options.max_questions
@click.option(
    "--task", "tasks", metavar="NAME", multiple=True, help="Play only this. Repeat it for each."
)
@click.option(
    "--episodes",
    metavar="N",
    type=int,
    help="For each task. [default: 240; 24 for a model; 30 in suite 2; 36 in suite 3]",
)
@click.option(
    "--suite",
    metavar="VERSION",
    default=1,
    help="1; 2 to measure reasoning about beliefs; 3 for how deep it goes.",
)
@click.option("--game", metavar="GAME", help="Play this game in place of a suite.")
@click.option(
    "--against",
    metavar="B",
    multiple=True,
    help="Beliefs, a baseline or a scenario to meet in GAME. Repeat it for each. "
    "[default: the ladder from irrational to common]",
)
@click.option("--seat", metavar="S", multiple=True, help="Play only this seat of GAME.")
@click.option("--horizon", metavar="N", type=int, help="Play GAME by looking so many moves ahead.")
@click.option(
    "--bounds",
    metavar="LOW HIGH",
    type=(float, float),
    help="The least and the greatest payoff, for look-ahead where GAME states none.",
)
@click.option("--rounds", metavar="N", type=int, help="Rounds of GAME with the same partners.")
@click.option(
    "--instructions", metavar="FILE", type=Path, help="The rules of GAME in your own words."
)
@click.option("--show-prompt", is_flag=True, help="Print the first prompt, and ask nothing.")
@options.preferences
@options.dominance
@options.sheets
@options.samples
@click.option(
    "--seed",
    metavar="N",
    default=0,
    help="For the partners' draws, and the games of suites 2 and 3.",
)
@options.plot
@options.as_json
def command(
    agent: str | None,
    beliefs: str | None,
    rule: str,
    revision: str,
    strategy: str | None,
    tasks: tuple[str, ...],
    game: str | None,
    against: tuple[str, ...],
    seat: tuple[str, ...],
    instructions: Path | None,
    show_prompt: bool,
    plot: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Score an agent or a language model on a standard suite, or in your own game."""
    arguments |= {"against": against or None, "seat": seat or None, "instructions": None}
    if instructions is not None:
        with at(instructions):
            arguments["instructions"] = read_text(instructions)
    if show_prompt:
        _show_prompt(_with_sheet_options(game, arguments), tasks, arguments, as_json)
        return
    if beliefs is None and (rule, revision) != ("uniform", "none"):
        raise RBRError("--rule and --revision go with --beliefs")
    believer = beliefs and rbr.AgentType(beliefs, beliefs, rule=rule, revision=revision)
    if believer and (agent or strategy):
        framework = arguments.pop("framework")
        with output.users_code():
            believer = replace(believer, agent=agent, strategy=strategy, framework=framework)
        agent = strategy = None
    baseline = strategy and rbr.AgentType(strategy, strategy=strategy)
    output.leave_warning_to_result(WARNING_OPENING, as_json)
    with (
        subjects.subject(arguments, agent=agent, beliefs=believer, strategy=baseline) as subject,
        counting("episodes") as progress,
    ):
        playable = _with_sheet_options(game, arguments)
        result = rbr.score(
            subject,
            tasks=tasks or None,
            game=playable,
            progress=progress,
            **arguments,
        )
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print(result)
    output.save_extras(result, plot, None, as_json)


def _show_prompt(
    game: object, tasks: tuple[str, ...], arguments: dict[str, Any], as_json: bool
) -> None:
    # These are slow to import.
    from rbr_agents.scoring.first_prompt import first_prompt
    from rbr_agents.scoring.own_game.benchmark import GameOptions

    given = {key: arguments[key] for key in GameOptions._fields if key in arguments}
    setting = tasks or None, arguments["episodes"], arguments["seed"]
    prompt = first_prompt(arguments["suite"], GameOptions(game, **given), *setting)
    if as_json:
        output.print_json({"prompt": prompt})
    else:
        click.echo(prompt)


def _with_sheet_options(game: str | None, arguments: dict[str, Any]) -> object:
    """The game's name, or the game itself if flags say how to read it. Those are taken out."""
    reading = {flag: arguments.pop(flag) for flag in _READING_FLAGS}
    given = {flag: value for flag, value in reading.items() if value not in (None, ())}
    if not given:
        return game
    if game is None:
        raise RBRError(f"--{next(iter(given))} goes with --game")
    return rbr.load_game(game, **given)


def _print(result: "rbr.ScoreResult") -> None:
    from rbr_agents.reports.score_tables import score_sentences, score_tables  # Slow to import.
    from rbr_agents.reports.text_tables import replies

    output.print_warning(result)
    for table in score_tables(result):
        if table.rows:
            output.print_table(table.headers, table.rows, numeric=table.numeric)
            if table.note:
                output.say(table.note)
            output.say()
    for sentence in score_sentences(result):
        output.say(sentence)
    output.print_tables([replies(result)])
    subjects.print_costs(result, "Each was played at random.")
