// Saves one picture as a PNG of a slide's shape, with its title and legend, whatever the window's.
import { drawMark, drawText, marksIn } from "pictures/drawing.js";
import { Colour } from "pictures/words.js";

const WIDTH = 960, HEIGHT = 540, SCALE = 2, MARGIN = 20, LINE = 20, MOST_CAPTION_ROWS = 9;
const SPARSE_HEIGHT = 210; // a clock's ring needs about this much
const FONT = "14px system-ui, sans-serif", TITLE_FONT = "600 20px system-ui, sans-serif";

/**
 * @typedef {object} Figure
 * @property {string} title
 * @property {HTMLCanvasElement} canvas
 * @property {(forSlide: boolean) => void} redraw
 * @property {boolean} [isSparse] it has so little in it that it should be magnified
 * @property {HTMLElement} legend
 * @property {string[]} captions paragraphs for under the picture
 */

// Breaks pieces that have a `text`, and perhaps a `mark`, into rows that fit, and gives each its x.
function flow(pen, pieces, gap) {
  const rows = [];
  let x = Infinity;
  for (const piece of pieces) {
    const width = pen.measureText(piece.text).width + (piece.mark ? LINE : 0);
    if (x + width > WIDTH - MARGIN) {
      rows.push([]);
      x = MARGIN;
    }
    rows.at(-1).push({ ...piece, x });
    x += width + gap;
  }
  return rows;
}

function flowWords(pen, paragraphs) {
  return paragraphs.flatMap((paragraph) =>
    flow(pen, paragraph.split(" ").map((text) => ({ text })), pen.measureText(" ").width));
}

function drawRows(pen, rows, top, colour) {
  rows.forEach((row, n) => {
    const y = top + (n + 0.5) * LINE;
    for (const { text, mark, x } of row) {
      if (mark) drawMark(pen, mark, x + 7, y, 6);
      drawText(pen, text, x + (mark ? LINE : 0), y, { align: "left", colour, font: FONT });
    }
  });
}

// The page's own canvas takes the slide's size for a moment, so the same code draws both.
function drawPicture(pen, { canvas, redraw, isSparse }, top, height) {
  const width = WIDTH - 2 * MARGIN;
  const zoom = isSparse ? Math.max(height / SPARSE_HEIGHT, 1) : 1;
  canvas.style.cssText = `position: fixed; width: ${width / zoom}px; height: ${height / zoom}px`;
  canvas.dataset.scale = SCALE * zoom;
  redraw(true);
  pen.drawImage(canvas, MARGIN, top, width, height);
  canvas.style.cssText = "";
  delete canvas.dataset.scale;
  redraw(false);
}

/**
 * @param {Figure} figure
 * @param {{title: string, subtitle: string}} about the run
 */
export function saveSlide(figure, about) {
  const slide = Object.assign(document.createElement("canvas"),
                              { width: WIDTH * SCALE, height: HEIGHT * SCALE });
  const pen = slide.getContext("2d");
  pen.scale(SCALE, SCALE);
  Object.assign(pen, { fillStyle: "white", textBaseline: "middle", font: FONT });
  pen.fillRect(0, 0, WIDTH, HEIGHT);

  const source = flowWords(pen, [`${about.title} (${about.subtitle})`]).slice(0, 3);
  const legend = flow(pen, marksIn(figure.legend), LINE);
  const captions = flowWords(pen, figure.captions);
  if (captions.length > MOST_CAPTION_ROWS)
    captions.splice(MOST_CAPTION_ROWS - 1, Infinity, [{ text: "…", x: MARGIN }]);
  const sourceTop = MARGIN + 26, legendTop = sourceTop + source.length * LINE + 4;
  const pictureTop = legendTop + legend.length * LINE + 4;
  const captionTop = HEIGHT - MARGIN - captions.length * LINE;

  drawText(pen, figure.title, MARGIN, MARGIN + 10,
           { align: "left", colour: Colour.INK, font: TITLE_FONT, width: WIDTH - 2 * MARGIN });
  drawRows(pen, source, sourceTop, Colour.FAINT);
  drawRows(pen, legend, legendTop, Colour.INK);
  drawPicture(pen, figure, pictureTop, captionTop - pictureTop - 4);
  drawRows(pen, captions, captionTop, Colour.INK);

  const link = Object.assign(document.createElement("a"),
                             { download: `${figure.canvas.id}.png`, href: slide.toDataURL() });
  document.body.appendChild(link).click();
  link.remove();
}
