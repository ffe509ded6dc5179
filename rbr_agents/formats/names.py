"""From whatever a user calls a game or beliefs to the object itself."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, cast

from rbr_agents.arguments import distinct_names, flag, whole_number
from rbr_agents.beliefs.by_agent import graph_by_agent, is_by_agent
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import FORMS, doubting_graph, inline_graph, is_inline, needs_game
from rbr_agents.errors import (
    RBRError,
    TooLargeError,
    at,
    blaming,
    naming_the_way_in,
    shown,
    unknown,
)
from rbr_agents.files import is_file
from rbr_agents.formats.belief_file import graph_from_document
from rbr_agents.formats.by_extension import Loaded, read_cells, read_game
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.game_file import game_from_document
from rbr_agents.formats.json_toml import read_document
from rbr_agents.formats.other_libraries import from_object
from rbr_agents.formats.sheets.layouts import SheetOptions, ignored_labels
from rbr_agents.formats.sheets.sources import is_frame
from rbr_agents.formats.shipped import shipped_beliefs
from rbr_agents.formats.stated_preferences import (
    Preferences,
    check_preferences,
    in_new_form,
    with_preferences,
)
from rbr_agents.frameworks import registry as adapters
from rbr_agents.games import catalogue
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.trees.forms import as_table, as_tree
from rbr_agents.games.trees.look_ahead import LookAheadGame, check_horizon, whole_game
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.games.trees.walking import Rules, walk

Beliefs = BeliefGraph | str | os.PathLike[str] | Mapping[str, Any]

# How many graphs a game on a network holds on to. Each may be as large as the network.
MOST_RECENT_BELIEFS = 4

# Two letters at least, so that a Windows drive is not taken for a framework.
_PREFIXED = re.compile(r"([\w-]{2,}):(.*)", re.DOTALL)
_FORM = re.compile(r"\s*(tree|normal):\s*(.*)", re.DOTALL)
_FILE_NAME = re.compile(r".*\.[A-Za-z]\w*")


def load_game(
    source: object,
    *,
    tolerance: float | None = None,
    samples: int | None = None,
    folder: Path = Path(),
    tree: bool | None = None,
    payoffs: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    ignore: str | Iterable[str] | None = None,
    preferences: Preferences | None = None,
) -> Game:
    """A game from whatever names one.

    Args:
        source: A catalogue name, `openspiel:NAME`, `pettingzoo:NAME`, a path, a game file's
            content, arrays, a data frame, or another library's game. `tree:` or `normal:` before a
            name stands for `tree`.
        tolerance: Binary floats this close count as equal. It replaces the default.
        samples: How often to play each outcome of an environment with random rewards.
        folder: Where relative paths start.
        tree: True for the tree and False for the normal form. By default a file keeps its form, and
            a framework's game comes in normal form if that fits.
        payoffs: For a matrix with one number a cell: `zero-sum`, `symmetric` or `common`. `pairs`
            says that a cell such as `1,5` is two payoffs.
        sheet: The sheet of a workbook that has several.
        decimal: `point` or `comma`, where a sheet leaves a number such as `1.200` in doubt.
        ignore: The label of a sheet's row or column that is to be left out, or several.
        preferences: What seats want of everyone's payoffs, such as `pareto(own, equality)` or a
            function `(tables, seat)`, for all seats or in a mapping by agent. The game keeps its
            origin, and still pays what `game.material` does.

    Returns:
        A `Game`, which may be a `Tree`.

    Raises:
        RBRError: If the source is unknown, malformed or too large.

    Examples:
        >>> load_game("guess(players=2,high=5)")
        <Game guess(players=2,high=5): 5 x 5 actions>
        >>> load_game("normal:centipede(moves=4)")
        <Game normal:centipede(moves=4): 4 x 4 actions>
    """
    sheet_options = SheetOptions(payoffs, sheet, decimal, ignored_labels(ignore))
    source = _before_preferences(source, preferences)
    loaded = load_with_reading(
        source, sheet_options, tolerance=tolerance, samples=samples, folder=folder, tree=tree
    )
    return with_preferences(loaded.game, preferences)


def load_with_reading(
    source: object,
    sheet_options: SheetOptions,
    *,
    tolerance: float | None = None,
    samples: int | None = None,
    folder: Path = Path(),
    tree: bool | None = None,
) -> Loaded:
    """`load_game`, with a sentence on how a sheet was read."""
    options = {}
    if samples is not None:
        options["samples"] = whole_number(samples, "samples", least=10)
    if tree is not None:
        tree = flag(tree, "tree")
    if not isinstance(source, str | os.PathLike):
        game, reading = _from_python(source, options, tree, sheet_options)
        return Loaded(_in_form(game, tree).with_tolerance(tolerance), reading)
    if not names_a_file(source, folder):
        sheet_options.check_unused()
    prefix, name = split_form(source, folder)
    if prefix:
        if tree not in (None, prefix == "tree:"):
            raise RBRError(f"{shown(source)} and tree={tree} ask for different forms; drop one")
        tree = prefix == "tree:"
    game, reading = _named_game(name, folder, options, tree, sheet_options)
    with at(source):
        game = _in_form(game, tree).altered(name=str(source))
        return Loaded(game.with_tolerance(tolerance), reading)


def load_playable(
    source: object,
    horizon: int | None,
    bounds: Sequence[float] | None = None,
    preferences: Preferences | None = None,
    **options: Any,
) -> Game:
    """`load_game`, or with a horizon the game for looking ahead."""
    check_horizon(horizon)
    if bounds is not None and horizon is None:
        raise RBRError("bounds are for look-ahead; give a horizon too")
    if isinstance(source, LookAheadGame):
        return with_preferences(_before_preferences(source, preferences), preferences)
    if horizon is None:
        return load_game(source, preferences=preferences, **options)
    source = _before_preferences(source, preferences)
    convert = partial(_for_look_ahead, bounds=bounds, options=options)
    if isinstance(source, Game):
        return with_preferences(in_new_form(source, convert), preferences)
    return with_preferences(convert(source), preferences)


def _before_preferences(source: Any, preferences: Preferences | None) -> Any:
    """Check them before a slow load, and rid a game of earlier ones that they wholly replace."""
    check_preferences(preferences)
    if isinstance(source, Game) and not isinstance(preferences, Mapping | None):
        return source.material
    return source


def _for_look_ahead(
    source: object, bounds: Sequence[float] | None, options: dict[str, Any]
) -> Game:
    if options.get("tree") is False or str(source).startswith("normal:"):
        raise RBRError("a horizon has no meaning in normal form; drop one of the two")
    if isinstance(source, str):
        folder = options.get("folder", Path())
        _, name = split_form(source, folder)
        if parts := _framework(name, folder):
            framework, game_name = parts
            with at(source):
                if rules := adapters.rules_of(game_name, framework):
                    return LookAheadGame(rules, bounds).altered(name=source)
    else:
        rules = _rules_behind(source) or adapters.rules_of(source)
        # An export numbers the agents, so a tree that names them is played by its own rules.
        if rules and (not isinstance(source, Game) or rules.agents == source.agents):
            return LookAheadGame(rules, bounds)
    options["tree"] = True
    with at("look-ahead needs turns, nothing hidden and no undeclared chance"):
        tree = load_game(source, **options)
    return in_new_form(tree, lambda paid: LookAheadGame(TreeRules(paid.material), bounds))


def split_form(source: str | os.PathLike[str], folder: Path = Path()) -> tuple[str, Any]:
    """`tree:`, `normal:` or nothing, and the rest of the name."""
    if isinstance(source, str):
        found = _FORM.fullmatch(source)
        if found and not is_file(folder / source):
            return f"{found[1]}:", found[2]
    return "", source


def load_beliefs(
    source: Beliefs, agents: Iterable[str] | Game | None = None, *, folder: Path = Path()
) -> BeliefGraph:
    """A belief graph from any of the ways to give one.

    Args:
        source: A `BeliefGraph`; `common`, `common:a,b`, `irrational`, `depth:k`, `doubted:a,b` or
            `doubting(chance=0.05,seed=0)`; a shipped graph's name; a path; a belief file's content;
            a NetworkX graph; or a dict that gives each agent its own view, in any of these ways, or
            else a list of the agents that it believes rational.
        agents: A game, or its seats, to which the graph is bound. The inline forms need them, and
            `doubting` needs the game.
        folder: Where relative paths start.

    Returns:
        The graph as it was given. Only views by agent are minimised.

    Raises:
        RBRError: If the graph is invalid, or does not fit the agents.

    Examples:
        >>> len(load_beliefs("depth:2", ["a", "b", "c"]))
        6
        >>> len(load_beliefs({"a": "depth:1", "b": "common"}))
        3
        >>> load_beliefs({"a": ["b"], "b": []}).sequences(3)
        [('a',), ('b',), ('a', 'b')]
    """
    is_short_form = isinstance(source, str) and (is_inline(source) or needs_game(source))
    if is_short_form and isinstance(agents, NetworkGame):
        return _short_form_on_network(str(source), agents)
    return _beliefs(source, agents, folder)


def _short_form_on_network(text: str, game: NetworkGame) -> BeliefGraph:
    """One graph for all the many seats that may ask in turn, whose fingerprint is then known."""
    recent = game.recent_beliefs
    graph: BeliefGraph | None = recent.pop(text, None)
    if graph is None:
        graph = _beliefs(text, game, Path())
    recent[text] = graph
    for oldest in list(recent)[:-MOST_RECENT_BELIEFS]:
        recent.pop(oldest, None)
    return graph


def _beliefs(source: Beliefs, agents: Iterable[str] | Game | None, folder: Path) -> BeliefGraph:
    game = agents if isinstance(agents, Game) else None
    if isinstance(agents, Game):
        agents = agents.agents
    if needs_game(source):
        with at(source):
            if game is None:
                raise RBRError(
                    "this form needs a game, to know whose payoff depends on whom; make the graph "
                    "with load_beliefs(beliefs, game), and a file of it with save_beliefs"
                )
            return doubting_graph(game, parse_call(source)[1])
    if is_inline(source):
        with at(source):
            return inline_graph(source, agents)
    if isinstance(source, str | os.PathLike):
        path = _belief_path(source, folder)
        with at(path):
            return load_beliefs(graph_from_document(read_document(path)), agents)
    if isinstance(source, Mapping) and is_by_agent(source):
        agents = None if agents is None else distinct_names(agents, "agent")

        def load(view: Beliefs, seats: Sequence[str]) -> BeliefGraph:
            return load_beliefs(view, game if game and seats == agents else seats, folder=folder)

        source = graph_by_agent(source, agents, load)
    elif isinstance(source, Mapping):
        source = graph_from_document(source)
    elif hasattr(source, "adj"):
        source = BeliefGraph.from_networkx(source)
    if not isinstance(source, BeliefGraph):
        raise RBRError(f'beliefs are a graph, a path or a form like "depth:2", not {shown(source)}')
    return source if agents is None else source.bound_to(agents)


def names_a_file(source: str | os.PathLike[str], folder: Path = Path()) -> bool:
    """Whether the user meant a file, be it there or not."""
    if not isinstance(source, str):
        return True
    source = str(split_form(source, folder)[1])
    prefixed = _PREFIXED.fullmatch(source.strip())  # Such as pettingzoo:package.module.
    in_framework = prefixed and prefixed[1].lower() in adapters.installed_adapters()
    return bool(_FILE_NAME.fullmatch(source) and not in_framework) or is_file(folder / source)


def _framework(source: str, folder: Path) -> tuple[str, str] | None:
    """The framework and the game in a name such as `openspiel:kuhn_poker`, or None."""
    prefixed = _PREFIXED.fullmatch(source.strip())
    if prefixed and not is_file(folder / source):
        return prefixed[1].lower(), prefixed[2].strip()
    return None


def _from_framework(
    convert: Callable[[], Game], source: object, framework: str | None, tree: bool | None
) -> Game:
    """The normal form, unless the tree is asked for or is all that fits."""
    try:
        rules = None
        if tree:
            rules = adapters.rules_of(source, framework)
        if rules is None:
            return convert()
    except TooLargeError:
        if tree is not None:
            raise
        rules = adapters.rules_of(source, framework)
        if rules is None:
            raise
    return _walked(rules)


def _walked(rules: Rules) -> Tree:
    """The tree. It is kept with the rules, which an adapter may share among a game's bots."""
    if "_tree" not in vars(rules):
        failure = "the game failed while its tree was being walked"
        with naming_the_way_in(rules.framework != "table"), blaming(failure):
            vars(rules)["_tree"] = Tree.from_parts(rules.agents, walk(rules), rules.name, rules)
    return cast(Tree, vars(rules)["_tree"])


