// Page against time. Address spaces are nearly empty, so only the stretches that were touched get
// rows; they are stacked, process above process, with a line where a gap was folded away.
import { CODE_FONT, addLegendEntry, addTooltip, clamp, drawLine, drawMark, drawText, element }
  from "pictures/drawing.js";
import { Type } from "pictures/records.js";
import { Colour, formatCount } from "pictures/words.js";
import { Areas } from "report/areas.js";
import { ALL_KINDS, HIT, describe, kindOf } from "report/sentences.js";
import { Chart } from "report/timeline.js";

const LONGEST_GAP_KEPT = 16; // pages
const MOST_SHAPES = 6000; // beyond this many marks in sight, plain pixels are drawn instead
const MOST_RARE = 1000; // but a kind with no more marks than this keeps its shape, on top
const SMALL_FONT = "11px system-ui, sans-serif";
const SUSPENDED = { colour: Colour.GREY + "50" };

// Fills in rowOf for every mark. A stretch is {pid, area, firstPage, pages, row, edge}, where
// `edge` is the row of the fold below it. A stretch lies within one named area.
function foldAddresses(events, areas, marksByProcess, rowOf) {
  const stretches = [], rowsByProcess = new Map();
  for (const pid of [...marksByProcess.keys()].sort((a, b) => a - b)) {
    const pages = new Set();
    for (const i of marksByProcess.get(pid)) pages.add(events.page(i));
    const sorted = Uint32Array.from(pages).sort(), names = areas.namesOf(pid, sorted);
    let open = null;
    sorted.forEach((page, n) => {
      if (open?.area !== names[n] || page - open.firstPage - open.pages > LONGEST_GAP_KEPT)
        stretches.push(open = { pid, area: names[n], firstPage: page });
      open.pages = page - open.firstPage + 1;
    });
    rowsByProcess.set(pid, new Map());
  }
  const total = stretches.reduce((sum, stretch) => sum + stretch.pages, 0);
  // Each area gets room for its name, however few its pages; a fold within an area gets less.
  const startsArea = ({ pid, area }, n) =>
    pid !== stretches[n - 1]?.pid || area !== stretches[n - 1].area;
  const areaGap = total * Math.min(0.11, 1 / stretches.filter(startsArea).length);
  const foldGap = total * Math.min(0.015, 0.2 / stretches.length);
  let row = 0;
  for (const [n, stretch] of stretches.entries()) {
    const gap = stretch.area && startsArea(stretch, n) ? areaGap : foldGap;
    stretch.row = row + gap / 2;
    stretch.edge = row;
    row += stretch.pages + gap;
    for (let n = 0; n < stretch.pages; n++)
      rowsByProcess.get(stretch.pid).set(stretch.firstPage + n, stretch.row + n + 0.5);
  }
  for (const [pid, marks] of marksByProcess) {
    const rows = rowsByProcess.get(pid);
    for (const i of marks) rowOf[i] = rows.get(events.page(i));
  }
  return { stretches, rows: Math.max(row, 1) };
}

function countKinds(events, marks) {
  const counts = new Map(ALL_KINDS.map((kind) => [kind, 0]));
  for (const i of marks) {
    const kind = kindOf(events, i);
    counts.set(kind, counts.get(kind) + 1);
  }
  return counts;
}

export class PageMap extends Chart {
  constructor(canvas, timeline) {
    super(canvas, timeline, { numbered: true });
    this.areas = new Areas(this.events);
    this.allMarks = this.events.select(Type.FAULT, Type.REFERENCE);
    this.marksByProcess = this.events.byProcess(this.allMarks);
    this.turnsByProcess = this.events.byProcess(this.events.select(Type.SUSPEND, Type.RESUME));
    this.rowOf = new Float32Array(this.events.count);
    this.hiddenKinds = new Set();
    this.reset();
    this.addLegend(element("kinds"));
    addTooltip(canvas, (x, y) => {
      const i = this.markNear(x, y);
      return i === null ? "" : `${this.events.timeName(i)}: ${describe(this.events, i)}`;
    });
  }

  reset() {
    if (this.pid !== this.timeline.pid) this.showProcess(this.timeline.pid);
    Object.assign(this, { lowRow: 0, highRow: this.rows });
  }

  showProcess(pid) {
    this.pid = pid;
    this.marks = pid === null ? this.allMarks : this.marksByProcess.get(pid);
    const shown = pid === null ? this.marksByProcess : new Map([[pid, this.marks]]);
    Object.assign(this, foldAddresses(this.events, this.areas, shown, this.rowOf));
  }

