"""`rbr solve --why`: the least beliefs that rule an action out."""

from collections.abc import Sequence
from pathlib import Path

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.cli import output
from rbr_agents.errors import RBRError, listed, shown, unknown
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.games.game import Game
from rbr_agents.labels import actions_left
from rbr_agents.solver.least_beliefs import least_beliefs
from rbr_agents.solver.solving import solve

MOST_SENTENCES = 8
MOST_NODES = 40


def answer(game: Game, question: str, plot: Path | None, as_json: bool) -> None:
    """Print the answer to `AGENT=ACTION`, and draw it if `plot` is given."""
    agent, action = _agent_and_action(question, game.agents)
    graph = least_beliefs(game, agent, action)
    if graph is not None and plot is not None:
        graph.draw(plot)
    if as_json:
        beliefs = None if graph is None else graph_document(graph)
        words = None if graph is None else graph.in_words()
        output.print_json({"agent": agent, "action": action, "beliefs": beliefs, "words": words})
    elif graph is None:
        output.say(
            f"No beliefs in rationality make {agent} drop {action} in {game.title}: it is allowed "
            "even under common belief, by pure dominance."
        )
    else:
        _print_graph(game, graph, agent, action)
    if plot is not None and graph is None:
        output.note("There is no graph to draw, so no plot was saved.", as_json)
    elif plot is not None:
        output.note(f"Saved the plot to {plot}", as_json)


def _agent_and_action(question: str, agents: Sequence[str]) -> tuple[str, str]:
    """Either name may have a = of its own, so the longest agent that fits is taken."""
    if "=" not in question:
        raise RBRError(f"--why takes AGENT=ACTION, as in {agents[0]}=…, not {shown(question)}")
    fitting = [agent for agent in agents if question.startswith(f"{agent}=")]
    if not fitting:
        raise unknown("agent", question.partition("=")[0], agents)
    agent = max(fitting, key=len)
    return agent, question.removeprefix(f"{agent}=")


def _print_graph(game: Game, graph: BeliefGraph, agent: str, action: str) -> None:
    if len(graph) == 1:
        output.say(
            f"In {game.title}, {agent} drops {action} if it is rational, whatever it believes."
        )
        return
    solution = solve(game, graph)
    depth = solution.eliminated(game.agents.index(agent))[game.actions[agent].index(action)]
    output.say(
        f"In {game.title}, {agent} drops {action} with beliefs of depth {depth}, and no less:"
    )
    output.say()
    lines = graph.in_words().splitlines()
    for line in lines[:MOST_SENTENCES]:
        output.say(f"  {line}")
    if len(lines) > MOST_SENTENCES:
        output.say(f"  And so on, for {len(lines):,} nodes; --json lists them all.")
    output.say()
    if len(graph) <= MOST_NODES:
        rows = []
        for node, name in enumerate(graph.names):
            believed = listed(graph.names[other] for other in graph.edges.of(node).values())
            full = game.actions[game.agents[graph.labels[node]]]
            rows.append([name, believed or "nobody", actions_left(solution.nodes[name], full, 30)])
        output.print_table(["node", "believes rational", "may play"], rows)
        output.say()
    output.say(f"Without any one of these beliefs, {action} comes back. Others may do as well.")
