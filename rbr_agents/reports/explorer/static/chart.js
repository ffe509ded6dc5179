// A chart with a cursor. Its legend gives the values at the cursor.

const DASHES = ["", "7 3", "2 3", "9 3 2 3", "4 4", "12 4", "1 5"];
const PLOT = { left: 46, right: 12, top: 12, bottom: 110 };

/** Round numbers that reach from `low` or below to `high` or above. */
function ticks(low, high, smallest = 0) {
  const rough = Math.max((high - low) / 4 || Math.abs(high) / 4 || 1, smallest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / gap);
  return range(Math.max(Math.ceil(high / gap) - first, 1) + 1).map(
    (place) => (first + place) * gap,
  );
}

class Chart {
  /**
   * `chart` has a `title` and `series`, with a value for each of `axis.xs`. The axis has a `name`,
   * and may have `labels` and `events`. `seek` is given the x at which the chart is pressed.
   */
  constructor(chart, axis, seek) {
    Object.assign(this, { chart, axis });
    const press = (event) => {
      const x = event.clientX - this.plot.getBoundingClientRect().left;
      if (event.buttons) seek(axis.xs[nearest(axis.xs.map(this.x), x)]);
    };
    const label = `${chart.title}, by ${axis.name}`;
    this.plot = svg("svg", {
      class: "plot",
      role: "img",
      "aria-label": label,
      pointerdown: press,
      pointermove: press,
    });
    this.values = chart.series.map(() => html("b"));
    const entries = chart.series.map((series, place) =>
      html("li", {}, this.sample(series, place), `${series.name}: `, this.values[place]),
    );
    const caption = html(
      "figcaption",
      {},
      chart.title,
      html("span", { class: "hint" }, ` by ${axis.name}`),
    );
    this.element = html(
      "figure",
      { class: "card" },
      caption,
      this.plot,
      html("ul", { class: "legend scroll" }, entries),
    );
    this.observer = new ResizeObserver(() =>
      this.element.isConnected ? this.draw() : this.observer.disconnect(),
    );
    this.observer.observe(this.plot);
  }

  /** Lines differ in their dashes as well as their colours. */
  stroke(series, place) {
    return {
      class: "line",
      stroke: series.colour,
      "stroke-dasharray": DASHES[place % DASHES.length],
    };
  }

  sample(series, place) {
    if (this.chart.isStacked) return swatch(series.colour);
    return svg(
      "svg",
      { class: "sample" },
      svg("path", { d: "M0,5H22", ...this.stroke(series, place) }),
    );
  }

  written(value) {
    if (value === null) return "none";
    if (this.chart.isShare) return `${(100 * value).toFixed(1)}%`;
    return this.chart.isCount
      ? whole(value)
      : value.toLocaleString("en", { maximumSignificantDigits: 5 });
  }

  levels() {
    const { series, isStacked, isShare, isCount } = this.chart;
    if (isStacked) return [0, 0.5, 1];
    const ends = series.flatMap(({ values, margins }) =>
      values.flatMap((value, at) =>
        value === null ? [] : [-1, 1].map((sign) => value + sign * (margins?.[at] ?? 0)),
      ),
    );
    if (isShare || isCount || !ends.length) ends.push(0);
    const [low, high] = [Math.min, Math.max].map((pick) => ends.reduce((a, b) => pick(a, b)));
    return isShare ? ticks(0, Math.min(high, 1) || 1, 0.01) : ticks(low, high, isCount ? 1 : 0);
  }

