"""In a step everyone chooses one action, is paid, and sees its neighbours' actions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.action_depths import DepthScale, Marks
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import history_length
from rbr_agents.compiled import kernel
from rbr_agents.frozen import read_only
from rbr_agents.games.networks.kernel import NEVER, Rounds
from rbr_agents.games.networks.neighbours import Scenes
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.line_up import SeatedPlayer
from rbr_agents.simulations.belief_names import NO_BELIEFS, NO_DEPTH, BeliefNames, name_of
from rbr_agents.simulations.meeting import Arrays, Casting, Meeting, OptionLabels, Step
from rbr_agents.simulations.memories import Ledger, Memories
from rbr_agents.simulations.neighbourhood import Neighbourhood
from rbr_agents.simulations.on_network.choosers import (
    AllAtOnce,
    Chooser,
    OneByOne,
    Profiles,
    fixed_chances,
    revised_policy,
)
from rbr_agents.simulations.on_network.convictions import Believed, Convictions
from rbr_agents.simulations.on_network.outlooks import ANYTHING, CELLS_AT_ONCE, Outlooks
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solving import solve

# In place of a member or a record, where the outlooks have to be worked out anew.
STALE = -1


class AllNeighbours(Meeting):
    """The individuals are the agents of a game on a network, with a record for each link."""

    has_payoffs = True

    def __init__(self, scenario: Scenario) -> None:
        game = scenario.network_game
        assert game is not None
        size = len(game.agents)
        self._neighbours = game.neighbours
        self.neighbourhood = Neighbourhood(size, game.neighbours)
        self.labels = OptionLabels.of(game.labels, np.arange(len(game.labels)))
        self.names = BeliefNames()
        self._scale = DepthScale(game.shape)
        self._memories = Memories(scenario.bound_types, len(game.neighbours.others), self._scale)
        self._past = Profiles(
            max(history_length(agent_type.rule) for agent_type in scenario.population)
        )
        self._has_beliefs = any(
            agent_type.beliefs is not None for agent_type in scenario.population
        )
        self._outlooks = Outlooks(game.neighbours, len(game.labels))
        self._seated: list[dict[int, SeatedPlayer]] = [{} for _ in scenario.population]
        self._ones = read_only(np.ones(size, dtype=np.intp))
        self._zeros = read_only(np.zeros(size, dtype=np.intp))
        self.change_game(scenario)

    def play(self, cast: Casting, on_map: Indices, rng: "np.random.Generator") -> tuple[Step, int]:
        self._catch_up(cast)
        outlooks = self._outlooks
        working = [
            (chooser, np.flatnonzero(cast.types == number))
            for number, chooser in enumerate(self._choosers)
            if chooser and chooser.works_each_step
        ]
        busy = [(chooser, members) for chooser, members in working if len(members)]
        for chooser, members in busy:
            chooser.prepare(members, self._past)
        actions = outlooks.drawn(rng)
        for chooser, members in busy:
            chooser.choose(members, actions, self._past, rng)
        trust = outlooks.link_depths.take(on_map) if self._has_beliefs else np.int32(0)
        payoffs = self._game.paid(actions)
        counts = np.zeros((len(self._choosers), len(self._game.labels)), dtype=np.intp)
        totals = np.zeros(len(self._choosers))
        _tally.for_size(len(actions))(cast.types, actions, payoffs, counts, totals)
        step = Step(
            types=cast.types,
            plays=self._ones,
            payoffs=payoffs,
            surprises=self._observe(cast, actions),
            nodes=self._zeros,
            beliefs=outlooks.beliefs.copy(),
            depths=outlooks.depths.copy(),
            options=actions,
            counts=counts,
            trust=lambda: np.full(len(on_map), trust, dtype=np.intp),
            vetoes=self._vetoes(cast.types),
            totals=totals,
        )
        for chooser, members in busy:
            chooser.tell(members, actions)
        self._past.add(actions)
        return step, 0

    def held(self, cast: Casting) -> tuple[Indices, Indices]:
        self._catch_up(cast)
        return self._outlooks.beliefs.copy(), self._outlooks.depths.copy()

    def trust(self, cast: Casting) -> Indices:
        self._catch_up(cast)
        return self._outlooks.link_depths.astype(np.intp)

    def graph_of(self, individual: int, cast: Casting) -> BeliefGraph | None:
        variant, number = divmod(cast.members.item(individual), len(self._choosers))
        if self._convictions[number] is None:
            return None
        links = self._outlooks.links_of(np.array([individual])).links
        said = self._scale.depths(self._memories.held(np.full(len(links), number), links))
        first = self._scenario.bound_types[number].policy(individual, variant, self._scenario.seed)
        return revised_policy(first, self._game, said).beliefs

    def change_game(self, scenario: Scenario) -> None:
        assert scenario.network_game is not None
        self._scenario = scenario
        self._game = scenario.network_game
        self._in_common: dict[str, NetworkSolution] = {}
        self._convictions = [
            None
            if bound_type.agent_type.beliefs is None
            else Convictions(bound_type, self._game, scenario.seed, self._common_solution)
            for bound_type in scenario.bound_types
        ]
        self._choosers = list(map(self._chooser_for, range(len(scenario.population))))
        self._forget_outlooks()

    def state(self) -> Arrays:
        past = {"past actions": np.array(self._past.steps)} if self._past.steps else {}
        return {**self._memories.arrays(), **past}

    def restore(self, state: Arrays) -> None:
        self._memories.restore(state)
        self._past.steps.clear()
        self._past.steps.extend(state.get("past actions", ()))
        self._forget_outlooks()

    def _chooser_for(self, number: int) -> Chooser | None:
        """None for a type without beliefs whose chances are fixed."""
        bound_type = self._scenario.bound_types[number]
        convictions = self._convictions[number]
        if convictions is None and bound_type.exact:
            return None
        if convictions and AllAtOnce.can_serve(bound_type, convictions):
            return AllAtOnce(bound_type, self._game, self._outlooks, convictions)
        seed = self._scenario.seed
        return OneByOne(bound_type, self._game, self._outlooks, seed, self._seated[number])

    def _common_solution(self, dominance: str) -> NetworkSolution:
        if dominance not in self._in_common:
            solution = solve(self._game, "common", dominance=dominance)
            assert isinstance(solution, NetworkSolution)
            self._in_common[dominance] = solution
        return self._in_common[dominance]

    # Keeping the outlooks up to date.

    def _forget_outlooks(self) -> None:
        self._past.forget_payoffs()
        # The members and the records for which the outlooks were worked out.
        self._members = np.full(len(self._neighbours), STALE)
        links = len(self._neighbours.others) if self._memories.ledgers else 0
        self._said: Marks = np.full(links, STALE, dtype=self._scale.dtype)

    def _catch_up(self, cast: Casting) -> None:
        """Work out the outlooks of those whose type or records have changed."""
        is_new = cast.members != self._members
        is_stale = is_new.copy()
        if self._memories.ledgers:
            small_types = cast.types.astype(np.min_scalar_type(len(self._choosers)))
            said = self._memories.held(
                np.repeat(small_types, self._neighbours.degrees), slice(None)
            )
            is_stale[self.neighbourhood.owners.compress(said != self._said)] = True
            self._said = said
        stale = np.flatnonzero(is_stale)
        self._members[stale] = STALE  # In case a user's code fails.
        stale_types = cast.types.take(stale)
        for number, convictions in enumerate(self._convictions):
            people = stale.compress(stale_types == number)
            if convictions is not None:
                for some in self._in_pieces(people):
                    self._work_out(number, some, cast.members.take(some), is_new.take(some))
            elif len(people):
                self._without_beliefs(number, people)
        self._members[stale] = cast.members.take(stale)

    def _in_pieces(self, people: Indices) -> list[Indices]:
        cells = np.cumsum((self._neighbours.degrees.take(people) + 1) * len(self._game.labels))
        pieces = np.split(people, np.flatnonzero(np.diff(cells // CELLS_AT_ONCE)) + 1)
        return pieces if len(people) else []

    def _without_beliefs(self, number: int, people: Indices) -> None:
        outlooks = self._outlooks
        outlooks.beliefs[people] = self.names.number(NO_BELIEFS)
        outlooks.depths[people] = NO_DEPTH
        if self._has_beliefs:
            links = outlooks.links_of(people).links
            outlooks.link_sets[links] = ANYTHING
            outlooks.link_depths[links] = 0
        if self._choosers[number] is None:
            outlooks.choose_by(people, fixed_chances(self._scenario.bound_types[number], people))

    def _work_out(self, number: int, people: Indices, members: Indices, are_new: Mask) -> None:
        """The outlooks of some members of a type with beliefs."""
        outlooks = self._outlooks
        chooser = self._choosers[number]
        assert chooser is not None
        scenes = outlooks.links_of(people)
        variants = members // len(self._choosers)
        believed, said = self._believed(number, scenes, variants)
        table, rows = believed.sets()
        sets = outlooks.numbers_of(table).take(rows)
        sets_differ = scenes.reduced(np.logical_or, sets != outlooks.link_sets.take(scenes.links))
        turned_rational = outlooks.depths.take(people) == 0
        outlooks.link_sets[scenes.links] = sets
        outlooks.link_depths[scenes.links] = believed.depths
        outlooks.depths[people] = believed.own_depths
        outlooks.beliefs[people] = self._named(number, scenes, believed)
        concerned = np.flatnonzero(are_new | turned_rational | chooser.concerns(sets_differ))
        if len(concerned) < len(people):
            links = scenes._replace(links=np.arange(len(said))).of(concerned).links
            believed = believed.of(concerned, links)
            scenes = scenes.of(concerned)
            variants = variants[concerned]
            said = said[links]
        if len(concerned):
            chooser.take_in(scenes, variants, believed, said)

    def _believed(self, number: int, scenes: Scenes, variants: Indices) -> tuple[Believed, Indices]:
        """The beliefs of some members, and what their records say."""
        convictions = self._convictions[number]
        assert convictions is not None
        marks: Marks = np.full(len(scenes.links), self._scale.nothing, dtype=self._scale.dtype)
        if convictions.revision.learns:
            marks = self._said.take(scenes.links)
        said = self._scale.depths(marks)
        return convictions.believed(scenes, variants, said), said

    def _named(self, number: int, scenes: Scenes, believed: Believed) -> Indices:
        """The place of each one's beliefs among the names."""
        least = scenes.reduced(np.minimum, believed.depths)
        is_level = believed.of_levels & (least == scenes.reduced(np.maximum, believed.depths))
        keys = believed.own_depths * 4 + is_level * 2 + believed.are_revised
        distinct, places = np.unique(keys, return_inverse=True)
        type_name = self._scenario.population[number].name
        names = [
            name_of(key // 4, bool(key & 2), None if key & 1 else type_name)
            for key in distinct.tolist()
        ]
        return np.array(list(map(self.names.number, names))).take(places)

    # Seeing a step.

    def _observe(self, cast: Casting, actions: Indices) -> Indices:
        """Revise the records, and tell who is surprised."""
        if not self._has_beliefs:
            return self._zeros
        seen = actions.astype(np.min_scalar_type(len(self._game.labels))).take(
            self._neighbours.others
        )
        surprising = self._outlooks.surprising(seen)
        for ledger in self._memories.ledgers:
            if ledger.revision.from_common:
                ledger.lessons[:] = self._action_depths(ledger, actions, seen)
            else:
                self._note_surprises(ledger, cast, surprising, seen)
        self._memories.revise()
        surprises = np.zeros_like(actions)
        surprises[self.neighbourhood.owners.take(surprising)] = 1
        return surprises

    def _action_depths(self, ledger: Ledger, actions: Indices, seen: NDArray[Any]) -> Marks:
        """For each link, the depth of the action that was seen."""
        convictions = self._convictions[ledger.judge]
        assert convictions is not None
        if convictions.has_own_games:
            everyone = self._outlooks.links_of(np.arange(len(actions)))
            descents, rows = convictions.common_descents(everyone)
            return self._lifetimes(descents[rows, seen])
        solution = self._common_solution(self._scenario.bound_types[ledger.judge].dominance)
        rounds = solution.gone.take(np.arange(len(actions)) * solution.gone.shape[1] + actions)
        return self._lifetimes(rounds).take(self._neighbours.others)

    def _note_surprises(
        self, ledger: Ledger, cast: Casting, surprising: Indices, seen: NDArray[Any]
    ) -> None:
        """A surprise teaches the deepest truncation of the first belief that allows it."""
        owners = self.neighbourhood.owners.take(surprising)
        for number in np.flatnonzero(ledger.readers).tolist():
            for people in self._in_pieces(np.unique(owners[cast.types.take(owners) == number])):
                scenes = self._outlooks.links_of(people)
                variants = cast.members.take(people) // len(self._choosers)
                believed = self._believed(number, scenes, variants)[0]
                rounds = believed.descents[believed.rows, seen.take(scenes.links)]
                is_surprise = rounds <= believed.last_rounds
                ledger.lessons[scenes.links[is_surprise]] = self._lifetimes(rounds[is_surprise])

    def _lifetimes(self, rounds: Rounds) -> Marks:
        """How many rounds actions survive, given the round that rules out each."""
        return self._scale.marks(np.where(rounds == NEVER, COMMON, rounds.astype(np.intp) - 1))

    def _vetoes(self, types: Indices) -> Floats | None:
        if not self._scenario.guards:
            return None
        vetoes = np.zeros((len(self._choosers), 2))
        for number, chooser in enumerate(self._choosers):
            members = np.flatnonzero(types == number)
            if chooser and self._scenario.population[number].is_guarded and len(members):
                vetoes[number] = chooser.vetoes(members), len(members)
        return vetoes


@kernel(large=500_000)
def _tally(
    types: Indices, actions: Indices, payoffs: Floats, counts: Indices, totals: Floats
) -> None:
    """Add up the plays by type and action, and the payoffs by type."""
    for individual in range(len(types)):
        counts[types[individual], actions[individual]] += 1
        totals[types[individual]] += payoffs[individual]
