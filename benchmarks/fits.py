"""`python -m benchmarks.fits FOLDER [NAME ...]` prints the table of docs/studies.md.

FOLDER has a folder for each data set, with its `choices.csv` or a `.tar.gz` archive that holds one.
The default is all of them.
"""

import sys
import tarfile
import tempfile
import time
from pathlib import Path

import rbr_agents as rbr

BASELINES = (
    "types",
    "quantal level-k",
    "quantal cognitive hierarchy",
    "frequencies",
    "level-k",
    "cognitive hierarchy",
    "uniform",
)


def has_choices(folder):
    return (folder / "choices.csv").exists() or any(folder.glob("*.tar.gz"))


def column(folder):
    """The table's cells for one data set, by the titles of their rows."""
    with tempfile.TemporaryDirectory() as unpacked:
        if not (folder / "choices.csv").exists():
            with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
                archive.extractall(unpacked, filter="data")
            folder = Path(unpacked)
        start = time.process_time()
        scores = rbr.infer(folder / "choices.csv", rules=True).held_out
        seconds = time.process_time() - start
        without_rules = rbr.infer(folder / "choices.csv", resamples=20).held_out

    cells = {"ours, with `--rules`": number(scores["beliefs"]["log_likelihood"])}
    for name in BASELINES:
        cells[name] = with_error(scores[name]["log_likelihood"], scores[name])
    cells["ours, without `--rules`"] = number(without_rules["beliefs"]["log_likelihood"])
    # Our model is `types` and the types with graphs, so its lead is what the graphs add.
    cells["what the graphs add"] = with_error(-scores["types"]["lead"], scores["types"])
    cells["CPU seconds with `--rules`"] = number(seconds)
    return cells


def number(value):
    return f"{value:z,.0f}".replace("-", "\N{MINUS SIGN}")


def with_error(value, score):
    error = score["standard_error"]
    digits = 1 if error < 10 else 0
    return f"{number(value)} ({error:,.{digits}f})"


def main(arguments):
    if not arguments or not Path(arguments[0]).is_dir():
        sys.exit(__doc__)
    data = Path(arguments[0])
    found = sorted(folder.name for folder in data.iterdir() if has_choices(folder))
    names = arguments[1:] or found
    if not names or not set(names) <= set(found):
        sys.exit(f"the data sets in {data} are: {', '.join(found) or 'none'}")
    columns = [column(data / name) for name in names]
    print("| model |", " | ".join(names), "|")
    print("| --- " * (len(names) + 1) + "|")
    for title in columns[0]:
        print(f"| {title} |", " | ".join(cells[title] for cells in columns), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
