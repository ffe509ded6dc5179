"""`rbr score`."""

from pathlib import Path
from typing import Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output, subjects
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError


@click.command("score")
@click.option(
    "--agent",
    metavar="MODULE:NAME",
    help="A class or function (game, seat, rng), or a function of a question.",
)
@click.option("--beliefs", metavar="B", help="One of our agents, such as depth:2.")
@click.option("--rule", metavar="R", default="uniform", help="Its choice rule.")
@click.option("--revision", metavar="none|truncate", default="none", help="How it revises.")
@click.option("--strategy", metavar="S", help='A baseline, such as "level(k=2)".')
@subjects.flags
@click.option(
    "--task", "tasks", metavar="NAME", multiple=True, help="Play only this. Repeat it for each."
)
@click.option(
    "--episodes", metavar="N", type=int, help="For each task. [default: 240, and 24 for a model]"
)
@click.option("--suite", metavar="VERSION", default=1, help="The suite's version.")
@click.option("--seed", metavar="N", default=0, help="For the partners' draws.")
@options.plot
@options.as_json
def command(
    agent: str | None,
    beliefs: str | None,
    rule: str,
    revision: str,
    strategy: str | None,
    tasks: tuple[str, ...],
    plot: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Score an agent or a language model on a standard suite."""
    if beliefs is None and (rule, revision) != ("uniform", "none"):
        raise RBRError("--rule and --revision go with --beliefs")
    believer = beliefs and rbr.AgentType(beliefs, beliefs, rule=rule, revision=revision)
    baseline = strategy and rbr.AgentType(strategy, strategy=strategy)
    subjects.leave_warning_to_result(as_json)
    with (
        subjects.subject(arguments, agent=agent, beliefs=believer, strategy=baseline) as subject,
        counting("episodes") as progress,
    ):
        result = rbr.score(subject, tasks=tasks or None, progress=progress, **arguments)
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print(result)
    output.save_extras(result, plot, None, as_json)


def _print(result: "rbr.ScoreResult") -> None:
    subjects.print_warning(result)
    rows = []
    for name, task in result.tasks.items():
        payoffs = [f"{payoff:z.2f}" for payoff in (task.mean_payoff, task.uniform, task.best)]
        rows.append([name, f"{task.score:z.2f}", _interval(task.ci95), *payoffs])
    headers = ["task", "score", "95% interval", "mean payoff", "uniform", "best"]
    output.print_table(headers, rows, numeric=headers[1:])
    output.say()
    played = f"suite {result.suite}"
    task_count = len(rbr.suite(result.suite))
    if len(result.tasks) < task_count:
        played = f"{len(result.tasks)} of the {task_count} tasks of {played}"
    output.say(f"Score on {played}: {result.score:z.2f} ({_interval(result.ci95)}).")
    output.say("Uniform play scores 0, and the best response to the partners' true types 1.")
    subjects.print_costs(result, "Each was played at random.")


def _interval(ends: tuple[float, float]) -> str:
    low, high = ends
    return f"{low:z.2f} to {high:z.2f}"
