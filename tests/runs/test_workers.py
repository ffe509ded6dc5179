import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import cloudpickle
import numpy as np
import pytest
from distributed import Client

import rbr_agents as rbr
from environments import Dilemma

pytestmark = pytest.mark.filterwarnings("ignore:.*a sample of episodes showed")


@pytest.mark.slow
def test_any_number_of_workers_gives_the_same_result():
    types = [
        rbr.AgentType("mixed", "poisson(mean=2)", revision="truncate"),
        rbr.AgentType("wild", "random(nodes=4)"),
        rbr.AgentType("own", "depth:2", rule=lambda choice: choice.rng.choice(choice.options)),
    ]
    scenario = rbr.Scenario("guess", types, episodes=1500, rounds=3, individuals=40)
    assert rbr.run(scenario, workers=3) == rbr.run(scenario)


def test_an_error_in_a_worker_arrives_as_it_is():
    kind = rbr.AgentType("own", "depth:2", rule=lambda choice: 99)
    with pytest.raises(rbr.RBRError, match="chose 99"):
        rbr.run(rbr.Scenario("guess", [kind]), workers=2)


@pytest.fixture
def cluster(here):
    """A scheduler's address and two workers, each a process, on loopback."""
    with ExitStack() as stack:

        def dask(*arguments):
            line = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
            process = stack.enter_context(subprocess.Popen(line, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = dask("scheduler", "--port", "0")
        workers = [dask("worker", "--no-nanny", "--nthreads", "2") for _ in range(2)]
        while (
            not (here / "scheduler.json").exists()
            or "}" not in (here / "scheduler.json").read_text()
        ):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads((here / "scheduler.json").read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_a_cluster_that_loses_a_worker_gives_the_same_result(cluster):
    address, workers = cluster
    options = {"episodes": 30_000, "engine": "pettingzoo"}
    result = rbr.run(
        "guessing", scheduler=address, out="run", progress=lambda *_: workers[0].kill(), **options
    )
    assert workers[0].wait() < 0
    assert result == rbr.run("guessing", **options)


@pytest.mark.slow
def test_a_dead_address_is_named(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        ran = cli("run", "guessing", "--scheduler", address)
    assert ran.code == 2
    assert f'no Dask scheduler answers at "{address}"' in ran.err


@pytest.mark.slow
def test_code_that_seeds_the_global_generator_gives_one_result_on_threads(cluster):
    class Seeding(Dilemma):
        def reset(self, seed=None, options=None):
            np.random.seed(seed)  # noqa: NPY002
            return super().reset(seed)

        def pay(self, moves):
            time.sleep(0)  # Another thread may run here.
            return np.add(moves, np.random.normal())  # noqa: NPY002

    cloudpickle.register_pickle_by_value(sys.modules[Dilemma.__module__])
    try:
        game = rbr.load_game(Seeding(rounds=1), samples=20)
        scenario = rbr.Scenario(game, [rbr.AgentType("any", "irrational")], episodes=12_000)
        assert rbr.run(scenario, scheduler=cluster[0]) == rbr.run(scenario)
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[Dilemma.__module__])
