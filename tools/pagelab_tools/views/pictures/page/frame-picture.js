// Draws frames: on a ring if they are few and the policy has a hand, else in rows. When the cells
// are too small for their words, a lens below shows the few that matter at full size.
import { addTooltip, clamp, drawLine, drawMark, drawText, freshPen } from "pictures/drawing.js";
import { DIRTY, REFERENCED } from "pictures/records.js";
import { Colour, bitsPhrase } from "pictures/words.js";

/**
 * @typedef {object} Cell
 * @property {number} [frame] its number; a free place may have none
 * @property {string} [page] a short name for what it holds; none if it is free
 * @property {number} [bits] REFERENCED and DIRTY
 * @property {string} [score] the policy's own number for it
 * @property {string} [colour] by default, that of its bits
 * @property {string} [owner] a short tag, for when the colour stands for the owner
 *
 * @typedef {object} FrameView
 * @property {number} count of places
 * @property {(place: number) => Cell} cellAt
 * @property {(place: number) => string} describe what a full place holds
 * @property {boolean} hasHand
 * @property {boolean} [hasScores] so the cells need a further line
 * @property {number} hand a place, or NOWHERE
 * @property {number} used the place to outline, or NOWHERE
 * @property {string} usedColour
 */

export const NOWHERE = -1;
export const BIT_COLOURS = ["#dfe3e8", "#8ecbf0", "#f7d58a", "#e8935a"]; // by R + 2 D
export const HAND = { colour: Colour.INK, shape: "wedge" };
const MOST_ON_RING = 12, MOST_IN_WORDS = 64;
const FULL_CELL = { width: 44, height: 37 }, SCORED_CELL = { width: 60, height: 48 };
const LENS_MARGIN = 21, LENS_PITCH = 66;

export class FramePicture {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    addTooltip(canvas, (x, y) => this.describePlace(this.placeAt(x, y)));
  }

  /** @param {FrameView} view */
  draw(view) {
    this.view = view;
    this.layOut();
    const pen = freshPen(this.canvas);
    if (this.onRing) {
      pen.ellipse(...this.middle, ...this.radii, 0, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: Colour.LINE, lineWidth: 3 });
      pen.stroke();
    }
    for (let place = 0; place < view.count; place++)
      drawCell(pen, view.cellAt(place), this.boxOf(place), this.fullCell);
    this.drawMarkers(pen, (place) => this.boxOf(place));
    for (const [place, box] of this.lens) drawCell(pen, view.cellAt(place), box, this.fullCell);
    this.drawMarkers(pen, (place) => this.lens.get(place));
    this.canvas.setAttribute("aria-label", this.inWords());
  }

  // Sets the size of a cell, centreOf(place), and the boxes in the lens.
  layOut() {
    const places = Math.max(this.view.count, 1);
    const { clientWidth: width, clientHeight: height } = this.canvas;
    this.lens = new Map();
    this.fullCell = this.view.hasScores ? SCORED_CELL : FULL_CELL;
    const lensHeight = this.fullCell.height + LENS_MARGIN;
    this.onRing = this.view.hasHand && places <= MOST_ON_RING && height >= 200;
    if (this.onRing) {
      const small = this.view.hasScores ? SCORED_CELL : { width: 56, height: 42 };
      this.cell = places > 6 ? small : { width: 84, height: 60 };
      this.middle = [width / 2, height / 2];
      const upright = (height - this.cell.height) / 2 - 4;
      this.radii = [Math.min((width - this.cell.width) / 2 - 4, upright * 1.5), upright];
      this.centreOf = (place) => {
        const angle = 2 * Math.PI * place / places;
        return [width / 2 + this.radii[0] * Math.sin(angle),
                height / 2 - this.radii[1] * Math.cos(angle)];
      };
      return;
    }
    this.layOutRows(places, width, height);
    if (isAtLeast(this.cell, this.fullCell)) return;
    this.layOutRows(places, width, height - lensHeight);
    this.layOutLens(width, height, lensHeight);
  }

  layOutRows(places, width, height) {
    const pitchFor = (columns) => [Math.min((width - 8) / columns, 120),
                                   Math.min((height - 14) / Math.ceil(places / columns), 90)];
    const size = ([across, down]) =>
      Math.min(across / this.fullCell.width, down / this.fullCell.height);
    let columns = 1;
    for (let more = 2; more <= Math.min(places, width * 4); more++)
      if (size(pitchFor(more)) >= size(pitchFor(columns))) columns = more;
    const rows = Math.ceil(places / columns), pitch = pitchFor(columns);
    const gap = pitch[0] > 40 ? 3 : pitch[0] > 4 ? 1 : 0;
    this.cell = { width: pitch[0] - gap, height: pitch[1] - gap };
    this.centreOf = (place) => [
      width / 2 + (place % columns - (columns - 1) / 2) * pitch[0],
      height / 2 + 3 + (Math.floor(place / columns) - (rows - 1) / 2) * pitch[1]];
  }

  layOutLens(width, height, lensHeight) {
    const { count, used, hand } = this.view;
    const shown = Math.min(Math.floor(width / LENS_PITCH), count);
    const first = clamp((used === NOWHERE ? hand : used) - (shown >> 1), 0, count - shown);
    for (let n = 0; n < shown; n++)
      this.lens.set(first + n, [width / 2 + (n - shown / 2) * LENS_PITCH + 2,
                                height - lensHeight + 10, LENS_PITCH - 4, lensHeight - 13]);
  }

  boxOf(place) {
    const [x, y] = this.centreOf(place), { width, height } = this.cell;
    return [x - width / 2, y - height / 2, width, height];
  }

  /** @returns {number} the place at this point, or NOWHERE */
  placeAt(x, y) {
    const isIn = ([left, top, width, height]) =>
      x >= left && x <= left + width && y >= top && y <= top + height;
    for (const [place, box] of this.lens ?? []) if (isIn(box)) return place;
    for (let place = 0; place < this.view?.count; place++)
      if (isIn(this.boxOf(place))) return place;
    return NOWHERE;
  }

  describePlace(place) {
    const cell = place === NOWHERE ? {} : this.view.cellAt(place);
    if (cell.page === undefined) return "";
    return `Frame ${cell.frame}: ${this.view.describe(place)}, ${statePhrase(cell)}` +
           (place === this.view.hand ? ", at the hand" : "");
  }

  // For screen readers.
  inWords() {
    const { count, cellAt, describe, hand } = this.view;
    if (count > MOST_IN_WORDS) return `${count} frames`;
    return Array.from({ length: count }, (_, place) => {
      const cell = cellAt(place);
      const holds = cell.page === undefined ? "free"
                  : `frame ${cell.frame}: ${describe(place)} ${statePhrase(cell)}`;
      return place === hand ? `${holds} (hand)` : holds;
    }).join("; ");
  }

  // `boxOf` gives nothing for a place that is not in this part of the picture.
  drawMarkers(pen, boxOf) {
    const { used, usedColour, hand } = this.view;
    if (used !== NOWHERE && boxOf(used)) outline(pen, boxOf(used), usedColour);
    if (hand === NOWHERE || !boxOf(hand)) return;
    if (this.onRing) {
      drawPointer(pen, this.middle, this.centreOf(hand), this.cell);
      return;
    }
    const [left, top, width] = boxOf(hand);
    drawMark(pen, HAND, left + width / 2, top - 3, 6);
    outline(pen, boxOf(hand), Colour.INK);
  }
}

