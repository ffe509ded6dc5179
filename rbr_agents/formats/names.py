"""From whatever a user calls a game or beliefs to the object itself."""

import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from rbr_agents.arguments import whole_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import inline_graph, is_inline
from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.files import is_file
from rbr_agents.formats import adapters
from rbr_agents.formats.belief_file import graph_from_document
from rbr_agents.formats.by_extension import read_game
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.game_file import game_from_document
from rbr_agents.formats.json_toml import read_document
from rbr_agents.formats.other_libraries import from_object
from rbr_agents.formats.shipped import shipped_beliefs
from rbr_agents.games import catalogue
from rbr_agents.games.game import Game

Beliefs = BeliefGraph | str | os.PathLike[str] | Mapping[str, Any]

# Two letters at least, so that a Windows drive is not taken for a framework.
_PREFIXED = re.compile(r"([\w-]{2,}):(.*)", re.DOTALL)
_FILE_NAME = re.compile(r".*\.[A-Za-z]\w*")


def load_game(
    source: object,
    *,
    tolerance: float | None = None,
    samples: int | None = None,
    folder: Path = Path(),
) -> Game:
    """A game from a name, a path, a game file's content, arrays or another library's object.

    `tolerance` replaces the default for binary floats. An environment with random rewards needs
    `samples`, the number of times to play each outcome. Relative paths start at `folder`.

    >>> load_game("guess(players=2,high=5)")
    <Game guess(players=2,high=5): 5 x 5 actions>
    """
    options = {} if samples is None else {"samples": whole_number(samples, "samples", least=10)}
    if isinstance(source, Game):
        game = source
    elif isinstance(source, str | os.PathLike):
        game = _named_game(source, folder, options).altered(name=str(source))
    elif isinstance(source, Mapping):
        game = game_from_document(source)
    else:
        game = from_object(source) or adapters.convert(source, **options)
    return game.with_tolerance(tolerance)


def load_beliefs(
    source: Beliefs, agents: Iterable[str] | None = None, *, folder: Path = Path()
) -> BeliefGraph:
    """A belief graph from an inline form, a shipped graph's name, a path or a file's content.

    With `agents`, a game's seats, the graph is bound to them. Relative paths start at `folder`.

    >>> len(load_beliefs("depth:2", ["a", "b", "c"]))
    6
    """
    if is_inline(source):
        with at(source):
            return inline_graph(source, agents)
    if isinstance(source, str | os.PathLike):
        path = _belief_path(source, folder)
        with at(path):
            return load_beliefs(graph_from_document(read_document(path)), agents)
    if isinstance(source, Mapping):
        source = graph_from_document(source)
    if not isinstance(source, BeliefGraph):
        raise RBRError(f'beliefs are a graph, a path or a form like "depth:2", not {shown(source)}')
    return source if agents is None else source.bound_to(agents)


def names_a_file(source: str | os.PathLike[str], folder: Path = Path()) -> bool:
    """Whether the user meant a file, be it there or not."""
    if not isinstance(source, str):
        return True
    prefixed = _PREFIXED.fullmatch(source.strip())  # Such as pettingzoo:package.module.
    in_framework = prefixed and prefixed[1].lower() in adapters.installed_adapters()
    return bool(_FILE_NAME.fullmatch(source) and not in_framework) or is_file(folder / source)


def _named_game(source: str | os.PathLike[str], folder: Path, options: dict[str, int]) -> Game:
    if isinstance(source, str):
        prefixed = _PREFIXED.fullmatch(source.strip())
        if prefixed and not is_file(folder / source):
            with at(source):
                return adapters.adapter(prefixed[1].lower()).load(prefixed[2].strip(), **options)
        name = source.partition("(")[0].strip()
        if name in catalogue.CATALOGUE and not _FILE_NAME.fullmatch(source):
            with at(source):
                return catalogue.build(*parse_call(source, _exact_text))
        if not names_a_file(source, folder):
            forms = 'see "rbr list", or give a path, openspiel:NAME or pettingzoo:NAME'
            raise unknown("game", name, catalogue.CATALOGUE, forms)
    with at(folder / source):
        return read_game(folder / source)


def _exact_text(text: str) -> object:
    return text if "/" in text else Decimal(text)


def _belief_path(source: str | os.PathLike[str], folder: Path) -> Path:
    shipped = shipped_beliefs()
    if source in shipped:
        return shipped[str(source)]
    if names_a_file(source, folder):
        return folder / source
    level = re.sub(r"\D", "", str(source)) or "2"
    forms = 'give common, common:a,b, irrational, depth:k, a file, or a graph from "rbr list"'
    raise unknown("beliefs", source, ["common", "irrational", f"depth:{level}", *shipped], forms)
