// Paints a frame's preview on a canvas, in the same way as picture/paint.rs.
"use strict";

const TOP_CODE = 254;
const FULL = 255;
const HATCH = 8;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

async function inflate(text) {
  const packed = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  for (let k = 1; k < bytes.length; k++) bytes[k] += bytes[k - 1];
  return bytes;
}

/** Inflates a frame into its planes of bytes: liquid, solid and one for each field. */
async function unpack(frame) {
  const bytes = await inflate(frame.packed), headings = frame.headings && (await inflate(frame.headings));
  const bins = frame.size[0] * frame.size[1];
  const [liquid, solid, ...layers] = Array.from({ length: bytes.length / bins }, (_, k) =>
    bytes.subarray(k * bins, (k + 1) * bins));
  if (headings?.length > bins) layers.push(headings.subarray(bins, 2 * bins));
  return Object.assign(new Raster(frame, liquid, solid, layers), { headings });
}

/** Points are measured in bins from the lower left corner. */
class Raster {
  constructor(frame, liquid, solid, layers) {
    [this.columns, this.rows] = frame.size;
    Object.assign(this, { frame, liquid, solid, layers });
  }

  bin(x, y) {
    return clamp(y | 0, 0, this.rows - 1) * this.columns + clamp(x | 0, 0, this.columns - 1);
  }

  /** A share of the domain along an axis, in bins, and the bins for each whole domain there. */
  locate(axis, share, { binEdges }) {
    const count = this.frame.size[axis], edges = binEdges?.[axis];
    if (!edges) return [share * count, count];
    let [low, high] = [0, count];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (edges[middle] <= share) low = middle;
      else high = middle;
    }
    const span = edges[high] - edges[low];
    return [low + (share - edges[low]) / span, 1 / span];
  }

  value(field, code) {
    const range = this.frame.ranges[field];
    return range[0] + (code / TOP_CODE) * (range[1] - range[0]);
  }

  /** The share of a pixel that a plane covers. */
  coverage(plane, x, y, pixelWidth, pixelHeight) {
    const code = plane[this.bin(x, y)];
    return code === 0 ? 0 : code === FULL ? 1 : this.cutCoverage(plane, code, x, y, [pixelWidth, pixelHeight]);
  }

  /** A partly filled bin is cut by the line that faces down the gradient and encloses its fraction. */
  cutCoverage(plane, code, x, y, pixel) {
    const near = (right, up) => {
      const bin = this.bin(x + right, y + up);
      return plane === this.liquid && this.solid[bin] === FULL ? code : plane[bin];
    };
    let nx = 0, ny = 0;
    for (let side = -1; side <= 1; side++) {
      nx += (side ? 1 : 2) * (near(-1, side) - near(1, side));
      ny += (side ? 1 : 2) * (near(side, -1) - near(side, 1));
    }
    const fraction = code / FULL, length = Math.abs(nx) + Math.abs(ny);
    if (length === 0) return fraction;
    nx /= length;
    ny /= length;
    const minor = Math.min(Math.abs(nx), Math.abs(ny)), major = 1 - minor;
    const part = Math.min(fraction, 1 - fraction);
    const fromCorner = 2 * major * part < minor ? Math.sqrt(2 * minor * major * part) : major * part + minor / 2;
    const depth = Math.sign(fraction - 0.5) * (0.5 - fromCorner) - nx * ((x % 1) - 0.5) - ny * ((y % 1) - 0.5);
    return clamp(0.5 + depth / (Math.abs(nx) * pixel[0] + Math.abs(ny) * pixel[1]), 0, 1);
  }

  /** The code of the trapped air at a point, or 0. A bin that the surface cuts has that of a dry neighbour. */
  air(codes, x, y) {
    for (const [right, up] of [[0, 0], [0, 1], [-1, 0], [1, 0], [0, -1]]) {
      const bin = this.bin(x + right, y + up);
      if (this.liquid[bin] === 0 && this.solid[bin] < FULL) return codes[bin];
    }
    return 0;
  }

  /** Interpolates between the four nearest bins, weighted by their liquid. */
  smooth(codes, x, y) {
    const right = x + 0.5 - Math.floor(x + 0.5), up = y + 0.5 - Math.floor(y + 0.5);
    let sum = 0, total = 0;
    for (let corner = 0; corner < 4; corner++) {
      const dx = corner & 1, dy = corner >> 1, bin = this.bin(x + dx - 0.5, y + dy - 0.5);
      const weight = (dx ? right : 1 - right) * (dy ? up : 1 - up) * this.liquid[bin];
      sum += weight * codes[bin];
      total += weight;
    }
    return sum / total;
  }
}

function paint(canvas, raster, field, run) {
  const { width, height } = canvas, context = canvas.getContext("2d");
  const { colours, range, name } = run.fields[field], codes = raster.layers[field];
  const [columns, rows] = [width, height].map((count, axis) =>
    Array.from({ length: count }, (_, k) => raster.locate(axis, (k + 0.5) / count, run)));
  const coverage = (plane, across, up) => raster.coverage(plane, across[0], up[0], across[1] / width, up[1] / height);
  const wet = new Float32Array(width * height);
  for (let row = 0, k = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      wet[k++] = coverage(raster.liquid, columns[column], rows[height - 1 - row]);
    }
  }
  const image = context.createImageData(width, height), bytes = image.data.fill(255);
  const blend = (k, colour, share) => {
    if (share > 0) for (let c = 0; c < 3; c++) bytes[4 * k + c] += share * (colour[c] - bytes[4 * k + c]);
  };
  const hasAir = name === "pressure" && codes.some((code, bin) => code > 0 && raster.liquid[bin] === 0);
  const colourOf = (code) => {
    const share = (raster.value(field, code) - range[0]) / (range[1] - range[0]);
    return colours[Math.round(clamp(share, 0, 1) * TOP_CODE) || 0];
  };
  for (let row = 0, k = 0; row < height; row++) {
    for (let column = 0; column < width; column++, k++) {
      const x = columns[column][0], y = rows[height - 1 - row][0];
      if (wet[k] < 1) blend(k, run.paint.void, 1);
      const air = hasAir && wet[k] < 1 && (row + column) % HATCH >= 2 && raster.air(codes, x, y);
      if (air) blend(k, colourOf(air), 1);
      if (wet[k] > 0) {
        const code = name === "limiter" ? codes[raster.bin(x, y)] : raster.smooth(codes, x, y);
        blend(k, colourOf(code), wet[k]);
      }
      const across = wet[column + 1 < width ? k + 1 : k] - wet[column > 0 ? k - 1 : k];
      const down = wet[row + 1 < height ? k + width : k] - wet[row > 0 ? k - width : k];
      blend(k, run.paint.ink, 0.5 * run.paint.outline * Math.sqrt(across * across + down * down));
      blend(k, run.paint.solid, coverage(raster.solid, columns[column], rows[height - 1 - row]));
    }
  }
  context.putImageData(image, 0, 0);

  const place = ([x, y]) => [shareOf(x, run.bounds[0]) * width, (1 - shareOf(y, run.bounds[1])) * height];
  Object.assign(context, { strokeStyle: cssColour(run.paint.ink), lineWidth: 3, lineCap: "round" });
  context.beginPath();
  for (const [from, to] of raster.frame.plates) {
    context.moveTo(...place(from));
    context.lineTo(...place(to));
  }
  context.stroke();
}

function shareOf(value, [low, high]) {
  return (value - low) / (high - low);
}

function cssColour(rgb) {
  return `rgb(${rgb})`;
}
