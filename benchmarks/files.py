"""Reading large files, against pandas and NetworkX."""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, best, in_process, megabytes
from rbr_agents.networks.reading import read_network


def write(folder, size, kind):
    rng = np.random.default_rng(0)
    payoffs = (
        rng.random((2, size * size))
        if kind == "17 digits"
        else rng.integers(10**5, size=(2, size * size)) / 100
    )
    rows, columns = np.divmod(np.arange(size * size), size)
    frame = pd.DataFrame({"a": rows, "b": columns, "a payoff": payoffs[0], "b payoff": payoffs[1]})
    frame.to_csv(sheet := folder / "game.csv", index=False)
    head = f'NFG 1 R "game" {{ "a" "b" }} {{ {size} {size} }}\n'
    body = frame.sort_values(["b", "a"]).iloc[:, 2:].to_csv(sep=" ", header=False, index=False)
    (gambit := folder / "game.nfg").write_text(head + body)
    return sheet, gambit, payoffs[0].reshape(size, size)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        for size, kind in ((500, "17 digits"), (1750, "2 decimals")):
            sheet, gambit, first = write(Path(folder), size, kind)
            for path, options in (
                (sheet, {}),
                (gambit, {"sep": " ", "skiprows": 1, "header": None}),
            ):
                agree(np.allclose(rbr.load_game(path).payoffs(0), first), True)
                ours, theirs = best(
                    partial(rbr.load_game, path), partial(pd.read_csv, path, **options), repeats=3
                )
                most = in_process(f"import rbr_agents; rbr_agents.load_game({str(path)!r})")[1]
                length = megabytes(path.stat().st_size)
                work = f"`{path.suffix}` of {size**2:,} outcomes, {kind}, {length}"
                yield Row(work, ours, "`pandas.read_csv`", theirs, memory=megabytes(most))


def edge_lists():
    graph = nx.gnm_random_graph(200_000, 1_000_000, seed=0)
    with tempfile.TemporaryDirectory() as folder:
        nx.write_edgelist(graph, path := Path(folder) / "edges.txt", data=False)
        agree(len(read_network(path).edges), graph.number_of_edges())
        ours, theirs = best(partial(read_network, path), partial(nx.read_edgelist, path), repeats=3)
        yield Row("A list of 1,000,000 edges", ours, "`networkx.read_edgelist`", theirs)
