// A member's actions after some round, in words and as chips. Its fate says in which round each goes.

const MOST_CHIPS = 150;

class Actions {
  constructor(solution, fate) {
    this.thing = solution.thing;
    Object.assign(this, solution.fates[fate]);
    Object.assign(this, solution.menus[this.menu]);
  }

  /** How many are left after a round, of all and not only of those that the page lists. */
  left(round) {
    return this.drops.reduce(
      (left, [when, count]) => left - (when <= round ? count : 0),
      this.count,
    );
  }

  /** The last round so far that dropped any, or 0. */
  lastChange(round) {
    return this.drops.findLast(([when]) => when <= round)?.[0] ?? 0;
  }

  isKept(action, round) {
    return this.rounds[action] === 0 || this.rounds[action] > round;
  }

  places(test) {
    return range(this.labels.length).filter(test);
  }

  /** Some actions, with each run of three or more whole numbers as a range. */
  named(actions) {
    const runs = [];
    for (const label of actions.map((action) => this.labels[action])) {
      const last = runs.at(-1)?.at(-1);
      if (/^\d{1,9}$/.test(last) && label === `${Number(last) + 1}`) runs.at(-1).push(label);
      else runs.push([label]);
    }
    const parts = runs.map((run) => (run.length > 2 ? `${run[0]}–${run.at(-1)}` : run.join(", ")));
    const rest = runs.slice(12).flat().length;
    const separator = this.labels.some((label) => label.includes(",")) ? "; " : ", ";
    return parts.slice(0, 12).join(separator) + (rest ? ` and ${whole(rest)} more` : "");
  }

  /** What is left after a round, to follow the words "may play". */
  inWords(round) {
    const left = this.left(round);
    if (left === this.count && left !== 1) return "anything";
    if (this.states || this.labels.length < this.count)
      return `${whole(left)} of ${counted(this.count, this.thing)}`;
    return (
      (left === 1 ? "only " : "") + this.named(this.places((action) => this.isKept(action, round)))
    );
  }

  stateName(state) {
    return this.stateNames[state] || "(no name)";
  }

  chips(round, actions = range(this.labels.length)) {
    const chip = (action) => {
      if (this.isKept(action, round)) return html("li", { class: "chip" }, this.labels[action]);
      const when = this.rounds[action];
      const attributes = {
        class: when === round ? "chip gone now" : "chip gone",
        title: `Dropped in round ${when}`,
      };
      return html("li", attributes, html("del", {}, this.labels[action]));
    };
    return cutList(actions, MOST_CHIPS, chip, this.states ? "chips" : "chips scroll");
  }

  /** On a tree, the chips of each state whose name holds `wanted`. Among many, changes come first. */
  chipsByState(round, wanted) {
    const moves = this.stateNames.map(() => []);
    this.states.forEach((state, move) => moves[state].push(move));
    const states = range(moves.length).filter((state) => this.stateNames[state].includes(wanted));
    const changes = (state) => moves[state].some((move) => round && this.rounds[move] === round);
    if (states.length > 60) states.sort((one, other) => changes(other) - changes(one));
    const row = (state) =>
      html(
        "li",
        {},
        html("span", { class: "state" }, this.stateName(state)),
        this.chips(round, moves[state]),
      );
    return states.length
      ? cutList(states, 60, row, "scroll states")
      : html("p", { class: "hint" }, "It has no such state.");
  }
}