const isAtLeast = (size, least) => size.width >= least.width && size.height >= least.height;
const statePhrase = ({ bits, score }) => bitsPhrase(bits) + (score ? ` (${score})` : "");

function outline(pen, [left, top, width, height], colour) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2.5 });
  pen.strokeRect(left - 1, top - 1, width + 2, height + 2);
}

function drawCell(pen, cell, box, fullCell) {
  const [left, top, width, height] = box, { frame, page, bits, owner, score } = cell;
  pen.fillStyle = page === undefined ? "#f3f5f7" : cell.colour ?? BIT_COLOURS[bits];
  pen.fillRect(...box);
  if (!isAtLeast({ width, height }, fullCell)) {
    drawSmallCell(pen, cell, box);
    return;
  }
  const style = { colour: Colour.INK, width: width - 4 }, x = left + width / 2;
  const room = fullCell === SCORED_CELL ? height * 0.78 : height; // for all but the score
  const font = `${clamp(Math.min(width / 5, room / 4), 9.5, 13)}px system-ui, sans-serif`;
  const number = width >= 76 && !owner ? `frame ${frame}` : `#${frame}`;
  if (frame !== undefined)
    drawText(pen, number, left + 2, top + room * 0.19, { ...style, font, align: "left" });
  if (owner) {
    drawText(pen, owner, left + width - 2, top + room * 0.19,
             { ...style, font: `bold ${font}`, align: "right" });
  }
  if (page === undefined) {
    drawText(pen, "free", x, top + height * 0.55);
    return;
  }
  const size = clamp(Math.min(1.5 * width / page.length, room * 0.36), 10, 26);
  drawText(pen, page, x, top + room * 0.52,
           { ...style, font: `bold ${size}px ui-monospace, monospace` });
  drawText(pen, bitsPhrase(bits), x, top + room * 0.84, { ...style, font });
  if (score) drawText(pen, `(${score})`, x, top + height * 0.87, { ...style, font });
}

// A dot stands for R, a bar for D and a tag for the owner, so that colour is never the only sign.
function drawSmallCell(pen, { frame, page, bits, owner }, [left, top, width, height]) {
  if (page === undefined || height < 7) return;
  const mark = Math.min(height / 4, 4);
  pen.fillStyle = Colour.INK;
  if (bits & REFERENCED) pen.fillRect(left + 1, top + 1, mark, mark);
  if (bits & DIRTY) pen.fillRect(left + 1, top + height - mark / 2 - 1, width - 2, mark / 2);
  const label = owner ?? String(frame);
  if (width >= 6 * label.length && height >= 12) {
    drawText(pen, label, left + width / 2, top + height / 2 + 1,
             { colour: Colour.INK, font: `${height >= 24 ? 12 : 9}px system-ui, sans-serif` });
  }
}

// The hand of a clock, which stops short of the cell that it points at.
function drawPointer(pen, [fromX, fromY], [toX, toY], cell) {
  const length = Math.hypot(toX - fromX, toY - fromY) - Math.hypot(cell.width, cell.height) / 2;
  pen.save();
  pen.translate(fromX, fromY);
  pen.rotate(Math.atan2(toX - fromX, fromY - toY));
  drawMark(pen, { colour: Colour.INK, shape: "circle" }, 0, 0, 6);
  drawLine(pen, [[0, 0], [0, 10 - length]], Colour.INK, { width: 3.5 });
  drawMark(pen, { colour: Colour.INK, shape: "triangle" }, 0, 7 - length, 6);
  pen.restore();
}
