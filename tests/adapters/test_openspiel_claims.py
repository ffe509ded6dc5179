"""Games that are not what they say they are, and games that are odd but sound."""

import pickle
import random
import warnings

import pyspiel
import pytest
from open_spiel.python.algorithms import cfr, exploitability

import rbr_agents as rbr
from rbr_agents import Decision
from rbr_openspiel import RBRBot, RBRPolicy, to_openspiel

pytestmark = pytest.mark.filterwarnings("ignore:it is assumed that")

T = pyspiel.GameType


class Game(pyspiel.Game):
    """A game of two players that is labelled as one of perfect information."""

    def __init__(self, state_class, dynamics=T.Dynamics.SEQUENTIAL):
        rules = T.ChanceMode.DETERMINISTIC, T.Information.PERFECT_INFORMATION, T.Utility.GENERAL_SUM
        strings = "information_state_string" in vars(state_class)
        observations = "observation_string" in vars(state_class)
        offers = strings, False, observations, False
        kind = T("mine", "mine", dynamics, *rules, T.RewardModel.TERMINAL, 2, 2, *offers, {})
        super().__init__(kind, pyspiel.GameInfo(3, 0, 2, -2.0, 2.0, None, 99), {})
        self.state_class = state_class
        self.rng = random.Random(0)

    def new_initial_state(self):
        return self.state_class(self)


class Pennies(pyspiel.State):
    """The players take turns, and the last move wins by differing from the first."""

    length = 2

    def __init__(self, game):
        super().__init__(game)
        self.made = ()

    def current_player(self):
        return pyspiel.PlayerId.TERMINAL if self.is_terminal() else len(self.made) % 2

    def is_terminal(self):
        return len(self.made) == self.length

    def _legal_actions(self, player):
        return [0, 1]

    def _apply_action(self, action):
        self.made += (action,)

    def _action_to_string(self, player, action):
        return str(action)

    def returns(self):
        if not self.is_terminal():
            return [0, 0]
        return [1, -1] if self.made[0] == self.made[-1] else [-1, 1]


class OwnShuffle(Pennies):
    def __init__(self, game):
        super().__init__(game)
        self.made = (random.randrange(2),)


class LateCoin(Pennies):
    """The coin comes from the game's generator, which a clone of the state would copy."""

    length = 40

    def __init__(self, game):
        super().__init__(game)
        self.rng = game.rng

    def _apply_action(self, action):
        if len(self.made) == self.length - 1:
            action ^= self.rng.randrange(2)
        self.made += (action,)


@pytest.mark.parametrize("form", [{}, {"tree": True}, {"horizon": 1}])
@pytest.mark.parametrize("state_class", [OwnShuffle, LateCoin])
def test_chance_outside_chance_nodes_is_refused_in_every_form(state_class, form):
    before = random.getstate()
    with pytest.raises(rbr.RBRError, match="draws chance outside its chance nodes"):
        RBRBot(Game(state_class), 0, **form)
    assert random.getstate() == before


def test_a_wrapper_does_not_hide_undeclared_chance():
    class Noisy(Idle):
        def returns(self):
            return [random.random(), 0]

    game = Game(Noisy, T.Dynamics.SIMULTANEOUS)
    with pytest.raises(rbr.RBRError, match="draws chance outside its chance nodes"):
        rbr.load_game(pyspiel.convert_to_turn_based(game))


@pytest.mark.slow
@pytest.mark.parametrize(("guesses", "form"), [(1, {"tree": True}), (1, {}), (6, {"horizon": 1})])
def test_hangman_is_refused_since_its_label_would_show_the_word(guesses, form):
    pytest.importorskip("open_spiel.python.games.hangman")  # This registers the game.
    game = pyspiel.load_game(f"python_hangman(max_num_incorrect_guesses={guesses})")
    with pytest.raises(rbr.RBRError, match="labelled as one of perfect information, but"):
        RBRBot(game, 0, "depth:1", **form)


class FaceDown(Pennies):
    def information_state_string(self, player):
        return f"{player} at move {len(self.made)}"


def test_strings_that_hide_a_move_give_a_tree_but_no_look_ahead():
    game = Game(FaceDown)
    assert rbr.solve(rbr.load_game(game, tree=True)).rationalisable["player_1"] == {
        "1 at move 1": ("0", "1")
    }
    with pytest.raises(rbr.RBRError, match='"player_1" has seen the same'):
        RBRBot(game, 1, horizon=1)


class FaceUp(Pennies):
    def observation_string(self, player):
        assert player == self.current_player()
        return str(self.made)


class ShownButNotNamed(FaceUp):
    observation_string = FaceUp.observation_string
    information_state_string = FaceDown.information_state_string


def test_a_move_that_is_observed_is_known_though_the_strings_leave_it_out():
    kept = rbr.solve(rbr.load_game(Game(ShownButNotNamed), tree=True)).rationalisable
    assert kept["player_1"] == {"after 0": ("1",), "after 1": ("0",)}


class ScoreInGame(Pennies):
    """Clones share the score, since the game holds it."""

    def __init__(self, game):
        super().__init__(game)
        game.score = 0

    def _apply_action(self, action):
        self.made += (action,)
        self.get_game().score += action

    def returns(self):
        return [self.get_game().score, 0]


class ShallowClone(Pennies):
    def __init__(self, game):
        super().__init__(game)
        self.made = []

    def apply_action(self, action):
        self.made.append(action)

    def clone(self):
        twin = ShallowClone(self.get_game())
        twin.made = self.made
        return twin


