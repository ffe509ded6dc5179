"""A game on a network, which is played as a table is, but from arrays over all its agents."""

import math

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.choice_rules.on_networks import chances
from rbr_agents.digests import array_digest, digest
from rbr_agents.forms.form import State
from rbr_agents.forms.solved import Chosen, Payer
from rbr_agents.forms.table import LARGEST_JSON, TableForm
from rbr_agents.games.dominance import Scene
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import Summarised
from rbr_agents.games.networks.neighbours import Scenes


class NetworkForm(TableForm):
    game: NetworkGame

    @property
    def size(self) -> float:
        bits = len(self.game.agents) * math.log2(len(self.game.labels))
        return super().size if bits < 1000 else math.inf

    def labels(self, seat: int, state: State) -> tuple[str, ...]:
        return self.game.labels

    def partners(self, seat: int) -> list[int]:
        return list(self.game.neighbours.of(seat).tolist())

    def objectives(self, seat: int) -> int:
        return 1

    def require_utilities(self, needed_by: str) -> None:
        """Every agent has one."""

    def largest_payoffs(self) -> list[float]:
        return [float(np.abs(self.game.ranges).max())]

    def by_rule(self, seat: int, scene: Scene, rule: NamedRule) -> Chosen:
        seats = [seat, *self.game.neighbours.of(seat).tolist()]
        sets = np.zeros((len(seats), len(self.game.labels)), dtype=bool)
        for row, other in enumerate(seats):
            sets[row, scene[other]] = True
        scenes = Scenes(np.array([seat]), np.array([0, len(seats) - 1]), np.arange(1, len(seats)))
        play: Floats = chances(self.game, rule, scenes, sets, sets[:1])[0]
        return self.even(seat, np.flatnonzero(play)) if rule.precision is None else Chosen(play)

    def payer(self, engine: str) -> Payer:
        if engine != "table":
            return super().payer(engine)
        return lambda actions, chance, progress: self.game.paid(actions)[None]

    def digest(self) -> str:
        game = self.game
        interaction = game.interaction
        arrays = [game.neighbours.starts, game.neighbours.others, game.tolerances]
        arrays += [interaction.rows.floats, game.bonus.floats]
        way = "each"
        if isinstance(interaction, Summarised):
            way = interaction.summary.of
            arrays += [interaction.kinds, interaction.denominators]
        digests = [array_digest(array.astype("<f8")) for array in arrays]
        return digest([game.agents, game.labels, way, digests])

    def copy_to_keep(self, needed: bool) -> tuple[Game, str] | None:
        game = self.game
        size = len(game.neighbours.others) + game.bonus.values.size
        size += game.interaction.rows.values.size
        if size > LARGEST_JSON and not needed:
            return None
        return game, "game.json" if size <= LARGEST_JSON else "game.npz"
