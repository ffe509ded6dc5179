"""Agents with beliefs in a Mesa model of your own: they wander, and guess with whoever they meet.

Run it with `python examples/mesa_model.py`, after `pip install mesa`.
"""

import mesa
from mesa.discrete_space import CellAgent, OrthogonalMooreGrid

import rbr_agents as rbr

GAME = rbr.load_game("guess(players=2,high=100)")


class Guesser(CellAgent):
    def __init__(self, model, cell, beliefs, revision):
        super().__init__(model)
        self.cell = cell
        self.mind = rbr.RBRAgent(GAME, 0, beliefs, revision=revision, seed=model.rng)
        self.guess = None
        self.wealth = 0.0

    def step(self):
        self.cell = self.cell.neighborhood.select_random_cell()
        others = [agent for agent in self.cell.agents if agent is not self]
        if not others:
            return
        pair = [self, self.random.choice(others)]
        met = rbr.encounter(*(agent.mind for agent in pair))
        for agent, action, payoff in zip(pair, met.actions, met.payoffs, strict=True):
            agent.guess = int(action)
            agent.wealth += payoff


class Town(mesa.Model):
    def __init__(self, adapting=400, irrational=0, side=10, rng=None):
        super().__init__(rng=rng)
        grid = OrthogonalMooreGrid((side, side), torus=True, random=self.random)
        for _ in range(adapting):
            Guesser(self, grid.all_cells.select_random_cell(), "depth:1", "adapt(memory=3)")
        for _ in range(irrational):
            Guesser(self, grid.all_cells.select_random_cell(), "irrational", "none")
        self.datacollector = mesa.DataCollector(
            agent_reporters={
                "guess": "guess",
                "wealth": "wealth",
                "depth": lambda agent: agent.mind.depth,
            }
        )

    def step(self):
        self.agents.shuffle_do("step")
        self.datacollector.collect(self)


def history(steps=500, **settings):
    """A data frame with a row for each step and agent."""
    town = Town(rng=0, **settings)
    for _ in range(steps):
        town.step()
    return town.datacollector.get_agent_vars_dataframe()


if __name__ == "__main__":
    print(history(irrational=4).groupby("Step").guess.mean().iloc[[0, 4, 19, -1]])
