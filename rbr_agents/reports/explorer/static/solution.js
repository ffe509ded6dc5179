// The page of a solution. solutions.py says what its data are.

async function explore(data) {
  new SolutionPage(await unpack(data.solution));
}

class SolutionPage {
  constructor(solution) {
    this.solution = solution;
    this.shown = range(solution.beliefs.length);
    this.real = this.shown.filter((member) => solution.faces[member] === member);
    this.byFate = range(solution.fates.length).map((fate) => new Actions(solution, fate));
    this.chosen = 0;
    this.wantedState = "";
    this.colouring = this.byWhatIsLeft;
    this.player = new Player("Round", () => this.show());
    this.map = new MapView((member) => this.choose(member));
    byId("caption").textContent = solution.caption;
    showNotes(solution.notes);
    this.addControls();
    this.map.load({ ...solution.layout, real: this.real.length });
    this.doubt(-1);
  }

  addControls() {
    const { layout, doubts, menus, payoffs } = this.solution;
    addMenu("colouring", "Colour by", ["what is left", "round of last change"], (place) => {
      this.colouring = [this.byWhatIsLeft, this.byRound][place];
      this.show();
    });
    this.showChosen = addChooser("Agent", layout.names, (member) => this.choose(member));
    if (doubts.length) {
      const harm = ({ freed }) => (freed.length ? ` (frees ${whole(freed.length)})` : "");
      const texts = doubts.map((doubt, agent) => layout.names[agent] + harm(doubt));
      this.doubtMenu = addMenu("doubt", "All doubt", ["nobody new", ...texts], (place) =>
        this.doubt(place - 1),
      );
    }
    if (menus[0].states) {
      const input = ({ target }) => {
        this.wantedState = target.value;
        this.show();
      };
      byId("choices").append(
        labelled("Find a state", html("input", { id: "state", type: "text", input })),
      );
    }
    if (payoffs) byId("left").append(html("section", { id: "payoffs", class: "card" }));
    if (this.real.length <= 8 && menus.every((menu) => menu.states || menu.count <= MOST_CHIPS)) {
      this.board = html("section", { id: "board", class: "card" });
      byId("left").append(this.board);
    }
  }

  choose(member) {
    this.chosen = member;
    this.show();
  }

  /** Show the case in which all doubt an agent, or with -1 the solution itself. */
  doubt(agent) {
    const time = !this.case || this.player.isAtEnd ? Infinity : this.player.time;
    this.doubted = agent;
    this.case = this.solution.doubts[agent] ?? this.solution.base;
    if (this.doubtMenu) this.doubtMenu.selectedIndex = agent + 1;
    // Many doubts would hide the map, and where nobody is trusted they tell nothing.
    const doubts = this.pairs(this.shown, (other) => !this.isTrusted(other));
    const isTelling =
      doubts.length <= 300 && doubts.length < this.pairs(this.shown, () => true).length;
    this.doubtsOfAll = isTelling ? doubts : [];
    const xs = range(this.case.last + 1);
    const seek = (round) => this.player.jump(round);
    this.charts = this.case.charts.map(
      (chart, place) => new Chart(this.compared(chart, place), { name: "round", xs }, seek),
    );
    refill(
      byId("charts"),
      this.charts.map((chart) => chart.element),
    );
    this.player.load(xs, time);
  }

  /** Under a doubt, a chart of one line also has the line without it. */
  compared(chart, place) {
    if (this.doubted < 0 || chart.series.length > 1) return chart;
    const before = this.solution.base.charts[place].series[0].values;
    const values = chart.series[0].values.map((_, round) => before[round] ?? before.at(-1));
    const series = [
      { ...chart.series[0], name: "with the doubt" },
      { name: "without", colour: "#555555", values },
    ];
    return { ...chart, series };
  }

  actions(member) {
    return this.byFate[this.case.fates[member] ?? this.solution.base.fates[member]];
  }

