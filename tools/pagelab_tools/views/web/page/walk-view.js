// The walk from CR3 to one address, as the processor would make it now.
import { append, element, refill } from "pictures/drawing.js";
import { PAGE_SIZE } from "pictures/records.js";
import { hex } from "pictures/words.js";
import { ACCESSED, DIRTY_BIT, GLOBAL, LARGE, PRESENT, USER, WRITABLE, permits, physicalAddress,
         walk } from "web/page-tables.js";

const COMMON_BITS = [["present", PRESENT], ["writable", WRITABLE], ["user", USER],
                     ["accessed", ACCESSED]];
const PAGE_BITS = [...COMMON_BITS, ["dirty", DIRTY_BIT]];
const HOW_TO_WALK = "Click a page or a frame, or type an address, to walk it.";

/** @returns {{address?: number, complaint?: string}} neither, if nothing has been typed */
export function parseAddress(text) {
  const digits = text.trim().replace(/^0x/i, "");
  if (digits === "") return {};
  if (!/^[0-9a-f]+$/i.test(digits))
    return { complaint: "That is not an address. Use the digits 0 to 9 and a to f." };
  const address = parseInt(digits, 16);
  return address < 2 ** 32 ? { address }
    : { complaint: "That is too large: an address has 32 bits, or eight hexadecimal digits." };
}

/**
 * @param {import("web/memory.js").Memory} memory
 * @param {import("web/memory.js").Process | undefined} process
 * @param {number | undefined} address
 * @param {string} [complaint] about what was typed
 */
export function drawWalk(memory, process, address, complaint) {
  refill(element("walk"), (list) => {
    if (process && address !== undefined) addLevels(list, memory, process, address);
    else append(list, "li", complaint ?? HOW_TO_WALK);
  });
}

function addLevels(list, memory, process, address) {
  const { directory, table } = walk(memory.kernel.memory, process.cr3, address);
  const isLarge = directory.entry & PRESENT && directory.entry & LARGE;
  addLine(list, `CR3 of ${process.name} `, hex(process.cr3));
  addEntry(list, "directory", directory, isLarge ? PAGE_BITS : COMMON_BITS,
           isLarge ? [["4 MiB page", LARGE], ["global", GLOBAL]] : []);
  if (table) {
    addEntry(list, "table", table, PAGE_BITS,
             table.entry & PRESENT ? [["global", GLOBAL]] : memory.absentEntryBits);
  }
  const isKernels = directory.entry & PRESENT && !(directory.entry & USER);
  append(list, "li", isKernels ? kernelOutcome({ directory, table }, address)
                               : outcome(memory, process, address));
}

function addLine(list, text, code) {
  const line = append(list, "li", text);
  append(line, "code", code);
  return line;
}

// `usual` bits are shown whenever the processor looks at them; `rare` ones only when they are set.
function addEntry(list, level, { index, at, entry }, usual, rare) {
  const line = addLine(list, `→ ${level}[${index}] at ${hex(at, 6)} is `, hex(entry));
  const bits = append(line, "div");
  bits.className = "bits";
  for (const [name, mask] of [...(entry & PRESENT ? usual : usual.slice(0, 1)),
                              ...rare.filter(([, bit]) => entry & bit)])
    append(bits, "span", `${name} ${entry & mask ? 1 : 0}`).className = entry & mask ? "set" : "";
}

function kernelOutcome(levels, address) {
  const physical = physicalAddress(levels, address);
  const place = physical === undefined ? "Not present. " : `→ physical ${hex(physical, 6)}. `;
  return `${place}The address is the kernel's: with the user bit clear, a program cannot touch it.`;
}

function outcome(memory, process, address) {
  const page = memory.pageAt(process, address), area = memory.areaAt(process, address);
  const remark = area ? whatATouchDoes(page, area) : outsideAreas(memory, process, address);
  return `${whereItIs(page, address)} ${remark}`.trim();
}

function whereItIs({ state, frame, slot }, address) {
  const offset = address % PAGE_SIZE;
  if (state === "swapped") return `Not present: the page is in swap slot ${slot}.`;
  if (state === "moving") return `Not present: the page is on its way in or out of frame ${frame}.`;
  if (state === "untouched") return "Not present.";
  return `→ frame ${frame}${state === "shared" ? " (shared)" : ""}, offset ${hex(offset, 3)}: ` +
         `physical ${hex(frame * PAGE_SIZE + offset, 6)}.`;
}

function whatATouchDoes({ state, entry }, area) {
  if (!area.isReadable) return "Its area is PROT_NONE, so any touch is illegal.";
  const aboutWrites = area.isWritable ? "" : " Its area is read-only, so a write is illegal.";
  if (state === "untouched") {
    return `A ${area.isWritable ? "touch" : "read"} will fault, and the kernel will ` +
           (area.isAnonymous ? "fill a frame with zeros." : "look for the page in its file.") +
           aboutWrites;
  }
  const isHeldBack = area.isWritable && permits(entry, false) && !permits(entry, true);
  return isHeldBack ? "The entry is read-only, so a write will fault, but it is legal."
                    : aboutWrites.trim();
}

function outsideAreas(memory, process, address) {
  return memory.isWithinStackLimit(process, address)
    ? "It is in no area, but the stack may grow down to it."
    : "It is in no area, so any touch is illegal.";
}
