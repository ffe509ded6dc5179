"""Checking what an OpenSpiel game says of itself against a sample of its play."""

import random
import weakref
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import LEAF, global_randomness_kept, hidden_move, undeclared_chance, warn
from rbr_openspiel.exporting.tree_game import TreeGame
from rbr_openspiel.importing.copying import is_compiled
from rbr_openspiel.stepping.knowledge import ONE_SHOT, has_observer, has_strings, one_shot_knowledge
from rbr_openspiel.stepping.positions import StateRules, bare
from rbr_openspiel.stepping.recorded import RecordedGame

SAMPLED_MOVES = 400
SAMPLED_MOVES_IF_COMPILED = 30
COPIED_GAMES = 4
LONGEST_COPIED_GAME = 100

_TYPE = pyspiel.GameType
# Our own games and OpenSpiel's tables are what they say they are.
_TRUSTED = (TreeGame, RecordedGame, pyspiel.MatrixGame, pyspiel.TensorGame)


class Findings(NamedTuple):
    """What a sample showed of a game.

    Attributes:
        perfect_information: Whether a mover knows all that has happened.
        hidden: What speaks against a label of perfect information, if anything does.
        knowledge: How information states are told apart, or None if they cannot be.
        obstacle: Why they cannot be.
    """

    perfect_information: bool
    hidden: str = ""
    knowledge: str | None = None
    obstacle: str = ""

    def required_knowledge(self) -> str:
        """`knowledge`, for a caller that cannot do without it."""
        if self.knowledge is None:
            raise RBRError(self.obstacle)
        return self.knowledge


def check_copies(kind: pyspiel.GameType) -> None:
    """Refuse a game whose states cannot be copied."""
    if kind.short_name == "morpion_solitaire":
        raise RBRError("OpenSpiel crashes on copies of this game's states, so it cannot be walked")


def check_kind(kind: pyspiel.GameType) -> None:
    """Refuse the games that can be neither walked nor looked ahead in."""
    check_copies(kind)
    if kind.dynamics == _TYPE.Dynamics.MEAN_FIELD:
        raise RBRError("a mean-field game has no fixed seats, so it has no normal form and no tree")
    if kind.chance_mode == _TYPE.ChanceMode.SAMPLED_STOCHASTIC:
        raise RBRError("the game hides its chance probabilities, so its payoffs are unknown")


# The key is a game's identity, since OpenSpiel calls any two games with one name equal.
_FOUND: dict[int, Findings] = {}


def examine(game: pyspiel.Game) -> Findings:
    """Sample a game object once, and refuse it if it draws chance outside its chance nodes."""
    if id(game) not in _FOUND:
        with global_randomness_kept():
            remember(game, _examined(game))
    return _FOUND[id(game)]


def remember(game: pyspiel.Game, findings: Findings) -> None:
    """Keep the findings for as long as the game lives. A copy takes over its original's."""
    _FOUND[id(game)] = findings
    weakref.finalize(game, _FOUND.pop, id(game), None)


def _examined(game: pyspiel.Game) -> Findings:
    if isinstance(game, _TRUSTED):
        sampled_moves = 0
    elif is_compiled(game):
        # These declare their chance, and some take seconds to finish one game.
        sampled_moves = SAMPLED_MOVES_IF_COMPILED
    else:
        sampled_moves = SAMPLED_MOVES
        _check_chance(game)
        _check_copies(game)
    if not _labelled_perfect(game):
        findings = _with_private_information(game)
    elif evidence := _hidden_move(game, sampled_moves):
        findings = _mislabelled(game, evidence)
    else:
        findings = _with_perfect_information(game)
    if not type(game).__module__.startswith(("pyspiel", "open_spiel.", "rbr_openspiel.")):
        _note_assumptions(game, findings)
    return findings


def _check_chance(game: pyspiel.Game) -> None:
    if evidence := undeclared_chance(_InPlace(game)):
        raise RBRError(
            f"the game draws chance outside its chance nodes ({evidence}), so an agent would "
            "foresee it; make each draw a chance node, with chance_outcomes"
        )


def _check_copies(game: pyspiel.Game) -> None:
    """Play random games in place, and then twice on clones of one start, which must not change."""
    in_place = _InPlace(game)
    on_clones = StateRules(game)
    for seed in range(COPIED_GAMES):
        expected = _random_game(in_place, in_place.start(), seed)
        start = on_clones.start()
        if any(_random_game(on_clones, start, seed) != expected for _ in range(2)):
            raise RBRError(
                "clones of the game's states do not play as the states do; keep all that changes "
                "in the state and not in the game, and leave clone to OpenSpiel"
            )


def _random_game(rules: StateRules, position: Any, seed: int) -> list[object]:
    """The mover and its moves at each position of a random game, and then the returns."""
    rng = random.Random(seed)
    record: list[object] = []
    while len(record) < LONGEST_COPIED_GAME:
        mover, moves = rules.options(position)
        record.append((mover, list(moves)))
        if mover == LEAF:
            # As text, a NaN equals itself.
            record += [f"{payoff + 0.0:.12g}" for payoff in rules.payoffs(position)]
        if not moves:
            break
        position = rules.after(position, rng.choice(moves))
    return record


