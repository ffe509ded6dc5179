"""The views of a scenario, and of what experiments and measurements found."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rbr_agents.beliefs.sequences import sentence
from rbr_agents.choice_rules.named import rule_name
from rbr_agents.errors import listed
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.tournament_result import TournamentResult
from rbr_agents.games.empirical import Verdicts
from rbr_agents.labels import NO_DIFFERENCE
from rbr_agents.population.scenario import Scenario
from rbr_agents.probing.result import ProbeResult
from rbr_agents.reports import text_tables as tables
from rbr_agents.reports.notebook.view import MOST_ROWS, View, cut
from rbr_agents.reports.score_tables import leaderboard_table, score_sentences, score_tables
from rbr_agents.reports.simulation_tables import simulation_tables
from rbr_agents.reports.text_tables import Table
from rbr_agents.runs.results import Result, RunResult
from rbr_agents.scoring.leaderboards.result import Leaderboard
from rbr_agents.scoring.result import ScoreResult
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.sweeps.sweeping import SweepResult

if TYPE_CHECKING:
    from rbr_agents.inference.findings import Inference


def scenario_view(scenario: Scenario) -> View:
    """A row a type. A column that says nothing is left out."""
    types = scenario.population
    total = sum(agent_type.share for agent_type in types)
    columns = {
        "type": [agent_type.name for agent_type in types],
        "beliefs": [agent_type.label for agent_type in types],
        "share": [f"{agent_type.share / total:.1%}" for agent_type in types],
    }
    if any(agent_type.rule != "uniform" for agent_type in types):
        columns["rule"] = [rule_name(agent_type.rule) for agent_type in types]
    if any(agent_type.seats for agent_type in types):
        columns["seats"] = [listed(agent_type.seats or ["any"], 4) for agent_type in types]
        # The share of a seat depends on who else may take it.
        columns["share"] = [f"{agent_type.share:g}" for agent_type in types]
    settings = [f"{scenario.episodes:,} episodes"]
    if scenario.rounds > 1:
        settings.append(f"{scenario.rounds:,} rounds each")
    if scenario.contacts:
        settings.append(f"{scenario.contacts.size:,} individuals on a network")
    elif size := scenario.arguments["individuals"]:
        settings.append(f"{size:,} individuals")
    settings += [f"seed {scenario.seed}", f"{scenario.dominance} dominance"]
    caption = f"{scenario.game.name}: {', '.join(settings)}"
    table = cut(tables.from_columns(columns, ["share"]))
    return View(scenario.question or scenario.name, [caption, table])


def run_view(result: RunResult) -> View:
    shown = [tables.payoffs(result), tables.learning(result), tables.unmeasured(result)]
    view = _experiment(result, shown)
    if result.beliefs_matter:
        return view
    return View(view.title, [*view.parts, NO_DIFFERENCE])


def tournament_view(result: TournamentResult) -> View:
    """The ranking, and the matrix too if that is small."""
    shown = [tables.ranking(result)]
    matrix = tables.mixes(result)
    if len(matrix) == 1 and len(result.scores) <= MOST_ROWS // 2:
        return _experiment(result, shown + matrix)
    view = _experiment(result, shown)
    remark = "The payoffs against each mix of opponents are left out; plot() shows them."
    return View(view.title, [*view.parts, remark])


def evolution_view(result: EvolutionResult) -> View:
    return _experiment(result, [tables.survivors(result)])


def simulation_view(result: SimulationResult) -> View:
    return _experiment(result, simulation_tables(result))


def sweep_view(result: SweepResult) -> View:
    caption = f"{result.of}, for each {' and '.join(result.varied)}"
    return View(result.question or result.scenario, [caption, _first_rows(result)])


def rows_view(result: Result) -> View:
    """For a result that has no view of its own."""
    return View(type(result).__name__, [_first_rows(result)])


def verdicts_view(verdicts: Verdicts) -> View:
    game = verdicts.game
    title = f"{game.name}, from {game.episodes.sum():,} episodes"
    return View(title, [cut(tables.strategies(verdicts)), str(game.promise)])


def score_view(result: ScoreResult) -> View:
    title = f"{result.subject} in {result.played}"
    if result.score is not None:
        title = f"{result.subject} scores {result.score:z.2f}"
    parts = [cut(table) for table in score_tables(result) if table.rows]
    return View(title, [result.warning or "", *parts, *score_sentences(result)])


def leaderboard_view(board: Leaderboard) -> View:
    return View(board.caption, [cut(leaderboard_table(board)), *board.notes])


def probe_view(result: ProbeResult) -> View:
    rows = []
    for sequence, (right, asked) in result.evidence.items():
        held = "yes" if sequence in result.sequences else "no"
        rows.append([sentence(sequence), held, f"{right} of {asked}"])
    table = cut(Table(["belief", "held", "right answers"], rows, ["right answers"]))
    title = f"Order {result.order} as {result.seat}, from {result.questions:,} questions"
    return View(title, [result.warning or "", table, result.meaning])


def inference_view(result: "Inference") -> View:
    """The share of each belief, and how well each model predicts held-out subjects."""
    largest_first = sorted(result.shares.items(), key=lambda item: -item[1].share)
    shares = []
    for name, group in largest_first:
        interval = " to ".join(f"{end:.1%}" for end in group.ci95 or ())
        shares.append([name, f"{group.share:.1%}", interval or "-"])
    fits = {name: scores["log_likelihood"] for name, scores in result.held_out.items()}
    best_first = sorted(fits, key=fits.__getitem__, reverse=True)
    models = [[name, f"{fits[name]:z,.1f}"] for name in best_first]
    numeric = ["share", "95% interval", "held-out log-likelihood"]
    return View(
        f"The population fitted to {len(result.subjects):,} subjects",
        [
            result.warning or "",
            f"Error rate {result.error_rate:.1%}, under {result.dominance} dominance.",
            cut(Table(["beliefs", "share", "95% interval"], shares, numeric)),
            cut(Table(["model", "held-out log-likelihood"], models, numeric)),
        ],
    )


def _experiment(result: Any, shown: Iterable[Table]) -> View:
    notes = [f"Note: {note}." for note in getattr(result, "notes", ())[:MOST_ROWS]]
    if getattr(result, "replies", None):
        shown = [*shown, tables.replies(result)]
    parts = [getattr(result, "warning", None) or "", result.caption, *map(cut, shown), *notes]
    return View(result.question or result.scenario, parts)


def _first_rows(result: Result) -> Table:
    rows = result.rows()
    return cut(tables.records(rows[:MOST_ROWS]), len(rows))
