// The swap slots that are in use, in order and by owner. The free ones between them are left out,
// since there are thousands. A bar marks a slot whose page is in a frame as well.
import { addTooltip, clamp, element, freshPen } from "pictures/drawing.js";
import { Colour, plural } from "pictures/words.js";
import { describeOwners, ownerOf } from "web/owners.js";

const LEAST_CELLS = 128;

export class SwapView {
  /** @param {(owner: import("web/memory.js").Owner) => void} onPick */
  constructor(onPick) {
    this.canvas = element("swap");
    this.slots = [];
    this.canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const owner = this.slotAt(offsetX, offsetY)?.owners[0];
      if (owner) onPick(owner);
    });
    addTooltip(this.canvas, (x, y) => this.describe(this.slotAt(x, y)));
  }

  /**
   * @param {import("web/memory.js").Slot[]} slots
   * @param {import("web/memory.js").Frame[]} frames
   * @param {Map<number, string>} names of the processes
   * @param {number | undefined} chosen a slot's number
   */
  draw(slots, frames, names, chosen) {
    const frameOf = new Map(frames.map((frame) => [frame.slot, frame]));
    this.names = names;
    this.slots = slots.map(({ number, owners }) => {
      const frame = frameOf.get(number);
      return { number, frame: frame?.number, owners: [...owners, ...frame?.owners ?? []] };
    });
    const pen = freshPen(this.canvas), { clientWidth: width, clientHeight: height } = this.canvas;
    const cells = Math.max(2 ** Math.ceil(Math.log2(slots.length)), LEAST_CELLS);
    const rows = Math.ceil(Math.sqrt(cells * height / width)) || 1;
    const columns = Math.ceil(cells / rows), across = width / columns, down = height / rows;
    const gap = clamp(across - 3, 0, 1);
    Object.assign(this, { columns, across, down });
    for (let n = 0; n < rows * columns; n++) {
      const slot = this.slots[n], x = n % columns * across, y = Math.floor(n / columns) * down;
      pen.fillStyle = !slot ? "#f3f5f7"
                    : slot.number === chosen ? Colour.INK : ownerOf(slot).colour;
      pen.fillRect(x, y, across - gap, down - gap);
      pen.fillStyle = Colour.INK;
      if (slot?.frame !== undefined) pen.fillRect(x, y + down * 0.7, across - gap, down * 0.15);
    }
    element("swap-used").textContent = `${plural(slots.length, "slot")} in use`;
  }

  slotAt(x, y) {
    return this.slots[Math.floor(y / this.down) * this.columns + Math.floor(x / this.across)];
  }

  describe(slot) {
    if (!slot) return "";
    return `Slot ${slot.number}: ${describeOwners(slot, this.names)}` +
           (slot.frame === undefined ? "" : `, which is also in frame ${slot.frame}`);
  }
}
