"""What a newcomer to empirical games is told after the usual slips."""

import warnings

import pandas as pd
import pytest
from open_spiel.python.bots.uniform_random import UniformRandomBot

import rbr_agents as rbr


def test_a_bot_class_in_place_of_its_factory_is_told_what_to_give():
    with pytest.raises(rbr.RBRError, match="lambda game, player_id"):
        rbr.empirical_game("openspiel:kuhn_poker", {"mine": UniformRandomBot})


def test_a_saved_game_is_run_through_a_scenario_with_no_word_of_weak_dominance(here, cli):
    matches = pd.DataFrame({"winner": ["x", "y"], "loser": ["y", "x"]})
    rbr.empirical_game(matches, symmetric=True, out="g.json")
    assert 'game = "g.json"' in cli("run", "g.json").err
    (here / "s.toml").write_text('game = "g.json"\n[[population]]\nname = "a"\nbeliefs = "common"')
    ran = cli("run", "s.toml", "--episodes", 10)
    assert "narrower intervals" in ran.out
    assert "weak" not in ran.out + ran.err


@pytest.mark.filterwarnings("default")
def test_a_frameworks_coloured_warning_is_shown_plain(cli, monkeypatch):
    def coloured(*arguments, **settings):
        warnings.warn("\x1b[33mWARN: casting\x1b[0m", stacklevel=1)
        raise rbr.RBRError("enough")

    monkeypatch.setattr(rbr, "empirical_game", coloured)
    assert "note: WARN: casting\n" in cli("estimate", "any").err