  addLegend(legend) {
    this.kindsInLegend = [];
    for (const [kind, total] of countKinds(this.events, this.allMarks)) {
      if (total === 0) continue;
      const button = addLegendEntry(legend, kind, kind.name, "button");
      button.addEventListener("click", () => {
        if (!this.hiddenKinds.delete(kind)) this.hiddenKinds.add(kind);
        button.setAttribute("aria-pressed", !this.hiddenKinds.has(kind));
        this.redraw();
      });
      this.kindsInLegend.push({ kind, total, label: button.lastChild });
    }
    if (this.turnsByProcess.size > 0) addLegendEntry(legend, SUSPENDED, "suspended");
  }

  showCounts(inSight) {
    for (const { kind, total, label } of this.kindsInLegend) {
      const part = inSight.get(kind) === total ? "" : `${formatCount(inSight.get(kind))} of `;
      label.textContent = `${kind.name} ${part}${formatCount(total)}`;
    }
  }

  yOf(row) {
    return this.bottom - (row - this.lowRow) / (this.highRow - this.lowRow) * this.height;
  }

  rowAt(y) {
    const share = clamp((this.bottom - y) / this.height, 0, 1);
    return this.lowRow + share * (this.highRow - this.lowRow);
  }

  zoomVertically(top, bottom) {
    const low = this.rowAt(bottom), high = this.rowAt(top);
    Object.assign(this, { lowRow: low, highRow: Math.max(high, low + 4) });
  }

  zoomOutVertically(factor) {
    const span = Math.min((this.highRow - this.lowRow) / factor, this.rows);
    this.lowRow = clamp((this.lowRow + this.highRow - span) / 2, 0, this.rows - span);
    this.highRow = this.lowRow + span;
  }

  marksBetween(start, end) {
    return this.events.between(this.marks, start, end).filter((i) =>
      this.rowOf[i] >= this.lowRow && this.rowOf[i] <= this.highRow &&
      !this.hiddenKinds.has(kindOf(this.events, i)));
  }

  markNear(x, y) {
    let nearest = null, least = 8;
    for (const i of this.marksBetween(this.timeAt(x - least), this.timeAt(x + least))) {
      const distance = Math.hypot(this.xOf(this.events.time[i]) - x, this.yOf(this.rowOf[i]) - y);
      if (distance < least) [nearest, least] = [i, distance];
    }
    return nearest;
  }

  eventAt(x, y) {
    return this.markNear(x, y) ?? super.eventAt(x);
  }

  draw(pen) {
    this.drawAddressAxis(pen);
    this.drawAreaNames(pen);
    this.clip(pen);
    this.drawProcessBands(pen);
    const marks = this.marksBetween(this.timeline.start, this.timeline.end);
    const counts = countKinds(this.events, marks);
    this.showCounts(counts);
    const isRare = (i) => counts.get(kindOf(this.events, i)) <= MOST_RARE;
    const common = marks.filter((i) => !isRare(i));
    const radius = clamp(70 / Math.sqrt(marks.length), 1.1, 6.5);
    if (common.length > MOST_SHAPES) this.drawPixels(pen, common);
    else this.drawShapes(pen, common, radius);
    this.drawShapes(pen, marks.filter(isRare), Math.max(radius, 2.5));
  }

  // Shows the time of a phase, and the pages that its faults went to.
  showPhase({ kind, first, last }) {
    const { time } = this.events, margin = (time[last] - time[first]) / 20;
    const rows = this.events.between(this.marks, time[first], time[last])
      .filter((i) => kindOf(this.events, i) === kind)
      .reduce(([low, high], i) => [Math.min(low, this.rowOf[i]), Math.max(high, this.rowOf[i])],
              [this.rows, 0]);
    const room = (rows[1] - rows[0]) / 20 + 2;
    if (rows[0] > rows[1]) this.reset(); // they are another process's
    else Object.assign(this, { lowRow: rows[0] - room, highRow: rows[1] + room });
    this.timeline.show(time[first] - margin, time[last] + margin);
  }

