"""`python -m benchmarks [NAME ...]` prints the table of docs/performance.md."""

import sys

from benchmarks import (
    empirical,
    environments,
    files,
    graphs,
    hard_tables,
    large_trees,
    look_ahead,
    network_games,
    pages,
    playing,
    questions,
    societies,
    solving,
    through_time,
    weak_points,
)

CASES = {
    case.__name__: case
    for case in (
        hard_tables.hard,
        hard_tables.mixed_travellers,
        solving.gambit,
        solving.mixed,
        solving.sweeps,
        solving.start_up,
        solving.tableless,
        network_games.on_networks,
        solving.centipedes,
        solving.least_beliefs,
        weak_points.weak_points,
        files.reading,
        files.edge_lists,
        graphs.minimising,
        playing.normal_form,
        playing.episodes,
        large_trees.tic_tac_toe,
        large_trees.gambit_trees,
        playing.leduc,
        playing.individuals,
        playing.vectors,
        playing.bots,
        environments.connect_four,
        playing.workers,
        through_time.lattices,
        societies.societies,
        societies.adapting,
        pages.pages,
        empirical.estimating,
        questions.questions,
        look_ahead.openspiel_look_ahead,
    )
}


def main(names):
    if unknown := [name for name in names if name not in CASES]:
        sys.exit(f"unknown benchmark {unknown[0]}; choose from {', '.join(CASES)}")
    print("| work | ours | peer | ratio | memory | at 10 times the size |")
    print("| --- " * 6 + "|")
    for name in names or CASES:
        for row in CASES[name]():
            print(row.line(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
