// A run's events, held as one typed array for each field so that a million of them can be scanned
// at every redraw. An event is known by its index.
import { PAGE_SHIFT, RECORD_SIZE, readRecord } from "pictures/records.js";
import { hex } from "pictures/words.js";

const COLUMNS = { time: Float64Array, type: Uint8Array, detail: Uint8Array, pid: Uint16Array,
                  address: Uint32Array, frame: Uint32Array, value: Uint32Array };

// The first index whose value is at least `value`, in a sorted array.
export function lowerBound(sorted, value) {
  let low = 0, high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// A kernel run counts time in microseconds and has addresses. A trace counts references, and its
// addresses lead through pageRanks to pageNames.
export class Events {
  constructor(about, capacity) {
    this.about = about;
    this.isTrace = about.window !== null;
    this.startCount = 0;      // of the events that make a trace's starting table
    this.remarks = new Map(); // by step: the simulator's sentences
    this.count = 0;
    this.resize(capacity);
  }

  static ofRecords(buffer, about) {
    const events = new Events(about, buffer.byteLength / RECORD_SIZE), data = new DataView(buffer);
    for (let at = 0; at < buffer.byteLength; at += RECORD_SIZE) {
      const { time, type, detail, pid, address, frame, value } = readRecord(data, at);
      events.push(time, type, detail, pid, address, frame, value);
    }
    return events;
  }

  resize(capacity) {
    for (const [name, Column] of Object.entries(COLUMNS)) {
      const column = new Column(capacity);
      column.set(this[name]?.subarray(0, this.count) ?? []);
      this[name] = column;
    }
  }

  push(time, type, detail, pid, address, frame, value) {
    if (this.count === this.time.length) this.resize(2 * this.count + 1);
    const i = this.count++;
    this.time[i] = time;
    this.type[i] = type;
    this.detail[i] = detail;
    this.pid[i] = pid;
    this.address[i] = address;
    this.frame[i] = frame;
    this.value[i] = value;
  }

  /** @returns {import("pictures/records.js").KernelEvent} */
  at(i) {
    return Object.fromEntries(Object.keys(COLUMNS).map((name) => [name, this[name][i]]));
  }

  // The indexes of all events of these types, in order.
  select(...types) {
    const wanted = new Uint8Array(256), found = new Uint32Array(this.count);
    for (const type of types) wanted[type] = 1;
    let length = 0;
    for (let i = 0; i < this.count; i++) if (wanted[this.type[i]]) found[length++] = i;
    return found.slice(0, length);
  }

  // The part of a selection that falls between two times, both included.
  between(selection, start, end) {
    return selection.subarray(lowerBound(selection, lowerBound(this.time, start)),
                              lowerBound(selection, lowerBound(this.time, Math.floor(end) + 1)));
  }

  byProcess(selection) {
    const groups = new Map();
    for (const i of selection) {
      if (!groups.has(this.pid[i])) groups.set(this.pid[i], []);
      groups.get(this.pid[i]).push(i);
    }
    return new Map([...groups].map(([pid, group]) => [pid, Uint32Array.from(group)]));
  }

  page(i) {
    return this.isTrace ? this.pageRanks[this.address[i]] : this.address[i] >>> PAGE_SHIFT;
  }

  pageName(page) {
    if (this.isTrace) return this.pageNames[page] ?? "";
    return hex(page << PAGE_SHIFT);
  }

  processName(pid) {
    return `${this.about.processNames[pid] ?? "process"}[${pid}]`;
  }

  timeName(i) {
    return this.isTrace ? `t = ${this.time[i]}` : `${(this.time[i] / 1000).toFixed(3)} ms`;
  }
}
