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
    from rbr_agents.inference.shares import FittedType, Share

MOST_SUBJECTS = 20
MOST_TYPES = 8
LEAST_SHOWN = 0.005


@click.command(
    "infer",
    epilog="CHOICES is a CSV file or a workbook. By default its columns are subject, game, seat "
    "and action, and for a tree state. A game is any game name, or a path relative to that file.",
)
@click.argument("choices", type=Path)
@click.option(
    "--beliefs",
    metavar="B",
    multiple=True,
    help="A candidate. Repeat it for each. [default: the depths and common, and graphs that doubt "
    "one of three or more seats]",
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
@options.preferences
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
    from rbr_agents.inference.findings import WARNING_OPENING  # SciPy is slow to import.

    options.check_extension(scenario, EXTENSIONS)
    output.leave_warning_to_result(WARNING_OPENING, as_json)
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
        _print_result(result)
    if scenario is not None:
        output.note(f"Saved the scenario to {scenario}", as_json)
    output.save_extras(result, plot, None, as_json)


def _print_result(result: "Inference") -> None:
    output.print_warning(result)
    if len(result.subjects) <= MOST_SUBJECTS:
        _print_subjects(result)
    else:
        _print_max_depths(result)
    output.say()
    if result.types:
        _print_large_shares("beliefs", result.shares)
        _print_large_shares("rule", result.rules)
        _print_types(result)
    else:
        _print_shares("beliefs", result.shares)
    _print_notes(result)
    if result.held_out:
        output.say()
        _print_models(result)


def _print_subjects(result: "Inference") -> None:
    rows = []
    for name, subject in result.subjects.items():
        if result.types:
            fitted, chance = result.likeliest[name]
            likeliest = ", ".join(_described(fitted)).removesuffix(", -")
        else:
            likeliest, chance = max(subject.posterior.items(), key=lambda item: item[1])
        depth = _depth(subject.max_depth)
        rows.append([name, f"{subject.choices:,}", depth, likeliest, f"{chance:.0%}"])
    title = "likeliest type" if result.types else "likeliest beliefs"
    headers = ["subject", "choices", "max depth", title, "posterior"]
    output.print_table(headers, rows, numeric=["choices", "max depth", "posterior"])


def _print_max_depths(result: "Inference") -> None:
    counts = Counter(subject.max_depth for subject in result.subjects.values())
    depths = sorted(counts, key=lambda depth: (depth is None, depth))
    rows = [[_depth(depth), f"{counts[depth]:,}"] for depth in depths]
    output.print_table(["max depth", "subjects"], rows, numeric=["subjects"])
    output.say("--json lists each subject.")


def _print_shares(title: str, shares: Mapping[str, "Share"]) -> None:
    rows = [[name, f"{group.share:.1%}", _interval(group.ci95)] for name, group in shares.items()]
    output.print_table([title, "share", "95% interval"], rows, numeric=["share", "95% interval"])


def _print_large_shares(title: str, shares: Mapping[str, "Share"]) -> None:
    from rbr_agents.inference.shares import short_name  # SciPy is slow to import.

    large = [group for group in shares.values() if group.share >= LEAST_SHOWN]
    _print_shares(title, {short_name(group.candidates): group for group in large})
    output.say()


def _print_types(result: "Inference") -> None:
    rows = [
        [*_described(fitted), f"{fitted.share:.1%}", _interval(fitted.ci95), _alike(fitted)]
        for fitted in result.types[:MOST_TYPES]
    ]
    headers = ["beliefs", "rule", "precision", "share", "95% interval", "plays just like"]
    output.print_table(headers, rows, numeric=["precision", "share", "95% interval"])
    output.say(f"Shares below {LEAST_SHOWN:.1%} and further types are in --json.")
    if standard := _large_parts(result.standard_types):
        output.say(f"These shares include standard types without a graph: {standard}.")


def _print_notes(result: "Inference") -> None:
    output.say(f"Error rate {result.error_rate:.1%}, under {result.dominance} dominance.")
    if slips := _large_parts(result.slips):
        output.say(f"By kind of slip: {slips}.")
    if result.skipped or result.rejected:
        output.say(
            f"Missing answers skipped: {result.skipped:,}. Bad ones left out: {result.rejected:,}."
        )
    if any(len(group.candidates) > 1 for group in result.shares.values()):
        output.say('These games cannot tell apart the candidates joined by "=".')
    with_shares = {name for group in result.shares.values() for name in group.candidates}
    if idle := len(result.candidates) - len(with_shares):
        output.say(f"Left out, since they explain no more: {idle} of the graphs that doubt a seat.")


def _print_models(result: "Inference") -> None:
    scores = result.held_out
    ranked = sorted(scores, key=lambda name: -scores[name]["log_likelihood"])
    rows = [[name, *(f"{value:z,.1f}" for value in scores[name].values())] for name in ranked]
    headers = ["model", "held-out log-likelihood", "lead over beliefs", "standard error"]
    output.print_table(headers, rows, numeric=headers[1:])
    if not result.types and ranked[0] in ("level-k", "cognitive hierarchy"):
        output.say("A baseline predicts better. --rules also fits how each subject chooses.")


def _depth(depth: int | None) -> str:
    return "any" if depth is None else str(depth)


def _interval(ends: tuple[float, float] | None) -> str:
    return f"{ends[0]:.1%} to {ends[1]:.1%}" if ends else "-"


def _large_parts(shares: Mapping[str, float]) -> str:
    """The shares that are worth showing, in a phrase, with the largest first."""
    names = sorted(shares, key=shares.__getitem__, reverse=True)
    return ", ".join(f"{name} {shares[name]:.1%}" for name in names if shares[name] >= LEAST_SHOWN)


def _described(fitted: "FittedType") -> list[str]:
    """Its beliefs, rule and precision, as cells of a table."""
    if fitted.precision is not None:
        precision = f"{fitted.precision:g}"
    elif fitted.rule == "uniform":
        precision = "-"
    else:
        precision = "sharp"
    return [fitted.beliefs, fitted.rule, precision]


def _alike(fitted: "FittedType") -> str:
    """The last of the types joined to it, which differs from it most."""
    if not fitted.alike:
        return "-"
    *others, last = fitted.alike
    text = f"{last.beliefs} {last.named_rule}"
    return f"{text} and {len(others)} more" if others else text
