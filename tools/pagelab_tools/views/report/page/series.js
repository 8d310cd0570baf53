// The line charts: resident and working sets, fault rates and disk traffic.
import { addLegendEntry, append, drawText, element } from "pictures/drawing.js";
import { drawLinePlot } from "pictures/line-plot.js";
import { Type } from "pictures/records.js";
import { Colour, PROCESS_COLOURS } from "pictures/words.js";
import { lowerBound } from "report/events.js";
import { Chart } from "report/timeline.js";

const MOST_PROCESS_LINES = 64;

// `lines()` gives the lines of drawLinePlot for the times in sight.
class LineChart extends Chart {
  constructor(canvas, timeline, { unit, lines, numbered = false }) {
    super(canvas, timeline, { numbered });
    Object.assign(this, { unit, lines });
  }

  draw(pen) {
    drawLinePlot(pen, this, this.lines(), (time) => this.xOf(time));
    drawText(pen, this.unit, this.right + 8, this.top + this.height / 2, { align: "left" });
  }
}

// How often the selected events happen, as steps: for each second, or each reference of a trace.
function ratePoints(timeline, selection) {
  const { events, first, last, start, end, span } = timeline;
  const width = Math.max(Math.ceil(span / 90), 1), points = [];
  for (let from = Math.floor(start / width) * width - 0.5; from < end; from += width) {
    const [left, right] = [Math.max(from, first), Math.min(from + width, last)];
    if (right - left < width / 4) continue; // a sliver would give a wild rate
    const rate = events.between(selection, left, right).length / (right - left);
    const value = events.isTrace ? rate : rate * 1e6;
    points.push([left, value], [right, value]);
  }
  return points;
}

// For each event of one process, its resident set afterwards, where no event says so. That is
// exact for a trace. In a log of an older release it is an estimate: loads and victims are counted
// between samples, and a copy cancels its own load, since it replaces a shared page.
function countResident(events, changes, resident) {
  let pages = 0;
  for (const i of changes) {
    if (events.type[i] === Type.SAMPLE) pages = events.address[i];
    else if (events.type[i] === Type.SUSPEND) pages = 0;
    else pages = Math.max(pages + (events.type[i] === Type.LOAD ? 1 : -1), 0);
    resident[i] = pages;
  }
}

// A level that each selected event sets to values[i], as steps, read about once a pixel.
function levelPoints({ events, start, end, span }, selection, values) {
  const points = [], stop = Math.min(end, events.time[selection.at(-1)] + span / 900);
  for (let time = start; time <= stop; time += span / 900) {
    const next = lowerBound(selection, lowerBound(events.time, Math.floor(time) + 1));
    if (next > 0) points.push([time, values[selection[next - 1]]]);
  }
  return points;
}

// The processes with the most faults get the colours, and the others are grey.
class Processes {
  constructor(timeline) {
    const { events } = timeline;
    const samples = events.byProcess(events.select(Type.SAMPLE));
    const isTold = events.type.includes(Type.RESIDENT);
    const changes = events.byProcess(
      isTold ? events.select(Type.RESIDENT)
             : events.select(Type.SAMPLE, Type.SUSPEND, Type.LOAD, Type.VICTIM, Type.COPY));
    this.resident = isTold ? events.value : new Uint32Array(events.count);
    if (!isTold) for (const own of changes.values()) countResident(events, own, this.resident);
    this.timeline = timeline;
    this.all = [...events.byProcess(events.select(Type.FAULT))]
      .sort(([, a], [, b]) => b.length - a.length)
      .map(([pid, faults]) => ({ pid, faults, name: events.processName(pid), colour: Colour.GREY,
                                 samples: samples.get(pid) ?? [],
                                 changes: changes.get(pid) ?? [] }));
    this.coloured = this.all.slice(0, PROCESS_COLOURS.length).sort((a, b) => a.pid - b.pid);
    this.coloured.forEach((process, n) => { process.colour = PROCESS_COLOURS[n]; });
  }

  // The busiest last, so that it is drawn on top.
  shown() {
    const { pid } = this.timeline;
    return this.all.filter((process) => pid === null || process.pid === pid)
      .slice(0, MOST_PROCESS_LINES).reverse();
  }

  addLegend(legend) {
    for (const process of this.coloured) addLegendEntry(legend, process, process.name);
    const others = Math.min(this.all.length, MOST_PROCESS_LINES) - this.coloured.length;
    if (others > 0) addLegendEntry(legend, { colour: Colour.GREY }, `the next ${others}`);
  }

  addMenu(menu) {
    for (const { pid, name } of [...this.all].sort((a, b) => a.pid - b.pid))
      append(menu, "option", name).value = pid;
    menu.hidden = this.all.length < 2;
    menu.addEventListener("change", () => {
      this.timeline.showProcess(menu.value === "" ? null : Number(menu.value));
    });
  }
}

export function addProcessCharts(timeline) {
  const { events } = timeline, processes = new Processes(timeline);
  if (!events.isTrace) processes.addLegend(element("processes"));
  processes.addMenu(element("process"));
  new LineChart(element("memory"), timeline, {
    unit: "pages",
    lines: () => processes.shown().flatMap(({ changes, samples, colour }) => [
      { points: levelPoints(timeline, changes, processes.resident), colour },
      { points: levelPoints(timeline, samples, events.frame), colour, dash: [4, 3] },
    ]),
  });
  new LineChart(element("fault-rate"), timeline, {
    unit: events.isTrace ? "faults / ref." : "faults / s",
    lines: () => processes.shown().map(({ faults, colour }) =>
      ({ points: ratePoints(timeline, faults), colour })),
  });
}

export function addDiskChart(timeline) {
  const { events } = timeline;
  const directions = [
    { name: "read", colour: Colour.BLUE, selection: events.select(Type.READ) },
    { name: "written", colour: Colour.RED, selection: events.select(Type.WRITE) },
  ];
  for (const direction of directions)
    addLegendEntry(element("directions"), direction, direction.name);
  new LineChart(element("disk"), timeline, {
    unit: events.isTrace ? "pages / ref." : "pages / s",
    numbered: true,
    lines: () => directions.map(({ selection, colour }) =>
      ({ points: ratePoints(timeline, selection), colour, fill: true })),
  });
}
