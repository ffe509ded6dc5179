"""The probe and the suite as Inspect tasks: `rbr_inspect/probe` and `rbr_inspect/suite`."""

import contextvars
import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import anyio.to_thread
from anyio.from_thread import BlockingPortal
from inspect_ai import Epochs, Task, task
from inspect_ai.dataset import Sample
from inspect_ai.model import ModelOutput, get_model
from inspect_ai.scorer import (
    Metric,
    SampleScore,
    Score,
    Scorer,
    ScoreReducer,
    Target,
    mean,
    mean_score,
    metric,
    score_reducer,
    scorer,
)
from inspect_ai.solver import Generate, Solver, TaskState, solver

import rbr_agents as rbr
from rbr_agents.plugin import Chat, warn
from rbr_inspect.replies import reply_to

# Inspect puts the package's name before a task's, except in an editable install of ours.
_IS_INSTALLED = bool({"site-packages", "dist-packages"} & set(Path(__file__).parts))
_PREFIX = "" if _IS_INSTALLED else "rbr_inspect/"


class _EvaluatedModel:
    """The model of the running evaluation, which has its own retries, limits and log."""

    def __init__(self, portal: BlockingPortal) -> None:
        self._portal = portal
        self._model = get_model()
        self.name = str(self._model)
        self._context = contextvars.copy_context()

    @contextmanager
    def chatting(self, concurrency: int) -> Iterator[Chat]:
        # Inspect finds the sample that a call belongs to in the context.
        call: Callable[..., Any] = self._portal.call
        yield lambda turns: self._context.copy().run(call, reply_to, self._model, turns)


@solver
def _playing(work: Callable[..., Any]) -> Solver:
    """Call `probe` or `score` with a sample's metadata, and make its JSON the sample's output."""

    async def solve(state: TaskState, generate: Generate) -> TaskState:
        async with BlockingPortal() as portal:
            job = partial(
                work,
                _EvaluatedModel(portal),
                progress=lambda done, total: None,
                transcript=os.devnull,  # Inspect's log keeps every request and reply.
                **state.metadata,
            )
            try:
                result = await anyio.to_thread.run_sync(job, abandon_on_cancel=True)
            finally:
                await portal.stop(cancel_remaining=True)
        state.output = ModelOutput.from_content(str(state.model), json.dumps(result.to_dict()))
        return state

    return solve


@scorer(metrics=[mean()])
def result(key: str) -> Scorer:
    """Read one key of a sample's result. Inspect also scores a sample that a limit ended."""

    async def read(state: TaskState, target: Target) -> Score:
        if not state.output.completion:
            return Score.unscored(
                explanation="The sample ended before all its questions were answered, as at one of "
                "Inspect's limits, so it has no result."
            )
        document = json.loads(state.output.completion)
        return Score(value=document[key], explanation=document.get("warning"), metadata=document)

    return read


@score_reducer
def mean_of_epochs() -> ScoreReducer:
    """Inspect's mean, but with the results of all epochs. Its own reducers keep only the first."""

    def reduce(scores: list[Score]) -> Score:
        reduced = mean_score()(scores)
        results = [score.metadata for score in scores if score.metadata]
        reduced.metadata = (reduced.metadata or {}) | {"epochs": results}
        return reduced

    return reduce


@metric
def parts() -> Metric:
    """Suite 2's mean score where beliefs are stated and inferred, by depth, and by wording."""

    def means(scores: list[SampleScore]) -> dict[str, float]:
        by_task = []
        for sample in scores:
            document = sample.score.metadata or {}
            if "epochs" not in document and document.get("score") != sample.score.value:
                warn(
                    "the means by depth, beliefs and wording are left out, since the reducer kept "
                    "only the first epoch's; give a number of epochs without a reducer"
                )
                return {}
            by_task.append(document.get("epochs", [document]))
        return _means_by_part(by_task)

    return means


def _means_by_part(by_task: Iterable[Sequence[dict[str, Any]]]) -> dict[str, float]:
    """As in Inspect's mean, a task counts once, however many of its epochs have a result."""
    by_part = defaultdict(list)
    for results in by_task:
        in_task = defaultdict(list)
        for document, kind in product(results, ("beliefs", "depth", "wording")):
            for name, part in document.get(f"by_{kind}", {}).items():
                in_task[f"{kind}_{name}"].append(part["score"])
        for name, values in in_task.items():
            by_part[name].append(fmean(values))
    return {name: fmean(values) for name, values in sorted(by_part.items())}


@task(name=f"{_PREFIX}probe")
def probe(
    agents: str | Sequence[str] = "a,b",
    seat: str = "a",
    depth: int = 3,
    error_rate: float = 0.1,
    risk: float = 1e-6,
    seed: int = 0,
) -> Task:
    """One sample, scored by the order of beliefs that `rbr_agents.probe` finds."""
    names = agents.split(",") if isinstance(agents, str) else list(agents)
    arguments = {
        "agents": names,
        "seat": seat,
        "depth": depth,
        "error_rate": error_rate,
        "risk": risk,
        "seed": seed,
    }
    sample = Sample("Whom does it treat as rational?", metadata=arguments)
    return Task([sample], solver=_playing(rbr.probe), scorer=result("order"), version=2)


@task(name=f"{_PREFIX}suite")
def suite(version: int = 1, episodes: int | None = None, seed: int = 0) -> Task:
    """A sample for each task of `rbr_agents.score`, so their mean is the suite's score."""
    arguments = {"suite": version, "episodes": episodes, "seed": seed}
    samples = []
    for name, suite_task in rbr.suite(version).items():
        about = getattr(suite_task, "rules", "Each episode has a game of its own.")
        samples.append(Sample(about, id=name, metadata=arguments | {"tasks": [name]}))
    return Task(
        samples,
        solver=_playing(rbr.score),
        scorer=result("score"),
        metrics=None if version == 1 else [mean(), parts()],
        epochs=None if version == 1 else Epochs(1, mean_of_epochs()),
        version=version,
    )