def _note_assumptions(game: pyspiel.Game, findings: Findings) -> None:
    assumed = "draws chance only at its chance nodes"
    if findings.perfect_information:
        assumed += " and hides no move"
    name = game.get_type().short_name
    warn(f"it is assumed that {name} {assumed}; only a sample of its games was checked")


def _labelled_perfect(game: pyspiel.Game) -> bool:
    """A lone player without chance knows all that has happened, whatever it is shown."""
    kind = game.get_type()
    if game.num_players() == 1 and kind.chance_mode == _TYPE.ChanceMode.DETERMINISTIC:
        return True
    return bool(kind.information == _TYPE.Information.PERFECT_INFORMATION)


def _with_private_information(game: pyspiel.Game) -> Findings:
    if has_strings(game):
        return Findings(False, knowledge="strings")
    if game.get_type().information == ONE_SHOT:
        return Findings(False, knowledge=one_shot_knowledge(game))
    return Findings(
        False,
        obstacle="the game has private information but no information state strings, so its "
        "strategies cannot be listed",
    )


def _with_perfect_information(game: pyspiel.Game) -> Findings:
    """The strings name the states, unless they leave out a move that the observations show."""
    if not has_strings(game):
        return by_history(game)
    if not (isinstance(game, _TRUSTED) or is_compiled(game)) and _strings_hide_a_move(game):
        return by_history(game)
    return Findings(True, knowledge="strings")


def _strings_hide_a_move(game: pyspiel.Game) -> bool:
    return hidden_move(_Shown(game, ["information_state_string"]), SAMPLED_MOVES) is not None


def by_history(game: pyspiel.Game) -> Findings:
    """The findings for a game of perfect information whose states are named by their histories."""
    if _keeps_history(game):
        return Findings(True, knowledge="history")
    return Findings(
        True,
        obstacle="the game's states do not record their history, so they cannot be told apart; "
        "write _apply_action or _apply_actions in place of the public method, and leave clone to "
        "OpenSpiel",
    )


def _keeps_history(game: pyspiel.Game) -> bool:
    """A state that overrides OpenSpiel's `apply_action` or `clone` loses its history."""
    rules = StateRules(game)
    position = rules.start()
    for _ in range(4 * len(rules.agents)):
        _, moves = rules.options(position)
        if not moves:
            break
        before = bare(position)
        position = rules.after(position, moves[0])
        if bare(position) is not before and len(position.history()) <= len(before.history()):
            return False
    return True


def _mislabelled(game: pyspiel.Game, evidence: str) -> Findings:
    """The game's strings can still be used if they hide a move too."""
    hidden = f"the game is labelled as one of perfect information, but {evidence}"
    if has_strings(game) and _strings_hide_a_move(game):
        return Findings(False, hidden, "strings")
    obstacle = (
        f"{hidden}; let its observations show every move, or give it information state strings "
        "that hide what they hide"
    )
    return Findings(False, hidden, obstacle=obstacle)


def _hidden_move(game: pyspiel.Game, moves: int) -> str | None:
    """A move is hidden only if no form of observation shows it. The cheap forms are tried first."""
    kind = game.get_type()
    if not moves or not has_observer(game):
        return None
    offered = {
        "observation_string": kind.provides_observation_string,
        "observation_tensor": kind.provides_observation_tensor,
    }
    methods = [method for method, provided in offered.items() if provided]
    if not methods and kind.provides_information_state_string:
        methods = ["information_state_string"]
    evidence = None
    for count in range(1, len(methods) + 1):
        evidence = hidden_move(_Shown(game, methods[:count]), moves)
        if evidence is None:
            break
    return evidence


class _Shown(StateRules):
    """A player's view is what some of a state's methods give for it, with its reward."""

    def __init__(self, game: pyspiel.Game, methods: Sequence[str]) -> None:
        super().__init__(game)
        self._methods = methods
        self._rewarded = game.get_type().reward_model == _TYPE.RewardModel.REWARDS
        self._failing: set[tuple[str, bool, bool]] = set()

    def view(self, position: Any, seat: int) -> Hashable:
        state = bare(position)
        shown = [self._ask(state, method, seat) for method in self._methods]
        if not any(shown):
            return None
        if self._rewarded and not state.is_chance_node():
            shown.append(state.rewards()[seat])
        return tuple(shown)

    def _ask(self, state: pyspiel.State, method: str, seat: int) -> Hashable:
        """Many games answer only for the mover, or declare a method and then lack it."""
        occasion = method, state.current_player() == seat, state.is_chance_node()
        if occasion in self._failing:
            return None
        try:
            answer = getattr(state, method)(seat)
        except Exception:
            self._failing.add(occasion)
            return None
        if answer is None or isinstance(answer, str):
            return answer
        return tuple(answer)


class _InPlace(_Shown):
    """Moves are made as in real play, since a clone would carry a generator's state with it."""

    def __init__(self, game: pyspiel.Game) -> None:
        super().__init__(game, ["information_state_string"] if has_strings(game) else [])
        self._compiled_turns = False

    def _after_move(self, state: pyspiel.State, move: int) -> pyspiel.State:
        state.apply_action(move)
        return state

    def _after_joint_move(self, state: pyspiel.State, moves: list[int]) -> pyspiel.State:
        state.apply_actions(moves)
        return state
