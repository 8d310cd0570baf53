// A run's events, held as one typed array for each field so that a million of them can be scanned
// at every redraw. An event is known by its index.
import { PAGE_SHIFT, RECORD_SIZE, Type, readRecord } from "pictures/records.js";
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

// Padding puts numbers in order, in any base, and SPACE:PAGE too.
const sortKey = (name) => name.split(":").map((part) => part.padStart(24)).join("");

// A kernel run counts time in microseconds and has addresses. A trace counts references, and its
// addresses lead through pageRanks to pageNames; tools/sim/events.h has the other differences.
export class Events {
  /** @param {ArrayBuffer} buffer each record's first byte, then each one's second, and so on */
  constructor(buffer, about) {
    this.about = about;
    this.isTrace = about.pageNames !== null;
    this.count = buffer.byteLength / RECORD_SIZE;
    this.readRecords(new Uint8Array(buffer));
    if (this.isTrace) this.sortPages(about.pageNames);
    /** The simulator's reason for each victim, by event, if it gave any. */
    this.reasons = new Map(Array.from(this.select(Type.VICTIM).subarray(0, about.reasons.length),
                                      (i, n) => [i, about.reasons[n]]));
  }

  readRecords(bytes) {
    const { count } = this;
    const record = new Uint8Array(RECORD_SIZE), data = new DataView(record.buffer);
    for (const [name, Column] of Object.entries(COLUMNS)) this[name] = new Column(count);
    for (let i = 0; i < count; i++) {
      for (let n = 0; n < RECORD_SIZE; n++) record[n] = bytes[n * count + i];
      ({ time: this.time[i], type: this.type[i], detail: this.detail[i], pid: this.pid[i],
         address: this.address[i], frame: this.frame[i], value: this.value[i] } =
        readRecord(data, 0));
    }
  }

  sortPages(names) {
    const keyed = names.map((name, index) => ({ key: sortKey(name), name, index }));
    keyed.sort((a, b) => a.key < b.key ? -1 : 1);
    this.pageNames = keyed.map(({ name }) => name);
    this.pageRanks = new Uint32Array(names.length);
    keyed.forEach(({ index }, rank) => { this.pageRanks[index] = rank; });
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

  pageNameOf(i) {
    return this.isTrace || this.pid[i] ? this.pageName(this.page(i)) : "(cached)";
  }

  processName(pid) {
    return `${this.about.processNames[pid] ?? "process"}[${pid}]`;
  }

  timeName(i) {
    return this.isTrace ? `t = ${this.time[i]}` : `${(this.time[i] / 1000).toFixed(3)} ms`;
  }
}
