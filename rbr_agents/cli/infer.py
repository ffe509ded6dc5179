"""`rbr infer`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.errors import RBRError
from rbr_agents.formats.json_toml import EXTENSIONS

if TYPE_CHECKING:
    from rbr_agents.diagnosis.findings import Inference

MOST_SUBJECTS = 20


@click.command(
    "infer",
    epilog="CHOICES is a CSV with the columns subject, game, seat and action. A game is any game "
    "name, or a path relative to that file.",
)
@click.argument("choices", type=Path)
@click.option(
    "--beliefs",
    metavar="B",
    multiple=True,
    help="A candidate. Repeat it for each. [default: the depths and common]",
)
@click.option(
    "--error-rate",
    metavar="P",
    type=float,
    help="How often subjects play at random. [default: fitted]",
)
@click.option("--resamples", metavar="N", default=500, help="For the bootstrap intervals.")
@click.option("--seed", metavar="N", default=0, help="For the bootstrap and the folds.")
@click.option(
    "--scenario", metavar="OUT", type=Path, help="Write the fitted population as a scenario."
)
@click.option("--game", metavar="GAME", help="That scenario's game. [default: the first recorded]")
@options.no_code
@options.as_json
def command(
    choices: Path,
    beliefs: tuple[str, ...],
    error_rate: float | None,
    resamples: int,
    seed: int,
    scenario: Path | None,
    game: str | None,
    no_code: bool,
    as_json: bool,
) -> None:
    """Infer the beliefs behind recorded choices."""
    options.check_extension(scenario, EXTENSIONS)
    if scenario is None and game is not None:
        raise RBRError("--game names the game of the scenario; give --scenario OUT too")
    with output.users_code(no_code):
        result = rbr.infer(
            choices,
            beliefs or None,
            error_rate=error_rate,
            resamples=resamples,
            seed=seed,
            no_code=no_code,
        )
        if scenario is not None:
            result.save_scenario(scenario, game)
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print_subjects(result)
        _print_population(result)
    if scenario is not None:
        output.note(f"Saved the scenario to {scenario}", as_json)


def _depth(depth: int | None) -> str:
    return "any" if depth is None else str(depth)


def _print_subjects(result: "Inference") -> None:
    subjects = result.subjects
    if len(subjects) <= MOST_SUBJECTS:
        rows = []
        for name, own in subjects.items():
            likeliest = max(own.posterior, key=own.posterior.__getitem__)
            rows.append(
                [
                    name,
                    f"{own.choices:,}",
                    _depth(own.max_depth),
                    likeliest,
                    f"{own.posterior[likeliest]:.0%}",
                ]
            )
        headers = ["subject", "choices", "max depth", "likeliest beliefs", "posterior"]
        output.print_table(headers, rows, numeric=["choices", "max depth", "posterior"])
    else:
        depths = Counter(own.max_depth for own in subjects.values())
        order = sorted(depths, key=lambda depth: (depth is None, depth))
        output.print_table(
            ["max depth", "subjects"],
            ([_depth(d), f"{depths[d]:,}"] for d in order),
            numeric=["subjects"],
        )
        output.say("--json lists each subject.")
    output.say()


def _print_population(result: "Inference") -> None:
    rows = [
        [name, f"{share:.1%}", f"{ends[0]:.1%} to {ends[1]:.1%}" if ends else "-"]
        for name, (share, ends, _) in result.shares.items()
    ]
    output.print_table(
        ["beliefs", "share", "95% interval"], rows, numeric=["share", "95% interval"]
    )
    output.say(f"Error rate {result.error_rate:.1%}.")
    if any(len(share.candidates) > 1 for share in result.shares.values()):
        output.say('These games cannot tell apart the candidates joined by "=".')
    if result.held_out:
        output.say()
        headers = ["model", "held-out log-likelihood", "lead over beliefs", "standard error"]
        ranked = sorted(result.held_out.items(), key=lambda pair: -pair[1]["log_likelihood"])
        scores = ([name, *(f"{value:z,.1f}" for value in own.values())] for name, own in ranked)
        output.print_table(headers, scores, numeric=headers[1:])
