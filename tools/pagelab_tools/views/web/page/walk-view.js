// The walk from CR3 to one address, as the processor would make it now.
import { append, element } from "pictures/drawing.js";
import { PAGE_SIZE } from "pictures/records.js";
import { hex } from "pictures/words.js";
import { ACCESSED, DIRTY_BIT, PRESENT, USER, WRITABLE, walk } from "web/page-tables.js";

const DIRECTORY_BITS = PRESENT | WRITABLE | USER | ACCESSED;
const TABLE_BITS = DIRECTORY_BITS | DIRTY_BIT;

let shown = "";

/**
 * @param {import("web/memory.js").Memory} memory
 * @param {import("web/memory.js").Process | undefined} process
 * @param {number | undefined} address
 */
export function drawWalk(memory, process, address) {
  const list = document.createElement("ol");
  if (process && address !== undefined) addLevels(list, memory, process, address);
  else append(list, "li", "Click a page or a frame, or type an address, to walk it from CR3.");
  if (list.textContent === shown) return; // so that its text can be selected
  shown = list.textContent;
  element("walk").replaceChildren(...list.children);
}

function addLevels(list, memory, process, address) {
  const { directory, table } = walk(memory.kernel.memory, process.cr3, address);
  addLine(list, `CR3 of ${process.name} `, hex(process.cr3));
  addEntry(list, "directory", directory, memory.entryBits, DIRECTORY_BITS);
  if (table) addEntry(list, "table", table, memory.entryBits, TABLE_BITS);
  append(list, "li", outcome(memory, process, address, directory));
}

function addLine(list, text, code) {
  const line = append(list, "li", text);
  append(line, "code", code);
  return line;
}

// The processor's bits are shown even when clear; the kernel's own only when set.
function addEntry(list, level, { index, at, entry }, names, processorBits) {
  const line = addLine(list, `→ ${level}[${index}] at ${hex(at, 6)} is `, hex(entry));
  const bits = append(line, "div");
  bits.className = "bits";
  for (const [name, mask] of names) {
    const isSet = (entry & mask) !== 0;
    if (isSet || mask & (entry & PRESENT ? processorBits : PRESENT))
      append(bits, "span", `${name} ${isSet ? 1 : 0}`).className = isSet ? "set" : "";
  }
}

function outcome(memory, process, address, directory) {
  if (directory.entry & PRESENT && !(directory.entry & USER))
    return "This is the kernel's address: the user bit is clear, so the program cannot touch it.";
  const { state, frame, slot } = memory.pageAt(process, address), offset = address % PAGE_SIZE;
  if (state === "swapped") return `Not present: the page is in swap slot ${slot}.`;
  if (state === "moving") return `Not present: the page is on its way in or out of frame ${frame}.`;
  if (state !== "untouched") {
    return `→ frame ${frame}${state === "shared" ? " (shared)" : ""}, offset ${hex(offset, 3)}: ` +
           `physical ${hex(frame * PAGE_SIZE + offset, 6)}`;
  }
  return memory.areaAt(process, address)
    ? "Not present: a touch will fault, and the kernel will fill a frame with zeros or from a file."
    : "Not present, and in no area of the process.";
}
