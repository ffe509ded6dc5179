"""From a named rule and a solution to the chance of each action."""

from functools import partial

from rbr_agents.agents.anticipation import anticipated
from rbr_agents.beliefs.edges import NONE
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.forms.solved import Chosen, SolvedForm
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import utility_of
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.solver.shared_solutions import shared_choice
from rbr_agents.solver.solution import Solution

# Beyond this many seats, telling whether a scene was met before costs more than choosing again.
MOST_SEATS_SHARED = 8


def choose(form: SolvedForm, solution: Solution, seat: int, rule: NamedRule) -> Chosen:
    """What a rule plays. For `anticipate`, the solution's graph must be minimal."""
    node = int(solution.beliefs.real[seat])
    if rule.memory:
        return before_any_round(form, seat, solution.indices(seat))
    if rule.name == "uniform" or (rule.name == "anticipate" and node == NONE):
        return form.even(seat, solution.indices(seat))
    if rule.name == "anticipate":
        return Chosen(anticipated(form, solution, rule.precision)[node])
    return form.by_rule(seat, solution.scene(seat), rule)


def before_any_round(form: SolvedForm, seat: int, options: Actions) -> Chosen:
    """What `hindsight` plays until it has seen a round. `evenly` is for play that cannot change."""
    if not isinstance(form.game, NetworkGame):  # There every agent has a utility.
        utility_of(form.game, form.game.agents[seat], 'the rule "hindsight"')
    return Chosen(form.even(seat, options).probabilities)


def choose_once(form: SolvedForm, solution: Solution, seat: int, rule: NamedRule) -> Chosen:
    """`choose` for a shared solution. Agents that face the same choice get the same arrays."""
    share = partial(shared_choice, form.game, solution.dominance)
    node = int(solution.beliefs.real[seat])
    if rule.name == "anticipate" and node != NONE:
        plays = share((rule, solution), partial(anticipated, form, solution, rule.precision))
        return Chosen(plays[node])
    if rule.name != "uniform" and len(form.game.agents) > MOST_SEATS_SHARED:
        return choose(form, solution, seat, rule)
    sets = [solution.indices(seat)] if rule.name == "uniform" else solution.scene(seat)
    key = rule, seat, *map(id, sets)
    return share(key, partial(choose, form, solution, seat, rule))
