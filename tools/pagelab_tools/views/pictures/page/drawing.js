// Small helpers for canvases, legends and the tooltip. Text from the run only ever goes into
// textContent or onto a canvas, so it cannot become markup.
import { Colour } from "pictures/words.js";

export const FONT = "12px system-ui, sans-serif", CODE_FONT = "12px ui-monospace, monospace";

export const element = (id) => document.getElementById(id);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function append(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

// Gives a parent the children that fill(box) makes, but only if their text differs from what it
// has: new nodes would lose a selection or a click, and be read aloud again.
export function refill(parent, fill) {
  const box = document.createElement("div");
  fill(box);
  if (box.textContent !== parent.textContent) parent.replaceChildren(...box.childNodes);
}

// Clears a canvas, matches it to the screen's resolution or to its data-scale, and returns a pen in
// CSS pixels.
export function freshPen(canvas) {
  const scale = Number(canvas.dataset.scale ?? devicePixelRatio);
  canvas.width = canvas.clientWidth * scale;
  canvas.height = canvas.clientHeight * scale;
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.textBaseline = "middle";
  return pen;
}

export function drawText(pen, text, x, y, { align = "center", colour = Colour.FAINT, font = FONT,
                                            width = undefined } = {}) {
  Object.assign(pen, { textAlign: align, fillStyle: colour, font });
  pen.fillText(text, x, y, width);
}

export function drawLine(pen, points, colour, { width = 1, dash = [] } = {}) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.setLineDash(dash);
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
  pen.setLineDash([]);
}

const SHAPE_CORNERS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  diamond: [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]],
  triangle: [[0, -1.2], [1.2, 1], [-1.2, 1]],
  wedge: [[0, 1.2], [1.2, -1], [-1.2, -1]],
};

export function drawMark(pen, { colour, shape = "square" }, x, y, radius) {
  pen.fillStyle = colour;
  if (radius < 2) { // too small for its shape to show, and a rectangle is far quicker
    pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    return;
  }
  pen.beginPath();
  if (shape === "circle") pen.arc(x, y, radius, 0, 2 * Math.PI);
  else for (const [dx, dy] of SHAPE_CORNERS[shape]) pen.lineTo(x + dx * radius, y + dy * radius);
  pen.fill();
}

const marksOfEntries = new WeakMap();

export function addLegendEntry(legend, mark, text, tag = "span") {
  const entry = append(legend, tag);
  const swatch = append(entry, "canvas");
  entry.append(text);
  drawMark(freshPen(swatch), mark, 7, 7, 5.5);
  marksOfEntries.set(entry, mark);
  return entry;
}

// A legend's entries, for drawing it elsewhere: without those that have been switched off.
export function marksIn(legend) {
  return [...legend.children].filter((entry) => entry.getAttribute("aria-pressed") !== "false")
    .map((entry) => ({ mark: marksOfEntries.get(entry), text: entry.textContent }));
}

// The smallest of 1, 2, 5, 10, 20... (or of 0.5, 0.2...) that is at least `least`.
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

// Shows textAt(x, y) beside the pointer, where that is not empty.
export function addTooltip(canvas, textAt) {
  const tooltip = element("tooltip");
  canvas.addEventListener("pointerleave", () => { tooltip.hidden = true; });
  canvas.addEventListener("pointermove", (pointer) => {
    tooltip.textContent = pointer.buttons ? "" : textAt(pointer.offsetX, pointer.offsetY);
    tooltip.hidden = tooltip.textContent === "";
    tooltip.style.left = `${clamp(pointer.clientX + 14, 0, innerWidth - 360)}px`;
    tooltip.style.top = `${Math.min(pointer.clientY + 16, innerHeight - tooltip.offsetHeight)}px`;
  });
}
