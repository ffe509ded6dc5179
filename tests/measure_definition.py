"""The measures of material payoffs, and the orders over them, transcribed in plain fractions."""

from fractions import Fraction


def measure(name, paid, seat):
    others = [payoff for other, payoff in enumerate(paid) if other != seat]
    return {
        "own": paid[seat],
        "others": Fraction(sum(others)) / len(others),
        "total": sum(paid),
        "least": min(paid),
        "lead": paid[seat] - max(others),
        "equality": min(paid) - max(paid),
    }[name]


def worth(weights, paid, seat):
    return sum(weight * measure(name, paid, seat) for name, weight in weights.items())


def vector(objectives, paid, seat):
    return [worth(weights, paid, seat) for weights in objectives]


def at_least(order, first, second):
    if order == "pareto":
        return all(ours >= theirs for ours, theirs in zip(first, second, strict=True))
    return first >= second


def random_objective(rng):
    names = ["own", "others", "total", "least", "lead", "equality"]
    if rng.random() < 0.5:
        return {rng.choice(names): 1}
    chosen = rng.sample(names, rng.randint(1, 3))
    return {name: Fraction(rng.choice([-2, -1, 1, 2, 3]), rng.randint(1, 3)) for name in chosen}


def random_preference(rng):
    """An order, its objectives, and the text that states them."""
    order = rng.choice(["utility", "pareto", "lexicographic"])
    if order == "utility":
        objective = random_objective(rng)
        return order, [objective], spelt(objective)
    objectives = [random_objective(rng) for _ in range(rng.randint(2, 3))]
    return order, objectives, f"{order}({', '.join(map(spelt, objectives))})"


def spelt(weights):
    if list(weights.values()) == [1]:
        return next(iter(weights))
    return f"weighted({', '.join(f'{name}={weight}' for name, weight in weights.items())})"