  /** Whether someone who holds a neighbour to be this member takes it for rational. */
  isTrusted(member) {
    const { hasNode, faces } = this.solution;
    return hasNode[member] === 1 && (this.doubted < 0 || faces[member] !== this.doubted);
  }

  believedPlay(member, round) {
    return this.isTrusted(member) ? this.actions(member).inWords(round) : "anything";
  }

  show() {
    const round = this.player.time;
    const rings = this.doubted < 0 ? {} : { doubted: [this.doubted] };
    if (this.doubted >= 0 && this.player.isAtEnd) rings.freed = this.case.freed;
    this.map.show({ ...this.colouring(round), chosen: this.chosen, arrows: this.arrows(), rings });
    this.charts.forEach((chart) => chart.show(round));
    this.showChosen(this.chosen);
    byId("status").textContent = this.status(round);
    byId("marks").textContent = this.marks();
    refill(byId("detail"), ...this.detail(round));
    const { payoffs, names } = this.solution;
    if (payoffs) {
      const side = (member) => ({ name: names[member], actions: this.actions(member) });
      const sides = (payoffs.isPairwise ? [0, 0] : [0, 1]).map(side);
      refill(byId("payoffs"), payoffTable(payoffs, sides, round));
    }
    if (this.board) {
      const row = (member) => html("li", {}, this.linkTo(member), this.chips(member, round));
      const hint = html(
        "p",
        { class: "hint" },
        "What is struck out has been dropped. A dashed border means that it went in this round.",
      );
      refill(
        this.board,
        html("h2", {}, "What each agent may play"),
        html("ul", {}, this.real.map(row)),
        hint,
      );
    }
  }

  status(round) {
    const { thing, names } = this.solution;
    const left = (after) =>
      this.case.charts.at(-1).series.reduce((sum, { values }) => sum + values[after], 0);
    const all = counted(left(0), thing);
    let text = `Before the first round, the agents have all their ${all}.`;
    if (round) {
      const dropped = counted(left(round - 1) - left(round), thing);
      text = `Round ${whole(round)} drops ${dropped}, and leaves ${whole(left(round))} of the agents' ${all}.`;
    }
    if (!this.case.last) text = `None of the agents' ${all} is ever dropped.`;
    else if (this.player.isAtEnd) text += " Further rounds drop nothing.";
    if (this.doubted < 0) return text;
    const { freed, regained } = this.case;
    const harm = `gives ${counted(regained, thing)} back to ${counted(freed.length, "agent")}`;
    return `${text} In the end, doubting ${names[this.doubted]} ${regained ? harm : "gives nothing back"}.`;
  }

  marks() {
    const { isGraph } = this.solution;
    const sentences = ["Click an agent to see its beliefs and its reasons."];
    if (isGraph) sentences.push("An arrow points to someone who is taken for rational.");
    else if (this.map.hasArrows)
      sentences.push(
        "A solid arrow points to a neighbour whom it trusts, and a dashed one to one who is doubted.",
      );
    if (this.real.length < this.shown.length)
      sentences.push("A dashed circle is an agent as another imagines it.");
    if (this.doubted >= 0)
      sentences.push(
        "A dashed ring marks the doubted agent. In the last round, thin rings mark those whom the doubt frees: they keep something that they had dropped.",
      );
    return sentences.join(" ");
  }

  arrows() {
    const isTrusted = (other) => this.isTrusted(other);
    const trust = this.pairs([this.chosen], isTrusted);
    if (this.solution.isGraph) return { belief: this.pairs(this.shown, isTrusted), trust };
    const doubt = this.pairs([this.chosen], (other) => !isTrusted(other));
    // Many bold arrows would hide the map.
    if (trust.length + doubt.length > 40) return { belief: trust, distrust: doubt };
    return { distrust: this.doubtsOfAll, trust, doubt };
  }

