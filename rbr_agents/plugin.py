"""All that an adapter needs beyond the top-level package.

An adapter is a module with the functions of `Adapter`, registered under the entry point group
`rbr_agents.adapters`. `check_adapter` tests one.
"""

from rbr_agents.agents.agent import Player
from rbr_agents.agents.baselines import is_our_baseline
from rbr_agents.arguments import Seed, distinct_names, flag, seat_number, takes_seed, whole_number
from rbr_agents.choice_rules.named import Rule
from rbr_agents.display import one_line
from rbr_agents.errors import (
    WAY_IN,
    IllegalMoveError,
    MissingExtraError,
    TooLargeError,
    at,
    blaming,
    listed,
    naming_the_way_in,
    option,
    shown,
    unknown,
    warn,
)
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.names import Beliefs
from rbr_agents.formats.stated_preferences import Preferences, with_preferences
from rbr_agents.frameworks.arena import Arena, Entrant, Turns, seed_of_seat
from rbr_agents.frameworks.arena_sources import arena_for
from rbr_agents.frameworks.conformance import check_adapter
from rbr_agents.frameworks.contract import (
    Adapter,
    CompleteAdapter,
    Contestant,
    DrivenPlayer,
    Driver,
    Episode,
    Narrator,
    RichOrigin,
    SteppedArena,
)
from rbr_agents.frameworks.models import Chat, CutOffReply, FilteredReply, LanguageModel, Reply
from rbr_agents.frameworks.referee import referee_of
from rbr_agents.frameworks.registry import rules_behind, sequential_origin, stepped
from rbr_agents.games.game import Origin, utility_of
from rbr_agents.games.limits import MAX_PAYOFFS, check_size
from rbr_agents.games.trees.assumptions import hidden_move, undeclared_chance
from rbr_agents.games.trees.batch_walking import Expansion
from rbr_agents.games.trees.building import ForgetfulError
from rbr_agents.games.trees.chances import ChanceScaler
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import TreeRules
from rbr_agents.games.trees.walking import Rules
from rbr_agents.imports import import_module
from rbr_agents.labels import numbered_names
from rbr_agents.networks.games import network_neighbours
from rbr_agents.population.player import Population, game_for, meet, player_for, set_shares, type_of
from rbr_agents.population.unconverted import needs_no_game, unconverted
from rbr_agents.progress import Ongoing, ProgressLines
from rbr_agents.randomness import global_randomness_kept
from rbr_agents.runs.opponents import Opponents
from rbr_agents.subjects.prose import action_in

__all__ = [
    "CHANCE",
    "LEAF",
    "MAX_PAYOFFS",
    "WAY_IN",
    "Adapter",
    "Arena",
    "Beliefs",
    "ChanceScaler",
    "Chat",
    "CompleteAdapter",
    "Contestant",
    "CutOffReply",
    "DrivenPlayer",
    "Driver",
    "Entrant",
    "Episode",
    "Expansion",
    "FilteredReply",
    "ForgetfulError",
    "IllegalMoveError",
    "LanguageModel",
    "MissingExtraError",
    "Narrator",
    "Ongoing",
    "Opponents",
    "Origin",
    "Player",
    "Population",
    "Preferences",
    "ProgressLines",
    "Reply",
    "RichOrigin",
    "Rule",
    "Rules",
    "Seed",
    "SteppedArena",
    "TooLargeError",
    "TreeRules",
    "Turns",
    "action_in",
    "arena_for",
    "at",
    "blaming",
    "check_adapter",
    "check_size",
    "distinct_names",
    "flag",
    "game_for",
    "global_randomness_kept",
    "hidden_move",
    "import_module",
    "is_our_baseline",
    "listed",
    "meet",
    "naming_the_way_in",
    "needs_no_game",
    "network_neighbours",
    "numbered_names",
    "one_line",
    "option",
    "parse_call",
    "player_for",
    "referee_of",
    "rules_behind",
    "seat_number",
    "seed_of_seat",
    "sequential_origin",
    "set_shares",
    "shown",
    "stepped",
    "takes_seed",
    "type_of",
    "unconverted",
    "undeclared_chance",
    "unknown",
    "utility_of",
    "warn",
    "whole_number",
    "with_preferences",
]
