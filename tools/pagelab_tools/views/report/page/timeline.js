// The time axis that all charts share, and what every chart does: axes, zooming and the cursor.
import { clamp, drawLine, drawText, freshPen, roundStep } from "pictures/drawing.js";
import { Colour, formatCount } from "pictures/words.js";
import { lowerBound } from "report/events.js";

const RIGHT_MARGIN = 84; // room for the names of areas

export class Timeline {
  constructor(events) {
    this.events = events;
    const margin = events.isTrace ? 0.5 : 1;
    this.first = (events.time[0] ?? 0) - margin;
    this.last = (events.time[events.count - 1] ?? 0) + margin;
    this.start = this.first;
    this.end = this.last;
    this.cursor = this.first;
    this.pid = null; // the one process shown, or null for all
    this.charts = [];
    this.onPick = () => {}; // called with the event that was clicked
    this.onRedraw = () => {};
  }

  get span() {
    return this.end - this.start;
  }

  get isZoomed() {
    return this.start > this.first || this.end < this.last;
  }

  stretchName() {
    const [from, to] = [Math.ceil(this.start), Math.floor(this.end)];
    if (this.events.isTrace) return `From t = ${formatCount(from)} to ${formatCount(to)}`;
    return `From ${formatCount(from / 1000)} to ${formatCount(to / 1000)} ms`;
  }

  show(start, end) {
    const span = Math.min(Math.max(end - start, 8), this.last - this.first);
    this.start = clamp(start, this.first, this.last - span);
    this.end = this.start + span;
    this.redraw();
  }

  // About the cursor, if that is in sight.
  zoom(factor) {
    const inSight = this.cursor > this.start && this.cursor < this.end;
    const centre = inSight ? this.cursor : this.start + this.span / 2;
    if (factor < 1) for (const chart of this.charts) chart.zoomOutVertically(factor);
    this.show(centre - this.span / factor / 2, centre + this.span / factor / 2);
  }

  // Moves by a share of the time in sight.
  pan(share) {
    this.show(this.start + share * this.span, this.end + share * this.span);
  }

  reset() {
    for (const chart of this.charts) chart.reset();
    this.show(this.first, this.last);
  }

  showProcess(pid) {
    this.pid = pid;
    for (const chart of this.charts) chart.reset();
    this.redraw();
  }

  moveCursor(time) {
    this.cursor = time;
    if (time < this.start || time > this.end) this.show(time - this.span / 2, time + this.span / 2);
    else for (const chart of this.charts) chart.paint();
  }

  redraw() {
    for (const chart of this.charts) chart.redraw();
    this.onRedraw();
  }
}

// A subclass supplies draw(pen). Its picture is kept, so moving the cursor costs one copy.
export class Chart {
  constructor(canvas, timeline, { numbered = false } = {}) {
    Object.assign(this, { canvas, timeline, numbered, events: timeline.events });
    this.picture = document.createElement("canvas");
    this.drag = null;
    timeline.charts.push(this);
    canvas.addEventListener("pointerdown", (pointer) => this.startDrag(pointer));
    canvas.addEventListener("pointermove", (pointer) => this.moveDrag(pointer));
    canvas.addEventListener("pointerup", () => this.endDrag());
    canvas.addEventListener("pointercancel", () => { this.drag = null; });
  }

  // For charts that zoom vertically too, by supplying zoomVertically(top, bottom).
  reset() {}
  zoomOutVertically() {}

  xOf(time) {
    return this.left + (time - this.timeline.start) / this.timeline.span * this.width;
  }

  timeAt(x) {
    return this.timeline.start + (x - this.left) / this.width * this.timeline.span;
  }

  eventAt(x) {
    return lowerBound(this.events.time, Math.round(this.timeAt(x)));
  }

  // On a slide, a chart stands alone: it needs its own numbers, and has no cursor.
  redraw(forSlide = false) {
    const numbered = this.numbered || forSlide;
    this.left = 84;
    this.right = this.canvas.clientWidth - RIGHT_MARGIN;
    this.top = 5;
    this.bottom = this.canvas.clientHeight - (numbered ? 22 : 6);
    this.width = Math.max(this.right - this.left, 1);
    this.height = this.bottom - this.top;
    const pen = freshPen(this.canvas);
    this.drawTimeAxis(pen, numbered);
    this.draw(pen);
    Object.assign(this.picture, { width: this.canvas.width, height: this.canvas.height });
    this.picture.getContext("2d").drawImage(this.canvas, 0, 0);
    if (!forSlide) this.paint();
  }

  drawTimeAxis(pen, numbered) {
    const { start, end, span } = this.timeline;
    const [unit, title] = this.events.isTrace ? [1, "references"]
                        : span > 5e6 ? [1e6, "time (s)"] : [1e3, "time (ms)"];
    const step = Math.max(roundStep(span * 90 / this.width), 1);
    for (let time = Math.ceil(Math.max(start, 0) / step) * step; time <= end; time += step) {
      const x = this.xOf(time);
      drawLine(pen, [[x, this.bottom], [x, this.bottom + 4]], Colour.FAINT);
      const label = formatCount(time / unit), cutOff = x + 4 * label.length > this.right + 14;
      if (!numbered) continue;
      drawText(pen, label, x, this.bottom + 13, { align: cutOff ? "right" : "center" });
    }
    drawLine(pen, [[this.left, this.bottom], [this.right, this.bottom]], Colour.FAINT);
    if (numbered) drawText(pen, title, this.right + 18, this.bottom + 13, { align: "left" });
  }

  clip(pen) {
    pen.beginPath();
    pen.rect(this.left, this.top - 2, this.width, this.height + 2);
    pen.clip();
  }

  paint() {
    const pen = freshPen(this.canvas);
    pen.drawImage(this.picture, 0, 0, this.canvas.clientWidth, this.canvas.clientHeight);
    this.clip(pen);
    const x = this.xOf(this.timeline.cursor);
    drawLine(pen, [[x, this.top], [x, this.bottom]], Colour.INK + "a0");
    if (this.drag) {
      const { x0, y0, x1, y1 } = this.drag;
      pen.fillStyle = Colour.BLUE + "30";
      if (this.dragIsBox()) pen.fillRect(x0, y0, x1 - x0, y1 - y0);
      else pen.fillRect(x0, this.top, x1 - x0, this.height);
    }
  }

  dragIsBox() {
    return this.zoomVertically && Math.abs(this.drag.y1 - this.drag.y0) > 16;
  }

  startDrag({ button, pointerId, offsetX: x, offsetY: y }) {
    if (button !== 0) return;
    this.drag = { x0: x, y0: y, x1: x, y1: y };
    this.canvas.setPointerCapture(pointerId);
  }

  moveDrag({ offsetX: x1, offsetY: y1 }) {
    if (!this.drag) return;
    Object.assign(this.drag, { x1, y1 });
    this.paint();
  }

  endDrag() {
    if (!this.drag) return;
    const { x0, y0, x1, y1 } = this.drag, isBox = this.dragIsBox();
    this.drag = null;
    if (Math.abs(x1 - x0) < 5) {
      this.timeline.onPick(this.eventAt(x0, y0));
      return;
    }
    if (isBox) this.zoomVertically(Math.min(y0, y1), Math.max(y0, y1));
    this.timeline.show(this.timeAt(Math.min(x0, x1)), this.timeAt(Math.max(x0, x1)));
  }
}
