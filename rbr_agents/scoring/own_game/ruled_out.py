"""How often a subject played what each depth of belief rules out in its own seat."""

from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.forms.solved import SolvedForm
from rbr_agents.scoring.own_game.opponents import ruling_depths, rung_names
from rbr_agents.scoring.own_game.result import Example, RuledOut

MOST_EXAMPLES = 3


def ruled_out(
    form: SolvedForm, seat: int, options: Sequence[int], dominance: str | None
) -> tuple[RuledOut, ...]:
    """An entry for each depth that rules out more than the one below, from the options played."""
    first_depths = ruling_depths(form.game, seat, dominance)
    counts = np.bincount(np.array(options, dtype=np.intp), minlength=len(first_depths))
    depths = np.unique(first_depths[first_depths > 0]).tolist()
    states = list(form.states(seat))
    starts = [form.span(seat, state).start for state in states]

    def example(option: int, allowed: Indices) -> Example:
        state = states[np.searchsorted(starts, option, side="right") - 1]
        span = form.span(seat, state)
        labels = form.labels(seat, state)
        return Example(
            state=form.state_name(seat, state),
            action=labels[option - span.start],
            choices=int(counts[option]),
            allowed=tuple(labels[place] for place in np.flatnonzero(allowed[span]).tolist()),
        )

    entries = []
    for name, depth in zip(rung_names(depths), depths, strict=True):
        allowed = (first_depths == 0) | (first_depths > depth)
        newly_out = np.flatnonzero((first_depths == depth) & (counts > 0))
        commonest = newly_out[np.argsort(-counts[newly_out], kind="stable")][:MOST_EXAMPLES]
        choices = int(counts[~allowed].sum())
        entry = RuledOut(
            beliefs=name,
            depth=depth,
            share=choices / max(len(options), 1),
            choices=choices,
            out_of=len(options),
            examples=tuple(example(option, allowed) for option in commonest.tolist()),
        )
        entries.append(entry)
    return tuple(entries)
