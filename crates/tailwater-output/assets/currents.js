// Arrows and streamlines over the picture of the flow.
/* global FULL, TOP_CODE, clamp, cssColour */
/* exported drawCurrents */

/** Pixels between arrows, and between streamlines. */
const ARROW_PITCH = 22;
const LINE_PITCH = 11;
const LINE_STEP = 1.5;
/** Below this share of the colour scale's top, the liquid counts as still. */
const STILL = 0.01;

/** The inverse of `heading` in picture/preview.rs: the direction of a code, which walks round a diamond. */
function directionOf(code) {
  const turn = (code - 1) / 63, u = Math.abs(turn - 2) - 1, v = (turn <= 2 ? 1 : -1) * (1 - Math.abs(u));
  return [u / Math.hypot(u, v), v / Math.hypot(u, v)];
}

/** The velocity at a pixel as a share of the scale's top, along the canvas's axes; `null` outside the liquid. */
function velocityField(canvas, raster, run) {
  const [across, up] = run.bounds.map(([low, high], axis) => run.pictureSize[axis] / (high - low));
  const directions = Array.from({ length: TOP_CODE }, (_, code) => (code > 0 ? directionOf(code) : [0, 0]));
  const top = run.fields[0].range[1];
  return (column, row) => {
    const [x, perWidth] = raster.locate(0, column / canvas.width, run);
    const [y, perHeight] = raster.locate(1, 1 - row / canvas.height, run);
    const covers = (plane) => raster.coverage(plane, x, y, perWidth / canvas.width, perHeight / canvas.height);
    const isInside = x >= 0 && x < raster.columns && y >= 0 && y < raster.rows;
    const isWet = isInside && covers(raster.liquid) > 0.5 && covers(raster.solid) < 0.5;
    if (!isWet) return null;
    const right = (x + 0.5) % 1, above = (y + 0.5) % 1;
    let [u, v, total] = [0, 0, 0];
    for (const [dx, dy] of [[0, 0], [1, 0], [0, 1], [1, 1]]) {
      const bin = raster.bin(x + dx - 0.5, y + dy - 0.5), direction = directions[raster.headings[bin]];
      const weight = ((dx ? right : 1 - right) * (dy ? above : 1 - above) * raster.liquid[bin]) / FULL;
      const speed = raster.value(0, raster.layers[0][bin]) / top;
      [u, v, total] = [u + weight * speed * direction[0], v + weight * speed * direction[1], total + weight];
    }
    // A stretched picture turns a direction, but leaves the speed.
    const stretch = Math.hypot(u, v) / (Math.hypot(u * across, v * up) * total || 1);
    return [u * across * stretch, -v * up * stretch];
  };
}

function addHead(path, [x, y], [dx, dy], size) {
  path.moveTo(x - size * (dx - 0.5 * dy), y - size * (dy + 0.5 * dx));
  path.lineTo(x, y);
  path.lineTo(x - size * (dx + 0.5 * dy), y - size * (dy - 0.5 * dx));
}

function arrows(canvas, velocityAt) {
  const path = new Path2D();
  for (let y = canvas.height - ARROW_PITCH / 4, row = 0; y > 0; y -= ARROW_PITCH / 2, row++) {
    for (let x = ARROW_PITCH * (row % 2 ? 1.25 : 0.5); x < canvas.width; x += 1.5 * ARROW_PITCH) {
      const velocity = velocityAt(x, y) ?? [0, 0], speed = Math.hypot(...velocity);
      if (speed < STILL) continue;
      // A jet is often twenty times as fast as its pool, and both must show.
      const unit = velocity.map((part) => part / speed), half = 0.65 * ARROW_PITCH * Math.sqrt(Math.min(speed, 1));
      const tip = [x + half * unit[0], y + half * unit[1]];
      path.moveTo(x - half * unit[0], y - half * unit[1]);
      path.lineTo(...tip);
      addHead(path, tip, unit, clamp(0.7 * half, 2.5, 5));
    }
  }
  return path;
}

/** Lines are traced both ways from seeds on a lattice, and end where they come near another. */
function streamlines(canvas, velocityAt, plates) {
  const path = new Path2D(), owners = new Map(), reach = LINE_PITCH / 2;
  const patch = (x, y) => Math.floor(y / reach) * (canvas.width + 2) + Math.floor(x / reach);
  const unitAt = (x, y) => {
    const velocity = velocityAt(x, y) ?? [0, 0], speed = Math.hypot(...velocity);
    return speed < STILL ? null : velocity.map((part) => part / speed);
  };
  const side = ([a, b], p) => (b[0] - a[0]) * (p[1] - a[1]) > (b[1] - a[1]) * (p[0] - a[0]);
  const meetsPlate = (step) => plates.some((plate) =>
    side(plate, step[0]) !== side(plate, step[1]) && side(step, plate[0]) !== side(step, plate[1]));
  const trace = (seed, way, line) => {
    const points = [];
    for (let here = seed, count = 0; ; count += way) {
      const first = unitAt(...here), step = way * LINE_STEP;
      const unit = first && unitAt(here[0] + 0.5 * step * first[0], here[1] + 0.5 * step * first[1]);
      const next = unit && [here[0] + step * unit[0], here[1] + step * unit[1]];
      if (!next || meetsPlate([here, next])) return points;
      const owner = owners.get(patch(...next)) ?? { line, count };
      // A line that comes back to itself has gone round an eddy.
      if (owner.line !== line || Math.abs(owner.count - count) * LINE_STEP > 2 * LINE_PITCH) return points;
      owners.set(patch(...next), owner);
      points.push((here = next));
    }
  };
  for (let x = reach, line = 0; x < canvas.width; x += LINE_PITCH) {
    for (let y = canvas.height - reach; y > 0; y -= LINE_PITCH, line++) {
      const isCrowded = [-reach, 0, reach].some((dx) => [-reach, 0, reach].some((dy) => owners.has(patch(x + dx, y + dy))));
      const points = isCrowded ? [] : [...trace([x, y], -1, line).reverse(), [x, y], ...trace([x, y], 1, line)];
      if (points.length * LINE_STEP < 2 * LINE_PITCH) continue;
      path.moveTo(...points[0]);
      points.forEach((point) => path.lineTo(...point));
      const middle = points[points.length >> 1], unit = unitAt(...middle);
      if (unit) addHead(path, middle, unit, 5);
    }
  }
  return path;
}

/** Draws `kind`, which is "arrows" or "streamlines", over a frame that has been painted. */
function drawCurrents(canvas, raster, kind, run) {
  const velocityAt = velocityField(canvas, raster, run), context = canvas.getContext("2d");
  const [[left, right], [bottom, top]] = run.bounds;
  const pixel = ([x, y]) => [((x - left) / (right - left)) * canvas.width, ((top - y) / (top - bottom)) * canvas.height];
  const plates = raster.frame.plates.map((plate) => plate.map(pixel));
  const path = kind === "arrows" ? arrows(canvas, velocityAt) : streamlines(canvas, velocityAt, plates);
  // A pale edge keeps a dark line visible on every colour of the scale.
  for (const [strokeStyle, lineWidth] of [["rgb(255 255 255 / 55%)", 2.6], [cssColour(run.paint.ink), 1]]) {
    Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" }).stroke(path);
  }
}
