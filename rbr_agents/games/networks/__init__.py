"""Games in which each agent's payoff depends on its neighbours in a network."""
