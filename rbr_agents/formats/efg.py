"""Gambit's `.efg` file: a tree with a line a node, depth first."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from rbr_agents.errors import RBRError, listed
from rbr_agents.formats.gambit_text import Tokens, braced, counted, distinct_labels, quoted
from rbr_agents.formats.numerals import numerals
from rbr_agents.games.game import default_agents
from rbr_agents.games.trees.building import Parts, TreeBuilder
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.games.trees.tree import Tree
from rbr_agents.labels import numbered_names

MOST = 10**18


def parse(source: str) -> Tree:
    tokens = Tokens(source)
    if tokens.ahead == "NFG":
        raise RBRError("this is a game in normal form, so its name must end in .nfg")
    tokens.take("EFG")
    tokens.take("2")
    tokens.take("R", "D")
    title, players = tokens.string("a title"), tokens.strings("a player's name")
    reader = _Reader(tokens, distinct_labels(players, default_agents(len(players))))
    reader.optional_string()
    while not reader.builder.finished:
        reader.node()
    if tokens.ahead:
        raise tokens.expected("the end of the file after the last leaf")
    return Tree.from_parts(reader.builder.agents, reader.finish(), title)


class _Reader:
    """An information set or an outcome is spelt out once, and its number will do after that."""

    def __init__(self, tokens: Tokens, agents: Sequence[str]) -> None:
        self._tokens, self.builder = tokens, TreeBuilder(agents)
        nothing: list[Odds] = [0] * len(agents)
        self._outcomes = {0: nothing}
        self._lotteries: dict[int, list[Odds]] = {}
        # By seat and number in the file: the state's number in the tree, its name and its moves.
        self._sets: list[dict[int, tuple[int, str, list[str]]]] = [{} for _ in agents]
        # Inner nodes may pay too. This has what was paid on the way to each node still to come.
        self._paid = [nothing]

    def node(self) -> None:
        kind = self._tokens.take("C", "P", "T").upper()
        self._tokens.string("a node's name")
        children = self._chance() if kind == "C" else self._decision() if kind == "P" else 0
        paid = [a + b for a, b in zip(self._paid.pop(), self._outcome(), strict=True)]
        self._paid += [paid] * children
        if not children:
            self.builder.leaf(paid)

    def finish(self) -> Parts:
        for seat, sets in enumerate(self._sets):
            uses = Counter(name for _, name, _ in sets.values())
            names = (n if n and uses[n] == 1 else str(number) for number, (_, n, _) in sets.items())
            self.builder.rename(seat, numbered_names(names))
        return self.builder.finish()

    def optional_string(self) -> str:
        return self._tokens.string("a name") if self._tokens.ahead.startswith('"') else ""

    def _chance(self) -> int:
        tokens = self._tokens
        number = tokens.whole("an information set's number", 0, MOST)
        self.optional_string()
        if tokens.ahead == "{" or number not in self._lotteries:
            tokens.take("{")
            chances = self._lotteries[number] = []
            while tokens.ahead != "}":
                tokens.string("a move's name")
                chances.append(tokens.payoff("a chance"))
            try:
                self.builder.chance(chances)
            except RBRError as error:
                raise RBRError(f"{tokens.line()}: {error}") from None
            tokens.take()
        else:
            self.builder.chance(self._lotteries[number])
        return len(self._lotteries[number])

    def _decision(self) -> int:
        tokens, seats = self._tokens, len(self._sets)
        seat = tokens.whole(f"a player's number from 1 to {seats}", 1, seats) - 1
        number = tokens.whole("an information set's number", 0, MOST)
        name, known = self.optional_string(), self._sets[seat].get(number)
        moves = known[2] if known and tokens.ahead != "{" else tokens.strings("a move's name")
        if known is None:
            labels = distinct_labels(moves, counted(len(moves)))
            known = self._sets[seat][number] = self.builder.state(seat, name, labels), name, moves
        elif moves != known[2]:
            raise RBRError(
                f"{tokens.line()}: information set {number} of player {seat + 1} had the moves "
                f"{listed(known[2])} before, and now has {listed(moves)}"
            )
        self.builder.decision(seat, known[0])
        return len(moves)

    def _outcome(self) -> list[Odds]:
        tokens = self._tokens
        number = tokens.whole("an outcome's number", 0, MOST)
        self.optional_string()
        if tokens.ahead == "{" or number not in self._outcomes:
            tokens.take("{")
            payoffs: list[Odds] = [tokens.payoff(f"{len(self._sets)} payoffs") for _ in self._sets]
            if self._outcomes.setdefault(number, payoffs) != payoffs:
                raise RBRError(
                    f"{tokens.line()}: outcome {number} has other payoffs elsewhere (0 pays "
                    "nothing); give this one a number of its own"
                )
            tokens.take("}")
        return self._outcomes[number]


def text(tree: Tree) -> str:
    nodes, first = tree.nodes, tree.nodes.first.tolist()
    payoffs = [", ".join(leaf) for leaf in zip(*map(numerals, tree.parts.payoffs), strict=True)]
    outcomes = dict(zip(nodes.leaves.tolist(), payoffs, strict=True))
    numbers = {paid: number for number, paid in enumerate(dict.fromkeys(payoffs), start=1)}
    lines, stack, lotteries = [f'EFG 2 R {quoted(tree.name)} {braced(tree.agents)}\n""\n'], [0], 0
    while stack:
        mover, moves = (
            nodes.mover.item(node := stack.pop()),
            nodes.move[first[node] : first[node + 1]],
        )
        if mover == LEAF:
            lines.append(f't "" {numbers[outcomes[node]]} "" {{ {outcomes[node]} }}')
        elif mover == CHANCE:
            chances = _fractions([nodes.chances[move] for move in moves])
            listing = " ".join(f'"{n}" {chance}' for n, chance in enumerate(chances, start=1))
            lines.append(f'c "" {(lotteries := lotteries + 1)} "" {{ {listing} }} 0')
        else:
            own = tree.states[mover]
            state = own.state[moves[0]]
            named = f"{quoted(own.names[state])} {braced(own.moves(state))}"
            lines.append(f'p "" {mover + 1} {state + 1} {named} 0')
        stack += range(first[node + 1] - 1, first[node] - 1, -1)
    return "\n".join([*lines, ""])


def _fractions(chances: Sequence[Odds]) -> list[Fraction]:
    """Gambit wants a sum of exactly 1, so a float becomes the fraction that it stands for."""
    exact = [
        Fraction(c).limit_denominator(10**12) if isinstance(c, float) else Fraction(c)
        for c in chances
    ]
    return [chance / sum(exact) for chance in exact]
