"""A bonus in short form: `1000@0,33` goes to two nodes, and `1000@6%` to a random share of all."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from rbr_agents.arguments import generator
from rbr_agents.errors import RBRError, at, shown, warn
from rbr_agents.games.exact import exact_number
from rbr_agents.networks.network import SocialNetwork

# Keeps these draws apart from others that are made from the same seed.
_STREAM = 0xB0
_SHARE = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*%")


def spelled_out(bonus: Any, network: SocialNetwork, seed: int) -> Any:
    """The bonus, with an array by node in place of each short form. Several in a list add up."""
    if not isinstance(bonus, Mapping):
        return bonus
    rng = generator(seed, _STREAM)
    by_action = dict(bonus)
    for action, given in bonus.items():
        texts = given if isinstance(given, list | tuple) else [given]
        if any(isinstance(text, str) and "@" in text for text in texts):
            with at(f"bonus for {shown(action)}"):
                by_action[action] = sum(_amounts(str(text), network, rng) for text in texts)
    return by_action


def _amounts(text: str, network: SocialNetwork, rng: "np.random.Generator") -> Any:
    amount, sign, who = (part.strip() for part in text.partition("@"))
    if not amount or (sign and not who):
        raise RBRError(
            f"expected an amount and who gets it, as in 1000@0,33 or 1000@6%, not {shown(text)}"
        )
    value = exact_number(amount)
    is_small_whole = value.denominator == 1 and abs(value.numerator) < 2**48
    amounts = np.zeros(network.size, dtype=np.int64 if is_small_whole else object)
    amounts[_receivers(who, network, rng) if sign else slice(None)] = value
    return amounts


def _receivers(who: str, network: SocialNetwork, rng: "np.random.Generator") -> Any:
    if who in network.names:  # A name may hold a comma, or look like a share.
        return network.number_of(who)
    share = _SHARE.fullmatch(who)
    if not share:
        return [network.number_of(name.strip()) for name in who.split(",")]
    percent = float(share[1])
    if percent > 100:
        raise RBRError(f"a share is at most 100%, not {who}")
    count = round(network.size * percent / 100)
    if percent and not count:
        warn(f"{who} of {network.size:,} agents rounds to none, so nobody gets that bonus")
    # With one seed, a larger share includes a smaller one.
    return rng.permutation(network.size)[:count]


def plain_bonus(value: Any) -> Any:
    """A bonus as JSON holds it, with text for the keys and for fractions."""
    if isinstance(value, Mapping):
        return {str(key): plain_bonus(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return plain_bonus(value.tolist())
    if isinstance(value, list | tuple | range):
        return list(map(plain_bonus, value))
    return value if isinstance(value, int | float | None) else str(value)
