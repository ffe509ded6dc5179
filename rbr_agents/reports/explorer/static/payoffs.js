// The table of a small game's payoffs. stakes.py says what its data are.

/** The heading, table and hint. `sides` has the name and the actions of the rows and the columns. */
function payoffTable({ cells, isPairwise }, sides, round) {
  const [rows, columns] = sides.map(({ actions }) => actions);
  // On a network the table is everyone's, so nothing in it is struck out.
  const fate = (actions, action) => {
    if (isPairwise || actions.isKept(action, round)) return "";
    return actions.rounds[action] === round ? "now" : "gone";
  };
  const heading = (actions, action, scope) =>
    html("th", { scope, class: fate(actions, action) }, actions.labels[action]);
  const cell = (row, column) => {
    const fates = [fate(rows, row), fate(columns, column)];
    const kind = ["gone", "now"].find((each) => fates.includes(each)) ?? "";
    return html("td", { class: kind }, cells[row][column]);
  };
  const across = range(columns.count);
  const top = across.map((column) => heading(columns, column, "col"));
  const line = (row) => [heading(rows, row, "row"), ...across.map((column) => cell(row, column))];
  const lines = [[html("td"), ...top], ...range(rows.count).map(line)];
  const table = html(
    "table",
    {},
    lines.map((parts) => html("tr", {}, parts)),
  );
  const [first, second] = sides.map(({ name }) => name);
  const hint = isPairwise
    ? "An agent chooses a row, and each neighbour a column. It earns the sum over its neighbours."
    : `${first} chooses a row and earns the first number. ${second} chooses a column and earns the second.`;
  return [
    html("h2", {}, "Payoffs"),
    html("div", { class: "scroll" }, table),
    html("p", { class: "hint" }, hint),
  ];
}
