// Finishes linking a kernel. tools/make/editor.mk has linked all but a few files, and kept the
// relocations: the list of words that hold an address. The missing files go after the kernel's end,
// so nothing else moves, and what gdb told the page about the kernel stays true.
//
//     | the open kernel | new code | new data | each table of linker.ld that gains entries |
import { Binding, Elf, SectionFlag, SymbolType } from "editor/elf.js";
import { withSegment } from "editor/kernel-file.js";
import { linesByFunction } from "editor/source-lines.js";
import { PAGE_SIZE } from "pictures/records.js";

const R_386_32 = 1, R_386_PC32 = 2, R_386_PLT32 = 4;

/** @typedef {import("editor/compiler.js").Problem} Problem */

const roundUp = (value, unit) => Math.ceil(value / unit) * unit;
const isExported = ({ isDefined, binding }) => isDefined && binding !== Binding.LOCAL;

function addToWord(bytes, offset, amount) {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  view.setUint32(offset, view.getUint32(offset, true) + amount, true);
}

export class LinkedKernel {
  /**
   * @param {ArrayBuffer} open
   * @param {Record<string, Uint8Array>} objects by the path of the source
   */
  constructor(open, objects) {
    this.kernel = new Elf(new Uint8Array(open.slice(0)));
    this.objects = Object.entries(objects).map(([path, bytes]) =>
      Object.assign(new Elf(bytes), { path }));
    /** @type {Problem[]} `file` is good only if there are none */
    this.problems = [];
    /** @type {Map<string, number>} the address of each global symbol */
    this.globals = new Map(this.kernel.symbols.filter(isExported)
      .map(({ name, value }) => [name, value]));
    /** @type {Map<object, number>} the address of each new section */
    this.places = new Map();
    this.start = this.end = this.globals.get("kernel_end");

    this.placeSections();
    this.functions = this.objects.flatMap((object) => this.functionsOf(object));
    for (const object of this.objects) this.defineSymbols(object);
    const segment = new Uint8Array(this.end - this.start);
    for (const object of this.objects) this.load(object, segment);
    this.mendKernel();
    for (const { start, end, place } of this.tables)
      segment.set(this.kernelBytes(start, end), place - this.start);
    this.file = withSegment(this.kernel, this.start, segment, this.functions);
  }

  place(sections) {
    for (const section of sections) {
      this.places.set(section, roundUp(this.end, section.alignment || 1));
      this.end = this.places.get(section) + section.size;
    }
  }

  // A section NAME or NAME.ANYTHING belongs to the table from NAME_start to NAME_end, if any.
  placeSections() {
    const sections = this.objects.flatMap((object) => object.sectionsInMemory);
    const tableOf = ({ name }) => name.split(".")[0];
    const names = new Set(sections.map(tableOf).filter((name) => this.globals.has(`${name}_end`)));
    const plain = sections.filter((section) => !names.has(tableOf(section)));
    this.place(plain.filter(({ flags }) => flags & SectionFlag.CODE));
    this.globals.set("kernel_text_end", this.end);
    this.end = roundUp(this.end, PAGE_SIZE); // emulators are slow to write to a page with code
    this.place(plain.filter(({ flags }) => !(flags & SectionFlag.CODE)));
    this.tables = [...names].map((name) =>
      this.moveTable(name, sections.filter((section) => tableOf(section) === name)));
    this.end = roundUp(this.end, PAGE_SIZE);
    this.globals.set("kernel_end", this.end);
  }

  // A table has no room to grow where it is. Its entries keep their alignment.
  moveTable(name, additions) {
    const start = this.globals.get(`${name}_start`), end = this.globals.get(`${name}_end`);
    const place = roundUp(this.end, PAGE_SIZE) + start % PAGE_SIZE;
    this.end = place + end - start;
    this.place(additions);
    for (const { name: entry, value, size } of this.kernel.symbols.filter(isExported))
      if (size > 0 && value >= start && value < end) this.globals.set(entry, value - start + place);
    this.globals.set(`${name}_start`, place).set(`${name}_end`, this.end);
    return { start, end, place };
  }

  ownAddress({ section, value }) {
    return (this.places.get(section) ?? 0) + value;
  }

  functionsOf(object) {
    const lines = linesByFunction(object, object.path);
    return object.symbols.filter(({ isDefined, type }) => isDefined && type === SymbolType.FUNCTION)
      .map((symbol) => ({ name: symbol.name, address: this.ownAddress(symbol), size: symbol.size,
                          path: object.path, lines: lines.get(symbol.name) ?? [] }));
  }

  defineSymbols(object) {
    for (const symbol of object.symbols.filter(isExported)) {
      if (this.globals.has(symbol.name)) {
        this.complain(`the kernel has a '${symbol.name}' already; rename this one, or make it ` +
                      "static", object.path, this.ownAddress(symbol));
      }
      this.globals.set(symbol.name, this.ownAddress(symbol));
    }
  }

  load(object, segment) {
    for (const section of object.sectionsInMemory)
      segment.set(object.content(section), this.places.get(section) - this.start);
    for (const { section, offset, type, symbol } of object.relocations()) {
      const place = this.places.get(section) + offset;
      const target = symbol.isDefined ? this.ownAddress(symbol) : this.globals.get(symbol.name);
      if (target === undefined)
        this.complain(`'${symbol.name}' is not defined in the kernel`, object.path, place);
      else if (type === R_386_32)
        addToWord(segment, place - this.start, target);
      else if (type === R_386_PC32 || type === R_386_PLT32)
        addToWord(segment, place - this.start, target - place);
      else
        this.complain(`the page cannot link a relocation of type ${type}`, object.path, place);
    }
  }

  // Each word was worked out for the symbol's old address, which is 0 if it was missing.
  mendKernel() {
    const { kernel } = this;
    for (const { section, offset, symbol } of kernel.relocations()) {
      const at = section.offset + offset;
      if (symbol.binding === Binding.LOCAL) {
        const target = kernel.word(at);
        const table = this.tables.find(({ start, end }) => target >= start && target < end);
        if (table) addToWord(kernel.bytes, at, table.place - table.start);
      } else if (this.globals.has(symbol.name)) {
        addToWord(kernel.bytes, at, this.globals.get(symbol.name) - symbol.value);
      } else if (symbol.binding !== Binding.WEAK) {
        this.complain(`the kernel needs '${symbol.name}': define it, and not as static`);
      }
    }
  }

  kernelBytes(start, end) {
    const section = this.kernel.sectionsInMemory.findLast(({ address }) => address <= start);
    return this.kernel.content(section).subarray(start - section.address, end - section.address);
  }

  complain(text, path, address) {
    if (!this.problems.some((problem) => problem.text === text))
      this.problems.push({ severity: "error", text, path, line: this.lineAt(address)?.line });
  }

  /** @returns {{name: string, path: string, line: number} | undefined} only in the new files */
  lineAt(place) {
    const found = this.functions.find(({ address, size }) =>
      place >= address && place < address + size);
    const line = found?.lines.findLast(({ offset }) => found.address + offset <= place)?.line;
    return line && { name: found.name, path: found.path, line };
  }

  /** Of a variable of the open kernel, static or not. */
  addressOf(variable) {
    return this.kernel.symbols.find(({ name }) => name === variable).value;
  }
}
