// The map's background, drawn from the set's own streets, lines and stops.

import { get } from "./api.js";
import { ofRouteType } from "./colours.js";

/**
 * @typedef {[number, number]} Spot
 * @typedef {{ streets: Record<string, Spot[][]>, lines: Record<string, Spot[][]>,
 *   stops: [Spot, string][], names: Record<string, [Spot, Spot]> }} Drawing
 */

const PIXELS = 512;
const UNITS = 1024;
/** For each class of road, the greater first: its colour, and its width at zoom 15. @type {[string, number][]} */
const ROADS = [
  ["#e9a66b", 10],
  ["#efbb7f", 9],
  ["#efbb7f", 5],
  ["#eed08a", 8],
  ["#d9cfa8", 7],
  ["#cfccc4", 5],
  ["#dad7d0", 3],
  ["#c3cfb9", 2],
  ["#8fb8dc", 3],
];

/** @param {CanvasRenderingContext2D} pen @param {Spot[][]} lines @param {string} colour @param {number} width */
function stroke(pen, lines, colour, width) {
  pen.beginPath();
  for (const line of lines) {
    for (const [position, [x, y]] of line.entries()) position ? pen.lineTo(x, y) : pen.moveTo(x, y);
  }
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

/** @param {CanvasRenderingContext2D} pen @param {string} text @param {Spot} spot @param {number} angle */
function write(pen, text, [x, y], angle) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.strokeStyle = "#f2f0eb";
  pen.lineWidth = 6;
  pen.strokeText(text, 0, 0, UNITS / 4);
  pen.fillText(text, 0, 0, UNITS / 4);
  pen.restore();
}

/** @param {CanvasRenderingContext2D} pen @param {Drawing} drawing @param {number} scale */
function drawStreets(pen, drawing, scale) {
  for (const [rank, [colour, width]] of [...ROADS.entries()].reverse()) {
    stroke(pen, drawing.streets[rank] ?? [], colour, Math.max(1.2, width * scale));
  }
  pen.fillStyle = "#6b6f76";
  for (const [name, [[ax, ay], [bx, by]]] of Object.entries(drawing.names)) {
    if (Math.hypot(bx - ax, by - ay) < 0.6 * pen.measureText(name).width) continue;
    write(pen, name, [(ax + bx) / 2, (ay + by) / 2], Math.atan((by - ay) / (bx - ax)));
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Drawing} drawing @param {number} scale */
function drawTransit(pen, drawing, scale) {
  pen.globalAlpha = 0.45;
  for (const [type, lines] of Object.entries(drawing.lines)) {
    stroke(pen, lines, ofRouteType(Number(type)), Math.max(2, 3 * scale));
  }
  pen.globalAlpha = 1;
  const dots = drawing.stops.map(
    ([[x, y]]) =>
      /** @type {Spot[]} */ ([
        [x, y],
        [x + 0.1, y],
      ]),
  );
  stroke(pen, dots, "#7d7396", 6 + 6 * scale);
  stroke(pen, dots, "white", 2 + 5 * scale);
  pen.fillStyle = "#54467a";
  /** @type {Spot[]} */
  const taken = [];
  for (const [[x, y], name] of drawing.stops) {
    if (!name || taken.some(([u, v]) => Math.abs(u - x) < 160 && Math.abs(v - y) < 40)) continue;
    taken.push([x, y]);
    write(pen, name, [x, y - 20], 0);
  }
}

/**
 * @param {string} set The set's id, under which its tiles may be cached.
 * @param {boolean} hasStreets Whether to draw those too.
 */
export function baseLayer(set, hasStreets) {
  class Base extends L.GridLayer {
    /** @override @param {L.Coords} tile @param {L.DoneCallback} done */
    createTile({ x, y, z }, done) {
      const canvas = document.createElement("canvas");
      canvas.width = canvas.height = UNITS;
      /** @param {Drawing} drawing */
      const draw = (drawing) => {
        const pen = canvas.getContext("2d");
        if (!pen) return;
        const font = "25px system-ui, sans-serif";
        Object.assign(pen, {
          font,
          lineCap: "round",
          lineJoin: "round",
          textAlign: "center",
          textBaseline: "middle",
        });
        const scale = Math.min(1.45 ** (z - 15), 3);
        if (hasStreets) drawStreets(pen, drawing, scale);
        drawTransit(pen, drawing, scale);
      };
      // A tile is twice the usual size, and so of the zoom before.
      get(`map/tiles/${z - 1}/${x}/${y}?${set}`)
        .then(draw)
        .then(() => done(undefined, canvas), done);
      return canvas;
    }
  }
  return new Base({ tileSize: PIXELS, zIndex: 2 });
}