  /** Places on the map: of some members, each with those of its neighbours that pass a test. */
  pairs(members, test) {
    const { beliefs, faces, isGraph, hasNode } = this.solution;
    const ends = (member) =>
      beliefs[member].filter(test).map((other) => (isGraph ? other : faces[other]));
    const rational = members.filter((member) => hasNode[member]);
    return rational.flatMap((member) =>
      ends(member)
        .filter((end) => end >= 0)
        .map((end) => [member, end]),
    );
  }

  /** Colours by a key whose entries are those that `entryOf` gives: a rank, a text and a colour. */
  coloured(entryOf) {
    const present = new Set(this.shown.map((member) => this.actions(member)));
    const entries = new Map([...present].map((actions) => [actions, entryOf(actions)]));
    const byText = new Map([...entries.values()].map((entry) => [entry.text, entry]));
    const sorted = [...byText.values()].sort((one, other) => one.rank - other.rank);
    const texts = sorted.map(({ text }) => text);
    const codes = this.shown.map((member) => texts.indexOf(entries.get(this.actions(member)).text));
    return { key: { texts, colours: sorted.map(({ colour }) => colour) }, codes };
  }

  byWhatIsLeft(round) {
    const { colours, menus, thing } = this.solution;
    const free = { rank: Infinity, text: `any ${thing}`, colour: colours.unchanged };
    const hasFew =
      menus.length === 1 && !menus[0].states && menus[0].count <= colours.actions.length;
    return this.coloured((actions) => {
      const left = actions.left(round);
      if (left === actions.count) return free;
      if (left === 1 && hasFew) {
        const action = actions.rounds.findIndex((_, place) => actions.isKept(place, round));
        return {
          rank: action - actions.count,
          text: actions.inWords(round),
          colour: colours.actions[action],
        };
      }
      // The last few actions matter most, so the shades are spaced by logarithms.
      const share = Math.log(left) / Math.log(actions.count);
      const colour = shade(colours.left, hasFew ? 0.4 + 0.6 * share : share);
      return { rank: share, text: `keeps ${whole(left)} of ${whole(actions.count)}`, colour };
    });
  }

  byRound(round) {
    const { colours } = this.solution;
    const { last } = this.case;
    const coloured = this.coloured((actions) => {
      const rank = actions.lastChange(round);
      if (!rank) return { rank: Infinity, text: "no change", colour: colours.unchanged };
      return {
        rank,
        text: `round ${rank}`,
        colour: shade(colours.rounds, (rank - 1) / Math.max(last - 1, 1)),
      };
    });
    if (last > 14)
      coloured.key.scale = {
        low: "round 1",
        high: `round ${whole(last)}; grey for no change`,
        stops: colours.rounds,
      };
    return coloured;
  }

  chips(member, round) {
    const actions = this.actions(member);
    if (actions.states) return actions.chipsByState(round, this.wantedState);
    return actions.count <= MOST_CHIPS && actions.chips(round);
  }

  linkTo(member) {
    const { names, faces } = this.solution;
    const place = member < this.shown.length ? member : faces[member];
    return place < 0 ? names[member] : link(names[member], () => this.choose(place));
  }

  detail(round) {
    const { names, faces, hasNode, beliefs, doubts, bonuses } = this.solution;
    const member = this.chosen;
    const actions = this.actions(member);
    const agent = faces[member];
    const isDoubted = agent === this.doubted;
    const toggle = {
      id: "doubt-chosen",
      type: "button",
      class: "action",
      click: () => this.doubt(isDoubted ? -1 : agent),
    };
    const parts = [
      html("h2", {}, `${names[member]} may play ${actions.inWords(round)}`),
      agent !== member &&
        html("p", { class: "hint" }, `This is ${names[agent]} as someone imagines it.`),
      bonuses[member] && html("p", { id: "bonus" }, `It gets a bonus of ${bonuses[member]}.`),
      !(this.board && agent === member) && this.chips(member, round),
      doubts.length > 0 &&
        html("button", toggle, isDoubted ? "Take back the doubt" : `Let all doubt ${names[agent]}`),
    ];
    if (!hasNode[member])
      return [
        ...parts,
        html("p", {}, "It is irrational, so it holds no beliefs and drops nothing."),
      ];
    const belief = (other) => {
      if (!this.isTrusted(other))
        return html(
          "li",
          {},
          html("span", { class: "doubted" }, "Doubts "),
          this.linkTo(other),
          ", who it believes may play anything",
        );
      return html(
        "li",
        {},
        "Trusts ",
        this.linkTo(other),
        `, who it believes may play ${this.believedPlay(other, round)}`,
      );
    };
    const trusted = beliefs[member].filter((other) => this.isTrusted(other)).length;
    return [
      ...parts,
      html("h3", {}, `Why each ${actions.thing} went`),
      filled(this.reasons(member, round), { id: "reasons" }),
      html(
        "h3",
        {},
        `Whom it trusts to be rational: ${whole(trusted)} of ${whole(beliefs[member].length)}`,
      ),
      filled(cutList(beliefs[member], 400, belief), { id: "trust" }),
    ];
  }

