// The records of kernel/abi/event.h, which says what each field means for each type.

export const Type = { FAULT: 0, LOAD: 1, VICTIM: 2, FREE: 3, READ: 4, WRITE: 5, COPY: 6,
                      SUSPEND: 7, RESUME: 8, SAMPLE: 9, BITS: 10, HAND: 11, DISK: 12, FORK: 13,
                      NAME: 14, REFERENCE: 16, AREA: 17, AREA_NAME: 18, EVICTED: 23, TICK: 24,
                      SCORE: 25, REFUSED: 26, RESIDENT: 27 };
export const FaultKind = { ZERO: 0, FILE: 1, SWAP: 2, COW: 3, REUSE: 4, SOFT: 5 };
export const Use = { PROGRAM: 0, HEAP: 1, STACK: 2, FILE: 3, ANONYMOUS: 4, MOVED: 5 };
export const REFERENCED = 1, DIRTY = 2, BITS_CLEARED = 1;
export const FAULT_WAS_WRITE = 1, FAULT_WAS_MAJOR = 2, FAULT_LEFT_READ_ONLY = 4;
export const LOAD_DEMANDED = 0, LOAD_AHEAD = 1;
export const VICTIM_CHOSEN = 0, VICTIM_RELEASED = 1, VICTIM_PREFETCHER = 4;
export const RECORD_SIZE = 24, PAGE_SHIFT = 12, PAGE_SIZE = 1 << PAGE_SHIFT;

/**
 * @typedef {{time: number, type: number, detail: number, pid: number, address: number,
 *            frame: number, value: number}} KernelEvent
 */

/**
 * @param {DataView} data
 * @param {number} at
 * @returns {KernelEvent}
 */
export function readRecord(data, at) {
  return {
    time: data.getUint32(at, true) + data.getUint32(at + 4, true) * 2 ** 32,
    type: data.getUint8(at + 8),
    detail: data.getUint8(at + 9),
    pid: data.getUint16(at + 10, true),
    address: data.getUint32(at + 12, true),
    frame: data.getUint32(at + 16, true),
    value: data.getUint32(at + 20, true),
  };
}

/**
 * A name's bytes so far, with the piece that a NAME or AREA_NAME event carries.
 * @param {Uint8Array} bytes
 * @param {KernelEvent} event
 */
export function withNamePiece(bytes, { detail, address, frame, value }) {
  const piece = new Uint8Array(Uint32Array.of(address, frame, value).buffer);
  return Uint8Array.of(...bytes.slice(0, detail), ...piece.filter(Boolean));
}
