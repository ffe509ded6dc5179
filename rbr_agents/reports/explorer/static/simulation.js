// The page of a simulation, or of a sweep, which has a run for each combination of its keys.

async function explore(data) {
  await new SimulationPage(data).loadRun();
}

async function unpackedFilm({ key, codes }) {
  return { key: await unpack(key), codes: await unpack(codes) };
}

class SimulationPage {
  constructor(data) {
    this.data = data;
    this.chosen = null;
    this.showsAllTrust = false;
    this.player = new Player("Step", () => this.show());
    this.map = new MapView((individual) => this.choose(individual));
    this.sliders = data.keys.map((key) => this.addSlider(key));
  }

  addSlider({ name, values }) {
    const slider = html("input", {
      type: "range",
      min: 0,
      max: values.length - 1,
      value: 0,
      "aria-label": name,
    });
    // The longest value sets the width, so that the slider stays put under the pointer.
    const longest = Math.max(...values.map((value) => value.length));
    const output = html("output", { style: `width: ${longest + 1}ch` });
    const label = () => {
      output.textContent = values[slider.value];
      slider.setAttribute("aria-valuetext", values[slider.value]);
    };
    label();
    slider.addEventListener("input", () => {
      label();
      this.loadRun();
    });
    byId("keys").append(labelled(name, slider, output));
    return slider;
  }

  /** The number of the run that the sliders choose, or would with one of them at another place. */
  runNumber(moved, place) {
    const at = (key) => (key === moved ? place : this.sliders[key].valueAsNumber);
    return this.data.keys.reduce((number, { values }, key) => number * values.length + at(key), 0);
  }

  async loadRun() {
    const number = this.runNumber();
    const run = this.data.runs[number];
    document.querySelector("main").ariaBusy = "true";
    const history = await unpack(run.history);
    const layout = await unpack(this.data.layouts[run.layout]);
    const trust = await unpackedFilm(run.trust);
    const films = {};
    for (const [name, film] of Object.entries(run.colourings))
      films[name] = await unpackedFilm(film);
    if (number !== this.runNumber()) return; // A slider has moved on meanwhile.

    // A sweep is about how runs end, so it opens at the last step and stays there.
    const staysAtEnd = this.sliders.length > 0 && (!this.history || this.player.isAtEnd);
    const time = staysAtEnd ? Infinity : this.history ? this.player.time : 1;
    Object.assign(this, { history, layout, trust, films });
    this.colouring ??= history.colouring;
    if (this.chosen === null || this.chosen >= layout.names.length) {
      this.chosen = Math.floor(layout.side / 2) * (layout.side + 1);
    }
    byId("caption").textContent = history.caption;
    showNotes([...(this.data.notes ?? []), ...history.notes]);
    this.addControls();
    this.addCharts();
    this.map.load(layout);
    this.player.load(history.steps, time);
    document.querySelector("main").ariaBusy = "false";
  }

  addControls() {
    byId("choices").replaceChildren();
    const names = Object.keys(this.films);
    const menu = addMenu("colouring", "Colour by", names, (place) => {
      this.colouring = names[place];
      this.show();
    });
    menu.value = this.colouring;
    this.showChosen = addChooser("Individual", this.layout.names, (individual) =>
      this.choose(individual),
    );
    this.offersAllTrust = this.layout.owners.length > 0 && this.layout.side <= 24;
    if (!this.offersAllTrust) return;
    const change = () => {
      this.showsAllTrust = box.checked;
      this.show();
    };
    const box = html("input", { id: "all-trust", type: "checkbox", change });
    box.checked = this.showsAllTrust;
    byId("choices").append(html("label", {}, box, "Show everyone's trust"));
  }

  addCharts() {
    const { charts, steps, events } = this.history;
    const seek = (step) => this.player.jumpNear(step);
    this.charts = charts.map(
      (chart) => new Chart(chart, { name: "step", xs: steps, events }, seek),
    );
    const across = this.data.keys.flatMap(({ values }, key) =>
      values.length > 1 ? [this.chartAcross(key).element] : [],
    );
    const event = ([step, change], place) =>
      html(
        "li",
        {},
        html("b", {}, `${place + 1}. `),
        link(`From step ${whole(step)}`, () => seek(step)),
        `: ${change}`,
      );
    const list = cutList(events, 200, event);
    const card =
      events.length > 0 &&
      html("section", { id: "events", class: "card" }, html("h2", {}, "Events"), list);
    refill(byId("overview"), across, card);
    refill(
      byId("charts"),
      this.charts.map((chart) => chart.element),
    );
  }

  /** How the runs end at each value of one key, with the other sliders where they are. */
  chartAcross(key) {
    const { name, values: labels } = this.data.keys[key];
    const xs = range(labels.length);
    const series = this.data.ends.series.map((line) => ({
      ...line,
      values: xs.map((place) => line.values[this.runNumber(key, place)]),
    }));
    const slider = this.sliders[key];
    const seek = (place) => {
      if (place === slider.valueAsNumber) return;
      slider.value = place;
      slider.dispatchEvent(new Event("input"));
    };
    const chart = new Chart({ ...this.data.ends, series }, { name, xs, labels }, seek);
    chart.show(slider.valueAsNumber);
    return chart;
  }