def _rules_behind(game: object) -> Rules | None:
    """The rules of the framework's game that this was converted from."""
    return adapters.rules_behind(game) if isinstance(game, Game) else None


def _in_form(game: Game, tree: bool | None) -> Game:
    """The game as a tree or in normal form, or with `tree=None` as it is."""
    if tree is None:
        return game
    if tree:
        return in_new_form(game, _tree_of)
    return in_new_form(game, as_table)


def _tree_of(game: Game) -> Tree:
    """A framework's table goes back to the moves that it was made from."""
    if isinstance(game, Tree):
        return game
    if rules := _rules_behind(game):
        return _walked(rules)
    return as_tree(game)


def _from_python(
    source: object, options: dict[str, int], tree: bool | None, sheet_options: SheetOptions
) -> Loaded:
    """The game of any source that is neither a name nor a path."""
    if is_frame(source):
        return read_cells(source, sheet_options)
    sheet_options.check_unused()
    if isinstance(source, Game):
        return Loaded(whole_game(source))
    if isinstance(source, Mapping):
        return Loaded(game_from_document(source))
    convert = partial(adapters.convert, source, **options)
    return Loaded(from_object(source, tree) or _from_framework(convert, source, None, tree))


def _named_game(
    source: str | os.PathLike[str],
    folder: Path,
    options: dict[str, int],
    tree: bool | None,
    sheet_options: SheetOptions,
) -> Loaded:
    """The game of a framework, of the catalogue, or in a file."""
    if isinstance(source, str):
        if parts := _framework(source, folder):
            framework, name = parts
            with at(source):
                load = partial(adapters.adapter(framework).load, name, **options)
                return Loaded(_from_framework(load, name, framework, tree))
        with at(source):
            if call := catalogue_call(source):
                return Loaded(catalogue.build(*call))
        if not names_a_file(source, folder):
            name = source.partition("(")[0].strip()
            forms = 'see "rbr list", or give a path, openspiel:NAME or pettingzoo:NAME'
            raise unknown("game", name, catalogue.CATALOGUE, forms)
    with at(folder / source):
        return read_game(folder / source, sheet_options)


def catalogue_call(text: str) -> tuple[str, dict[str, object]] | None:
    """The name and the parameters, if the text names a game of the catalogue."""
    if text.partition("(")[0].strip() in catalogue.CATALOGUE and not _FILE_NAME.fullmatch(text):
        return parse_call(text, _exact_text)
    return None


def _exact_text(text: str) -> object:
    """A catalogue's parameter in a form that is not rounded."""
    return text if "/" in text else Decimal(text)


def _belief_path(source: str | os.PathLike[str], folder: Path) -> Path:
    shipped = shipped_beliefs()
    if source in shipped:
        return shipped[str(source)]
    if names_a_file(source, folder):
        return folder / source
    level = re.sub(r"\D", "", str(source)) or "2"
    forms = f'give {", ".join(FORMS)}, a file, or a graph from "rbr list"'
    raise unknown("beliefs", source, ["common", "irrational", f"depth:{level}", *shipped], forms)
