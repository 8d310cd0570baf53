// Reads the kernel's variables out of the machine's memory, by the layouts that web/layout.py took
// from the build. That finds the names to describe by looking for calls such as kernel.variable and
// kernel.list in these scripts, so a name must be written out as the call's first argument.
//
// An integer comes as a number, an array as an Array, a null pointer as null, and a struct or a
// pointer to one as an object whose fields are read when they are asked for.
import { PAGE_SIZE } from "pictures/records.js";
import { BadAddress, translate } from "web/page-tables.js";

/** @typedef {{size: number, signed?: boolean, to?: Type, of?: Type, struct?: string}} Type */
/** @typedef {{name: string, given: object, caller: number}} Call `caller` is where it returns to */

const LONGEST_LIST = 100000;

export class Kernel {
  /**
   * @param {import("web/machine.js").Machine} machine
   * @param {object} layout as web/gdb_layout.py prints it
   */
  constructor(machine, layout) {
    Object.assign(this, { machine, layout });
    this.prototypes = new Map();
    this.refresh();
  }

  /** Call this first, whenever the processor has run. */
  refresh() {
    this.memory = this.machine.memory;
    this.cr3 = this.machine.cr3;
    this.page = null; // the last one translated: a TLB of one entry
  }

  /** @param {string} name or FILE.c::NAME */
  variable(name) {
    const { address, type } = this.layout.variables[name];
    return this.read(address, type);
  }

  /** For a variable of a part of the kernel that may have been left out. */
  variableIfAny(name) {
    return name in this.layout.variables ? this.variable(name) : null;
  }

  /** The array that the linker gathers between NAME_start and NAME_end. */
  section(name) {
    const { [`${name}_start`]: { address, type }, [`${name}_end`]: end } = this.layout.variables;
    return this.read(address, { of: type.of, size: end.address - address });
  }

  /** @returns {{name: string, address: number, end: number, file: string, line: number}} */
  function(name) {
    return { name, ...this.layout.functions[name] };
  }

  functionIfAny(name) {
    return name in this.layout.functions ? this.function(name) : null;
  }

  /**
   * Calls `action` whenever a function is entered.
   * @type {(name: string, action: (call: Call) => void) => () => void} gives what undoes that
   */
  onEntry(name, action) {
    return this.machine.breakAt(this.function(name).address, () => {
      this.refresh();
      action({ name, given: this.argumentsOf(name),
               caller: this.integer(this.machine.stackPointer, 4) });
    });
  }

  /** From such an action: calls this one when the function returns. Gives what undoes that. */
  onReturn(action) {
    return this.machine.breakOnReturn(() => {
      this.refresh();
      action();
    });
  }

  /** @returns {{file: string, line: number} | undefined} if the code is in a file that is shown */
  lineAt(address) {
    const table = this.layout.lines.find(({ start, end }) => address >= start && address < end);
    const line = table?.lines.findLast(([offset]) => table.start + offset <= address)?.[1];
    return line && { file: table.file, line };
  }

  /** @returns {Record<string, number>} all members of the enum that has this one */
  enumOf(member) {
    return this.layout.enums[member];
  }

  /** @returns {number} */
  constant(member) {
    return this.enumOf(member)[member];
  }

  /** The struct at an address. `$address` gives that back. */
  struct(name, address) {
    if (!this.prototypes.has(name)) this.prototypes.set(name, this.prototypeFor(name));
    const struct = Object.create(this.prototypes.get(name));
    struct.$address = address;
    return struct;
  }

  /** The structs on a list of kernel/lib/list.h, which they join by the field `link`. */
  list(name, head, link = "link") {
    const items = [], offset = this.layout.structs[name][link].bit / 8;
    for (let node = head.next; node?.$address !== head.$address; node = node.next) {
      if (node === null || items.length > LONGEST_LIST) throw new BadAddress();
      items.push(this.struct(name, node.$address - offset));
    }
    return items;
  }

  /** The arguments, by name, of the function at whose first instruction the machine stands. */
  argumentsOf(name) {
    let address = this.machine.stackPointer + 4; // past the return address
    return Object.fromEntries(this.function(name).arguments.map(([argument, type]) => {
      const value = this.read(address, type);
      address += Math.ceil(type.size / 4) * 4;
      return [argument, value];
    }));
  }

  /** @param {number | number[]} text a char pointer, or a char array */
  text(text) {
    const bytes = [];
    for (let byte; bytes.length < 256; bytes.push(byte)) {
      byte = Array.isArray(text) ? text[bytes.length] : this.integer(text + bytes.length, 1);
      if (!byte) break;
    }
    return new TextDecoder().decode(Uint8Array.from(bytes));
  }

  /** @type {(address: number, size: number) => number} */
  integer(address, size) {
    if (size === 8) return this.integer(address, 4) + this.integer(address + 4, 4) * 2 ** 32;
    const offset = address % PAGE_SIZE, page = address - offset;
    if (page !== this.page) {
      this.physicalPage = translate(this.memory, this.cr3, page);
      this.page = page;
    }
    const at = this.physicalPage + offset;
    return size === 4 ? this.memory.getUint32(at, true)
         : size === 2 ? this.memory.getUint16(at, true) : this.memory.getUint8(at);
  }

  /** @type {(address: number, type: Type) => any} */
  read(address, { size, signed, to, of, struct }) {
    if (struct) return this.struct(struct, address);
    if (of)
      return Array.from({ length: size / of.size }, (_, n) => this.read(address + n * of.size, of));
    const value = this.integer(address, size);
    if (to) return value === 0 ? null : to.struct ? this.struct(to.struct, value) : value;
    return signed && size === 4 ? value | 0 : value;
  }

  prototypeFor(name) {
    const kernel = this, prototype = {};
    for (const [field, { bit, bits, type }] of Object.entries(this.layout.structs[name])) {
      Object.defineProperty(prototype, field, { get() {
        if (bits === 0) return kernel.read(this.$address + bit / 8, type);
        return kernel.integer(this.$address + (bit >> 5) * 4, 4) >>> bit % 32 & 2 ** bits - 1;
      } });
    }
    return prototype;
  }
}
