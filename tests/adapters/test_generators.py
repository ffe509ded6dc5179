"""Finding the random generators that an environment's code can reach."""

import random

from rbr_pettingzoo.stepping.generators import shared_generators


class Proxy:
    __slots__ = ()

    def __getattr__(self, name):
        return Proxy()


def test_a_generator_is_found_beside_a_proxy_that_answers_every_name():
    class Environment:
        library = Proxy()
        dice = random.Random(0)

    assert shared_generators([Environment()])[2:] == [Environment.dice]
