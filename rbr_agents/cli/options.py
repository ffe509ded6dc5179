"""The arguments and flags that several commands share."""

import functools
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rbr_agents.errors import RBRError, at, shown
from rbr_agents.files import PAGE_EXTENSIONS, PLOT_EXTENSIONS, extension
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.networks.placing import placed

if TYPE_CHECKING:
    from rbr_agents.population.scenario import Scenario

GAME_HELP = (
    'GAME is a catalogue game such as "guess(players=3,high=10)", openspiel:NAME, '
    "pettingzoo:NAME, or a .json, .toml, .nfg, .efg, .npz, .csv, .xlsx or .ods file. tree: or "
    "normal: before it chooses the form."
)
SCENARIO_HELP = 'SCENARIO is a scenario file, or a name from "rbr list".'
BELIEFS_HELP = "common, common:a,b, irrational, depth:k, a shipped graph or a belief file."

# The sign that parts an agent from its preference stands outside all brackets.
_FOR_ONE_AGENT = re.compile(r"((?:[^()=]|\([^()]*\))+)=(.*)", re.DOTALL)


def check_extension(path: Path | None, allowed: Collection[str]) -> None:
    """Refuse a wrong extension before the work, not after it."""
    if path is not None:
        with at(path):
            extension(path, allowed)


def _checked_plot(context: object, option: object, path: Path | None) -> Path | None:
    check_extension(path, PLOT_EXTENSIONS)
    return path


def _checked_page(context: object, option: object, path: Path | None) -> Path | None:
    check_extension(path, PAGE_EXTENSIONS)
    return path


def _preferences(
    context: object, option: object, given: Sequence[str]
) -> str | dict[str, str] | None:
    """One text for all seats, or from flags like `AGENT=TEXT` a mapping."""
    by_agent = {}
    for text in given:
        found = _FOR_ONE_AGENT.fullmatch(text)
        if not found and len(given) == 1:
            return text
        if not found:
            raise RBRError(
                f"give --preferences once for all seats, or as AGENT=P for each, not {shown(text)} "
                "beside another"
            )
        if found[1].strip() in by_agent:
            raise RBRError(f"--preferences names {shown(found[1].strip())} twice; keep one")
        by_agent[found[1].strip()] = found[2]
    return by_agent or None


def _bonus(context: object, option: object, given: Sequence[str]) -> dict[str, Any] | None:
    """From flags like `ACTION=AMOUNT@WHO`, each action's amount, or its list of short forms."""
    texts: dict[str, list[str]] = {}
    for text in given:
        action, sign, amount = (part.strip() for part in text.partition("="))
        if not (action and sign and amount):
            raise RBRError(
                "--bonus takes an action and an amount, as in stag=10, stag=10@0,33 or stag=10@6%, "
                f"not {shown(text)}"
            )
        texts.setdefault(action, []).append(amount)
    bonus = {}
    for action, amounts in texts.items():
        if len(amounts) > 1 and not any("@" in amount for amount in amounts):
            raise RBRError(f"--bonus gives everyone two amounts for {shown(action)}; keep one")
        bonus[action] = amounts if len(amounts) > 1 else amounts[0]
    return bonus or None


