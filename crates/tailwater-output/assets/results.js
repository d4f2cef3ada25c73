// The table of results, the water profile and the loads on the solids.
/* global Chart, addCard, byId, colour, coordinate, element, number, quiet, reached, run, staticCharts, summary, tableButton, units */
/* exported showProfile, showResults, showWalls */

/** A card with a table that can be saved. Numbers are rounded only on the page. */
function tableCard(title, note, headings, rows, isCoordinate = () => false) {
  const isFigure = (column) => rows.some((row) => typeof row[column] === "number");
  const cell = (tag) => (value, column, row) => {
    const text = typeof value === "string" ? value : isCoordinate(row, column) ? coordinate(value) : number(value);
    return element(tag, { class: isFigure(column) ? "figure" : "" }, text);
  };
  const head = element("thead", {}, element("tr", {}, ...headings.map(cell("th"))));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell("td")))));
  const heading = element("h3", {}, title, tableButton(title, [headings, ...rows]));
  return element("div", { class: "card wide table" }, heading, quiet(note, "p"), element("table", {}, head, body));
}

function between([from, to]) {
  return `from t = ${number(from, 6)} to ${number(to, 6)} s`;
}

function showResults({ window, rows }) {
  byId("version").textContent = `Tailwater ${run.version}`;
  if (rows.length === 0) return;
  const span = window ?? [0, reached], isPart = span[0] > 0 || span[1] < reached;
  const headings = ["Probe", "Place", "Unit", "Mean", "Standard deviation", "Peak", "At t, s", "Last"];
  const cells = ({ name, place, unit, mean, deviation, peak, runPeak, last }) =>
    [name, place || "not recorded", unit, mean, deviation, peak[1], peak[0], last, ...(isPart ? [runPeak[1]] : [])];
  const note = `Means and peaks ${between(span)}. A peak is the value furthest from zero.`;
  if (isPart) headings.push("Peak of the run");
  const isCoordinate = ([, , unit], column) => unit === units.length && /^(Mean|Peak|Last)/.test(headings[column]);
  addCard("results", tableCard("Results", note, headings, rows.map(cells), isCoordinate));
}

function whenTaken() {
  return summary.profile_window ? `The mean ${between(summary.profile_window)}.` : `At t = ${number(reached, 6)} s.`;
}

/** A chart along a length, which does not follow the animation. */
function addStaticChart(section, title, series, options) {
  const chart = new Chart(title, series, 0, { isStatic: true, ...options });
  if (chart.series.length === 0) return;
  staticCharts.push(chart);
  addCard(section, chart.card);
}

function showProfile(profile) {
  if (!profile || !summary) return;
  const line = (name, isShown = () => true) => profile.x.map((x, k) => [x, isShown(k) ? profile[name][k] : null]);
  const isWet = (k) => profile.depth[k] > 0;
  // A film has no Froude number worth plotting, and would set the scale.
  const cell = run.cellSizes[1][0], isResolved = (k) => profile.depth[k] >= cell;
  const options = { span: run.bounds[0], along: `x, ${units.length}` };
  addStaticChart("profile", "Surface and energy line", [
    { name: "energy line", colour: colour(2), dashed: true, points: line("head", isResolved) },
    { name: "surface", colour: colour(0), points: line("surface", isWet) },
    { name: "bed", colour: "var(--text)", points: line("bed") },
  ], { ...options, unit: units.length, wide: true, note: `${whenTaken()} The numbers are in profile.csv.` });
  const froude = line("froude", isResolved);
  if (froude.some(([, value]) => value !== null)) {
    addStaticChart("profile", "Froude number", [
      { name: "Froude number", colour: colour(0), points: froude },
      { name: "critical", colour: "var(--quiet)", dashed: true, points: run.bounds[0].map((x) => [x, 1]) },
    ], { ...options, showsZero: true, note: "Where the water is at least one cell deep." });
  }
  const discharge = [{ name: "discharge", colour: colour(0), points: line("discharge") }];
  addStaticChart("profile", "Discharge", discharge, { ...options, unit: units.discharge, showsZero: true, note: run.isRound ? "In all, round the axis." : "Per unit width." });
}

/** An upright solid is plotted against y, a bed against x, and any other along its outline. */
function abscissa(stretches) {
  const pieces = stretches.flat();
  const extent = (key) => Math.max(...pieces.map((piece) => piece[key])) - Math.min(...pieces.map((piece) => piece[key]));
  if (extent("y") > extent("x")) return ["y", "y"];
  if (pieces.every(({ normal_y: up }) => up >= 0) || pieces.every(({ normal_y: up }) => up <= 0)) return ["x", "x"];
  return ["distance", "distance along the wet surface"];
}

function showWall({ name, stretches, least }) {
  const [key, label] = abscissa(stretches);
  let walked = 0;
  const pieces = stretches.flatMap((stretch) => {
    const placed = stretch.map((piece) => ({ ...piece, at: piece[key] + (key === "distance" ? walked : 0) }));
    walked += stretch.at(-1).distance;
    return [...placed, { at: placed.at(-1).at }];
  });
  const line = (column, isShown = () => true) => pieces.map((piece) => [piece.at, isShown(piece) ? piece[column] ?? null : null]);
  const stem = summary.profile_window ? "mean" : "pressure";
  const series = key === "y"
    ? [
      { name: `${stem}, left face`, colour: colour(0), points: line("pressure", ({ normal_x: right }) => right <= 0) },
      { name: `${stem}, right face`, colour: colour(4), points: line("pressure", ({ normal_x: right }) => right > 0) },
    ]
    : [{ name: stem, colour: colour(0), points: line("pressure") }];
  if (summary.profile_window) {
    series.push({ name: "greatest", colour: colour(1), dashed: true, points: line("max_pressure") });
    series.push({ name: "least", colour: colour(3), dashed: true, points: line("min_pressure") });
  }
  const places = pieces.map(({ at }) => at), span = [Math.min(...places), Math.max(...places)];
  if (run.vapourPressure !== null && least[0] < run.vapourPressure / 2) {
    series.push({ name: "vapour", colour: "var(--bad)", points: span.map((at) => [at, run.vapourPressure]) });
  }
  if (span[1] === span[0]) return;
  const along = `${label}, ${units.length}`;
  addStaticChart("walls", `Pressure on ${name}`, series, { span, along, unit: units.pressure, showsZero: true, wide: true });
}

function showWalls(walls) {
  if (walls.length === 0 || !summary) return;
  const { length, pressure } = units, at = ([, x, y]) => `(${coordinate(x)}, ${coordinate(y)})`;
  const headings = ["Solid", `Greatest, ${pressure}`, `At, ${length}`, `Least, ${pressure}`, `At, ${length}`, `Greatest shear, ${pressure}`];
  const rows = walls.map(({ name, greatest, least, shear }) => [name, greatest[0], at(greatest), least[0], at(least), shear]);
  const when = summary.profile_window ? `Pressures of every step ${between(summary.profile_window)}, and the mean shear.` : whenTaken();
  addCard("walls", tableCard("Extremes of gauge pressure", `${when} The numbers are in walls.csv.`, headings, rows));
  walls.filter(({ stretches }) => stretches.length > 0).forEach(showWall);
}
