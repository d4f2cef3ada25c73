// Lays out the page from the run's data.

const { run, history: steps, probes, frames, mean, results, profile, walls } = JSON.parse(document.getElementById("data").textContent);
const { summary, units } = run;
const byId = (id) => document.getElementById(id);
const inWords = (name) => name.replaceAll("_", " ");
const colour = (index) => cssColour(run.seriesColours[index % run.seriesColours.length]);
const column = (name) => steps[name] ?? [];
const place = (x, y) => `(${coordinate(x)}, ${coordinate(y)}) ${units.length}`;
const reached = summary?.time ?? column("step").at(-1)?.[0] ?? 0;
const stepCount = summary?.steps ?? column("step").at(-1)?.[1] ?? 0;
const charts = [], staticCharts = [];

function showHeader() {
  const status = summary?.status ?? "unfinished";
  const at = `t = ${number(reached, 6)} s`, short = `${at} of ${number(run.endTime, 6)} s`;
  byId("title").textContent = run.title || "Untitled case";
  // A run that reaches its end with an instability in it must not look healthy.
  const tainted = status === "finished" && run.diagnoses.length > 0;
  Object.assign(byId("status"), { textContent: tainted ? "finished, but diagnosed" : status, className: tainted ? "unstable" : status });
  byId("outcome").textContent = {
    finished: summary?.steady ? `The flow became steady at ${at}.` : `The run reached its end, ${at}.`,
    unstable: `The run became unstable and was stopped at ${short}.`,
    interrupted: `The run was interrupted at ${short}. It can go on with --resume.`,
    failed: `The run failed at ${short}: ${summary?.error ?? "no cause was recorded"}`,
    unfinished: `The run was killed or is still going on. Its files reach ${short}.`,
  }[status];
  const figures = [
    ["Cells", run.cells.join(" × ") + (run.binEdges ? ", stretched" : "")],
    ["Geometry", run.isRound && "axisymmetric"],
    ["Steps", stepCount.toLocaleString("en")],
    ["Mean step", stepCount > 0 && `${number(reached / stepCount, 3)} s`],
    ["Usual limit", summary?.limits.length > 0 && inWords(summary.limits[0].limit)],
    ["Volume error", summary && number(summary.volume_error, 2)],
    ["Momentum error", summary?.budgets && number(summary.momentum_error, 2)],
    ["Energy error", summary?.budgets && number(summary.energy_error, 2)],
    ["Diagnoses", String(run.diagnoses.length || "none")],
  ];
  for (const [name, value] of figures.filter(([, value]) => value)) {
    byId("figures").append(element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  }
  byId("case").textContent = run.case;
}

/** The animation, with its field buttons, key, axes and marks. */
class Player {
  constructor() {
    Object.assign(this, { field: 0, index: frames.length - 1, timer: null, canvas: byId("picture") });
    [this.canvas.width, this.canvas.height] = run.pictureSize;
    byId("flow").hidden = false;
    byId("stage").style.width = `${this.canvas.width}px`;
    this.buttons = run.fields.map(({ label }, field) =>
      Object.assign(element("button", { type: "button" }, label), { onclick: () => this.choose(field) }));
    byId("fields").append(...this.buttons);
    byId("slider").max = frames.length - 1;
    byId("slider").oninput = (event) => this.jump(event.target.valueAsNumber);
    byId("play").onclick = () => (this.timer === null ? this.play() : this.pause());
    this.canvas.onpointermove = (event) => this.inspect(event);
    this.canvas.onpointerleave = () => byId("pointer").replaceChildren();
    this.view = new View(() => this.review(), mean, frames.some(({ headings }) => headings));
    this.annotate();
    this.choose(0);
  }

  annotate() {
    const percent = (value, axis) => `${100 * shareOf(value, run.bounds[axis])}%`;
    [["x", "left", 110], ["y", "bottom", 55]].forEach(([name, side, pitch], axis) => {
      for (const value of roundValues(run.bounds[axis], Math.max(2, Math.round(run.pictureSize[axis] / pitch)))) {
        const attributes = { class: `tick ${name}`, style: `${side}: ${percent(value, axis)}` };
        byId("overlay").append(element("span", attributes, number(value, 9)));
      }
    });
    this.marks = run.diagnoses.map(({ x, y }, k) =>
      element("div", { class: "mark", style: `left: ${percent(x, 0)}; bottom: ${percent(y, 1)}` }, element("span", {}, k + 1)));
    byId("overlay").append(...this.marks);
    const [across, up] = run.bounds.map(([low, high], axis) => run.pictureSize[axis] / (high - low));
    byId("remarks").textContent = [
      `Lengths in ${units.length}.`,
      Math.abs(up / across - 1) > 0.02 && `The vertical scale is ${number(up / across, 3)} times the horizontal.`,
      frames.length < run.frameCount && `${frames.length} of ${run.frameCount} frames are shown.`,
      String(frames[0].size) !== String(run.cells) && `Reduced to ${frames[0].size.join(" × ")} points.`,
    ].filter(Boolean).join(" ");
  }

  /** Diffusion is stored and coloured as its signed square root. */
  physical(value) {
    return run.fields[this.field].name === "diffusion" ? value * Math.abs(value) : value;
  }

  choose(field) {
    this.field = field;
    if (field >= MEAN_FIELDS) this.view.isMean = false;
    this.buttons.forEach((button, k) => button.setAttribute("aria-pressed", k === field));
    const { name, unit, ticks, colours } = run.fields[field];
    if (name === "limiter") {
      const entry = (limit, code) => element("span", {}, swatch(cssColour(colours[code])), inWords(limit));
      byId("key").replaceChildren(...["none", ...run.shownLimits].map((limit) => entry(limit, run.limits.indexOf(limit) + 1)));
    } else {
      const ramp = element("div", { class: "ramp", style: `background: linear-gradient(90deg, ${colours.map(cssColour)})` });
      const ends = ticks.map(([share, value]) => element("span", { class: "quiet", style: `left: ${100 * share}%` }, number(value, 7)));
      const scale = name === "diffusion" ? `${unit}, square-root scale` : unit;
      byId("key").replaceChildren(scale, element("div", {}, ramp, element("div", { class: "ends" }, ...ends)));
    }
    this.show(this.index);
  }

  async show(index) {
    const frame = frames[index];
    byId("slider").value = this.index = index;
    const raster = await this.view.unpack(frame);
    if (index !== this.index || (raster.frame === mean) !== this.view.isMean) return;
    this.raster = raster;
    paint(this.canvas, raster, this.field, run);
    byId("clock").textContent = `t = ${number(frame.time, 5)} s`;
    this.view.finish(this.canvas, raster);
    const isLast = index === frames.length - 1;
    this.marks.forEach((mark, k) => mark.classList.toggle("later", !isLast && run.diagnoses[k].time > frame.time));
    charts.forEach((chart) => chart.setTime(frame.time));
  }

  review() {
    if (this.view.isMean) this.pause();
    this.choose(this.view.isMean && this.field >= MEAN_FIELDS ? 0 : this.field);
  }

  jump(index) {
    this.pause();
    this.view.isMean = false;
    this.show(index);
  }

  play() {
    if (this.view.isMean) this.jump(this.index);
    byId("play").textContent = "Pause";
    const advance = () => this.raster?.frame === frames[this.index] && this.show((this.index + 1) % frames.length);
    this.timer = setInterval(advance, clamp(4000 / frames.length, 40, 250));
  }

  pause() {
    byId("play").textContent = "Play";
    clearInterval(this.timer);
    this.timer = null;
  }

  /** Says what lies under the pointer. */
  inspect({ offsetX, offsetY }) {
    const { raster, field } = this;
    if (!raster?.layers[field]) return;
    const shares = [offsetX / this.canvas.clientWidth, 1 - offsetY / this.canvas.clientHeight];
    const bin = raster.bin(...shares.map((share, axis) => raster.locate(axis, share, run)[0])), code = raster.layers[field][bin];
    const { name, unit } = run.fields[field];
    const bound = code === TOP_CODE ? "at least" : "about";
    const value = name === "limiter"
      ? inWords(run.limits[code - 1] ?? "no limit")
      : `${bound} ${number(this.physical(raster.value(field, code)), 3)} ${unit}`;
    const point = run.bounds.map(([low, high], axis) => low + shares[axis] * (high - low));
    byId("pointer").textContent = place(...point) + (raster.liquid[bin] > 0 ? `: ${value}` : code > 0 ? `: trapped air, ${value}` : "");
  }

  /** Shows the first frame after a diagnosis, in the field that explains it. */
  reveal({ time, kind }) {
    const after = frames.findIndex((frame) => frame.time >= time);
    this.jump(after < 0 ? frames.length - 1 : after);
    this.choose(run.fields.findIndex(({ name }) => name === (kind === "negative_diffusion" ? "diffusion" : "limiter")));
    byId("flow").scrollIntoView({ behavior: "smooth", block: "center" });
  }
}

function showEvents(player) {
  const add = (kind, title, where, message) => {
    const card = element("div", { class: `card event ${kind}` }, element("h3", {}, title, quiet(` at ${where}`)));
    card.append(element("p", {}, message));
    byId("events").hidden = false;
    return byId("events").appendChild(card);
  };
  run.diagnoses.forEach((diagnosis, k) => {
    const { kind, time, x, y, message } = diagnosis;
    const title = `${k + 1}. ${inWords(kind).replace(/^./, (letter) => letter.toUpperCase())}`;
    const card = add("diagnosis", title, `t = ${number(time)} s, ${place(x, y)}`, message);
    const button = element("button", { type: "button" }, "Show on the picture");
    if (player) card.appendChild(button).onclick = () => player.reveal(diagnosis);
  });
  for (const { time, subject, message } of run.warnings) add("warning", subject, `t = ${number(time)} s`, message);
}

function addCard(section, card) {
  byId(section).hidden = false;
  byId(section).querySelector(".charts").append(card);
}

function addChart(section, title, series, options) {
  const alarms = run.diagnoses.map(({ time }) => time);
  const chart = new Chart(title, series, reached || run.endTime || 1, { alarms, ...options });
  if (chart.series.length === 0) return;
  charts.push(chart);
  addCard(section, chart.card);
}

function showProbes() {
  const averages = summary?.probe_averages;
  probes.forEach(({ name, unit, points }, k) => {
    const series = [{ name: "value", colour: colour(0), points }], average = averages?.probes[k];
    let note;
    if (average) {
      const { from, to } = averages, { mean, standard_deviation: spread } = average;
      series.push({ name: "mean", colour: colour(1), dashed: true, points: [[from, mean], [to, mean]] });
      const digits = unit === units.length ? Math.max(lengthDigits(mean), 5) : 5;
      note = `From ${number(from)} to ${number(to)} s: mean ${number(mean, digits)}, standard deviation ${number(spread, 2)}.`;
    }
    addChart("probes", name, series, { unit, note });
  });
}

function showSteps() {
  const taken = column("dt").map(([, dt]) => dt);
  addChart("steps", "The step and its limits", [
    { name: "step taken", colour: "var(--text)", points: column("dt") },
    { name: "all limits together", colour: "var(--quiet)", dashed: true, points: column("dt_limit") },
    ...run.limits.map((limit, k) => ({ name: inWords(limit), colour: colour(k), points: column(`dt_${limit}`) })),
  ], {
    unit: "s", log: true, wide: true, bounds: [Math.min(...taken) / 1e3, Math.max(...taken) * 1e5],
    note: "Each limit acting alone, in the cell where it is tightest. Click a name to hide its line.",
  });
  if (!summary?.limits.length) return;
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
  const rows = summary.limits.map(({ limit, steps: count, x, y }) => row("td", [
    [swatch(colour(run.limits.indexOf(limit))), inWords(limit)],
    count.toLocaleString("en"), `${number((100 * count) / stepCount, 3)}%`, place(x, y),
  ]));
  const table = element("table", {}, row("th", ["Limit", "Steps", "Share", "Often at"]), ...rows);
  addCard("steps", element("div", { class: "card wide" }, element("h3", {}, "Which limit was the tightest"), table));
}

function showHealth() {
  const series = (...pairs) => pairs.map(([name, key], k) => ({ name, colour: colour(k), points: column(key) }));
  const budget = series(["in the domain", "volume"], ["entered", "volume_in"], ["left", "volume_out"]);
  addChart("health", "Volume budget", budget, { unit: units.volume, note: run.isRound ? "In all, round the axis." : "Per unit width." });
  addChart("health", "Volume error", series(["error", "volume_gap"]), {
    note: "Liquid gained, relative to all that the domain has held. Below 1e-12 it is only rounding.",
  });
  const viscosities = series(["numerical", "numerical_viscosity"]);
  if (stepCount > 0) {
    viscosities.push({ name: "physical", colour: colour(1), points: [[0, run.viscosity], [reached, run.viscosity]] });
  }
  const numerical = column("numerical_viscosity").map(([, value]) => value), largest = Math.max(...numerical);
  const log = run.viscosity > 0 && largest > 0 && Math.min(...numerical) >= -run.viscosity;
  addChart("health", "Numerical and physical viscosity", viscosities, {
    unit: units.diffusivity, log, bounds: log ? [Math.min(run.viscosity, largest) / 100, Infinity] : [-Infinity, Infinity],
    note: "Where the numerical one is larger, the grid sets the Reynolds number.",
  });
  if (run.diagnoses.some(({ kind }) => kind === "negative_diffusion")) {
    addChart("health", "Least diffusion coefficient", series(["least", "min_diffusion"]), {
      unit: units.diffusivity, note: "A value that stays negative in many cells lets a sawtooth grow.",
    });
  }
  addChart("health", "Largest speed", series(["speed", "max_speed"]), { unit: units.velocity });
  addChart("health", "Pressure iterations", series(["in a step", "pressure_iterations"]), {});
}

showHeader();
showResults(results);
showProfile(profile);
showWalls(walls);
showProbes();
showSteps();
showBudgets(summary?.budgets);
showHealth();
showEvents(frames.length > 0 ? new Player() : null);
