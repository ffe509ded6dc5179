// The map and its legend. A lattice is a canvas with a pixel a cell, and a network has a dot each.

const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const FADED = "#f7f7f7";
const MOST_NAMED = 60;

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

function inkOn(colour) {
  const [red, green, blue] = channels(colour);
  return 0.3 * red + 0.6 * green + 0.1 * blue > 128 ? "#000" : "#fff";
}

class MapView {
  /** `choose` is given the place of whoever is clicked, or reached by an arrow key. */
  constructor(choose) {
    this.box = byId("map");
    this.picked = null; // The text of the legend's entry whose colour alone is shown.
    this.box.addEventListener("click", (event) => choose(this.under(event)));
    this.box.addEventListener("pointermove", (event) => {
      const place = this.under(event);
      this.box.title = `${this.layout.names[place]}: ${this.scene.key.texts[this.scene.codes[place]]}`;
    });
    this.box.addEventListener("keydown", (event) => {
      if (!(event.key in ARROW_KEYS)) return;
      event.preventDefault();
      choose(this.beside(this.scene.chosen, ARROW_KEYS[event.key]));
    });
    addEventListener("resize", () => this.scene && (this.load(this.layout), this.show(this.scene)));
  }

  /** Lay out a `side` or `places` with `edges`. Those after the first `real` are only imagined. */
  load(layout) {
    this.layout = layout;
    const room = this.box.parentNode.clientWidth - 24;
    const tallest = Math.max(innerHeight - 290, 340);
    this.marks = svg("g");
    this.rings = svg("g");
    if (layout.side) this.loadLattice(Math.min(room, tallest));
    else this.loadNetwork(room, tallest);
  }

  /** Small cells leave no room for arrows. */
  get hasArrows() {
    return this.radius >= 2;
  }

  loadLattice(width) {
    const { side, names } = this.layout;
    const cell = width / side;
    this.radius = cell / 6;
    this.ringRadius = Math.max(cell / 2 - 2, 6);
    this.points = names.map((_, at) => [
      ((at % side) + 0.5) * cell,
      (Math.floor(at / side) + 0.5) * cell,
    ]);
    this.canvas = html("canvas", { width: side, height: side });
    // Without borders, neighbours of one colour would look like one individual.
    const between = cell < 12 ? [] : range(side - 1).map((line) => (line + 1) * cell);
    const d = between.map((at) => `M${at},0V${width}M0,${at}H${width}`).join("");
    const parts = [svg("path", { d, class: "borders" }), this.marks, this.rings];
    this.fill(width, width, this.canvas, svg("svg", { "aria-hidden": true }, ...parts));
  }

  loadNetwork(width, tallest) {
    const { places, edges, names, real = names.length } = this.layout;
    const radius = Math.max(3.5, Math.min((0.15 * width) / Math.sqrt(names.length), 20));
    const isInside = radius >= 7 && names.every((name) => name.length <= 2);
    const isNamed = !isInside && names.length <= MOST_NAMED;
    const margin = radius + (isNamed ? 26 : 8);
    const [across, down] = [0, 1].map((axis) =>
      Math.max(...places.map((at) => Math.abs(at[axis])), 0.01),
    );
    const scale = Math.min(
      (width / 2 - margin) / across,
      (tallest / 2 - margin) / down,
      55 * names.length,
    );
    const height = 2 * (down * scale + margin);
    this.radius = radius;
    this.ringRadius = radius + 3.5;
    this.points = places.map(([x, y]) => [width / 2 + x * scale, height / 2 - y * scale]);
    this.dots = this.points.map(([cx, cy], place) =>
      svg("circle", { cx, cy, r: radius, class: place < real ? "dot" : "dot imagined" }),
    );
    const labels = (isInside || isNamed ? this.points : []).map(([x, y], place) => {
      const where = isInside ? { x, y } : { x, y: y + radius + 12, class: "name" };
      return svg("text", where, shortened(names[place], 16));
    });
    this.insideLabels = isInside ? labels : [];
    const d = edges.map(([one, other]) => `M${this.points[one]}L${this.points[other]}`).join("");
    const lines = svg("path", { d, class: "edges", "stroke-width": edges.length > 500 ? 0.5 : 1 });
    const parts = [lines, this.marks, this.dots, this.rings, labels];
    this.fill(width, height, svg("svg", { "aria-hidden": true }, ...parts));
  }

  fill(width, height, ...layers) {
    this.width = width;
    Object.assign(this.box.style, { width: `${width}px`, height: `${height}px` });
    this.box.replaceChildren(...layers);
  }