  // In the right margin, each with a bracket. Where names would overlap, the lower one wins.
  drawAreaNames(pen) {
    const spans = [], names = [];
    for (const { pid, area, row, pages } of this.stretches) {
      if (spans.at(-1)?.pid !== pid || spans.at(-1).area !== area)
        spans.push({ pid, area, low: row });
      spans.at(-1).high = row + pages;
    }
    let lastLabel = Infinity;
    for (const { area, low, high } of spans) {
      const top = Math.max(this.yOf(high), this.top), bottom = Math.min(this.yOf(low), this.bottom);
      const y = Math.min((top + bottom) / 2, lastLabel - 10), x = this.right + 5;
      if (!area || top > bottom || y < Math.max(top - 8, this.top - 1)) continue;
      drawLine(pen, [[x - 3, top], [x, top], [x, bottom], [x - 3, bottom]], Colour.FAINT);
      drawText(pen, area, x + 4, y, { align: "left", colour: Colour.INK, font: SMALL_FONT,
                                      width: this.canvas.clientWidth - x - 4 });
      names.push(area);
      lastLabel = y;
    }
    this.canvas.setAttribute("aria-label", ["Faults by page and time", ...names].join(", "));
  }

  drawAddressAxis(pen) {
    const rowsPerLabel = (this.highRow - this.lowRow) * 22 / this.height;
    const step = 2 ** Math.max(Math.ceil(Math.log2(rowsPerLabel)), 0);
    let lastLabel = Infinity, lastFold = this.bottom;
    for (const { firstPage, pages, row, edge } of this.stretches) {
      const fold = this.yOf(edge);
      if (fold > this.top && fold < lastFold - 5) {
        drawLine(pen, [[this.left, fold], [this.right, fold]], "#c8cdd4", { dash: [2, 3] });
        lastFold = fold;
      }
      for (let n = 0; n < pages; n += step - (firstPage + n) % step) {
        const y = this.yOf(row + n + 0.5);
        if (y < this.top || y > Math.min(this.bottom, lastLabel - 15)) continue;
        drawLine(pen, [[this.left - 4, y], [this.left, y]], Colour.FAINT);
        drawText(pen, this.events.pageName(firstPage + n), this.left - 7, y,
                 { align: "right", font: CODE_FONT, width: this.left - 8 });
        lastLabel = y;
      }
    }
  }

  // Each process's band has its name, and is shaded while the process is suspended.
  drawProcessBands(pen) {
    const bands = new Map();
    for (const { pid, edge, row, pages } of this.stretches)
      bands.set(pid, { low: bands.get(pid)?.low ?? edge, high: row + pages });
    for (const [pid, { low, high }] of bands) {
      const top = Math.max(this.yOf(high), this.top), bottom = this.yOf(low);
      this.shadeSuspensions(pen, this.turnsByProcess.get(pid) ?? [], top, bottom);
      if (bands.size === 1 || Math.min(bottom, this.bottom) - top < 16) continue;
      drawLine(pen, [[this.left, bottom], [this.right, bottom]], Colour.FAINT);
      drawText(pen, this.events.processName(pid), this.left + 5, top + 10,
               { align: "left", colour: Colour.INK });
    }
  }

  shadeSuspensions(pen, turns, top, bottom) {
    const { events } = this;
    pen.fillStyle = SUSPENDED.colour;
    turns.forEach((i, n) => {
      if (events.type[i] !== Type.SUSPEND || bottom < top) return;
      const from = this.xOf(events.time[i]);
      const to = this.xOf(events.time[turns[n + 1]] ?? this.timeline.last);
      pen.fillRect(from, top, to - from, bottom - top);
    });
  }

  drawShapes(pen, marks, radius) {
    for (const i of marks) {
      const kind = kindOf(this.events, i);
      drawMark(pen, kind, this.xOf(this.events.time[i]), this.yOf(this.rowOf[i]),
               kind === HIT ? radius * 0.7 : radius);
    }
  }

  // Where marks share a pixel, a fault wins over a hit.
  drawPixels(pen, marks) {
    const scale = marks.length > 10 * MOST_SHAPES ? 1 : 0.6;
    const image = new ImageData(Math.ceil(this.width * scale), Math.ceil(this.height * scale));
    const pixels = new Uint32Array(image.data.buffer), inks = new Map();
    for (const i of marks) {
      const kind = kindOf(this.events, i);
      if (!inks.has(kind)) inks.set(kind, pixelOf(kind.colour));
      const x = Math.floor((this.xOf(this.events.time[i]) - this.left) * scale);
      const y = Math.floor((this.yOf(this.rowOf[i]) - this.top) * scale);
      const at = y * image.width + Math.min(x, image.width - 1);
      if (kind !== HIT || pixels[at] === 0) pixels[at] = inks.get(kind);
    }
    Object.assign(this.picture, { width: image.width, height: image.height });
    this.picture.getContext("2d").putImageData(image, 0, 0);
    pen.drawImage(this.picture, this.left, this.top, image.width / scale, image.height / scale);
  }
}

// "#rrggbb" as an opaque pixel of an ImageData.
function pixelOf(colour) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}