  draw() {
    const { xs, events = [] } = this.axis;
    const right = this.plot.clientWidth - PLOT.right;
    const levels = this.levels();
    const share = (value, ends) =>
      ends.length > 1 ? (value - ends[0]) / (ends.at(-1) - ends[0]) : 0.5;
    this.x = (x) => PLOT.left + share(x, xs) * (right - PLOT.left);
    this.y = (y) => PLOT.bottom - share(y, levels) * (PLOT.bottom - PLOT.top);
    const format = {
      style: this.chart.isShare ? "percent" : "decimal",
      notation: "compact",
      maximumSignificantDigits: 4,
    };
    const grid = levels.flatMap((level) => [
      svg("path", { class: "grid", d: `M${PLOT.left},${this.y(level)}H${right}` }),
      svg(
        "text",
        { x: PLOT.left - 5, y: this.y(level) + 4, "text-anchor": "end" },
        level.toLocaleString("en", format),
      ),
    ]);
    const marks = events.flatMap(([step], place) => [
      svg("path", { class: "event", d: `M${this.x(step)},${PLOT.top - 8}V${PLOT.bottom}` }),
      svg("text", { class: "flag", x: this.x(step) + 3, y: PLOT.top - 2 }, `${place + 1}`),
    ]);
    this.cursor = svg("path", { class: "cursor" });
    const shapes = this.chart.isStacked ? this.bands() : this.lines();
    this.plot.replaceChildren(...grid, ...this.axisLabels(), ...shapes, ...marks, this.cursor);
    this.show(this.place);
  }

  axisLabels() {
    const { xs, labels } = this.axis;
    const round = ticks(xs[0], xs.at(-1), 1).filter((x) => x >= xs[0] && x <= xs.at(-1));
    const anchor = (x) => (x === xs.at(-1) ? "end" : x === xs[0] ? "start" : "middle");
    return round.map((x) => {
      const text = labels ? shortened(labels[x], Math.floor(40 / round.length)) : whole(x);
      return svg("text", { x: this.x(x), y: PLOT.bottom + 15, "text-anchor": anchor(x) }, text);
    });
  }

  points(values) {
    return values.map((value, at) =>
      value === null ? null : `${this.x(this.axis.xs[at])},${this.y(value)}`,
    );
  }

  between(lows, highs, attributes) {
    const outline = [...this.points(lows), ...this.points(highs).reverse()].filter(Boolean);
    return svg("polygon", { points: outline.join(" "), ...attributes });
  }

  bands() {
    let tops = this.axis.xs.map(() => 0);
    return this.chart.series.map(({ values, colour }) => {
      const bottoms = tops;
      tops = values.map((value, at) => bottoms[at] + value);
      return this.between(bottoms, tops, { fill: colour, stroke: "#fff", "stroke-width": 0.5 });
    });
  }

  lines() {
    return this.chart.series.flatMap((series, place) => {
      const { values, margins, colour } = series;
      const points = this.points(values);
      const d = points
        .map((point, at) => (point ? `${points[at - 1] ? "L" : "M"}${point}` : ""))
        .join("");
      const shapes = [svg("path", { d, ...this.stroke(series, place) })];
      if (points.length <= 12) {
        const dots = points.map((point) => (point ? `M${point}h0` : "")).join("");
        shapes.push(
          svg("path", { d: dots, stroke: colour, "stroke-width": 6, "stroke-linecap": "round" }),
        );
      }
      if (!margins) return shapes;
      const end = (sign) =>
        values.map((value, at) => (margins[at] === null ? null : value + sign * margins[at]));
      return [this.between(end(-1), end(1), { fill: colour, opacity: 0.18 }), ...shapes];
    });
  }

  /** Move the cursor to a place among the axis's `xs`. */
  show(place) {
    this.place = place;
    this.cursor?.setAttribute(
      "d",
      `M${this.x(this.axis.xs[place])},${PLOT.top - 4}V${PLOT.bottom + 3}`,
    );
    this.chart.series.forEach(({ values, margins }, number) => {
      const margin = margins?.[place] ?? null;
      const interval = margin === null ? "" : ` ± ${this.written(Number(margin.toPrecision(2)))}`;
      this.values[number].textContent = this.written(values[place] ?? null) + interval;
    });
  }
}
