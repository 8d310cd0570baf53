// What the kernel's memory manager holds at this moment, in the terms that the views draw. This is
// the only module that knows the structures of mm/.
import { DIRTY, PAGE_SHIFT, PAGE_SIZE, REFERENCED, Use } from "pictures/records.js";
import { AREA_NAMES } from "pictures/words.js";
import { ACCESSED, DIRTY_BIT, PRESENT, USER, forEachUserEntry, walk }
  from "web/page-tables.js";

/**
 * @typedef {{pid: number, name: string, command: string, cr3: number, space: object}} Process
 * @typedef {{start: number, end: number, name: string, isProgram: boolean}} Area
 * @typedef {{pid: number, address: number}} Owner
 * @typedef {{number: number, bits: number, slot: number, owners: Owner[]}} Frame
 * @typedef {{number: number, owners: Owner[]}} Slot
 * @typedef {{state: "resident" | "shared" | "moving" | "swapped" | "untouched", frame?: number,
 *            slot?: number, entry: number}} Page
 */

const MOST_MAPPINGS = 1000;

export class Memory {
  /** @param {import("web/kernel.js").Kernel} kernel */
  constructor(kernel) {
    this.kernel = kernel;
  }

  /** @returns {Process[]} those that have an address space, the oldest first */
  processes() {
    const { kernel } = this;
    return kernel.list("process", kernel.variable("all_processes"))
      .filter(({ task }) => task.space)
      .map(({ task, name }) => ({
        pid: task.pid, name: `${kernel.text(name)}[${task.pid}]`, command: kernel.text(name),
        cr3: task.directory, space: task.space }));
  }

  /** @returns {number} */
  get currentPid() {
    return this.kernel.variable("current_task").pid;
  }

  /** @type {(process: Process) => Area[]} */
  areasOf({ space }) {
    const { kernel } = this;
    return kernel.list("area", space.areas).map((area) => {
      const { start, end, backing, flags } = area;
      const use = flags & kernel.constant("AREA_STACK") ? Use.STACK
                : end < space.heap_start + PAGE_SIZE ? Use.PROGRAM
                : start < space.heap_end && !backing ? Use.HEAP : Use.ANONYMOUS;
      const file = use === Use.ANONYMOUS && backing?.name && kernel.text(backing.name);
      return { start, end, name: file ? file.split("/").at(-1) : AREA_NAMES[use],
               isProgram: use === Use.PROGRAM };
    });
  }

  /** @type {(process: Process, address: number) => Area | undefined} */
  areaAt(process, address) {
    return this.areasOf(process).find(({ start, end }) => address >= start && address < end);
  }

  /** @type {(process: Process, address: number) => Page} */
  pageAt(process, address) {
    const { kernel } = this, entry = walk(kernel.memory, process.cr3, address).table?.entry ?? 0;
    const number = entry >>> PAGE_SHIFT;
    if (entry & kernel.constant("PTE_SWAPPED")) return { entry, state: "swapped", slot: number };
    if (entry & kernel.constant("PTE_IN_TRANSIT")) return { entry, state: "moving", frame: number };
    if (!(entry & PRESENT)) return { entry, state: "untouched" };
    const { entries, entry_size: size } = kernel.variable("frame_table");
    const isShared = entry & USER && kernel.struct("frame", entries + number * size).mappings?.next;
    return { entry, state: isShared ? "shared" : "resident", frame: number };
  }

  /** @param {number} address of a struct frame */
  frameNumberAt(address) {
    const { kernel } = this, { entries, entry_size: size } = kernel.variable("frame_table");
    return (address - entries) / size;
  }

  /** @returns {[string, number][]} the kernel's own names for single bits of an entry */
  get entryBits() {
    const { kernel } = this;
    return Object.entries(kernel.enumOf("PTE_PRESENT"))
      .filter(([, mask]) => (mask & mask - 1) === 0)
      .map(([name, mask]) => [name.replace("PTE_", "").replace("_", " ").toLowerCase(), mask]);
  }

  /**
   * The frames in use, by number. During a replay, only those that take part in it.
   * @returns {{limit: number, frames: Frame[]}}
   */
  frames() {
    const { kernel } = this, frames = [], replay = kernel.variableIfAny("replay_pool");
    const { entries, entry_size: size, count, limit } = kernel.variable("frame_table");
    const free = kernel.constant("FRAME_FREE");
    for (let number = 0; number < count; number++) {
      const frame = kernel.struct("frame", entries + number * size);
      if (replay ? frame.pool?.$address === replay.$address : frame.state !== free)
        frames.push({ number, slot: frame.slot.number, ...usesOf(frame) });
    }
    return { limit: replay ? replay.quota : Math.min(limit, count), frames };
  }

  /**
   * The swap slots in use, by number, with the pages whose entries name them.
   * @type {(processes: Process[]) => Slot[]}
   */
  slots(processes) {
    const { kernel } = this, { counts, end } = kernel.variable("swap"), slots = new Map();
    const size = kernel.layout.structs.swap.counts.type.to.size, bad = kernel.constant("SLOT_BAD");
    for (let number = 1; number < end; number++)
      if (kernel.integer(counts + number * size, size) & ~bad) slots.set(number, []);
    const swapped = kernel.constant("PTE_SWAPPED");
    for (const { pid, cr3 } of processes) {
      forEachUserEntry(kernel.memory, cr3, (address, entry) => {
        if (entry & swapped) slots.get(entry >>> PAGE_SHIFT)?.push({ pid, address });
      });
    }
    return Array.from(slots, ([number, owners]) => ({ number, owners }));
  }

  /** @returns {number} milliseconds by the kernel's clock, as of its last timer interrupt */
  get uptime() {
    const { kernel } = this;
    return kernel.variable("uptime_ms");
  }

  /** @returns {number} since boot */
  get faults() {
    const { kernel } = this;
    return kernel.variable("faults");
  }
}

// R and D are the frame's own bits, or the A and D bits of any entry that maps it.
function usesOf(frame) {
  const owners = [];
  let bits = (frame.referenced ? REFERENCED : 0) | (frame.dirty ? DIRTY : 0);
  for (let at = frame.mappings; at && owners.length < MOST_MAPPINGS; at = at.next) {
    const entry = at.pte.bits;
    bits |= (entry & ACCESSED ? REFERENCED : 0) | (entry & DIRTY_BIT ? DIRTY : 0);
    owners.push({ pid: at.space.pid, address: at.address });
  }
  return { bits, owners };
}
