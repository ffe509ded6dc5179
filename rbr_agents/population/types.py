"""The kinds of player in a population, as the user describes them."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

from rbr_agents.agents.revision import revision_for
from rbr_agents.arguments import distinct_names, real_number
from rbr_agents.choice_rules.named import Rule, check_rule, rule_name
from rbr_agents.display import fields_line
from rbr_agents.errors import RBRError, listed, shown, unknown
from rbr_agents.files import is_file
from rbr_agents.formats.names import Beliefs, load_playable
from rbr_agents.formats.stated_preferences import Preferences, check_preferences, written
from rbr_agents.forms import form_of
from rbr_agents.forms.strategies import StrategiesForm
from rbr_agents.frameworks.players import PlayerKind, classify, subject_name, words_of
from rbr_agents.frameworks.registry import framework_owning, installed_adapters
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import check_horizon
from rbr_agents.solver.responses import check_dominance

# Called as `beliefs(agents, rng)` for each individual.
BeliefDraw = Callable[[tuple[str, ...], Any], Beliefs]


@dataclass(frozen=True)
class AgentType:
    """One kind of player. It has `beliefs`, a `strategy`, an `agent` or a `subject`.

    With beliefs and one of the others it is guarded: that player proposes each move, and a
    proposal that the beliefs rule out is replaced.

    Args:
        name: Unique within a scenario.
        beliefs: Anything that `load_beliefs` takes, `poisson(mean=1.5)`, `random(nodes=6)`, or a
            function `(agents, rng)` that draws beliefs.
        share: Its weight when a seat draws a type.
        rule: How it chooses among what its beliefs leave, as for `RBRAgent`.
        revision: `truncate` lowers its beliefs when they are surprised, and `adapt(memory=3)`
            lets them follow what it sees.
        seats: The seats that it may take. The default is all.
        viewpoint: An agent of the graph whose beliefs it holds in every seat.
        strategy: A baseline such as `level(k=2)` or `mcts(simulations=100)`, or weights by label.
        agent: Your own class or function `(game, seat, rng)`, or its `module:name`. With
            `framework`, that framework's own kind of player.
        dominance: Replaces the scenario's.
        horizon: How many moves it looks ahead. Replaces the scenario's.
        framework: With `openspiel`, the agent is a `Policy` or a function `(game, player_id)` that
            makes a bot. With `pettingzoo`, it is a model with `predict` or a function
            `(env, agent)` that makes a policy. A function with a parameter `seed` gets one for
            each episode.
        preferences: As for `load_game`, but for its own seat alone. It solves the game in which
            that seat has them, and is paid the material payoffs.
        subject: A language model, a command or a function of a `Question`, as for `score`. It is
            asked for each of the type's moves.

    Raises:
        RBRError: If the arguments do not go together.
    """

    name: str
    beliefs: Beliefs | BeliefDraw | None = None
    _: KW_ONLY
    share: float = 1.0
    rule: Rule = "uniform"
    revision: str = "none"
    seats: Sequence[str] | None = None
    viewpoint: str | None = None
    strategy: str | Mapping[str, Any] | None = None
    agent: Any = None
    dominance: str | None = None
    horizon: int | None = None
    framework: str | None = None
    preferences: Preferences | None = None
    subject: Any = None

    def __post_init__(self) -> None:
        check_rule(self.rule)
        revision_for(self.revision)
        check_dominance(self.dominance)
        check_horizon(self.horizon)
        check_preferences(self.preferences)
        real_number(self.share, "share")
        if self.seats is not None:
            vars(self)["seats"] = distinct_names(self.seats, "seat")
        players = player_keys(self)
        if len(players) > 1 or (not players and self.beliefs is None):
            raise RBRError(
                f"type {shown(self.name)} needs exactly one of beliefs, strategy and agent, or "
                "beliefs that guard a strategy or an agent; a subject may take an agent's place"
            )
        if self.subject is not None:
            _check_subject(self.subject)
        if isinstance(self.subject, list):
            vars(self)["subject"] = tuple(self.subject)
        if not isinstance(self.strategy, str | Mapping | None):
            raise RBRError(
                f'a strategy is like "level(k=2)", or weights by label, not {shown(self.strategy)}'
            )
        if self.framework is not None and self.agent is None:
            raise RBRError("framework says what kind of player agent is; give agent too")
        if self.framework is not None and self.framework not in list(installed_adapters()):
            raise unknown("framework", self.framework, installed_adapters())
        plain = (self.rule, self.revision) == ("uniform", "none") and self.viewpoint is None
        if self.beliefs is None and (self.dominance or self.horizon or not plain):
            raise RBRError(
                "rule, revision, viewpoint, dominance and horizon apply only to a type with beliefs"
            )

    @property
    def is_guarded(self) -> bool:
        """Whether a player proposes its moves, and its beliefs may veto them."""
        return self.beliefs is not None and bool(player_keys(self))

    def unguarded(self) -> "AgentType":
        """The player of a guarded type, without the beliefs and all that goes with them."""
        return replace(
            self,
            beliefs=None,
            rule="uniform",
            revision="none",
            viewpoint=None,
            dominance=None,
            horizon=None,
            preferences=None,
        )

    def may_take(self, seat: str) -> bool:
        """Whether it may take this seat."""
        return self.seats is None or seat in self.seats

    def share_in(self, seat: str) -> float:
        """Its share, or 0 in a seat that it may not take."""
        return float(self.share) if self.may_take(seat) else 0.0

    @property
    def label(self) -> str:
        """Its beliefs, strategy or agent in a few words, with any preferences, for tables."""
        if self.preferences is None:
            return self._kind_of_play()
        texts = written(self.preferences)
        if not isinstance(texts, str):
            texts = listed((f"{agent}={text}" for agent, text in texts.items()), most=4)
        return f"{self._kind_of_play()}, wants {texts}"

    def _kind_of_play(self) -> str:
        if self.is_guarded:
            return f"{self.unguarded().label} guarded by {self._beliefs_label()}"
        if self.subject is not None:
            return subject_name(self.subject)
        if self.agent is not None:
            return rule_name(self.agent)
        if self.strategy is not None:
            return self.strategy if isinstance(self.strategy, str) else "fixed strategy"
        return self._beliefs_label()

    def _beliefs_label(self) -> str:
        if not isinstance(self.beliefs, str | os.PathLike):
            label = "drawn graphs" if callable(self.beliefs) else "own graph"
        elif Path(self.beliefs).suffix.lower() in (".toml", ".json"):
            label = Path(self.beliefs).stem
        else:
            label = str(self.beliefs)
        if self.viewpoint is not None:
            label += f" as {self.viewpoint}"
        if self.dominance:
            label += f", {self.dominance}"
        if self.horizon:
            label += f", horizon {self.horizon}"
        if self.revision.startswith("adapt"):
            label += ", adapting"
        elif self.revision != "none":
            label += ", revising"
        return label

    __repr__ = fields_line


def player_keys(agent_type: AgentType) -> list[str]:
    """Which of the arguments that give a player a type has. Beliefs can guard any of them."""
    return [key for key in ("strategy", "agent", "subject") if getattr(agent_type, key) is not None]


def _check_subject(subject: Any) -> None:
    player = classify(subject, subject=True)
    if player.kind is PlayerKind.COMMAND:
        program, *arguments = words_of(subject)
        is_like_a_model = re.fullmatch(r"[a-z][\w-]*/[^/].*", program) and not arguments
        if is_like_a_model and not is_file(Path(program)):
            raise RBRError(
                f"a text is a command, and there is no program {shown(program)}; for a model, give "
                f"rbr_inspect.Model({shown(program)}), or in a file the key model"
            )
    if not player.is_asked:
        raise RBRError(
            "a subject is a model, a command or a function of one question; give a class or a "
            "framework's player as agent"
        )


def longest_horizon(types: Iterable[object], horizon: int | None) -> int | None:
    """The longest of a scenario's horizon and its types', or None if nobody looks ahead."""
    check_horizon(horizon)
    given = [
        horizon,
        *(agent_type.horizon for agent_type in types if isinstance(agent_type, AgentType)),
    ]
    return max(filter(None, given), default=None)


def game_for_types(
    source: object,
    types: Sequence[object],
    horizon: int | None,
    bounds: Sequence[float] | None,
    **options: Any,
) -> Game:
    """The game in the form in which these types play it, with the options of `load_playable`.

    Frameworks' players and subjects solve nothing, so among them a game that is too large needs no
    horizon. A subject is asked move by move, so with one a game of turns is taken as a tree.
    """
    horizon = longest_horizon(types, horizon)
    try:
        game = load_playable(source, horizon, bounds, **options)
        is_by_strategies = isinstance(form_of(game), StrategiesForm)
        if has_subject(types) and is_by_strategies and not names_its_form(source):
            as_tree: dict[str, Any] = options | {"tree": True}
            return load_playable(source, None, **as_tree)
        return game
    except RBRError as refusal:
        if horizon is not None or not _only_make_moves(types):
            raise
        try:
            return load_playable(source, 1, bounds, **options)
        except RBRError:
            raise refusal from refusal.__cause__


def has_subject(types: Iterable[object]) -> bool:
    """Whether any of these is a type that is asked questions."""
    return any(
        isinstance(agent_type, AgentType) and agent_type.subject is not None for agent_type in types
    )


def names_its_form(source: object) -> bool:
    """Whether the user has settled that a game of turns is played in normal form."""
    return isinstance(source, Game) or str(source).startswith("normal:")


def _only_make_moves(types: Sequence[Any]) -> bool:
    """Whether there is a framework's player or a subject, and the rest play uniformly."""
    if not all(isinstance(agent_type, AgentType) for agent_type in types):
        return False
    if any(agent_type.beliefs not in (None, "irrational") for agent_type in types):
        return False
    players = [
        agent_type for agent_type in types if agent_type.beliefs is None or agent_type.is_guarded
    ]
    return bool(players) and all(map(_makes_moves, players))


def _makes_moves(agent_type: AgentType) -> bool:
    if agent_type.subject is not None:
        return True
    if agent_type.agent is None:
        return str(agent_type.strategy).startswith(("mcts", "random"))
    return bool(agent_type.framework or framework_owning(agent_type.agent))
