// Cuts the events into the player's steps. A step is one fault or, in a trace, one reference: that
// event is its anchor. Step 0 is the memory at the start.
import { LOAD_AHEAD, LOAD_DEMANDED, Type } from "pictures/records.js";
import { lowerBound } from "report/events.js";

export class Steps {
  /** @param {import("report/events.js").Events} events */
  constructor(events) {
    this.events = events;
    this.anchors = events.select(Type.FAULT, Type.REFERENCE, Type.REFUSED);
    this.count = this.anchors.length;
    /** By step: how many events have happened by its end. */
    this.ends = events.isTrace ? this.endsInTrace() : this.endsInRun();
  }

  // The simulator tells a reference before all that it causes, up to the ticks that follow it.
  endsInTrace() {
    const ends = new Uint32Array(this.count + 1).fill(this.events.count);
    ends.set(this.anchors);
    const firstTick = this.events.type.indexOf(Type.TICK);
    if (firstTick >= 0) ends[0] = Math.min(ends[0], firstTick);
    return ends;
  }

  endsInRun() {
    const ends = new Uint32Array(this.count + 1);
    this.anchors.forEach((anchor, n) => {
      ends[n + 1] = this.endOfFault(anchor, this.anchors[n + 1] ?? this.events.count);
    });
    return ends;
  }

  // The kernel tells a fault once it has a frame. After that come its page's load and copy, and
  // the pages that are brought in with it.
  endOfFault(fault, nextFault) {
    const { type, detail, frame, address } = this.events;
    let end = fault + 1;
    for (let i = end; i < nextFault; i++) {
      if (type[i] !== Type.LOAD && type[i] !== Type.COPY) continue;
      const isOwn = i === end && frame[i] === frame[fault] && address[i] === address[fault];
      if (!isOwn && !(type[i] === Type.LOAD && detail[i] === LOAD_AHEAD)) break;
      end = i + 1;
    }
    return end;
  }

  /** @returns {number[]} the first event of a step, and the one after its last */
  range(step) {
    return [this.ends[step - 1] ?? 0, this.ends[step]];
  }

  /** The step that an event belongs to; count + 1 if it comes after the last. */
  holding(i) {
    return lowerBound(this.ends, i + 1);
  }

  /** The event that names the frame which a step used; undefined for step 0. */
  use(step) {
    const { type, detail, isTrace } = this.events;
    let i = this.anchors[step - 1];
    if (isTrace && type[i] === Type.FAULT)
      while (type[i] !== Type.LOAD || detail[i] !== LOAD_DEMANDED) i++;
    return i;
  }
}
