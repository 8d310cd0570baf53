// What the frames hold after any event.
//
// The kernel takes frames from all over RAM, so pages are shown in places instead, as on a
// blackboard: a new page takes the place that the last victim left. Seeking replays events from
// the nearest of the snapshots taken at the start.
import { NOWHERE } from "pictures/frame-picture.js";
import { DIRTY, FAULT_LEFT_READ_ONLY, FAULT_WAS_WRITE, LOAD_DEMANDED, REFERENCED, Type }
  from "pictures/records.js";

export const EMPTY = NOWHERE;
const FRAME_EVENTS = [Type.FAULT, Type.LOAD, Type.VICTIM, Type.FREE, Type.WRITE, Type.BITS,
                      Type.HAND, Type.REFERENCE, Type.SCORE];

export class FrameHistory {
  constructor(events) {
    this.events = events;
    this.assignPlaces();
    this.interval = Math.max(this.places, 8192);
    this.snapshots = [];
    const state = { content: new Int32Array(this.places).fill(EMPTY), // the event that loaded it
                    score: new Int32Array(this.places).fill(EMPTY),   // the event that told it
                    bits: new Uint8Array(this.places), hand: EMPTY };
    for (let i = 0; i <= events.count; i++) {
      if (i % this.interval === 0) this.snapshots.push(structuredClone(state));
      if (i < events.count) this.apply(state, i);
    }
  }

  // The kernel tells a fault just before the policy gains its page, if that ever happens.
  bringsPage(i) {
    const { type, frame } = this.events;
    return type[i] === Type.LOAD ||
           (type[i] === Type.FAULT && type[i + 1] === Type.LOAD && frame[i + 1] === frame[i]);
  }

  assignPlaces() {
    const { events } = this, placeOfFrame = new Map(), vacant = [];
    this.placeOf = new Int32Array(events.count).fill(EMPTY);
    this.places = 0;
    for (const i of events.select(...FRAME_EVENTS)) {
      const frame = events.frame[i], type = events.type[i];
      if (this.bringsPage(i) && !placeOfFrame.has(frame)) {
        placeOfFrame.set(frame, events.isTrace ? frame : vacant.pop() ?? this.places);
        this.places = Math.max(this.places, placeOfFrame.get(frame) + 1);
      }
      this.placeOf[i] = placeOfFrame.get(frame) ?? EMPTY;
      if ((type === Type.VICTIM || type === Type.FREE) && placeOfFrame.delete(frame))
        vacant.push(this.placeOf[i]);
    }
  }

  apply(state, i) {
    const { events } = this, place = this.placeOf[i], value = events.value[i];
    if (events.type[i] === Type.HAND) state.hand = place;
    if (place === EMPTY) return;
    switch (events.type[i]) {
      case Type.LOAD:
        state.content[place] = i;
        state.bits[place] |= value;
        // Older logs leave out the bits.
        if (!events.isTrace && events.detail[i] === LOAD_DEMANDED) state.bits[place] |= REFERENCED;
        break;
      case Type.FAULT:
        state.content[place] = i;
        state.bits[place] |= REFERENCED;
        if (value & FAULT_WAS_WRITE && !(value & FAULT_LEFT_READ_ONLY)) state.bits[place] |= DIRTY;
        break;
      case Type.REFERENCE:
        state.bits[place] |= REFERENCED | (events.detail[i] ? DIRTY : 0);
        break;
      case Type.VICTIM:
      case Type.FREE:
        state.content[place] = state.score[place] = EMPTY;
        state.bits[place] = 0;
        break;
      case Type.WRITE:
        state.bits[place] &= ~DIRTY;
        break;
      case Type.BITS:
        state.bits[place] = value & (REFERENCED | DIRTY);
        break;
      case Type.SCORE:
        state.score[place] = i;
        break;
    }
  }

  // The state once the first `count` events have happened.
  after(count) {
    const snapshot = Math.floor(count / this.interval);
    const state = structuredClone(this.snapshots[snapshot]);
    for (let i = snapshot * this.interval; i < count; i++) this.apply(state, i);
    return state;
  }
}
