"""`rbr infer`."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import rbr_agents as rbr
from rbr_agents.cli import options, output
from rbr_agents.cli.progress import counting
from rbr_agents.errors import RBRError
from rbr_agents.formats.json_toml import EXTENSIONS

if TYPE_CHECKING:
    from rbr_agents.inference.findings import Inference

MOST_SUBJECTS = 20
MOST_TYPES = 8
LEAST_SHOWN = 0.005


@click.command(
    "infer",
    epilog="CHOICES is a CSV file or a workbook. By default its columns are subject, game, seat "
    "and "
    "action, and for a tree state. A game is any game name, or a path relative to that file.",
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
@click.option("--rules", is_flag=True, help="Also fit each subject's choice rule and precision.")
@options.dominance
@click.option("--subject", metavar="COLUMN", help="The column that names the subject.")
@click.option(
    "--action", metavar="COLUMN", multiple=True, help="A column of choices. Repeat it for each."
)
@click.option(
    "--game",
    metavar="GAME",
    multiple=True,
    help="The game, or one for each --action. If the file names its games, the game of --scenario.",
)
@click.option("--seat", metavar="S", help="Everyone's seat, or the column that gives it.")
@click.option("--seats-from", type=int, metavar="0|1", help="The number of the first seat.")
@click.option("--nearest", is_flag=True, help="Take the nearest action for a number that is none.")
@click.option("--skip-bad", is_flag=True, help="Go on without the answers that cannot be read.")
@options.sheets
@options.plot
@options.no_code
@options.as_json
def command(
    choices: Path,
    beliefs: tuple[str, ...],
    scenario: Path | None,
    game: tuple[str, ...],
    plot: Path | None,
    no_code: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Infer the beliefs behind recorded choices."""
    options.check_extension(scenario, EXTENSIONS)
    with output.users_code(no_code), counting("steps of the fit") as progress:
        result = rbr.infer(
            choices, beliefs or None, game=game, no_code=no_code, progress=progress, **given
        )
        if scenario is not None:
            result.save_scenario(scenario, result.unplayed)
        elif result.unplayed:
            raise RBRError(
                "the file names its games, so --game is for a scenario; give --scenario OUT too"
            )
    if as_json:
        output.print_json(result.to_dict())
    else:
        _print_subjects(result)
        _print_population(result)
    if scenario is not None:
        output.note(f"Saved the scenario to {scenario}", as_json)
    output.save_extras(result, plot, None, as_json)


def _depth(depth: int | None) -> str:
    return "any" if depth is None else str(depth)


def _print_subjects(result: "Inference") -> None:
    subjects = result.subjects
    if len(subjects) <= MOST_SUBJECTS:
        rows = []
        for name, own in subjects.items():
            likeliest = max(own.posterior, key=own.posterior.__getitem__)
            chance = own.posterior[likeliest]
            if result.types:
                kind, chance = result.likeliest[name]
                likeliest = ", ".join(_described(kind)).removesuffix(", -")
            rows.append(
                [
                    name,
                    f"{own.choices:,}",
                    _depth(own.max_depth),
                    likeliest,
                    f"{chance:.0%}",
                ]
            )
        headers = [
            "subject",
            "choices",
            "max depth",
            f"likeliest {'type' if result.types else 'beliefs'}",
            "posterior",
        ]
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


def _print_shares(title: str, shares: Mapping[str, Any], least: float) -> None:
    from rbr_agents.inference.findings import joined  # SciPy is slow to import.

    rows = [
        [joined(names) if least else name, f"{share:.1%}", _interval(ends)]
        for name, (share, ends, names) in shares.items()
        if share >= least
    ]
    output.print_table([title, "share", "95% interval"], rows, numeric=["share", "95% interval"])


def _interval(ends: tuple[float, float] | None) -> str:
    return f"{ends[0]:.1%} to {ends[1]:.1%}" if ends else "-"


def _print_population(result: "Inference") -> None:
    _print_shares("beliefs", result.shares, LEAST_SHOWN * bool(result.types))
    if result.types:
        output.say()
        _print_shares("rule", result.rules, LEAST_SHOWN)
        output.say()
        rows = [
            [*_described(own), f"{own.share:.1%}", _interval(own.ci95), _alike(own)]
            for own in result.types[:MOST_TYPES]
        ]
        headers = ["beliefs", "rule", "precision", "share", "95% interval", "plays just like"]
        output.print_table(headers, rows, numeric=headers[2:5])
        output.say(f"Shares below {LEAST_SHOWN:.1%} and further types are in --json.")
    output.say(f"Error rate {result.error_rate:.1%}, under {result.dominance} dominance.")
    if result.skipped or result.rejected:
        output.say(
            f"Missing answers skipped: {result.skipped:,}. Bad ones left out: {result.rejected:,}."
        )
    if any(len(share.candidates) > 1 for share in result.shares.values()):
        output.say('These games cannot tell apart the candidates joined by "=".')
    if result.held_out:
        output.say()
        headers = ["model", "held-out log-likelihood", "lead over beliefs", "standard error"]
        ranked = sorted(result.held_out.items(), key=lambda pair: -pair[1]["log_likelihood"])
        scores = ([name, *(f"{value:z,.1f}" for value in own.values())] for name, own in ranked)
        output.print_table(headers, scores, numeric=headers[1:])
        if not result.types and ranked[0][0] in ("level-k", "cognitive hierarchy"):
            output.say("A baseline predicts better. --rules also fits how each subject chooses.")


def _described(kind: Any) -> list[str]:
    sharp = "-" if kind.rule == "uniform" else "sharp"
    return [kind.beliefs, kind.rule, sharp if kind.precision is None else f"{kind.precision:g}"]


def _alike(fitted: Any) -> str:
    """The last of the types joined to it, which differs from it most."""
    if not fitted.alike:
        return "-"
    last, more = fitted.alike[-1], len(fitted.alike) - 1
    return f"{last.beliefs} {last.named_rule}" + f" and {more} more" * bool(more)
