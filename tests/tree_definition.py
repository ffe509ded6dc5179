"""The rounds on a tree, transcribed as plainly as possible, and a search over whole plans.

Nothing here imports the product. A node is `("leaf", payoffs)`, `("chance", [(p, node), ...])` or
`("move", seat, state, [node, ...])`. What a seat keeps is a dict from its states to sets of moves.
"""

from itertools import product


def children(node):
    return [c for _, c in node[1]] if node[0] == "chance" else node[3] if node[0] == "move" else []


def descend(node):
    yield node
    for child in children(node):
        yield from descend(child)


def all_moves(root, seat):
    """States come in the order in which they are first met."""
    own = (node for node in descend(root) if node[0] == "move" and node[1] == seat)
    return {node[2]: set(range(len(node[3]))) for node in own}


def span(node, seat, allowed, pick):
    if node[0] == "leaf":
        return node[1][seat]
    if node[0] == "chance":
        return sum(p * span(child, seat, allowed, pick) for p, child in node[1])
    return pick(span(node[3][m], seat, allowed, pick) for m in allowed[node[1]][node[2]])


def gain(x, y, seat, allowed):
    if x[0] == y[0] == "move" and x[1] != seat and x[1:3] == y[1:3]:
        return min(gain(x[3][m], y[3][m], seat, allowed) for m in allowed[x[1]][x[2]])
    return span(x, seat, allowed, min) - span(y, seat, allowed, max)


def sums(node, seat, state, allowed, worth):
    """Over all choices of the others at single nodes: the sum, or None if the state is missed."""
    if node[0] == "move" and node[1:3] == (seat, state):
        return {worth(node)}
    below = [sums(child, seat, state, allowed, worth) for child in children(node)]
    if node[0] == "leaf":
        return {None}
    if node[0] == "chance":
        totals = set()
        for picks in product(*below):
            reached = [
                p * s for (p, _), s in zip(node[1], picks, strict=True) if p and s is not None
            ]
            totals.add(sum(reached) if reached else None)
        return totals
    if node[1] == seat:
        return next((found for found in below if found != {None}), {None})
    return set().union(*(below[m] for m in allowed[node[1]][node[2]]))


def response(root, seat, scene, weak):
    allowed = {**scene, seat: dict(scene[seat])}
    for state, moves in reversed(scene[seat].items()):

        def least(b, a, state=state):
            found = sums(
                root, seat, state, allowed, lambda h: gain(h[3][b], h[3][a], seat, allowed)
            )
            return min(found - {None}, default=0)

        def dominates(b, a):
            return least(b, a) >= 0 > least(a, b) if weak else least(b, a) > 0

        allowed[seat][state] = {a for a in moves if not any(dominates(b, a) for b in moves - {a})}
    return allowed[seat]


def rounds(root, seats, graph, weak):
    """What each node of a `paper.Graph` keeps, at first and after each round."""
    full = {seat: all_moves(root, seat) for seat in range(seats)}
    history = [[full[seat] for seat in graph.labels]]
    while True:
        kept, following = history[-1], []
        for node, seat in enumerate(graph.labels):
            believed = {graph.labels[m]: kept[m] for n, m in graph.edges if n == node}
            following.append(response(root, seat, {**full, **believed, seat: kept[node]}, weak))
        if following == kept:
            return history
        history.append(following)


def plans(kept):
    return [dict(zip(kept, moves, strict=True)) for moves in product(*kept.values())]


def reached(node, seat, state, profile, chance=1):
    """The nodes of a state that the others' plans reach, with their chances."""
    if node[0] == "move" and node[1:3] == (seat, state):
        yield chance, node
    elif node[0] == "chance":
        for p, child in node[1]:
            yield from reached(child, seat, state, profile, chance * p) if p else ()
    elif node[0] == "move":
        for child in node[3] if node[1] == seat else [node[3][profile[node[1]][node[2]]]]:
            yield from reached(child, seat, state, profile, chance)


def payoff(node, seat, profile):
    return span(node, seat, {s: {k: [m] for k, m in p.items()} for s, p in profile.items()}, min)
