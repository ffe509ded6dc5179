"""The episodes of one seat against one opponent, and what they come to.

Where the opponent's play is known, each move is charged its expected regret, as in the suites.
Elsewhere the payoffs are taken as they fell.
"""

import math
from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.regrets import Regrets
from rbr_agents.forms import form_of
from rbr_agents.population.matching import Matching
from rbr_agents.population.player import policies_in
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.episodes import EpisodeResult, EpisodeSetting, Marking, Schedule
from rbr_agents.scoring.intervals import ends_of, error_of_mean, score_ends
from rbr_agents.scoring.own_game.result import Rung
from rbr_agents.scoring.regrets import plan_of, regrets_against
from rbr_agents.scoring.turns import Briefing

# A difference below this share of the largest payoff is rounding.
ROUNDING = 1e-9
# So many standard errors are not luck.
SURELY = 4


class Meetings(Schedule):
    """Each episode draws its partners anew.

    Attributes:
        game: The game.
        seat: The subject's.
        against: The opponent's name.
        regrets: Against the opponent's mean play, where that is all there is to know of it.
    """

    def __init__(
        self, briefing: Briefing, against: str, matching: Matching, count: int, seed: int
    ) -> None:
        task = briefing.task
        super().__init__(task.name, count, seed, task.rounds)
        self.game = task.game
        self.seat = task.seat
        self.against = against
        self._briefing = briefing
        self._matching = matching
        self._form = form_of(task.game)
        self._others = [task.game.agents.index(agent) for agent in task.seats]
        self.regrets = self._known_regrets()

    def episode(self, number: int) -> EpisodeSetting:
        draw = self.generator("partners", number).random
        partners = {}
        company = None
        for seat in self._others:
            member, company = self._matching.member_in(seat, draw, company)
            bound_type = self._matching.bound_types[member.type_number]
            policy = bound_type.policy(seat, member.variant, self._matching.seed)
            partners[seat] = policy.begun(draw())
        return EpisodeSetting(self._briefing, partners, lambda seat: draw(), self.regrets)

    @property
    def types(self) -> list[AgentType]:
        """Those that the partners are drawn from."""
        return [bound_type.agent_type for bound_type in self._matching.bound_types]

    def asked_shares(self) -> Floats:
        """By seat, the chance that the partner there is a type with a subject."""
        is_asked = np.array([agent_type.subject is not None for agent_type in self.types])
        shares = np.zeros(len(self._form.game.agents))
        for seat in self._others if is_asked.any() else ():
            members, chances = self._matching.members(seat)
            shares[seat] = chances[is_asked[[member.type_number for member in members]]].sum()
        return shares

    def rung(self, results: Sequence[EpisodeResult]) -> Rung:
        """The subject's mean payoff and score, beside what uniform and best play would earn."""
        payoffs = self._payoffs(results)
        mean = float(payoffs.mean())
        ends = ends_of(mean, [error_of_mean(payoffs)])
        rung = Rung(None, None, mean, None, None, self.count, ends, self.seat, self.against)
        if self.regrets is not None:
            rung = rung._replace(uniform=self.regrets.uniform, best=self.regrets.best)
        scores = self.scores(results)
        if scores is None:
            return rung
        score = float(scores.mean())
        return rung._replace(score=score, ci95=score_ends(score, [error_of_mean(scores)]))

    def scores(self, results: Sequence[EpisodeResult]) -> Floats | None:
        """Each episode's score, if a best response is known and pays more than uniform play."""
        if self.regrets is None or self._gap is None:
            return None
        return 1 - (self.regrets.best - self._payoffs(results)) / self._gap

    def markings(self, results: Sequence[EpisodeResult]) -> list[Marking]:
        is_by_payoff = self.beats_its_knowledge(results)
        marking = Marking(self._form.game, self.seat, self.regrets, self._gap, "", is_by_payoff)
        return [marking._replace(block=f"{self.name} {number}") for number in range(self.count)]

    def beats_its_knowledge(self, results: Sequence[EpisodeResult]) -> bool:
        """Whether the subject earned surely more than its moves would without seeing hidden ones.

        The margin allows for a rare large loss that has yet to happen.
        """
        if results[0].regret is None:
            return False
        excess = _earned(results) - self._expected(results)
        standard_error = math.sqrt(error_of_mean(excess).variance)
        margin = SURELY * (standard_error + 2 * self._largest_payoff / len(results))
        return bool(excess.mean() > margin)

    @property
    def _gap(self) -> float | None:
        """What the best response earns more than uniform play, if that is known and not nothing."""
        if self.regrets is None:
            return None
        gap = self.regrets.best - self.regrets.uniform
        return gap if gap > ROUNDING * self._largest_payoff else None

    @property
    def _largest_payoff(self) -> float:
        return self._form.largest_payoffs()[0]

    def _payoffs(self, results: Sequence[EpisodeResult]) -> Floats:
        if results[0].regret is None or self.beats_its_knowledge(results):
            return _earned(results)
        return self._expected(results)

    def _expected(self, results: Sequence[EpisodeResult]) -> Floats:
        assert self.regrets is not None
        regrets: Floats = np.array([result.regret for result in results], dtype=float)
        return self.regrets.best - regrets

    def _known_regrets(self) -> Regrets | None:
        """None if a partner's play must be sampled, or if one choice tells of another."""
        seats_are_linked = self._matching.lasting and len(self._others) > 1
        if seats_are_linked or not all(
            agent_type.exact for agent_type in self._matching.bound_types
        ):
            return None
        plans = {}
        for seat in self._others:
            policies, chances = policies_in(self._matching, seat)
            rounds_are_linked = len(policies) > 1 or policies[0].learns
            if self.scored_rounds > 1 and rounds_are_linked:
                return None
            plans[seat] = chances @ np.array([plan_of(policy) for policy in policies])
        game = self._form.game.material
        return regrets_against(game, game.agents.index(self.seat), plans)


def _earned(results: Sequence[EpisodeResult]) -> Floats:
    return np.array([result.payoff for result in results])
