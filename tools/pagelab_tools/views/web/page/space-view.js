// One process's address space: its areas from the top down, with a mark for each page.
import { CODE_FONT, addLegendEntry, addTooltip, clamp, drawMark, drawText, element, freshPen }
  from "pictures/drawing.js";
import { PAGE_SIZE } from "pictures/records.js";
import { Colour, formatCount, hex } from "pictures/words.js";

export const PAGE_STATES = {
  resident: { name: "resident", colour: Colour.BLUE, shape: "square" },
  shared: { name: "shared", colour: Colour.PINK, shape: "triangle" },
  swapped: { name: "swapped", colour: Colour.RED, shape: "diamond" },
  moving: { name: "in transit", colour: Colour.ORANGE, shape: "wedge" },
  untouched: { name: "untouched, or in its file", colour: "#d3d8de", shape: "circle" },
};

const LABEL_HEIGHT = 15, MOST_AREAS = 12, MOST_PAGES_OF_AN_AREA = 8192;
const LARGEST_PITCH = 20, LEAST_PITCH = 2;
// Every program has hundreds of pages of code, which must not crowd out the rest.
const PROGRAM_SCALE = 0.6;

/**
 * @typedef {import("web/memory.js").Area & {pages: number, top: number, pitch: number,
 *                                           columns: number}} Block
 */

export class SpaceView {
  /** @param {(address: number) => void} onPick */
  constructor(onPick) {
    this.canvas = element("space");
    /** @type {Block[]} */
    this.blocks = [];
    for (const state of Object.values(PAGE_STATES))
      addLegendEntry(element("page-states"), state, state.name);
    const pick = (address) => address !== undefined && onPick(address);
    this.canvas.addEventListener("click", ({ offsetX, offsetY }) =>
      pick(this.addressAt(offsetX, offsetY)));
    this.canvas.addEventListener("keydown", (press) => {
      if (!press.key.startsWith("Arrow")) return;
      press.preventDefault();
      pick(this.neighbour(press.key));
    });
    addTooltip(this.canvas, (x, y) => {
      const address = this.addressAt(x, y);
      return address === undefined ? "" : `Click to walk ${hex(address)}`;
    });
  }

  /**
   * @param {import("web/memory.js").Memory} memory
   * @param {import("web/memory.js").Process | undefined} process
   * @param {number | undefined} chosen an address
   */
  draw(memory, process, chosen) {
    const pen = freshPen(this.canvas);
    const areas = process ? joinNamesakes(memory.areasOf(process)).reverse() : [];
    this.chosen = chosen;
    this.layOut(nearest(areas, chosen));
    for (const block of this.blocks) {
      this.drawLabel(pen, block);
      for (let n = 0; n < block.pages; n++) {
        const address = block.start + n * PAGE_SIZE, [x, y] = centreOf(block, n);
        const state = PAGE_STATES[memory.pageAt(process, address).state];
        const isFaint = state === PAGE_STATES.untouched;
        drawMark(pen, state, x, y, block.pitch * (isFaint ? 0.24 : 0.4));
        if (chosen >= address && chosen < address + PAGE_SIZE) outline(pen, x, y, block.pitch);
      }
    }
  }

  drawLabel(pen, { name, start, end, pages, top }) {
    const y = top - LABEL_HEIGHT / 2, width = this.canvas.clientWidth;
    const part = pages * PAGE_SIZE < end - start ? `, first ${formatCount(pages)} pages` : "";
    drawText(pen, name + part, 2, y, { align: "left", colour: Colour.INK, width: width - 170 });
    drawText(pen, `${hex(start)}-${hex(end)}`, width, y, { align: "right", font: CODE_FONT });
  }

  // With the largest marks that let everything fit.
  layOut(areas) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    for (let size = LARGEST_PITCH; size >= LEAST_PITCH; size--) {
      let bottom = 0;
      this.blocks = areas.map((area) => {
        const pitch = area.isProgram ? Math.ceil(size * PROGRAM_SCALE) : size;
        const pages = Math.min((area.end - area.start) / PAGE_SIZE, MOST_PAGES_OF_AN_AREA);
        const columns = Math.max(Math.floor((width - 4) / pitch), 1), top = bottom + LABEL_HEIGHT;
        bottom = top + Math.ceil(pages / columns) * pitch + 1;
        return { ...area, pages, top, pitch, columns };
      });
      if (bottom <= height) return;
    }
  }

  addressAt(x, y) {
    const block = this.blocks.findLast(({ top }) => top <= y);
    if (!block) return undefined;
    const column = clamp(Math.floor((x - 2) / block.pitch), 0, block.columns - 1);
    const n = Math.floor((y - block.top) / block.pitch) * block.columns + column;
    return n < block.pages ? block.start + n * PAGE_SIZE : undefined;
  }

  // The page that an arrow key leads to. Past the edge of an area is the next one.
  neighbour(key) {
    const { blocks, chosen } = this;
    const index = blocks.findIndex(({ start, end }) => chosen >= start && chosen < end);
    if (index < 0) return blocks[0]?.start;
    const { start, pages, columns } = blocks[index];
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[key];
    const n = Math.floor((chosen - start) / PAGE_SIZE) + step;
    return n >= 0 && n < pages ? start + n * PAGE_SIZE : blocks[index + Math.sign(step)]?.start;
  }
}

const centreOf = ({ top, pitch, columns }, n) =>
  [2 + (n % columns + 0.5) * pitch, top + (Math.floor(n / columns) + 0.5) * pitch];

function outline(pen, x, y, pitch) {
  const size = Math.max(pitch, 8) + 1;
  Object.assign(pen, { strokeStyle: Colour.INK, lineWidth: 2 });
  pen.strokeRect(x - size / 2, y - size / 2, size, size);
}

// A program or a library is several areas side by side, with different protections.
function joinNamesakes(areas) {
  const joined = [];
  for (const area of areas) {
    const before = joined.at(-1);
    if (before?.name === area.name && before.end === area.start) before.end = area.end;
    else joined.push({ ...area });
  }
  return joined;
}

// As many areas as there is room for, round the chosen address.
function nearest(areas, chosen) {
  const index = areas.findIndex(({ start }) => start <= chosen);
  const first = clamp(index - MOST_AREAS / 2, 0, Math.max(areas.length - MOST_AREAS, 0));
  return areas.slice(first, first + MOST_AREAS);
}
