"""For MkDocs: the README is the site's first page, and the examples come along."""

from pathlib import Path

from mkdocs.structure.files import File

import rbr_agents as rbr

ROOT = Path(__file__).parents[1]


def on_files(files, config):
    readme = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    for path in (ROOT / "examples").glob("*.*"):
        files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))
    files.append(File.generated(config, "karate-club.html", content=karate_club_page()))
    return files


def karate_club_page():
    """The page to explore that pages.md shows."""
    return rbr.solve(rbr.load_scenario("karate-club").game).page().html


def on_page_markdown(markdown, **_):
    return markdown.replace("](../README.md", "](index.md").replace("](../examples/", "](examples/")
