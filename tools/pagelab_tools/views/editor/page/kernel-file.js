// Writes the ELF file that GRUB loads: the open kernel's, with three things after its end. They are
// a new segment, and longer copies of the symbols and their names, so that a panic's backtrace can
// name the new functions.
import { ABSOLUTE, Binding, Header, SECTION_FIELDS, SectionType, SymbolType } from "editor/elf.js";
import { PAGE_SIZE } from "pictures/records.js";

const SEGMENT_HEADER_SIZE = 32, LOADED = 1, ALL_RIGHTS = 7;

const words = (...values) => new Uint8Array(Uint32Array.from(values).buffer);

function joined(pieces) {
  const all = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    all.set(piece, at);
    at += piece.length;
  }
  return all;
}

function symbolsWith(kernel, functions) {
  const symbols = [kernel.content(kernel.symbolTable)];
  const names = [kernel.content(kernel.sections[kernel.symbolTable.link])];
  let nameAt = names[0].length;
  for (const { name, address, size } of functions) {
    const kind = ABSOLUTE << 16 | Binding.GLOBAL << 4 | SymbolType.FUNCTION;
    symbols.push(words(nameAt, address, size, kind));
    names.push(new TextEncoder().encode(`${name}\0`));
    nameAt += names.at(-1).length;
  }
  return [joined(symbols), joined(names)];
}

// The linker pads the segments' headers to a page, so there is room for one more.
function addSegmentHeader(kernel, offset, address, size) {
  const first = kernel.word(Header.SEGMENTS), count = kernel.half(Header.SEGMENT_COUNT);
  const kernelBase = kernel.word(first + 8) - kernel.word(first + 12); // virtual less physical
  kernel.bytes.set(words(LOADED, offset, address, address - kernelBase, size, size, ALL_RIGHTS,
                         PAGE_SIZE), first + count * SEGMENT_HEADER_SIZE);
  kernel.view.setUint16(Header.SEGMENT_COUNT, count + 1, true);
}

function changeSection(kernel, section, changes) {
  const changed = { ...section, ...changes };
  kernel.bytes.set(words(...SECTION_FIELDS.map((field) => changed[field])), section.header);
}

/**
 * @param {import("editor/elf.js").Elf} kernel whose headers are changed
 * @param {number} address of the segment
 * @param {Uint8Array} segment
 * @param {{name: string, address: number, size: number}[]} functions
 * @returns {Uint8Array}
 */
export function withSegment(kernel, address, segment, functions) {
  const [symbols, names] = symbolsWith(kernel, functions);
  const padding = new Uint8Array(PAGE_SIZE - kernel.bytes.length % PAGE_SIZE);
  const segmentAt = kernel.bytes.length + padding.length, symbolsAt = segmentAt + segment.length;
  addSegmentHeader(kernel, segmentAt, address, segment.length);
  changeSection(kernel, kernel.symbolTable, { offset: symbolsAt, size: symbols.length });
  changeSection(kernel, kernel.sections[kernel.symbolTable.link],
                { offset: symbolsAt + symbols.length, size: names.length });
  for (const section of kernel.sections) {
    if (section.type === SectionType.RELOCATIONS) // GRUB refuses a kernel that has any
      changeSection(kernel, section, { type: SectionType.NONE, size: 0 });
  }
  return joined([kernel.bytes, padding, segment, symbols, names]);
}
