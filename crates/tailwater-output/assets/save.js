// Saves a chart as SVG, and its points or a table as CSV.
/* global element */
/* exported saveButtons, tableButton */

const STYLES = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin", "font-size"];
const LEGEND_LINE = 18;

function download(title, extension, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  const name = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_|_$/g, "") || "chart";
  element("a", { href, download: `${name}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function saveButton(label, onclick) {
  return Object.assign(element("button", { type: "button", class: "save" }, label), { onclick });
}

/** Text that a spreadsheet would take for a formula gets a leading quote. The mark tells Excel the encoding. */
function saveCsv(title, rows) {
  const text = (cell) => `"${cell.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  const line = (row) => row.map((cell) => (typeof cell === "string" ? text(cell) : cell ?? "")).join(",");
  download(title, "csv", "text/csv", `\ufeff${rows.map(line).join("\n")}\n`);
}

/** The chart with its title and legend, in light colours and without need of the page's styles. */
function standalone(chart, heading) {
  chart.card.classList.add("light");
  const copy = chart.svg.cloneNode(true), originals = chart.svg.querySelectorAll("*");
  copy.querySelectorAll("*").forEach((node, k) => {
    const computed = getComputedStyle(originals[k]);
    node.removeAttribute("style");
    for (const name of STYLES) node.setAttribute(name, computed.getPropertyValue(name));
  });
  const swatches = [...chart.card.querySelectorAll(".swatch")].map((node) => getComputedStyle(node).backgroundColor);
  chart.card.classList.remove("light");
  copy.querySelector(".now").remove();

  const { width, height } = chart.svg.viewBox.baseVal, top = 30, legend = [];
  let [x, y] = [12, top + height + LEGEND_LINE];
  chart.series.forEach(({ name, hidden, dashed }, k) => {
    if (hidden) return;
    const room = 44 + 7 * name.length;
    if (x + room > width) [x, y] = [12, y + LEGEND_LINE];
    const stroke = { stroke: swatches[k], "stroke-width": 2, "stroke-dasharray": dashed ? "5 5" : "none" };
    legend.push(element("line", { x1: x, x2: x + 18, y1: y - 4, y2: y - 4, ...stroke }));
    legend.push(element("text", { x: x + 24, y, "font-size": 12 }, name));
    x += room;
  });
  for (const [name, value] of Object.entries({ y: top, width, height })) copy.setAttribute(name, value);
  const page = { width, height: y + 10, viewBox: `0 0 ${width} ${y + 10}`, "font-family": "sans-serif" };
  const title = element("text", { x: 12, y: 20, "font-size": 15, "font-weight": "bold" }, heading);
  const paper = element("path", { d: `M0 0H${width}V${y + 10}H0Z`, fill: "white" });
  return new XMLSerializer().serializeToString(element("svg", page, paper, title, copy, ...legend));
}

function saveButtons(chart, title) {
  const heading = chart.unit ? `${title}, ${chart.unit}` : title;
  const rows = () => [
    ["series", chart.along, heading],
    ...chart.series.flatMap(({ name, points }) => points.map((point) => [name, ...point])),
  ];
  return element("span", { class: "saves" },
    saveButton("Save SVG", () => download(title, "svg", "image/svg+xml", standalone(chart, heading))),
    saveButton("Save CSV", () => saveCsv(title, rows())));
}

function tableButton(title, rows) {
  return element("span", { class: "saves" }, saveButton("Save CSV", () => saveCsv(title, rows)));
}
