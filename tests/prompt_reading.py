"""A generated question as it stands in its prompt. Nothing here imports the product."""

import re
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

import paper

HEADING = r"(\w+)'s points, with \w+'s actions as rows and (\w+)'s as columns(?:, .* of (\w+))?:"


class Prompt(NamedTuple):
    """`tables` have an axis for each of a player's `choosers`. `stated` are the listed beliefs."""

    seat: str
    labels: dict
    choosers: dict
    tables: dict
    stated: list

    @property
    def held(self):
        return {belief[: end + 1] for belief in self.stated for end in range(len(belief))}


def read(text):
    labels, choosers, tables = {}, {}, {}
    orders = []
    for paragraph in text.split("\n\n"):
        if heading := re.match(HEADING, paragraph):
            player, across, third = heading.groups()
            rows = [line.split() for line in re.findall(r"^\w\w \d.*", paragraph, re.MULTILINE)]
            labels[player] = list(dict.fromkeys(row[0] for row in rows))
            choosers[player] = [name for name in heading.groups() if name]
            points = np.array([row[1:] for row in rows], dtype=int)
            orders += [(across, line.split()) for line in re.findall(r"\n   (.*)", paragraph)]
            if third:
                blocks = re.findall(rf"If {third} chooses (\w+):", paragraph)
                orders.append((third, blocks))
                points = np.stack(np.split(points, len(blocks)), axis=-1)
            tables[player] = points
    assert all(order == labels[player] for player, order in orders)
    facts = re.findall(r"^- (\w+(?: believes that \w+)*) is rational\.$", text, re.MULTILINE)
    stated = [tuple(fact.split(" believes that ")) for fact in facts]
    return Prompt(re.match(r"You are (\w+)", text)[1], labels, choosers, tables, stated)


def undominated(prompt, player, scene):
    """The paper's rational response, in the game between a player and those in its table."""
    table = prompt.tables[player]
    game = paper.Game(table.shape, lambda _, first, second: table[first] <= table[second])
    return paper.rational_response(game, 0, [None, *scene])


def expected_plays(prompt, held, respond=undominated):
    """What each player in the subject's table may play, if these sequences are held."""

    @cache
    def allowed(belief):
        player = belief[-1]
        if belief not in held:
            return range(len(prompt.labels[player]))
        scene = [allowed((*belief, other)) for other in prompt.choosers[player][1:]]
        return sorted(respond(prompt, player, scene))

    return [allowed((other,)) for other in prompt.choosers[prompt.seat][1:]]


def totals(prompt, plays):
    """Each of the subject's actions' points, added up over the others' plays."""
    rows = prompt.tables[prompt.seat]
    return np.array([sum(row[case] for case in product(*plays)) for row in rows])
