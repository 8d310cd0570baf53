// Lines over a scale of values that starts at 0.
import { clamp, drawLine, drawText, roundStep } from "pictures/drawing.js";
import { Colour, formatCount } from "pictures/words.js";

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {{left: number, right: number, top: number, bottom: number}} box the scale goes left of it
 * @param {{points: number[][], colour: string, dash?: number[], fill?: boolean}[]} lines
 *     a point is [time, value]
 * @param {(time: number) => number} xOf
 */
export function drawLinePlot(pen, { left, right, top, bottom }, lines, xOf) {
  const highest = lines.flatMap((line) => line.points)
    .reduce((most, [, value]) => Math.max(most, value), 0) || 1;
  const height = bottom - top, ceiling = highest * 1.06;
  const step = roundStep(highest / clamp(height / 15, 2.6, 3.5));
  const yOf = (value) => bottom - value / ceiling * height;
  for (let n = 0; n * step <= ceiling; n++) {
    const y = yOf(n * step);
    if (n > 0) drawLine(pen, [[left, y], [right, y]], Colour.LINE);
    drawText(pen, formatCount(n * step), left - 7, y, { align: "right" });
  }
  pen.save();
  pen.beginPath();
  pen.rect(left, top - 2, right - left, height + 2);
  pen.clip();
  for (const { points, colour, dash = [], fill = false } of lines) {
    const path = points.map(([time, value]) => [xOf(time), yOf(value)]);
    drawLine(pen, path, colour, { width: 1.6, dash });
    if (!fill || path.length === 0) continue;
    pen.lineTo(path.at(-1)[0], bottom);
    pen.lineTo(path[0][0], bottom);
    pen.fillStyle = colour + "28";
    pen.fill();
  }
  pen.restore();
}