  /** An entry for each round so far that dropped something, the latest first. */
  reasons(member, round) {
    const actions = this.actions(member);
    const rounds = actions.drops
      .map(([when]) => when)
      .filter((when) => when <= round)
      .reverse();
    if (!rounds.length) {
      const next = actions.drops[0]?.[0];
      return html(
        "p",
        {},
        next
          ? `None goes before round ${whole(next)}.`
          : "None goes, since its beliefs leave none dominated.",
      );
    }
    const entry = (when) => {
      const heading = html("b", {}, `Round ${whole(when)}. `);
      const sentences = this.drops(member, when);
      const lines = actions.states ? sentences : [sentences.join(" ")];
      const drops = lines.map((line) => html("p", {}, line));
      return html(
        "li",
        { class: when === round ? "now" : "" },
        heading,
        this.premise(member, when),
        drops,
      );
    };
    return cutList(rounds, 100, entry, "scroll reasons");
  }

  /** What a member believes as a round begins, with those who may play the same taken together. */
  premise(member, round) {
    const { names, faces, beliefs } = this.solution;
    const groups = new Map();
    for (const other of beliefs[member]) {
      const play = this.believedPlay(other, round - 1);
      if (!groups.has(play)) groups.set(play, []);
      groups.get(play).push(names[faces[other]] ?? names[other]);
    }
    const parts = [...groups].map(([play, who]) => `${someOf(who)} may play ${play}`);
    return parts.length ? `It believes that ${parts.join("; ")}.` : "It depends on nobody.";
  }

  /** A sentence for each better action, with those that it dominates in a round. */
  drops(member, round) {
    const { rivals, texts, base, dominance } = this.solution;
    const actions = this.actions(member);
    const better = rivals[this.case.rivals[member] ?? base.rivals[member]];
    const groups = new Map();
    for (const action of actions.places((place) => actions.rounds[place] === round)) {
      const key = `${actions.states?.[action]} ${better[action]}`;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(action);
    }
    const isWanted = ([first]) =>
      !actions.states || actions.stateNames[actions.states[first]].includes(this.wantedState);
    const wanted = [...groups.values()].filter(isWanted);
    const sentences = wanted.slice(0, 60).map((gone) => {
      const where = actions.states ? `At ${actions.stateName(actions.states[gone[0]])}, it` : "It";
      const how = dominance === "weak" ? "weakly dominated" : "dominated";
      return `${where} drops ${actions.named(gone)}, ${how} by ${texts[better[gone[0]]] ?? `another ${actions.thing}`}.`;
    });
    return wanted.length > 60
      ? [...sentences, `There are ${whole(wanted.length - 60)} more.`]
      : sentences;
  }
}

/** Up to five names, joined as in a sentence. */
function someOf(names) {
  const parts =
    names.length > 5 ? [...names.slice(0, 4), `${whole(names.length - 4)} others`] : names;
  return new Intl.ListFormat("en-GB").format(parts);
}

const shade = (scale, share) => scale[Math.round(share * (scale.length - 1))];
