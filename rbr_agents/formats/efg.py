"""Gambit's `.efg` file: a tree with a line for each node, depth first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from operator import add
from typing import NamedTuple

from rbr_agents.errors import RBRError, TooLargeError, listed
from rbr_agents.formats.gambit_text import Tokens, braced, counted, distinct_labels, quoted
from rbr_agents.formats.numerals import numerals
from rbr_agents.games.game import default_agents
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.trees.building import Parts, TreeBuilder
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.games.trees.tree import Tree
from rbr_agents.labels import numbered_names
from rbr_agents.progress import ProgressLines

NODES_BETWEEN_REPORTS = 4096

LARGEST_NUMBER = 10**18
# In characters.
COUNTED_AT_ONCE = 2**20

# A payoff for each player, and the names of the moves of an information set.
_Outcome = tuple[Odds, ...]
_Moves = tuple[str, ...]


def parse(source: str) -> Tree:
    """The tree in a file's text."""
    tokens = Tokens(source)
    if tokens.ahead == "NFG":
        raise RBRError("this is a game in normal form, so its name must end in .nfg")
    tokens.take("EFG")
    tokens.take("2")
    tokens.take("R", "D")
    title = tokens.string("a title")
    players = tokens.strings("a player's name")
    reader = _EfgReader(tokens, distinct_labels(players, default_agents(len(players))))
    reader.optional_string()  # The file's comment.
    size = _count_nodes(source)
    if size > MAX_NODES:
        raise TooLargeError(
            f"the tree is too large: it has {size:,} nodes, and the limit is {MAX_NODES:,}"
        )
    reader.read_nodes(size)
    if tokens.ahead:
        raise tokens.expected("the end of the file after the last leaf")
    return Tree.from_parts(reader.builder.agents, reader.finish(), title)


def _count_nodes(source: str) -> int:
    """Outside quotes, the letters c, p and t occur only to begin a node."""
    unescaped = source.replace("\\\\", "").replace('\\"', "")
    nodes = 0
    quotes = 0
    for start in range(0, len(unescaped), COUNTED_AT_ONCE):
        piece = unescaped[start : start + COUNTED_AT_ONCE]
        outside = "".join(piece.split('"')[quotes % 2 :: 2]).lower()
        nodes += sum(map(outside.count, "cpt"))
        quotes += piece.count('"')
    return nodes


class _InformationSet(NamedTuple):
    """`state` is its number in the tree. Its name and its moves are as the file gives them."""

    state: int
    name: str
    moves: _Moves


class _EfgReader:
    """An information set or an outcome is spelt out once, and its number will do after that."""

    def __init__(self, tokens: Tokens, agents: Sequence[str]) -> None:
        self._tokens = tokens
        self.builder = TreeBuilder(agents)
        self._nothing: _Outcome = (0,) * len(agents)
        # These three are keyed by the numbers in the file. Each seat numbers its own sets.
        self._outcomes: dict[int, _Outcome] = {0: self._nothing}
        self._lotteries: dict[int, list[Odds]] = {}
        self._sets: list[dict[int, _InformationSet]] = [{} for _ in agents]
        # Inner nodes may pay too. This has what was paid on the way to each node still to come.
        self._paid: list[_Outcome] = [self._nothing]
        # For each list of moves in the file, that list and one with distinct names, to be shared.
        self._menus: dict[_Moves, tuple[_Moves, _Moves]] = {}

    def read_nodes(self, size: int) -> None:
        """Read up to the last leaf. Progress is told against `size`."""
        tell = ProgressLines("nodes of the file", least=2)
        read = 0
        while not self.builder.finished:
            self._node()
            read += 1
            if read % NODES_BETWEEN_REPORTS == 0:
                tell(read, size)

    def _node(self) -> None:
        """Read the next node into the tree."""
        kind = self._tokens.take("C", "P", "T").upper()
        self._tokens.string("a node's name")
        children = 0
        if kind == "C":
            children = self._chance()
        elif kind == "P":
            children = self._decision()
        paid = self._paid.pop()
        outcome = self._outcome()
        if paid is self._nothing:
            paid = outcome
        elif outcome is not self._nothing:
            paid = tuple(map(add, paid, outcome))
        self._paid += [paid] * children
        if not children:
            self.builder.leaf(paid)

    def finish(self) -> Parts:
        """The tree, once its last node has been read."""
        for seat, sets in enumerate(self._sets):
            self.builder.rename(seat, numbered_names(_state_names(sets)))
        return self.builder.finish()

    def optional_string(self) -> str:
        """The next token if it is in quotes, and otherwise nothing."""
        if self._tokens.ahead.startswith('"'):
            return self._tokens.string("a name")
        return ""

    def _chance(self) -> int:
        """Read a chance node up to its outcome, and return the number of its children."""
        tokens = self._tokens
        number = tokens.whole("an information set's number", 0, LARGEST_NUMBER)
        self.optional_string()
        if tokens.ahead != "{" and number in self._lotteries:
            self.builder.chance(self._lotteries[number])
            return len(self._lotteries[number])
        tokens.take("{")
        chances: list[Odds] = []
        while tokens.ahead != "}":
            tokens.string("a move's name")
            chances.append(tokens.payoff("a chance"))
        try:
            self.builder.chance(chances)
        except RBRError as error:
            raise RBRError(f"{tokens.line()}: {error}") from None
        tokens.take()
        self._lotteries[number] = chances
        return len(chances)

    def _decision(self) -> int:
        """Read a player's node up to its outcome, and return the number of its children."""
        tokens = self._tokens
        players = len(self._sets)
        seat = tokens.whole(f"a player's number from 1 to {players}", 1, players) - 1
        number = tokens.whole("an information set's number", 0, LARGEST_NUMBER)
        name = self.optional_string()
        known = self._sets[seat].get(number)
        if known is None:
            moves, labels = self._menu(tuple(tokens.strings("a move's name")))
            state = self.builder.state(seat, name, labels)
            known = self._sets[seat][number] = _InformationSet(state, name, moves)
        elif tokens.ahead == "{":
            moves = tuple(tokens.strings("a move's name"))
            if moves != known.moves:
                raise RBRError(
                    f"{tokens.line()}: information set {number} of player {seat + 1} had the moves "
                    f"{listed(known.moves)} before, and now has {listed(moves)}"
                )
        self.builder.decision(seat, known.state)
        return len(known.moves)

    def _menu(self, moves: _Moves) -> tuple[_Moves, _Moves]:
        if moves not in self._menus:
            self._menus[moves] = moves, tuple(distinct_labels(moves, counted(len(moves))))
        return self._menus[moves]

    def _outcome(self) -> _Outcome:
        """Read what a node pays each player."""
        tokens = self._tokens
        number = tokens.whole("an outcome's number", 0, LARGEST_NUMBER)
        self.optional_string()
        if tokens.ahead == "{" or number not in self._outcomes:
            tokens.take("{")
            what = f"{len(self._sets)} payoffs"
            payoffs = tuple([tokens.payoff(what) for _ in self._sets])
            if self._outcomes.setdefault(number, payoffs) != payoffs:
                raise RBRError(
                    f"{tokens.line()}: outcome {number} has other payoffs elsewhere (0 pays "
                    "nothing); give this one a number of its own"
                )
            tokens.take("}")
        return self._outcomes[number]


