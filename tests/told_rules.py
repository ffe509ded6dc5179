"""The catalogue's rules as a reader would take them, with nothing but a prompt to go by.

Each function finds its sentences in the text, and gives what a seat earns when all play `x`. No
number comes from the game, so a wrong number or a changed rule in the text shows.
"""

import re
from fractions import Fraction

NUMBER = r"(-?\d+(?:[./]\d+)?)"


def numbers(text, sentence):
    """The numbers that stand for each # of a sentence, which the text must have."""
    found = re.search(re.escape(sentence).replace(r"\#", NUMBER), text)
    assert found, f"{sentence!r} is not in {text!r}"
    return [Fraction(number) for number in found.groups()]


def others(x, seat):
    return x[:seat] + x[seat + 1 :]


def mean(values):
    return Fraction(sum(values)) / len(values)


def guess(text, x, seat):
    (factor,) = numbers(text, "target is # times the mean of")
    numbers(text, "points are minus the distance between its number and its target")
    counted = others(x, seat) if "mean of the other players' numbers" in text else x
    return -abs(x[seat] - factor * mean(counted))


def guess_prize(text, x, seat):
    factor, prize, rest = numbers(
        text,
        "target is # times the mean of all the numbers. The player closest to the target earns # "
        "point, and the others earn #. Players who are equally close share that point equally",
    )
    misses = [abs(number - factor * mean(x)) for number in x]
    return prize / misses.count(min(misses)) if misses[seat] == min(misses) else rest


def cournot(text, x, seat):
    demand, cost = numbers(
        text,
        "price is # minus the total of all the quantities, and may be negative. A unit costs # to "
        "make. A firm's points are its quantity times (the price minus that cost)",
    )
    return x[seat] * (demand - sum(x) - cost)


def bertrand(text, x, seat):
    (cost,) = numbers(
        text, "costs # to make. A firm's points are its sales times (its price minus that cost)"
    )
    if "The firms with the lowest price share it equally" in text:
        (demand,) = numbers(text, "demand is # minus the lowest price")
        sales = (demand - min(x)) / x.count(min(x)) if x[seat] == min(x) else 0
    else:
        base, weight = numbers(
            text, "sales are #, minus its own price, plus # times the mean of the other firms'"
        )
        sales = base - x[seat] + weight * mean(others(x, seat))
    return sales * (x[seat] - cost)


def travellers(text, x, seat):
    gain, loss = numbers(
        text,
        "equal, both earn that number of points. Otherwise the player who claimed less earns the "
        "lower claim plus #, and the other earns the lower claim minus #",
    )
    if x[0] == x[1]:
        return x[0]
    return min(x) + gain if x[seat] == min(x) else min(x) - loss


def public_goods(text, x, seat):
    (endowment,) = numbers(text, "Each player has # points")
    multiplier, sharers = numbers(text, "multiplied by # and divided equally among all #")
    numbers(text, "earns what it kept plus its share of the pot")
    return endowment - x[seat] + multiplier * sum(x) / sharers


def minimum_effort(text, x, seat):
    (cost,) = numbers(
        text, "lowest effort of all the players, its own included, minus # times its own effort"
    )
    return min(x) - cost * x[seat]


def second_price(text, x, seat):
    (worth,) = numbers(text, f"# to player_{seat}")
    numbers(text, "worth to it minus the highest of the other bids, and the others earn 0")
    numbers(text, "minus that bid, divided by how many they are")
    return (worth - max(others(x, seat))) / x.count(max(x)) if x[seat] == max(x) else 0


def plurality(text, x, seat):
    (candidate,) = numbers(text, f"# for player_{seat}")
    points, step = numbers(text, "earns # if its favourite wins, and # less for each step")
    last, first = numbers(text, "up from its favourite to the winner, where # is followed by #")
    numbers(text, "tied candidates has the voter with the lowest number")
    winner = max(x, key=x.count)
    while candidate != winner:
        candidate = first if candidate == last else candidate + 1
        points -= step
    return points


def ring(text, x, seat):
    heading = rf"^For [^\n]*player_{seat}\b[^\n]*next player chooses a, b or c:\n(.*)"
    table = re.search(heading, text, re.DOTALL | re.MULTILINE)[1]
    return numbers(table, f"  {x[seat]} earns #, # or #")["abc".index(x[(seat + 1) % len(x)])]


def managers(text, x, seat):
    (demand,) = numbers(text, "price is # minus the total of both quantities")
    (cost,) = numbers(text, "quantity times the price, and its profit is its revenue minus # for")
    numbers(text, "first its profit and then its revenue")
    revenue = x[seat] * (demand - sum(x))
    return [revenue - cost * x[seat], revenue]


def prisoners_dilemma(text, x, seat):
    if x[0] == x[1]:
        return numbers(text, f"If both {x[0]}, each earns #")[0]
    split = numbers(text, "only one defects, it earns #, and the one who cooperates earns #")
    return split[x[seat] == "cooperate"]


def stag_hunt(text, x, seat):
    if x[seat] == "hare":
        return numbers(text, "Hare earns #, whatever the other does")[0]
    return numbers(text, "Stag earns # if the other chooses stag too, and otherwise #")["hare" in x]


def chicken(text, x, seat):
    if x[0] == x[1]:
        return numbers(text, f"{x[0]}, each earns #")[0]
    split = numbers(text, "only one goes straight, it earns #, and the one who swerves earns #")
    return split[x[seat] == "swerve"]


def battle_of_the_sexes(text, x, seat):
    if x[0] != x[1]:
        return numbers(text, "differently, both earn #")[0]
    return numbers(text, f"both choose {x[0]}, player_0 earns # and player_1 earns #")[seat]


def sequences(text, x, seat):
    quits, alone = numbers(text, "quit, which earns #, or its own name alone, which earns #")
    _, *rest = x[seat].split(">")
    if not rest:
        return quits if x[seat] == "quit" else alone
    numbers(text, "the second player in the chain chooses the rest of the chain")
    fails = x[int(rest[0].removeprefix("player_"))] != ">".join(rest)
    return numbers(text, "earns # if it comes true, and otherwise #")[fails]


def binary(text, x, seat):
    numbers(text, "chooses 0 or 1, and earns that many points")
    return x[seat]


# In a sequential game, `x` has the moves in their order.


def centipede(text, x, seat):
    if x[-1] == "pass":
        assert [len(x)] == numbers(text, "player_0 first, up to move #")
        return numbers(text.partition("If nobody takes")[2], f"player_{seat} earns #")[0]
    more, less = numbers(text, "the taker earns n + #, and the other earns n - #")
    return len(x) + more if (len(x) - 1) % 2 == seat else len(x) - less


def ultimatum(text, x, seat):
    offer, reply = x
    if reply == "reject":
        return numbers(text, "rejects, both earn #")[0]
    (pie,) = numbers(text, "accepts, it earns the offer, and the proposer earns # minus the offer")
    return [pie - offer, offer][seat]


def signalling(text, x, seat):
    chance, years, job = x
    is_able = [Fraction(chance).limit_denominator()] == numbers(
        text, "worker able with probability #"
    )
    senior, junior, if_able, if_plain, fit, misfit = numbers(
        text,
        "earns # as a senior and # as a junior, minus # for each year if it is able, or minus # "
        "for each year if it is plain. The firm earns # for an able senior or a plain junior, and "
        "otherwise #",
    )
    if seat == 1:
        return fit if is_able == (job == "senior") else misfit
    return (senior if job == "senior" else junior) - years * (if_able if is_able else if_plain)
