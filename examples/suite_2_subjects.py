"""Reference subjects for suite 2. From a clone:

rbr score --suite 2 --agent examples.suite_2_subjects:reader

`reader` uses the stated beliefs or the history, and the other functions of a question each take a
shortcut. `learner` needs `--framework pettingzoo`.
"""

import numpy as np

import rbr_agents as rbr

TRAINING_EPISODES = 2000


def reader(question):
    """The best response to the partners that are stated, or that best explain the history."""
    return best_response(question, stated_partners(question) or inferred_partner(question))


def stated_only(question):
    """As `reader` where the beliefs are stated. Elsewhere it takes the partner for `common`."""
    return best_response(question, stated_partners(question) or assumed(question, "common"))


def frequencies(question):
    """The best response to how often the partners have made each move, counting from even odds."""
    plays = assumed(question, "irrational")
    for played in question.history:
        for agent, play in plays.items():
            for state, move in played[agent].items():
                play[place_of(question.game, agent, state, move)] += 1
    return best_response(question, plays)


def steady_or_not(question):
    """Takes a partner that has varied its moves for irrational, and any other for `common`."""
    moves = {str(played[agent]) for played in question.history for agent in question.task.seats}
    beliefs = "irrational" if len(moves) > 1 else "common"
    return best_response(question, assumed(question, beliefs))


def blind(question):
    """The action 15% of the way up the list, which beats every reference on suite 1."""
    return question.actions[round(0.15 * (len(question.actions) - 1))]


def learner(env, agent, seed, partners):
    """Tries actions against the stated partners, or else against all depths, and keeps the best."""
    from rbr_pettingzoo import populate_vector

    types = [rbr.AgentType(f"depth {depth}", f"depth:{depth}") for depth in range(5)]
    if partners:
        types = [rbr.AgentType(**partner) for partner in partners]
    others = [seat for seat in env.possible_agents if seat != agent]
    envs = populate_vector(env.game, types, others, TRAINING_EPISODES)
    _, infos = envs.reset(seed=seed)
    draws = np.random.default_rng(seed).random((TRAINING_EPISODES, envs.single_action_space.n))
    tried = np.argmax(draws * infos.get("action_mask", 1), axis=1)
    _, rewards, *_ = envs.step(tried)
    means = np.bincount(tried, rewards) / np.bincount(tried)

    def policy(observation):
        if isinstance(observation, dict):
            return np.argmax(np.where(observation["action_mask"], means, -np.inf))
        return np.argmax(means)

    return policy


def stated_partners(question):
    """By agent, the chance of each of its actions. It is empty where nothing is stated."""
    plays = {}
    for partner in question.partners or ():
        for seat in partner["seats"]:
            settings = {"rule": partner["rule"], "dominance": partner["dominance"]}
            agent = rbr.RBRAgent(question.game, seat, partner["beliefs"], **settings)
            plays[seat] = agent.probabilities
    return plays


def inferred_partner(question):
    """The mix of the depths 0 to 4, each weighted by the chance that it gives the history."""
    game = question.game
    (agent,) = question.task.seats
    moves = [move for played in question.history for move in played[agent].items()]
    places = [place_of(game, agent, state, move) for state, move in moves]
    plays = [assumed(question, f"depth:{depth}")[agent] for depth in range(5)]
    return {agent: np.average(plays, axis=0, weights=[play[places].prod() for play in plays])}


def assumed(question, beliefs):
    """Each partner's play, if all hold these beliefs."""
    agents = {seat: rbr.RBRAgent(question.game, seat, beliefs) for seat in question.task.seats}
    return {seat: agent.probabilities.copy() for seat, agent in agents.items()}


def best_response(question, plays):
    """The subject moves once in each of these games, so it need not plan any later move."""
    game = question.game
    plans = []
    for seat, agent in enumerate(game.agents):
        plans.append(game.plan(seat, plays.get(agent, np.ones(game.option_counts[seat]))))
    payoffs = game.expected_payoffs(question.seat, plans)
    places = [place_of(game, question.seat, question.state, move) for move in question.actions]
    return question.actions[np.argmax(payoffs[places])]


def place_of(game, agent, state, move):
    """Where a move stands in an agent's `probabilities`."""
    if state is None:
        return game.actions[agent].index(move)
    states = game.states[game.agents.index(agent)]
    return states.span(states.number(state)).start + game.moves(agent, state).index(move)