preferences = click.option(
    "--preferences",
    metavar="[AGENT=]P",
    multiple=True,
    callback=_preferences,
    help="What seats want of the payoffs: own, others, total, least, lead, equality, or "
    '"weighted(own=1, others=2)", "pareto(own, equality)" or "lexicographic(own, total)". '
    "Repeat it with AGENT= for each seat.",
)
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document and nothing else."
)
agents = click.option(
    "--agents", metavar="A,B,C", help="The agents, which forms such as depth:2 need."
)
tolerance = click.option(
    "--tolerance",
    type=float,
    metavar="T",
    help="Binary floats this close count as equal. [default: 1e-12 of the largest payoff]",
)
_SHEET = (
    click.option(
        "--payoffs",
        metavar="KIND",
        help="For a matrix with one number a cell: zero-sum, symmetric or common. "
        "pairs says that 1,5 is two payoffs.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook that has several."),
    click.option(
        "--decimal", metavar="point|comma", help="The decimal mark, where 1.200 leaves it in doubt."
    ),
    click.option(
        "--ignore",
        metavar="LABEL",
        multiple=True,
        help="Leave out the row or column with this label of a game that is a sheet. Repeatable.",
    ),
)
_NETWORK = (
    click.option(
        "--network",
        metavar="NAME",
        help="A network such as lattice, small_world or karate_club, or a file of edges.",
    ),
    click.option("--individuals", type=int, metavar="N", help="How many individuals there are."),
    click.option(
        "--meet",
        metavar="each|all",
        help="Put the game on the network: an agent plays it with each neighbour, or with all at "
        "once. [default: for a GAME each, and for a SCENARIO its own]",
    ),
    click.option(
        "--bonus",
        metavar="ACTION=AMOUNT[@WHO]",
        multiple=True,
        callback=_bonus,
        help="On a network, pay this much more for an action. WHO is nodes such as 0,33, or a "
        "random share such as 6%, and by default everyone. Repeatable.",
    ),
)
network_seed = click.option(
    "--seed", type=int, metavar="N", help="Draws a random network or bonus. [default: 0]"
)
dominance = click.option(
    "--dominance",
    metavar="pure|mixed|weak",
    help="What rules an action out. [default: pure, and on a tree weak]",
)
samples = click.option(
    "--samples",
    type=int,
    metavar="N",
    help="Estimate an environment's random rewards from N plays an outcome.",
)
plot = click.option(
    "--plot",
    type=Path,
    metavar="FILE",
    help="Save a plot as .png, .svg or .pdf.",
    callback=_checked_plot,
)
page = click.option(
    "--page",
    type=Path,
    metavar="FILE.html",
    help="Save a page to explore in a browser.",
    callback=_checked_page,
)
seed = click.option("--seed", type=int, metavar="N", help="Replace the scenario's seed.")
episodes = click.option(
    "--episodes", type=int, metavar="N", help="Replace the scenario's number of episodes."
)
engine = click.option(
    "--engine",
    metavar="NAME",
    help="table, openspiel or pettingzoo. [default: the scenario's, else the game's own framework, "
    "else table]",
)
out = click.option(
    "--out",
    type=Path,
    metavar="DIR",
    help="Keep the scenario, the results and a report in this folder.",
)
same_players = click.option(
    "--same-players", is_flag=True, help="Resume although your players' code or values changed."
)
overwrite = click.option(
    "--overwrite", is_flag=True, help="Replace what an earlier run left in --out."
)
no_code = click.option(
    "--no-code", is_flag=True, help="Refuse a file that names a module, a command or a model."
)
workers = click.option(
    "--workers", type=int, default=1, metavar="N", help="Play on this many processes."
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Play on the Dask cluster at this address."
)
max_questions = click.option(
    "--max-questions",
    default=2000,
    metavar="N",
    help="Refuse work that would put more questions to models and commands.",
)
concurrency = click.option(
    "--concurrency",
    metavar="N",
    type=int,
    help="Questions to ask at once. [default: 8 of a model, else 1]",
)


def sheets(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that say how a sheet is read."""
    for option in reversed(_SHEET):
        command = option(command)
    return command


def networks(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that give a network. The command gets them as one argument, `people`."""

    @functools.wraps(command)
    def with_people(**given: Any) -> Any:
        people = {key: given.pop(key) for key in ("network", "individuals", "meet", "bonus")}
        return command(people=people, **given)

    for option in reversed(_NETWORK):
        option(with_people)
    return with_people


def on_network(game: Game, people: dict[str, Any], seed: int | None) -> Game:
    """A command's game, as the flags of `networks` and `network_seed` leave it."""
    if people["network"] is not None:
        people = people | {"meet": people["meet"] or "each"}
    elif not isinstance(game, NetworkGame):
        for key, value in (people | {"seed": seed}).items():
            if value is not None:
                raise RBRError(f"--{key} is for a game on a network; give --network")
    return placed(game, seed=seed or 0, **people)


def scenario_with_people(source: str, no_code: bool, people: dict[str, Any]) -> "Scenario":
    """A command's scenario, with the flags of `networks` in place of its own keys."""
    from rbr_agents.population.scenario_file import load_scenario, with_people  # Slow to import.

    return with_people(load_scenario(source, no_code=no_code), **people)


def replies_kept(out: Path | None) -> str:
    """The end of the message for an interrupted tournament or evolution."""
    return "; any replies of models are kept, so go on with --resume" if out else ""


def names(text: str | None) -> list[str] | None:
    """The names in a flag's value, which are parted by commas."""
    if text is None:
        return None
    return [name.strip() for name in text.split(",") if name.strip()]
