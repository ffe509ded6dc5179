"""`rbr list`."""

import click

from rbr_agents.beliefs.inline import FORMS
from rbr_agents.choice_rules.named import ALL_RULES
from rbr_agents.cli import options, output
from rbr_agents.files import read_text
from rbr_agents.formats.shipped import shipped_beliefs
from rbr_agents.frameworks.registry import installed_adapters
from rbr_agents.games.catalogue import CATALOGUE, parameters_of


@click.command("list")
@options.as_json
def command(as_json: bool) -> None:
    """List the built-in scenarios, games, beliefs and players."""
    from rbr_agents.agents.baselines import MODELS
    from rbr_agents.frameworks.registry import engine_names
    from rbr_agents.population.scenario_file import shipped_questions

    sections = {
        "scenarios": shipped_questions(),
        "games": _games(),
        "beliefs": FORMS | _graphs(),
        "rules": ALL_RULES,
        "strategies": {
            name: (model.__doc__ or "").partition("\n")[0] for name, model in MODELS.items()
        },
    }
    if as_json:
        output.print_json({**sections, "engines": engine_names()})
        return
    for title, entries in sections.items():
        output.print_table([title, "about"], entries.items())
        output.say()
    output.say(f"Engines: {', '.join(engine_names())}")


def _games() -> dict[str, str]:
    games = {}
    for name, build in CATALOGUE.items():
        summary = (build.__doc__ or "").partition("\n")[0]
        defaults = ", ".join(f"{key}={value}" for key, value in parameters_of(name).items())
        games[name] = f"{summary} Parameters: {defaults}."
    for name in installed_adapters():
        games[f"{name}:NAME"] = f"A game of that framework, by its own name. Needs {name}."
    return games | {"FILE": "Your own game, as .json, .toml, .nfg, .efg, .npz or a spreadsheet."}


def _graphs() -> dict[str, str]:
    """The shipped graphs, each with the comment that opens its file."""
    return {
        name: read_text(path).partition("\n")[0].lstrip("# ")
        for name, path in shipped_beliefs().items()
    }