@pytest.mark.parametrize("form", [{}, {"tree": True}, {"horizon": 1}])
@pytest.mark.parametrize("state_class", [ScoreInGame, ShallowClone])
def test_clones_that_share_what_changes_are_refused(state_class, form):
    with pytest.raises(rbr.RBRError, match="do not play as the states do"):
        RBRBot(Game(state_class), 0, **form)


def test_a_sound_game_of_the_users_gets_one_note_for_all_its_forms():
    game = Game(FaceUp)
    with pytest.warns(rbr.RBRWarning, match="only a sample of its games was checked") as notes:
        bots = [RBRBot(game, 1, **form) for form in ({"horizon": 1}, {"tree": True}, {})]
    assert len(notes) == 1
    assert bots[0].step(game.new_initial_state().child(0)) == 1


@pytest.mark.parametrize("name", ["tic_tac_toe", "markov_soccer", "pig", "misere(game=nim())"])
def test_openspiels_own_games_look_ahead_without_a_note(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert RBRBot(pyspiel.load_game(name), 0, horizon=1).player_id() == 0


class PublicMethods(Pennies):
    def apply_action(self, action):
        self.made += (action,)


@pytest.mark.parametrize("tree", [None, True])
def test_states_that_keep_no_history_are_not_taken_for_one_state(tree):
    with pytest.raises(rbr.RBRError, match=r"do not record their history.*write _apply_action"):
        rbr.load_game(Game(PublicMethods), tree=tree)


def test_states_that_keep_no_history_can_still_be_looked_ahead_in():
    game = Game(PublicMethods)
    state = game.new_initial_state()
    state.apply_action(1)
    assert RBRBot(game, 1, horizon=1).get_policy(state) == [(0, 1), (1, 0)]


class Idle(Pennies):
    """Player 1 sits out the first of two rounds."""

    def current_player(self):
        return pyspiel.PlayerId.TERMINAL if self.is_terminal() else pyspiel.PlayerId.SIMULTANEOUS

    def _legal_actions(self, player):
        return [0, 1] if self.made or player == 0 else []

    def _apply_actions(self, actions):
        self.made += (tuple(actions),)

    def returns(self):
        if not self.is_terminal():
            return [0, 0]
        return [self.made[0][0] + self.made[1][0], self.made[1][1]]


def test_a_player_may_sit_out_a_simultaneous_move():
    game = Game(Idle, T.Dynamics.SIMULTANEOUS)
    assert rbr.load_game(game).shape == (8, 4)
    bots = [RBRBot(game, seat, dominance="weak", seed=0) for seat in range(2)]
    assert pyspiel.evaluate_bots(game.new_initial_state(), bots, 0) == [2, 1]


class Sticks(Pennies):
    """Take 1 or 2 of 7 sticks, and win with the last. The string is only the position."""

    def is_terminal(self):
        return sum(self.made) == 7

    def _legal_actions(self, player):
        return [take for take in (1, 2) if sum(self.made) + take <= 7]

    def information_state_string(self, player):
        return f"{7 - sum(self.made)} left"

    def returns(self):
        return [1, -1] if len(self.made) % 2 else [-1, 1]


def test_strings_that_forget_the_past_give_way_to_histories():
    game = Game(Sticks)
    kept = rbr.solve(rbr.load_game(game, tree=True)).rationalisable["player_0"]
    assert (len(kept), kept["after nothing"], kept["after 1, 2"]) == (17, ("1",), ("1",))
    bot = pickle.loads(pickle.dumps(RBRBot(game, 0, tree=True)))
    assert bot.step(game.new_initial_state().child(1).child(1)) == 2


def test_a_normal_form_says_that_its_strategies_forget_the_past():
    with pytest.warns(rbr.RBRWarning) as notes:
        assert rbr.load_game(Game(Sticks)).shape == (32, 32)
    assert "tree=True tells the states apart" in str(notes[-1].message)


@pytest.mark.slow
def test_goofspiel_is_solved_with_its_bids_unseen():
    game = pyspiel.load_game("goofspiel(num_cards=4,points_order=descending)")
    tree = rbr.load_game(game, tree=True)
    assert [len(states.names) for states in tree.states] == [1 + 16 + 16 * 9] * 2
    policy = RBRPolicy(game, "irrational", tree=True)
    assert list(policy.action_probabilities(game.new_initial_state(), 1).values()) == [0.25] * 4


def test_cfr_solves_an_exported_tree_whose_players_share_a_states_name():
    def reply(left, right):
        return Decision("B", {"l": (left, -left), "r": (right, -right)}, state="1")

    tree = rbr.Tree(["A", "B"], Decision("A", {"U": reply(1, 0), "D": reply(0, -1)}, state="1"))
    game = to_openspiel(tree)
    solver = cfr.CFRSolver(game)
    for _ in range(100):
        solver.evaluate_and_update_policy()
    assert exploitability.nash_conv(game, solver.average_policy()) < 0.02


@pytest.mark.parametrize("wrapper", ["{}", "turn_based_simultaneous_game(game={})"])
def test_a_repeated_game_that_is_played_once_gets_a_note(wrapper):
    name = wrapper.format("repeated_game(stage_game=matrix_pd(),num_repetitions=10)")
    scenario = rbr.Scenario(f"openspiel:{name}", [rbr.AgentType("c", "common")], episodes=5)
    with pytest.warns(rbr.RBRWarning, match=r"one of the game's 10 repetitions.*; rounds=10"):
        rbr.run(scenario)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rbr.run(scenario.replace(rounds=10))