def _state_names(sets: dict[int, _InformationSet]) -> Iterator[str]:
    """A set goes by its name if that is unique, and otherwise by its number."""
    uses = Counter(found.name for found in sets.values())
    for number, found in sets.items():
        if found.name and uses[found.name] == 1:
            yield found.name
        else:
            yield str(number)


def text(tree: Tree) -> str:
    """The file's text for a tree."""
    nodes = tree.nodes
    first_child = nodes.first.tolist()
    leaf_lines = _leaf_lines(tree)
    lotteries = count(1)
    lines = [f'EFG 2 R {quoted(tree.name)} {braced(tree.agents)}\n""\n']
    stack = [0]
    while stack:
        node = stack.pop()
        mover = nodes.mover.item(node)
        children = range(first_child[node], first_child[node + 1])
        if mover == LEAF:
            lines.append(leaf_lines[node])
        elif mover == CHANCE:
            chances = [nodes.chances[nodes.move[child]] for child in children]
            lines.append(_chance_line(next(lotteries), chances))
        else:
            states = tree.states[mover]
            state = states.state[nodes.move[children[0]]]
            named = f"{quoted(states.names[state])} {braced(states.moves(state))}"
            lines.append(f'p "" {mover + 1} {state + 1} {named} 0')
        stack += reversed(children)
    return "\n".join([*lines, ""])


def _leaf_lines(tree: Tree) -> dict[int, str]:
    """The line of each leaf. Leaves that pay the same share an outcome's number."""
    outcomes: dict[str, int] = {}
    lines = {}
    by_leaf = zip(*map(numerals, tree.parts.payoffs), strict=True)
    for leaf, payoffs in zip(tree.nodes.leaves.tolist(), by_leaf, strict=True):
        paid = ", ".join(payoffs)
        number = outcomes.setdefault(paid, len(outcomes) + 1)
        lines[leaf] = f't "" {number} "" {{ {paid} }}'
    return lines


def _chance_line(number: int, chances: Sequence[Odds]) -> str:
    """Gambit wants a sum of exactly 1, so a float becomes the fraction that it stands for."""
    fractions = list(map(_as_fraction, chances))
    total = sum(fractions)
    moves = [f'"{place}" {chance / total}' for place, chance in enumerate(fractions, start=1)]
    return f'c "" {number} "" {{ {" ".join(moves)} }} 0'


def _as_fraction(chance: Odds) -> Fraction:
    if isinstance(chance, float):
        return Fraction(chance).limit_denominator(10**12)
    return Fraction(chance)
