import pytest

import rbr_agents as rbr


@pytest.fixture(autouse=True)
def no_drawing(monkeypatch):
    monkeypatch.setattr(
        "rbr_agents.networks.generated._drawn", lambda *_, **__: pytest.fail("a network was drawn")
    )


@pytest.mark.parametrize(
    ("players", "settings", "message"),
    [
        (50, {"individuals": 800_001}, "40,000,050 plays"),
        (65, {"individuals": 1000}, "at most 64 seats"),
        (2, {"individuals": 1000, "steps": 10**6, "repeats": 21}, "steps times repeats"),
    ],
)
def test_too_large_a_simulation_is_refused_before_its_network_is_drawn(players, settings, message):
    scenario = rbr.Scenario(f"guess(players={players})", [rbr.AgentType("theorist", "common")])
    with pytest.raises(rbr.RBRError, match=message):
        rbr.simulate(scenario, network="scale_free", **settings)


def test_a_misspelt_dominance_is_refused_before_a_network_is_drawn(cli):
    ran = cli("solve", "chicken", "--network=scale_free", "--individuals=9", "--dominance=mixd")
    assert ran.code == 2
    assert 'did you mean "mixed"' in ran.err