  /**
   * `codes` has for each on the map a place in the `texts` and `colours` of `key`. `arrows` has
   * pairs of places, and `rings` has places, each by the class that styles them.
   */
  show(scene) {
    this.scene = scene;
    const { key, codes, chosen, arrows, rings = {} } = scene;
    if (!key.texts.includes(this.picked)) this.picked = null;
    const isShown = (code) => this.picked === null || key.texts[code] === this.picked;
    const colours = key.colours.map((colour, code) => (isShown(code) ? colour : FADED));
    if (this.picked !== null) colours[key.texts.indexOf(this.picked)] = "#1c2530";
    if (this.layout.side) this.paintCells(codes, colours);
    else this.paintDots(codes, colours);
    const kinds = this.hasArrows ? Object.entries(arrows) : [];
    this.marks.replaceChildren(...kinds.flatMap(([kind, pairs]) => this.arrows(kind, pairs)));
    const circles = Object.entries({ ...rings, halo: [chosen], chosen: [chosen] });
    this.rings.replaceChildren(
      ...circles.flatMap(([kind, places]) => places.map((place) => this.ring(kind, place))),
    );
    this.showLegend(key, codes);
  }

  paintCells(codes, colours) {
    const { side } = this.layout;
    const palette = new Uint32Array(
      new Uint8Array(colours.flatMap((c) => [...channels(c), 255])).buffer,
    );
    const image = new ImageData(side, side);
    const pixels = new Uint32Array(image.data.buffer);
    codes.forEach((code, place) => (pixels[place] = palette[code]));
    this.canvas.getContext("2d").putImageData(image, 0, 0);
  }

  paintDots(codes, colours) {
    this.dots.forEach((dot, place) => dot.setAttribute("fill", colours[codes[place]]));
    this.insideLabels.forEach((text, place) =>
      text.setAttribute("fill", inkOn(colours[codes[place]])),
    );
  }

  ring(kind, place) {
    const [cx, cy] = this.points[place];
    const r = this.ringRadius + (kind === "doubted" ? 4 : 0);
    return svg("circle", { cx, cy, r, class: `ring ${kind}` });
  }

  /** An arrow bends a little, to leave room for the one that comes back. */
  arrows(kind, pairs) {
    const shafts = [];
    const heads = [];
    const step = ([x, y], angle, length) => [
      x + length * Math.cos(angle),
      y + length * Math.sin(angle),
    ];
    for (const [from, to] of pairs) {
      const start = this.points[from];
      const [dx, dy] = [0, 1].map((axis) => this.wrapped(this.points[to][axis] - start[axis]));
      const angle = Math.atan2(dy, dx);
      const bend = this.layout.edges?.length === 0 ? 0.28 : 0;
      const middle = step(start, angle + bend, Math.hypot(dx, dy) / 2 / Math.cos(bend));
      const backwards = angle - bend + Math.PI;
      const tip = step([start[0] + dx, start[1] + dy], backwards, this.radius + 3);
      const barb = Math.min(8, 2 + this.radius / 2);
      shafts.push(`M${step(start, angle + bend, this.radius)}Q${middle} ${tip}`);
      heads.push(
        `M${step(tip, backwards - 0.45, barb)}L${tip}L${step(tip, backwards + 0.45, barb)}`,
      );
    }
    return [
      svg("path", { class: `${kind} shafts`, d: shafts.join("") }),
      svg("path", { class: kind, d: heads.join("") }),
    ];
  }

  /** A lattice wraps round, so a neighbour at the far border lies just outside the near one. */
  wrapped(distance) {
    return this.layout.side ? distance - this.width * Math.round(distance / this.width) : distance;
  }

  showLegend({ texts, colours, scale }, codes) {
    if (scale) {
      const style = `background: linear-gradient(to right, ${scale.stops})`;
      const bar = html("span", { class: "swatch scale", style });
      refill(byId("legend"), html("span", {}, scale.low, bar, scale.high));
      return;
    }
    const counts = texts.map(() => 0);
    codes.forEach((code) => counts[code]++);
    const entries = texts.map((text, code) => {
      const pick = () => {
        this.picked = this.picked === text ? null : text;
        this.show(this.scene);
      };
      const isPicked = this.picked === text;
      const attributes = { type: "button", "aria-pressed": isPicked };
      // A click would be lost if the legend were made anew between the press and the release.
      attributes.pointerdown = pick;
      attributes.click = (event) => event.detail === 0 && pick();
      const count = html("b", {}, whole(counts[code]));
      return html(
        "button",
        attributes,
        swatch(isPicked ? "#1c2530" : colours[code]),
        `${text}: `,
        count,
      );
    });
    refill(byId("legend"), entries);
  }

  under(event) {
    const { left, top } = this.box.getBoundingClientRect();
    const distances = this.points.map(([x, y]) =>
      Math.hypot(x + left - event.clientX, y + top - event.clientY),
    );
    return nearest(distances, 0);
  }

  /** The nearest in a direction, where a step aside counts double. At the border, `place` itself. */
  beside(place, [right, down]) {
    const [x0, y0] = this.points[place];
    const distances = this.points.map(([x, y]) => {
      const ahead = (x - x0) * right + (y - y0) * down;
      const aside = Math.abs((x - x0) * down + (y - y0) * right);
      return ahead > 0.01 ? ahead + 2 * aside : Infinity;
    });
    const best = nearest(distances, 0);
    return distances[best] < Infinity ? best : place;
  }
}
