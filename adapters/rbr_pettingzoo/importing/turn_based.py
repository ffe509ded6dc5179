"""Whether an AEC environment is a game of turns with no chance and nothing hidden.

PettingZoo has no way to declare either, so both are looked for in a seeded sample of whole games.
"""

from functools import partial
from typing import Any

from gymnasium.spaces import Discrete
from pettingzoo import AECEnv

from rbr_agents.plugin import Ongoing, blaming, hidden_move, undeclared_chance
from rbr_pettingzoo.importing.board_games import BoardRules
from rbr_pettingzoo.importing.notes import is_pettingzoos_own, name_of, say_once
from rbr_pettingzoo.importing.rules import EnvironmentPosition, TurnRules, is_board_game
from rbr_pettingzoo.stepping.copying import Snapshot
from rbr_pettingzoo.stepping.generators import is_generator, kept, reseed, states_of
from rbr_pettingzoo.stepping.rewards import Ledger
from rbr_pettingzoo.stepping.steppers import Stepper

SAMPLED_MOVES = 200
# Chance may have an effect only rarely, so signs of it earn an environment more replays.
MOVES_IF_IT_KEEPS_ITS_SEED = 1_000
MOVES_IF_IT_DRAWS = 10_000

_ONLY_A_SAMPLE = (
    "a sample of games showed no chance and no hidden move, so it is taken to have neither; a rare "
    "one can escape the sample"
)


def turn_rules(env: Any) -> TurnRules | None:
    """None unless the environment is a game of turns and perfect information, without chance."""
    if not takes_turns(env):
        return None
    rules, obstacle = examined(env)
    if obstacle:
        return None
    if not _is_known(env):
        say_once(env, _ONLY_A_SAMPLE)
    return rules


def takes_turns(env: Any) -> bool:
    """Whether it is an AEC environment of another's, with discrete actions and scalar rewards."""
    if not isinstance(env, AECEnv) or type(env.unwrapped).__module__.startswith("rbr_"):
        return False
    with blaming("the environment failed while it was being sampled"):
        spaces = [env.action_space(agent) for agent in env.possible_agents]
        reward_spaces = getattr(env.unwrapped, "reward_spaces", {})
        has_vectors = any(space.shape for space in reward_spaces.values())
    return all(isinstance(space, Discrete) for space in spaces) and not has_vectors


def examined(env: Any) -> tuple[TurnRules, str | None]:
    """The rules of an environment that takes turns, and what keeps them from being walked."""
    with blaming("the environment failed while it was being sampled"):
        if _is_known(env):
            return BoardRules(env), None
        rules = TurnRules(env)
        sampling = Ongoing(lambda: f"looking for chance and hidden moves in {name_of(env)}")
        with sampling, kept(rules.shared_generators):
            replays = _Replays(env)
            obstacle = _chance(replays)
            rules.draws = replays.draws
            rules.infos_count = replays.infos_count
            return rules, obstacle or _hidden_move(rules)


def _is_known(env: Any) -> bool:
    return is_board_game(env) and is_pettingzoos_own(env)


def _chance(replays: "_Replays") -> str | None:
    replay = partial(undeclared_chance, replays, replays.new_game)
    evidence = replay(SAMPLED_MOVES)
    if evidence:
        replays.infos_count = False  # They often hold a clock, or a count of episodes.
        evidence = replay(SAMPLED_MOVES)
    if not evidence:
        evidence = replay(replays.moves_for_a_second_look())
    if not evidence:
        return None
    return (
        f"it has chance ({evidence}), and PettingZoo does not tell the odds; write it as a tree or "
        "an OpenSpiel game, with chance nodes"
    )


def _hidden_move(rules: TurnRules) -> str | None:
    evidence = hidden_move(rules, SAMPLED_MOVES)
    if not evidence:
        return None
    return (
        f"it hides a move ({evidence}), which a copy of it would give away; write it as a tree or "
        "an OpenSpiel game, with information states"
    )


class _Replays(TurnRules):
    """Games that one environment plays in a row, as the user's does, but each with new seeds.

    So chance shows wherever it comes from: the seed, a generator, or what earlier games left.
    """

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self._watched: list[Any] = []
        self._states: list[Any] = []

    def new_game(self, number: int) -> EnvironmentPosition:
        env = self.stepper.env
        if states_of(self._watched) != self._states:
            self.draws = True
        self.stepper.reset(self.seeds.getrandbits(31))
        generators = [*self.shared_generators, *filter(is_generator, Snapshot(env).parts)]
        reseed(generators, self.seeds)
        self._watched = generators
        if self.draws:  # That is known already, and reading their states is slow.
            self._watched = []
        self._states = states_of(self._watched)
        return EnvironmentPosition(env, Ledger.opened(env, self.stepper.agents))

    def moves_for_a_second_look(self) -> int:
        """How many more moves to replay, by the signs of chance that it has shown."""
        states = set()
        states_without_seed = set()
        for _ in range(4):
            seed = self.seeds.randrange(2**30, 2**31)
            stepper = Stepper(self.position_of(self.stepper.env).env)
            stepper.reset(seed)
            state = Snapshot(stepper.env).data
            states.add(state)
            states_without_seed.add(state.replace(seed.to_bytes(4, "little"), b""))
        deals = len(states_without_seed) > 1  # Such as a deck that each reset shuffles.
        if deals or self.draws:
            return MOVES_IF_IT_DRAWS
        if len(states) > 1:
            return MOVES_IF_IT_KEEPS_ITS_SEED
        return 0

    def after(self, position: EnvironmentPosition, move: Any) -> EnvironmentPosition:
        return position.after(move, position.env)

    def payoffs(self, position: EnvironmentPosition) -> list[float]:
        return position.earned
