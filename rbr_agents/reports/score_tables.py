"""A subject's scores as tables."""

from collections.abc import Mapping, Sequence

from rbr_agents.errors import listed, shown
from rbr_agents.reports.text_tables import Digits, Table
from rbr_agents.scoring.intervals import Ends
from rbr_agents.scoring.leaderboards.result import Leaderboard
from rbr_agents.scoring.own_game.result import Example, GameScoreResult, RuledOut
from rbr_agents.scoring.result import ScoreResult
from rbr_agents.scoring.suite import suite
from rbr_agents.scoring.suite_2.result import PairedScoreResult
from rbr_agents.scoring.suite_3.result import DepthScoreResult
from rbr_agents.statistics.means import Estimate

MOST_DEPTHS = 10
UNKNOWN = "-"
_FORMS = {"normal": "in normal form", "tree": "a tree", "look-ahead": "played by look-ahead"}


def score_tables(result: ScoreResult) -> list[Table]:
    """The tables that `rbr score` prints."""
    if isinstance(result, GameScoreResult):
        return [_ladder_table(result), _ruled_out_table(result.ruled_out or {})]
    if isinstance(result, PairedScoreResult):
        return [_task_table(result), _parts_table(result)]
    if isinstance(result, DepthScoreResult):
        return [_depth_table(result)]
    return [_task_table(result)]


def score_sentences(result: ScoreResult) -> list[str]:
    """What follows the tables: the whole score, how to read it, and what a guard did."""
    sentences = _whole_score(result)
    if result.vetoed is not None:
        sentences.append(f"The guard vetoed {result.vetoed:.1%} of the subject's choices.")
    return sentences


def _whole_score(result: ScoreResult) -> list[str]:
    if isinstance(result, GameScoreResult):
        return [*_game_score(result), *result.notes]
    played = result.played
    task_count = len(suite(result.suite))
    if len(result.tasks) < task_count:
        played = f"{len(result.tasks)} of the {task_count} tasks of {played}"
    sentences = [
        f"Score on {played}: {_score(result.score)} ({_interval(result.ci95)}).",
        "Uniform play scores 0, and the best response to the partners' true types 1.",
    ]
    if isinstance(result, PairedScoreResult):
        return [*sentences, "Without telling a pair's partners apart, about 0.5 is the most."]
    if isinstance(result, DepthScoreResult):
        return [*sentences, _how_deep(result)]
    return [*sentences, "Reading nothing can score 0.66 here; to measure reasoning, see --suite 2."]


def leaderboard_table(board: Leaderboard) -> Table:
    """The table that `rbr leaderboard` prints."""
    rows = []
    for name, own in board.subjects.items():
        behind = [_score(own.difference), _interval(own.difference_ci95)]
        if name == board.leader:
            behind = ["", ""]
        rows.append([name, _score(own.score), _interval(own.ci95), *behind, f"{own.slips:,}"])
    headers = ["subject", "score", "95% interval", "minus the leader's", "paired interval", "slips"]
    note = "Where a paired interval includes 0, these questions do not tell the two apart."
    return Table(headers, rows, numeric=headers[1:], note=note)


def _depth_table(result: DepthScoreResult) -> Table:
    rows = []
    for depth, (score, ends) in result.by_depth.items():
        right = f"{result.accuracy_by_depth[depth]:.0%}"
        rows.append([depth, _score(score), _interval(ends), right])
    headers = ["depth", "score", "95% interval", "right"]
    return Table(headers, rows, numeric=headers)


def _how_deep(result: DepthScoreResult) -> str:
    opening = "Play that ignores beliefs scores 0.5 at most."
    if not result.deepest:
        first = next(iter(result.by_depth))
        return f"{opening} The subject does not clearly beat that at depth {first}."
    return f"{opening} The subject clearly beats that at each depth played up to {result.deepest}."


def _task_table(result: ScoreResult) -> Table:
    rows = []
    for name, task in result.tasks.items():
        payoffs = [f"{payoff:z.2f}" for payoff in (task.mean_payoff, task.uniform, task.best)]
        rows.append([name, _score(task.score), _interval(task.ci95), *payoffs])
    headers = ["task", "score", "95% interval", "mean payoff", "uniform", "best"]
    return Table(headers, rows, numeric=headers[1:])


def _parts_table(result: PairedScoreResult) -> Table:
    rows = [[name, _score(score), _interval(ends)] for name, (score, ends) in result.parts.items()]
    headers = ["part", "score", "95% interval"]
    note = f"The best and the worst wording are {result.wording_spread:.2f} apart."
    return Table(headers, rows, numeric=headers[1:], note=note)


def _ladder_table(result: GameScoreResult) -> Table:
    """The columns about best responses are left out where none is known."""
    rungs = result.tasks.values()
    digits = Digits(Estimate(rung.mean_payoff, rung.payoff_ci95) for rung in rungs)
    headers = ["seat", "against", "mean payoff", "95% interval"]
    if any(rung.best is not None for rung in rungs):
        headers += ["uniform", "best", "score"]
    rows = []
    for rung in rungs:
        low, high = map(digits.number, rung.payoff_ci95)
        cells = [rung.seat, rung.against, digits.number(rung.mean_payoff), f"{low} to {high}"]
        if rung.best is None:
            cells += [UNKNOWN] * 3
        else:
            cells += [digits.number(rung.uniform), digits.number(rung.best), _score(rung.score)]
        rows.append(cells[: len(headers)])
    return Table(headers, rows, numeric=headers[2:])


def _ruled_out_table(by_seat: Mapping[str, Sequence[RuledOut]]) -> Table:
    rows = []
    for seat, entries in by_seat.items():
        # Of many depths, the lowest and the highest are shown.
        for entry in [*entries[:-1][: MOST_DEPTHS - 1], *entries[-1:]]:
            example = _example(entry.examples[0]) if entry.examples else ""
            beliefs = f"depth:{entry.depth}"
            if entry is entries[-1]:
                beliefs += " to common"
            rows.append([seat, beliefs, f"{entry.share:.1%}", example])
    note = ""
    if any(len(entries) > MOST_DEPTHS for entries in by_seat.values()):
        note = "--json lists the depths in between."
    headers = ["seat", "beliefs", "choices ruled out", "the commonest that lower depths allow"]
    return Table(headers, rows, numeric=["choices ruled out"], note=note)


def _example(example: Example) -> str:
    """As in: Pass at "2b" (17x), in place of Bet."""
    text = example.action
    if example.state is not None:
        text += f" at {shown(example.state)}"
    return f"{text} ({example.choices:,}x), in place of {listed(example.allowed, most=3)}"


def _game_score(result: GameScoreResult) -> list[str]:
    sentences = []
    if result.score is not None:
        sentences += [
            f"Score in {result.played}: {_score(result.score)} ({_interval(result.ci95)}).",
            "Uniform play scores 0, and the best response to the opponent 1.",
        ]
    sentences.append(f"The game was {_FORMS[result.form]}, with {result.dominance} dominance.")
    for seat, entries in (result.ruled_out or {}).items():
        if not entries:
            sentences.append(f"No depth of belief rules out anything for {seat}.")
    return sentences


def _score(score: float | None) -> str:
    if score is None:
        return UNKNOWN
    return f"{score:z.2f}"


def _interval(ends: Ends | None) -> str:
    low, high = ends or (None, None)
    return f"{_score(low)} to {_score(high)}"
