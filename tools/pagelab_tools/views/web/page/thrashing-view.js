// The runs of the thrashing story and of its cure, on one scale. They outlast a restart.
import { append, element, refill } from "pictures/drawing.js";
import { Colour, formatCount } from "pictures/words.js";
import { drawRates } from "web/fault-rate.js";

const RESULT = /thrash processes=\d+ touches=(\d+) elapsed_us=(\d+) .*major_faults=(\d+)\s/;
const SIDES = [{ id: "thrashing", name: "Thrashing", colour: Colour.RED, dash: [] },
               { id: "load-control", name: "Its cure", colour: Colour.BLUE, dash: [5, 3] }];
const ROWS = [
  ["Policy, frames", ({ policy, frames }) => `${policy}, ${formatCount(frames)}`],
  ["Touches", ({ result }) => result && formatCount(result.touches)],
  ["Faults that read", ({ result }) => result && formatCount(result.reads)],
  ["Suspensions", ({ suspensions }) => formatCount(suspensions)],
];
const LEAST_SPAN_MS = 15000;

/** The latest run of each story, by its id. */
const runs = new Map();

export class ThrashingView {
  /** @param {import("web/session.js").Session} session */
  constructor({ memory, policy, frames, story, page }) {
    Object.assign(this, { memory, page, began: memory.uptime });
    this.run = { policy, frames, points: [], suspensions: 0, result: undefined };
    runs.set(story.id, this.run);
    element("comparison").replaceChildren();
    this.canvas = append(element("comparison"), "canvas");
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", "Faults a second in both runs");
    this.figures = append(element("comparison"), "div");
  }

  draw() {
    if (!this.run.result) this.follow(this.run);
    refill(this.figures, addFigures);
    const lines = SIDES.map((side) => ({ ...side, points: runs.get(side.id)?.points ?? [] }));
    const span = Math.max(LEAST_SPAN_MS, ...lines.map(({ points }) => points.at(-1)?.[0] ?? 0));
    drawRates(this.canvas, lines, [0, "faults a second, from the start"],
              [span, `${Math.round(span / 1000)} s`]);
  }

  follow(run) {
    const [sampledAt, rate] = this.page.views.rate.points.at(-1) ?? [];
    const time = sampledAt - this.began;
    if (time > (run.points.at(-1)?.[0] ?? 0)) run.points.push([time, rate]);
    run.suspensions = this.memory.counter("suspensions");
    const [, touches, microseconds, reads] = RESULT.exec(this.page.console.tail)?.map(Number) ?? [];
    if (microseconds) run.result = { touches, reads, speed: touches / microseconds };
  }
}

function addFigures(box) {
  const table = append(box, "table"), heading = append(table, "tr");
  const both = SIDES.map(({ id }) => runs.get(id));
  table.className = "figures";
  append(heading, "td");
  for (const { name, colour, dash } of SIDES) {
    const line = dash.length > 0 ? "dashed" : "solid";
    append(heading, "th", name).style.borderBottom = `2px ${line} ${colour}`;
  }
  for (const [name, figureOf] of ROWS) {
    const row = append(table, "tr");
    append(row, "th", name);
    for (const run of both) append(row, "td", (run && figureOf(run)) ?? "–");
  }
  append(box, "p", verdict(...both));
}

function verdict(plain, cured) {
  if (!plain?.result || !cured?.result) return "Run both stories to their end, to get the ratio.";
  if (plain.policy !== cured.policy || plain.frames !== cured.frames)
    return "Run both with the same policy and frames, to get the ratio.";
  if (cured.suspensions === 0) return "Load control suspended nobody, so it had nothing to cure.";
  if (plain.result.touches === 0) return "Without load control, no work was done at all.";
  const ratio = cured.result.speed / plain.result.speed;
  return `With load control, ${formatCount(Number(ratio.toPrecision(2)))} times as many touches ` +
         "were made in a second.";
}
