// Plots against time, as SVG, and the small helpers that the whole page uses.

/** Makes an element. Strings among the children become text, never markup. */
function element(tag, attributes = {}, ...children) {
  const isSvg = ["svg", "line", "path", "text"].includes(tag);
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const quiet = (text, tag = "span") => element(tag, { class: "quiet" }, text);
const swatch = (colour) => element("span", { class: "swatch", style: `background: ${colour}` });

function number(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  const text = size === 0 || (size >= 1e-3 && size < 1e6) ? String(rounded) : rounded.toExponential().replace("+", "");
  return text.replaceAll("-", "−");
}

/** On a survey datum a level or a place needs more digits: those down to a hundredth of the finest cell. */
function lengthDigits(value) {
  const decade = (length) => Math.floor(Math.log10(Math.abs(length)));
  return clamp(decade(value) - decade(Math.min(...run.cellSizes.flat())) + 3, 4, 15);
}

const coordinate = (value) => number(value, lengthDigits(value));

/** At most about `most` multiples of 1, 2 or 5 times a power of ten. */
function roundValues([low, high], most) {
  const least = (high - low) / most, decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: most + 1 }, (_, k) => (first + k) * step).filter((value) => value <= high + 1e-9 * step);
}

/**
 * A card with a plot. Each series has a name, a colour and points of [time, value or null].
 * Options: unit, note, log, bounds (the widest range of values shown), wide, alarms (times to mark), showsZero.
 * A chart that isStatic runs along something other than time: span is its range, and along its label.
 */
class Chart {
  constructor(title, series, endTime, options) {
    Object.assign(this, { endTime, time: endTime, span: [0, endTime], along: "t, s", bounds: [-Infinity, Infinity], alarms: [], ...options });
    this.series = series.filter(({ points }) => points.some(([, value]) => this.canShow(value)));
    this.svg = element("svg", { height: this.wide ? 314 : 214, role: "img", "aria-label": title });
    const heading = element("h3", {}, title, quiet(this.unit ? `, ${this.unit}` : ""), saveButtons(this, title));
    const legend = element("div", { class: "legend" }, ...this.series.map((one) => this.legendEntry(one)));
    const note = this.note ? [quiet(this.note, "p")] : [];
    this.card = element("figure", { class: this.wide ? "card wide" : "card" }, heading, ...note, this.svg, legend);
    this.svg.onpointermove = (event) => {
      const share = shareOf(event.clientX - this.svg.getBoundingClientRect().left, this.across);
      this.point(this.span[0] + clamp(share, 0, 1) * (this.span[1] - this.span[0]));
    };
    if (this.isStatic) this.time = null;
    this.svg.onpointerleave = () => this.point(this.time);
    new ResizeObserver(() => matchMedia("print").matches || this.draw()).observe(this.card);
  }

  canShow(value) {
    return value !== null && (!this.log || value > 0);
  }

  legendEntry(series) {
    series.readout = quiet("");
    const attributes = { type: "button", "aria-pressed": true, title: "Show or hide" };
    const button = element("button", attributes, swatch(series.colour), series.name, series.readout);
    button.onclick = () => {
      series.hidden = !series.hidden;
      button.setAttribute("aria-pressed", !series.hidden);
      this.draw();
    };
    return button;
  }

  /** The ends of the vertical axis, as logarithms if it is logarithmic. */
  range(shown) {
    let low = Infinity, high = -Infinity;
    for (const [, value] of shown.flatMap(({ points }) => points)) {
      if (this.canShow(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    if (low > high) return [0, 1];
    if (this.showsZero) [low, high] = [Math.min(low, 0), Math.max(high, 0)];
    [low, high] = [low, high].map((end) => clamp(end, ...this.bounds));
    if (this.log) return [Math.floor(Math.log10(low) - 0.01), Math.ceil(Math.log10(high) + 0.01)];
    const margin = high - low > 1e-6 * Math.abs(high) ? 0.06 * (high - low) : 0.1 * Math.abs(high) || 1;
    return [low - margin, high + margin];
  }

  draw(width = this.svg.getBoundingClientRect().width) {
    if (width === 0) return; // Not on the page.
    const height = Number(this.svg.getAttribute("height"));
    this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const [left, right, top, bottom] = [62, width - 24, 8, height - 38];
    const shown = this.series.filter(({ hidden }) => !hidden), range = this.range(shown);
    this.across = [left, right];
    this.x = (time) => left + shareOf(time, this.span) * (right - left);
    const y = (level) => bottom + clamp(shareOf(level, range), -1, 2) * (top - bottom);
    const label = (x, y, anchor, text) => element("text", { x, y, "text-anchor": anchor }, text);
    const parts = [];
    for (const level of roundValues(range, this.wide ? 9 : 6).filter((level) => !this.log || Number.isInteger(level))) {
      parts.push(element("line", { class: "grid", x1: left, x2: right, y1: y(level), y2: y(level) }));
      parts.push(label(left - 8, y(level) + 4, "end", number(this.log ? 10 ** level : level, 7)));
    }
    for (const time of roundValues(this.span, Math.max(2, Math.round(width / 70)))) {
      parts.push(element("line", { class: "grid", x1: this.x(time), x2: this.x(time), y1: top, y2: bottom + 4 }));
      parts.push(label(this.x(time), bottom + 17, "middle", number(time, 7)));
    }
    parts.push(label((left + right) / 2, height - 5, "middle", this.along));
    for (const x of this.alarms.map(this.x)) {
      parts.push(element("line", { class: "alarm", x1: x, x2: x, y1: top, y2: bottom }));
    }
    const lines = shown.map(({ points, colour, dashed }) => {
      let path = "", joined = false;
      for (const [time, value] of points) {
        const place = () => `${this.x(time).toFixed(1)} ${y(this.log ? Math.log10(value) : value).toFixed(1)}`;
        if (this.canShow(value)) path += joined ? `L${place()}` : `M${place()}h0`;
        joined = this.canShow(value);
      }
      return element("path", { d: path, style: `stroke: ${colour}; stroke-dasharray: ${dashed ? "5 5" : "none"}` });
    });
    const box = { y: top, height: bottom - top, width, viewBox: `0 ${top} ${width} ${bottom - top}` };
    this.cursor = element("line", { class: "now", y1: top, y2: bottom });
    this.svg.replaceChildren(...parts, element("svg", box, ...lines.reverse()), this.cursor);
    this.point(this.time);
  }

  /** Follows the animation. */
  setTime(time) {
    this.time = time;
    if (this.x) this.point(time);
  }

  /** Moves the cursor, and gives each series' nearest value in the legend. */
  point(time) {
    for (const end of ["x1", "x2"]) this.cursor.setAttribute(end, time === null ? -10 : this.x(time));
    for (const { points, readout } of this.series) {
      const nearest = points.filter(([, value]) => !this.isStatic || value !== null).reduce((a, b) => (Math.abs(b[0] - time) < Math.abs(a[0] - time) ? b : a));
      // The points of a probe are in single precision.
      const digits = this.unit === units.length ? Math.min(lengthDigits(nearest[1]), 7) : 4;
      readout.textContent = time === null ? "" : number(nearest[1], digits);
    }
  }
}
