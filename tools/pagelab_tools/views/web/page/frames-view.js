// The frames, by owner. A frame keeps its place in the picture while it is in use, and a new one
// takes the first free place, so that the picture holds still.
import { addLegendEntry, element } from "pictures/drawing.js";
import { FramePicture, HAND, NOWHERE } from "pictures/frame-picture.js";
import { PAGE_SHIFT } from "pictures/records.js";
import { Colour, formatCount } from "pictures/words.js";
import { CACHE, NOBODY, SHARED, describeOwners, ownerFor, ownerOf } from "web/owners.js";

export class FramesView {
  /** @param {(owner: {pid: number, address: number}) => void} onPick */
  constructor(onPick) {
    this.picture = new FramePicture(element("frames"));
    /** @type {(import("web/memory.js").Frame | undefined)[]} */
    this.places = [];
    /** @type {number[]} the frame that each place has, or had last */
    this.numbers = [];
    this.legendText = "";
    addLegendEntry(element("hand"), HAND, "hand");
    element("frames").addEventListener("click", ({ offsetX, offsetY }) => {
      const owner = this.places[this.picture.placeAt(offsetX, offsetY)]?.owners[0];
      if (owner) onPick(owner);
    });
  }

  /**
   * @param {{limit: number, frames: import("web/memory.js").Frame[]}} inUse
   * @param {Map<number, string>} names of the processes
   * @param {{hand?: number, chosen?: number, suspended: Set<number>}} marked frames, and pids
   */
  draw({ limit, frames }, names, { hand, chosen, suspended }) {
    this.assignPlaces(frames, Math.max(limit, frames.length));
    const places = this.places;
    const placeOf = (number) => number === undefined ? NOWHERE : this.numbers.indexOf(number);
    const used = placeOf(chosen);
    this.picture.draw({
      count: places.length,
      cellAt: (place) => cellFor(places[place], place === used ? chosen : undefined),
      describe: (place) => describeOwners(places[place], names),
      hasHand: hand !== undefined, hand: placeOf(hand),
      used, usedColour: Colour.BLUE,
    });
    element("frames-used").textContent =
      `${formatCount(frames.length)} of ${formatCount(limit)} in use`;
    element("hand").style.visibility = hand === undefined ? "hidden" : "";
    this.showLegend(names, suspended, new Set(frames.map(ownerOf)));
  }

  assignPlaces(frames, count) {
    const waiting = new Map(frames.map((frame) => [frame.number, frame]));
    const earlier = this.places.length === count ? this.places : [];
    this.places = Array.from({ length: count }, (_, place) => {
      const frame = waiting.get(earlier[place]?.number);
      waiting.delete(frame?.number);
      return frame;
    });
    const newcomers = waiting.values();
    this.places = this.places.map((frame) => frame ?? newcomers.next().value);
    const inUse = new Set(frames.map(({ number }) => number));
    this.numbers = this.places.map((frame, place) =>
      frame?.number ?? (inUse.has(this.numbers[place]) ? undefined : this.numbers[place]));
  }

  showLegend(names, suspended, owners) {
    const entries = [
      ...Array.from(names, ([pid, name]) =>
        [ownerFor(pid), suspended.has(pid) ? `${name} suspended` : name]),
      ...[SHARED, CACHE, NOBODY].filter((owner) => owners.has(owner))
        .map((owner) => [owner, `${owner.tag} ${owner.name}`])];
    const text = entries.map(([, name]) => name).join();
    if (text === this.legendText) return;
    this.legendText = text;
    element("owners").replaceChildren();
    for (const [mark, name] of entries) addLegendEntry(element("owners"), mark, name);
  }
}

/**
 * A free place shows a number only while a step is about the frame that has just left it.
 * @returns {import("pictures/frame-picture.js").Cell}
 */
function cellFor(frame, numberIfFree) {
  if (!frame) return { frame: numberIfFree };
  const { number, bits, owners, label } = frame, { tag, colour } = ownerOf(frame);
  const page = owners.length === 0 ? "-"
    : label?.toString() ?? (owners[0].address >>> PAGE_SHIFT).toString(16).padStart(5, "0");
  return { frame: number, page, bits, colour, owner: tag };
}