  choose(individual) {
    this.chosen = individual;
    this.show();
  }

  /** A film's code for an individual or a link, in the frame that is shown. */
  code(film, place) {
    return film.codes[place * this.history.frames.length + this.frame];
  }

  text(film, place) {
    return film.key.texts[this.code(film, place)];
  }

  show() {
    const step = this.player.time;
    this.frame = Math.max(
      this.history.frames.findLastIndex((at) => at <= step),
      0,
    );
    const film = this.films[this.colouring];
    const codes = this.layout.names.map((_, individual) => this.code(film, individual));
    const links = this.linksOf(this.chosen);
    this.map.show({ key: film.key, codes, chosen: this.chosen, arrows: this.arrows(links) });
    this.charts.forEach((chart) => chart.show(this.player.place));
    this.showChosen(this.chosen);
    byId("status").textContent = this.status(step);
    const arrows = links.length > 0 && this.map.hasArrows;
    byId("marks").textContent =
      "Click an individual to follow it." +
      (arrows
        ? " A solid arrow points to a neighbour who is trusted, and a dashed one to one who is doubted."
        : "");
    refill(byId("detail"), ...this.detail(links));
  }

  status(step) {
    const shape = this.layout.side ? "cell" : "dot";
    const what =
      { depth: "how deep its belief in the others' rationality goes" }[this.colouring] ??
      `its ${this.colouring}`;
    const shownStep = whole(this.history.frames[this.frame]);
    const event = this.history.events.findLast(([from]) => from <= step);
    const since = event ? ` Since step ${whole(event[0])}: ${event[1]}.` : "";
    return `Each ${shape} is an individual at step ${shownStep}, coloured by ${what}.${since}`;
  }

  linksOf(individual) {
    if (this.links?.layout !== this.layout || this.links.individual !== individual) {
      const found = range(this.layout.owners.length).filter(
        (at) => this.layout.owners[at] === individual,
      );
      this.links = { layout: this.layout, individual, found };
    }
    return this.links.found;
  }

  ends(at) {
    const owner = this.layout.owners[at];
    return [owner, owner + this.layout.offsets[at]];
  }

  isTrusted(at) {
    return !["depth 0", "unknown"].includes(this.text(this.trust, at));
  }

  arrows(links) {
    const all = this.showsAllTrust && this.offersAllTrust ? range(this.layout.owners.length) : [];
    const pairs = (some) => some.map((at) => this.ends(at));
    const hasBeliefs = this.text(this.films.depth, this.chosen) !== "no beliefs";
    return {
      belief: pairs(all.filter((at) => this.isTrusted(at))),
      trust: pairs(links.filter((at) => this.isTrusted(at))),
      doubt: pairs(links.filter((at) => hasBeliefs && this.text(this.trust, at) === "depth 0")),
    };
  }

  detail(links) {
    const colourOf = (film, individual) => swatch(film.key.colours[this.code(film, individual)]);
    const facts = Object.entries(this.films).map(([name, film]) =>
      html(
        "div",
        {},
        html("dt", {}, name),
        html("dd", {}, colourOf(film, this.chosen), this.text(film, this.chosen)),
      ),
    );
    const start = this.history.types[this.code(this.films.type, this.chosen)];
    const neighbour = (at) => {
      const other = this.ends(at)[1];
      const depth = this.text(this.trust, at);
      const verdict = depth === "depth 0" ? html("span", { class: "doubted" }, "doubted") : depth;
      const name = link(this.layout.names[other], () => this.choose(other));
      return html("li", {}, colourOf(this.films[this.colouring], other), name, ": ", verdict);
    };
    const hasBeliefs = this.text(this.films.depth, this.chosen) !== "no beliefs";
    const trusted = links.filter((at) => this.isTrusted(at)).length;
    const heading = `It trusts ${whole(trusted)} of ${counted(links.length, "neighbour")} on the map, to these depths`;
    return [
      html(
        "h2",
        {},
        `Individual ${this.layout.names[this.chosen]} at step ${whole(this.history.frames[this.frame])}`,
      ),
      html("dl", { class: "facts" }, facts),
      html("p", { class: "hint" }, `Its type: ${start}.`),
      ...(hasBeliefs && links.length
        ? [
            html("h3", {}, heading),
            filled(cutList(links, 400, neighbour, "inline scroll"), { id: "trust" }),
          ]
        : [html("p", { id: "trust" }, this.trustInWords())]),
    ];
  }

  /** For an individual without links on the map, what its depth says of its trust. */
  trustInWords() {
    const depth = this.text(this.films.depth, this.chosen);
    if (this.layout.owners.length && depth !== "no beliefs")
      return "It depends on nobody on the map, so it has nobody there to trust or doubt.";
    const sentences = {
      "no beliefs": "It holds no beliefs, so it neither trusts nor doubts anyone.",
      "depth 0": "It is irrational, and trusts nobody.",
      "depth 1": "It is rational, but does not trust all its partners to be.",
    };
    return sentences[depth] ?? "It trusts all its partners to be rational.";
  }
}
