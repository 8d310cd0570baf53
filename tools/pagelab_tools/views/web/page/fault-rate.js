// The fault rate, over the kernel's own time, and the totals since boot.
import { drawLine, drawText, element, freshPen } from "pictures/drawing.js";
import { drawLinePlot } from "pictures/line-plot.js";
import { Colour, formatCount } from "pictures/words.js";

const SPAN_MS = 20000, SAMPLE_MS = 250;
// As in the summary at the end of a run.
const TOTALS = { "evictions": ["evictions"], "pages in": ["swap_in", "file_in"],
                 "pages out": ["swap_out", "file_out"] };

/** Fills a canvas with the lines of drawLinePlot. Each end of the axis is a time and its label. */
export function drawRates(canvas, lines, [start, startLabel], [end, endLabel]) {
  const pen = freshPen(canvas);
  const box = { left: 46, right: canvas.clientWidth, top: 6, bottom: canvas.clientHeight - 15 };
  drawLinePlot(pen, box, lines,
               (time) => box.left + (time - start) / (end - start) * (box.right - box.left));
  drawLine(pen, [[box.left, box.bottom], [box.right, box.bottom]], Colour.FAINT);
  drawText(pen, startLabel, box.left, box.bottom + 9, { align: "left" });
  drawText(pen, endLabel, box.right, box.bottom + 9, { align: "right" });
}

export class FaultRate {
  constructor() {
    /** @type {number[][]} [time, faults a second] */
    this.points = [];
    this.sampledAt = this.faults = undefined; // of the last sample
  }

  /** @param {import("web/memory.js").Memory} memory */
  draw(memory) {
    const faults = memory.counter("faults"), now = memory.uptime;
    this.sampledAt ??= now;
    this.faults ??= faults;
    if (now - this.sampledAt >= SAMPLE_MS) {
      const rate = (faults - this.faults) * 1000 / (now - this.sampledAt);
      this.points = [...this.points.filter(([time]) => time > now - SPAN_MS),
                     [this.sampledAt, rate], [now, rate]];
      Object.assign(this, { faults, sampledAt: now });
    }
    drawRates(element("fault-rate"), [{ points: this.points, colour: Colour.BLUE, fill: true }],
              [now - SPAN_MS, `${SPAN_MS / 1000} s ago`], [now, "now"]);
    element("fault-count").textContent =
      `${formatCount(Math.round(this.points.at(-1)?.[1] ?? 0))}/s, ${formatCount(faults)} in all`;
    element("totals").textContent = Object.entries(TOTALS).map(([name, counters]) =>
      `${name} ${formatCount(counters.reduce((sum, each) => sum + memory.counter(each), 0))}`
        .replaceAll(" ", "\u00a0")).join(", "); // a line breaks only between two totals
  }
}
