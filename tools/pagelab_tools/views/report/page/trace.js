// Turns the lines of `pagelab sim --steps --json` into events, so that one page shows both a trace
// and a run. report/steps.py has left out what follows from earlier lines: the time, the frame of a
// hit, and the name of a victim. Time counts references. A page's first fault gets the kind ZERO,
// and its later ones SWAP.
import { DIRTY, FaultKind, REFERENCED, Type } from "pictures/records.js";
import { plural } from "pictures/words.js";
import { Events } from "report/events.js";

const PID = 1;
const SAMPLE_THINNING = 2000; // the distance between samples grows by one after each this many

// W(t, window): the pages used in the last `window` references.
class WorkingSet {
  constructor(window) {
    this.window = window;
    this.used = [];    // by time
    this.lastUse = []; // by page
    this.size = 0;
  }

  use(page) {
    const time = this.used.push(page) - 1, edge = time - this.window;
    if (edge >= 0 && this.lastUse[this.used[edge]] === edge) this.size--;
    if (!(this.lastUse[page] > edge)) this.size++;
    this.lastUse[page] = time;
  }
}

function remarksOn({ why = [], ticks, ticks_before: ticksBefore }) {
  return [...why, ...ticksBefore ? [`Before it: ${plural(ticksBefore, "tick")}.`] : [],
          ...ticks ? [`Then ${plural(ticks, "tick")}.`] : []];
}

class Converter {
  constructor(about) {
    this.events = new Events(about, 1024);
    this.numbers = new Map(); // of pages, by name, in order of appearance
    this.frameOf = [];        // by page
    this.pageIn = [];         // by frame
    this.workingSet = new WorkingSet(about.window);
    this.time = 0;
    this.resident = 0;
    this.hand = undefined;
  }

  add(step) {
    if (step.page !== undefined) this.addReference(step);
    else if (step.start !== undefined) this.addStartingTable(step.start);
  }

  addStartingTable(table) {
    this.time = table.t;
    for (const [frame, name] of table.loaded ?? []) this.place(frame, name, false);
    this.changeBits(table);
    this.events.startCount = this.events.count;
  }

  addReference(step) {
    this.time++;
    const page = this.number(step.page), frame = step.frame ?? this.frameOf[page];
    const write = step.write ?? 0, loaded = step.loaded ?? [];
    for (const [from, ...rest] of step.evicted ?? []) this.evict(from, rest.at(-1));
    if (step.fault && !loaded.some(([, name]) => name === step.page)) { // released at once
      this.load(frame, step.page, false);
      this.evict(frame, write);
    }
    for (const [to, name] of loaded) this.load(to, name, name !== step.page);
    this.changeBits(step);
    this.reference(page, frame, write, step.fault);
    if (step.why || step.ticks || step.ticks_before)
      this.events.remarks.set(this.workingSet.used.length, remarksOn(step));
  }

  changeBits({ bits = [], hand = this.hand }) {
    for (const [frame, referenced, dirty] of bits)
      this.emit(Type.BITS, 0, 0, frame, referenced * REFERENCED | dirty * DIRTY);
    if (hand !== this.hand) this.emit(Type.HAND, 0, 0, hand);
    this.hand = hand;
  }

  reference(page, frame, write, fault) {
    const kind = this.workingSet.lastUse[page] === undefined ? FaultKind.ZERO : FaultKind.SWAP;
    this.workingSet.use(page);
    if (this.time % (Math.floor(this.workingSet.used.length / SAMPLE_THINNING) + 1) === 0)
      this.emit(Type.SAMPLE, 0, this.resident, this.workingSet.size);
    if (fault) this.emit(Type.FAULT, kind, page, frame, write);
    else this.emit(Type.REFERENCE, write, page, frame);
  }

  load(frame, name, prefetched) {
    this.emit(Type.READ, 0, this.number(name), frame);
    this.place(frame, name, prefetched);
  }

  place(frame, name, prefetched) {
    const page = this.number(name);
    this.resident++;
    this.frameOf[page] = frame;
    this.pageIn[frame] = page;
    this.emit(Type.LOAD, prefetched, page, frame);
  }

  evict(frame, dirty) {
    this.resident--;
    this.emit(Type.VICTIM, 0, this.pageIn[frame], frame, dirty * DIRTY);
    if (dirty) this.emit(Type.WRITE, 0, this.pageIn[frame], frame);
  }

  number(name) {
    if (!this.numbers.has(name)) this.numbers.set(name, this.numbers.size);
    return this.numbers.get(name);
  }

  emit(type, detail, address, frame, value = 0) {
    this.events.push(this.time, type, detail, PID, address, frame, value);
  }

  // Padding puts numbers in order, in any base, and SPACE:PAGE too.
  finish() {
    const { events, numbers } = this;
    const keyed = [...numbers.keys()].map((name) =>
      [name.split(":").map((part) => part.padStart(24)).join(""), name]);
    keyed.sort(([a], [b]) => a < b ? -1 : 1);
    events.pageNames = keyed.map(([, name]) => name);
    events.pageRanks = new Uint32Array(numbers.size);
    events.pageNames.forEach((name, rank) => { events.pageRanks[numbers.get(name)] = rank; });
    events.resize(events.count);
    return events;
  }
}

/**
 * @param {ReadableStream<Uint8Array>} stream of whole lines
 * @returns {Promise<Events>}
 */
export async function eventsOfTrace(stream, about) {
  const converter = new Converter(about);
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done;) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    for (const step of JSON.parse(`[${lines}]`)) converter.add(step);
  }
  return converter.finish();
}
