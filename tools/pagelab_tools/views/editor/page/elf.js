// Reads a 32-bit ELF file: an object that tcc made, or the kernel that it is to join. The fields
// are those of the System V ABI, chapter 4.

export const SectionType = { NONE: 0, SYMBOLS: 2, ZEROS: 8, RELOCATIONS: 9 };
export const SectionFlag = { IN_MEMORY: 2, CODE: 4 };
export const SymbolType = { FUNCTION: 2 };
export const Binding = { LOCAL: 0, GLOBAL: 1, WEAK: 2 };
export const UNDEFINED = 0, ABSOLUTE = 0xfff1; // in place of a symbol's section

// Where the file's header keeps these.
export const Header = { SEGMENTS: 28, SECTIONS: 32, SEGMENT_COUNT: 44, SECTION_COUNT: 48,
                        SECTION_NAMES: 50 };
export const SECTION_FIELDS = ["nameAt", "type", "flags", "address", "offset", "size", "link",
                               "info", "alignment", "entrySize"];
const SYMBOL_SIZE = 16, RELOCATION_SIZE = 8;

export class Elf {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.sections = Array.from({ length: this.half(Header.SECTION_COUNT) }, (_, index) => {
      const header = this.word(Header.SECTIONS) + 4 * SECTION_FIELDS.length * index;
      const fields = SECTION_FIELDS.map((field, n) => [field, this.word(header + 4 * n)]);
      return { header, ...Object.fromEntries(fields) };
    });
    const names = this.sections[this.half(Header.SECTION_NAMES)];
    for (const section of this.sections) section.name = this.text(names, section.nameAt);
    this.symbolTable = this.sections.find(({ type }) => type === SectionType.SYMBOLS);
    this.symbols = this.entries(this.symbolTable, SYMBOL_SIZE).map((at) => ({
      name: this.text(this.sections[this.symbolTable.link], this.word(at)),
      value: this.word(at + 4), size: this.word(at + 8), type: bytes[at + 12] & 15,
      binding: bytes[at + 12] >> 4, section: this.sections[this.half(at + 14)],
      isDefined: this.half(at + 14) !== UNDEFINED,
    }));
  }

  word(offset) {
    return this.view.getUint32(offset, true);
  }

  half(offset) {
    return this.view.getUint16(offset, true);
  }

  /** The string at an offset in a section of strings. */
  text(section, offset) {
    const start = section.offset + offset;
    return new TextDecoder().decode(this.bytes.subarray(start, this.bytes.indexOf(0, start)));
  }

  content({ type, offset, size }) {
    return type === SectionType.ZEROS ? new Uint8Array(size)
                                      : this.bytes.subarray(offset, offset + size);
  }

  /** @returns {number[]} the offset in the file of each entry of a section that is a table */
  entries({ offset, size }, entrySize) {
    return Array.from({ length: size / entrySize }, (_, index) => offset + index * entrySize);
  }

  get sectionsInMemory() {
    return this.sections.filter(({ flags }) => flags & SectionFlag.IN_MEMORY);
  }

  /** The words in memory that depend on a symbol's address. `offset` is within `section`. */
  *relocations() {
    for (const table of this.sections) {
      const section = this.sections[table.info];
      if (table.type !== SectionType.RELOCATIONS || !(section.flags & SectionFlag.IN_MEMORY))
        continue;
      for (const at of this.entries(table, RELOCATION_SIZE)) {
        yield { section, offset: this.word(at) - section.address, type: this.bytes[at + 4],
                symbol: this.symbols[this.word(at + 4) >>> 8] };
      }
    }
  }
}
