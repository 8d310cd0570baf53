// What each process used its addresses for: program, heap, stack, a library. Logs of pagelab 1.0
// do not say, and get no names.
import { PAGE_SHIFT, PAGE_SIZE, Type, Use, withNamePiece } from "pictures/records.js";
import { AREA_NAMES } from "pictures/words.js";
import { lowerBound } from "report/events.js";

/** @typedef {{first: number, end: number, name: string, earlier: Area | undefined}} Area */

export class Areas {
  /** @param {import("report/events.js").Events} events */
  constructor(events) {
    /** @type {Map<number, Area>} by process; a child's list goes on into its parent's */
    this.newest = new Map();
    let nameBytes = new Uint8Array();
    for (const i of events.select(Type.FORK, Type.AREA, Type.AREA_NAME)) {
      const { type, detail, pid, address, frame, value } = events.at(i);
      const earlier = this.newest.get(pid);
      if (type === Type.FORK) {
        this.newest.set(pid, this.newest.get(value));
      } else if (type === Type.AREA) {
        const name = detail === Use.MOVED ? this.nameAt(pid, value) : AREA_NAMES[detail] ?? "";
        this.newest.set(pid, { first: address >>> PAGE_SHIFT, end: Math.ceil(frame / PAGE_SIZE),
                               name, earlier });
      } else if (earlier) {
        nameBytes = withNamePiece(nameBytes, events.at(i));
        earlier.name = new TextDecoder().decode(nameBytes);
      }
    }
  }

  nameAt(pid, address) {
    return this.namesOf(pid, [address >>> PAGE_SHIFT])[0];
  }

  /**
   * For each page, the name of the last area that held it, or "".
   * @param {number} pid
   * @param {ArrayLike<number>} pages in order
   * @returns {string[]}
   */
  namesOf(pid, pages) {
    const names = new Array(pages.length).fill("");
    let unnamed = pages.length;
    for (let area = this.newest.get(pid); area && unnamed > 0; area = area.earlier) {
      for (let n = lowerBound(pages, area.first); pages[n] < area.end; n++) {
        if (names[n] || !area.name) continue;
        names[n] = area.name;
        unnamed--;
      }
    }
    return names;
  }
}
