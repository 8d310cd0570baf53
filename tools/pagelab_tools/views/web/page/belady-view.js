// The frames after each reference of a replayed string, for the last two runs. Each column is read
// from the kernel's pool when the program says that it has made a reference.
import { append, element, refill } from "pictures/drawing.js";
import { plural } from "pictures/words.js";

/**
 * @typedef {{page: number, isFault: boolean, pages: number[]}} Column `pages` has the newest first
 * @typedef {{frames: number, string: number[], columns: Column[]}} Run
 */

export class BeladyView {
  /** @param {import("web/session.js").Session} session */
  constructor({ memory, policy }) {
    Object.assign(this, { memory, policy });
    /** @type {Run[]} */
    this.runs = [];
    const { kernel } = memory, call = kernel.functionIfAny("sys_pagelab");
    if (call) kernel.onEntry(call.name, () => kernel.onReturn(() => this.look()));
  }

  look() {
    const { memory } = this, replay = memory.replay(), faults = memory.counter("faults_swap");
    if (replay?.done === 0) {
      this.runs = [...this.runs.slice(-1), { frames: replay.frames, string: replay.string(),
                                             columns: [] }];
    } else if (replay) {
      const { string, columns } = this.runs.at(-1);
      columns[replay.done - 1] ??= { page: string[replay.done - 1], isFault: faults > this.faults,
                                     pages: replay.loaded().reverse() };
    }
    this.faults = faults;
  }

  draw() {
    const [fewer, more] = [...this.runs].sort((a, b) => a.frames - b.frames);
    refill(element("comparison"), (box) => {
      if (fewer) addTable(box, fewer, more);
      if (more) addTable(box, more);
      append(box, "p", this.explain(fewer, more));
    });
  }

  explain(fewer, more) {
    if (!fewer) return "The frames of both runs will stay here.";
    const order = "The page that came last is on top" +
                  (this.policy === "fifo" ? ", and FIFO evicts the bottom one." : ".");
    if (!more || fewer.columns.length === 0) return order;
    const lost = fewer.columns.flatMap(({ isFault }, n) =>
      !isFault && more.columns[n]?.isFault ? [n + 1] : []);
    if (lost.length > 0) {
      return `${order} Yellow pages are in the ${fewer.frames} frames but not in the ` +
             `${more.frames}, so the larger memory alone faults at ` +
             `${lost.length > 1 ? "references" : "reference"} ${lost.join(", ")}.`;
    }
    const isOver = [fewer, more].every(({ columns, string }) => columns.length === string.length);
    return isOver ? `${order} Each hit in ${fewer.frames} frames is a hit in ${more.frames} too.`
                  : order;
  }
}

/** @type {(box: HTMLElement, run: Run, larger?: Run) => void} */
function addTable(box, { frames, string, columns }, larger) {
  const table = append(box, "table"), faults = columns.filter(({ isFault }) => isFault).length;
  table.className = "frames-by-time";
  append(table, "caption", `${frames} frames: ${plural(faults, "fault")}, marked *`);
  const heading = append(table, "tr");
  string.forEach((page, n) => {
    const isFault = columns[n]?.isFault;
    append(heading, "th", isFault ? `${page}*` : page).className = isFault ? "fault" : "";
  });
  for (let place = 0; place < frames; place++) {
    const row = append(table, "tr");
    string.forEach((_, n) => {
      const page = columns[n]?.pages[place], cell = append(row, "td");
      const isLost = page !== undefined && larger?.columns[n]?.pages.includes(page) === false;
      append(cell, isLost ? "mark" : "span", page ?? "");
    });
  }
}
