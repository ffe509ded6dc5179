"""Guarded types: a player proposes, and its beliefs veto what they rule out."""

import json

import numpy as np
import pyspiel
import pytest

import rbr_agents as rbr
from rbr_agents import AgentType, RBRError, Scenario

GUESS = "guess(players=2,high=10)"


class Highest:
    """It always proposes the last action, and notes what it is told."""

    told = []  # noqa: RUF012

    def __init__(self, game, seat, rng):
        self.game = game
        self.seat = seat

    def act(self, state=None):
        if state is None:
            return len(self.game.actions[self.seat]) - 1
        return len(self.game.moves(self.seat, state)) - 1

    def observe(self, actions):
        self.told.append(actions[self.game.agents.index(self.seat)])


def random_bot(game, player_id, seed):
    return pyspiel.make_uniform_random_bot(player_id, seed)


def random_policy(env, agent, seed):
    rng = np.random.default_rng(seed)

    def act(observation):
        if isinstance(observation, dict):
            return rng.choice(np.flatnonzero(observation["action_mask"]))
        return env.action_space(agent).sample()

    return act


def alone(game, agent_type, **options):
    """The type's result where it takes every seat."""
    return rbr.run(Scenario(game, [agent_type], **options)).types[agent_type.name]


def test_a_type_cannot_have_two_players():
    with pytest.raises(RBRError, match="beliefs that guard"):
        AgentType("both", "common", strategy="level(k=1)", agent=Highest)


def test_a_vetoed_proposal_is_replaced_by_the_rule_and_the_player_is_told(monkeypatch):
    monkeypatch.setattr(Highest, "told", [])
    guarded = AgentType("guarded", "depth:2", rule="maximin", agent=Highest)
    result = alone(GUESS, guarded, episodes=5, rounds=2)
    by_rule = rbr.RBRAgent(GUESS, 0, "depth:2", rule="maximin").probabilities
    assert result.vetoed == 1
    assert len(Highest.told) == 20
    assert set(Highest.told) == set(np.flatnonzero(by_rule))


def test_a_rationalisable_proposal_is_played():
    result = alone("stag_hunt", AgentType("guarded", "common", agent=Highest), episodes=10)
    assert result.vetoed == 0
    assert result.actions == alone("stag_hunt", AgentType("a", agent=Highest), episodes=10).actions


def test_known_chances_are_scaled_up_on_the_rationalisable_actions():
    guarded = AgentType("guarded", "depth:1", strategy={"1": 1, "2": 3, "10": 4})
    scenario = Scenario(GUESS, [guarded], episodes=100)
    assert scenario.bound_types[0].policy(0).probabilities[:2].tolist() == [0.25, 0.75]
    assert rbr.run(scenario).types["guarded"].vetoed == 0.5


def test_the_rule_chooses_where_a_policy_gives_the_rationalisable_actions_no_chance():
    guarded = AgentType("guarded", "depth:1", rule="maximin", strategy={"10": 1})
    by_rule = AgentType("guarded", "depth:1", rule="maximin")
    assert alone(GUESS, guarded).actions == alone(GUESS, by_rule).actions


def test_vetoed_is_in_the_json_and_the_frame_of_guarded_types_alone():
    types = [AgentType("guarded", "common", agent=Highest), AgentType("plain", "common")]
    result = rbr.run(Scenario(GUESS, types, episodes=20))
    document = json.loads(json.dumps(result.to_dict()))
    assert document["types"]["guarded"]["vetoed"] == 1
    assert "vetoed" not in document["types"]["plain"]
    assert result.to_frame().vetoed.isna().tolist() == [False, True]
