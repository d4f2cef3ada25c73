// What is laid over the picture of the flow, and the choice between a moment and the mean.
/* global byId, drawCurrents, element, number, run, shareOf, summary, unpack */
/* exported MEAN_FIELDS, View */

/** Speed and pressure have a mean. The monitor's fields, which follow them, do not. */
const MEAN_FIELDS = 2;
/** The most probes that are named on the picture. */
const MOST_LABELS = 40;

class View {
  /** `redraw` is called when a choice has changed. `mean` is the mean frame, if the run has one. */
  constructor(redraw, mean, hasHeadings) {
    Object.assign(this, { mean, currents: null, isMean: false, showsProbes: true, updates: [] });
    const choices = [
      hasHeadings && ["Arrows", "currents", "arrows", null],
      hasHeadings && ["Streamlines", "currents", "streamlines", null],
      mean && ["Mean", "isMean", true, false],
      run.places.length > 0 && ["Probes", "showsProbes", true, false],
    ];
    for (const [label, property, on, off] of choices.filter(Boolean)) {
      const button = byId("views").appendChild(element("button", { type: "button" }, label));
      this.updates.push(() => button.setAttribute("aria-pressed", this[property] === on));
      button.onclick = () => {
        this[property] = this[property] === on ? off : on;
        redraw();
      };
    }
    byId("views").hidden = this.updates.length === 0;
    this.markProbes();
  }

  markProbes() {
    const share = ([x, y]) => [100 * shareOf(x, run.bounds[0]), 100 * (1 - shareOf(y, run.bounds[1]))];
    const d = run.places.flatMap(({ lines }) => lines).map(([from, to]) => `M${share(from)}L${share(to)}`).join("");
    const taken = [];
    const labels = run.places.slice(0, MOST_LABELS).map(({ name, anchor }) => {
      const [x, y] = share(anchor), isFlipped = x > 85;
      const [column, row] = [x, y].map((percent, axis) => (percent / 100) * run.pictureSize[axis]);
      const width = 12 + 7 * name.length, left = isFlipped ? column - width : column, way = y > 60 ? -1 : 1;
      let top = way > 0 ? row + 2 : row - 18;
      while (taken.some((other) => other.left < left + width && left < other.right && Math.abs(other.top - top) < 17)) top += 17 * way;
      taken.push({ left, right: left + width, top });
      const label = element("span", { style: `top: ${top - row + 4}px; ${isFlipped ? "right" : "left"}: 10px` }, name);
      return element("div", { class: "probe", style: `left: ${x}%; top: ${y}%` }, label);
    });
    const lines = element("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, element("path", { d }));
    byId("places").append(lines, ...labels);
  }

  /** The raster to paint for a frame of the animation. */
  unpack(frame) {
    return unpack(this.isMean ? this.mean : frame);
  }

  /** Completes a picture that has just been painted. */
  finish(canvas, raster) {
    this.updates.forEach((update) => update());
    byId("places").hidden = !this.showsProbes;
    if (this.currents && raster.headings) drawCurrents(canvas, raster, this.currents, run);
    const [from, to] = summary?.profile_window ?? [];
    if (this.isMean) byId("clock").textContent = `Mean, t = ${number(from, 5)} to ${number(to, 5)} s`;
  }
}
