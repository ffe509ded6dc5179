"""Small OpenSpiel games in Python, written as a user would write them."""

import pyspiel

T = pyspiel.GameType


def kind(name, dynamics):
    rules = T.ChanceMode.DETERMINISTIC, T.Information.ONE_SHOT, T.Utility.GENERAL_SUM
    offers = False, False, False, False
    return T(name, name, dynamics, *rules, T.RewardModel.TERMINAL, 2, 2, *offers, {"prize": 1})


class Toll(pyspiel.Game):
    """Driving pays the prize. Nothing tells a player what it knows."""

    prize = 1
    type = kind("toll_road", T.Dynamics.SIMULTANEOUS)

    def __init__(self, params):
        super().__init__(self.type, pyspiel.GameInfo(2, 0, 2, 0.0, 100.0, None, 2), params)
        self.prize = params["prize"]

    def new_initial_state(self):
        return Trip(self)


class TollInTurns(Toll):
    type = kind("toll_in_turns", T.Dynamics.SEQUENTIAL)


class Trip(pyspiel.State):
    def __init__(self, game):
        super().__init__(game)
        self.prize, self.moves, self.turns = game.prize, [], isinstance(game, TollInTurns)

    def current_player(self):
        if self.is_terminal():
            return pyspiel.PlayerId.TERMINAL
        return len(self.moves) if self.turns else pyspiel.PlayerId.SIMULTANEOUS

    def _legal_actions(self, player):
        return [0, 1]

    def _apply_action(self, action):
        self.moves.append(action)

    def _apply_actions(self, actions):
        self.moves = list(actions)

    def _action_to_string(self, player, action):
        return ["wait", "drive"][action]

    def is_terminal(self):
        return len(self.moves) == 2

    def returns(self):
        return [float(self.prize * move) for move in self.moves] if self.is_terminal() else [0, 0]

    def __str__(self):
        return str(self.moves)


pyspiel.register_game(Toll.type, Toll)
