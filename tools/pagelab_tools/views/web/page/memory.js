// What the kernel's memory manager holds at this moment, in the terms that the views draw. This is
// the only module that knows the structures of mm/.
import { DIRTY, PAGE_SHIFT, PAGE_SIZE, REFERENCED, Use } from "pictures/records.js";
import { AREA_NAMES } from "pictures/words.js";
import { ACCESSED, DIRTY_BIT, PRESENT, USER, forEachUserEntry, walk }
  from "web/page-tables.js";

/**
 * @typedef {{pid: number, name: string, command: string, cr3: number, space: object}} Process
 * @typedef {{start: number, end: number, name: string, isProgram: boolean, isAnonymous: boolean,
 *            isShared: boolean, isReadable: boolean, isWritable: boolean}} Area
 * @typedef {{pid: number, address: number}} Owner
 * @typedef {{number: number, bits: number, slot: number, owners: Owner[], isFile: boolean,
 *            label?: number}} Frame
 * @typedef {{number: number, owners: Owner[]}} Slot
 * @typedef {{state: "resident" | "shared" | "moving" | "swapped" | "untouched", frame?: number,
 *            slot?: number, entry: number}} Page
 */

const MOST_MAPPINGS = 1000, STATIC_DATA = "static data";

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
    const { kernel } = this, areas = kernel.list("area", space.areas);
    const heapStart = Math.ceil(space.heap_start / PAGE_SIZE) * PAGE_SIZE;
    const file = areas.findLast(({ start, backing }) => backing && start < heapStart)?.backing;
    const programStart = areas.find(({ backing }) => backing?.$address === file?.$address)?.start;
    return areas.flatMap(({ start, end, backing, flags, protection }) => {
      const about = { isAnonymous: !backing, isShared: (flags & kernel.constant("AREA_SHARED")) > 0,
                      isReadable: protection !== 0,
                      isWritable: (protection & kernel.constant("PROT_WRITE")) > 0 };
      const nameAt = (address) => {
        if (flags & kernel.constant("AREA_STACK")) return AREA_NAMES[Use.STACK];
        if (address >= programStart && address < heapStart)
          return about.isWritable ? STATIC_DATA : AREA_NAMES[Use.PROGRAM];
        if (backing?.name) return kernel.text(backing.name).split("/").at(-1);
        const isHeap = address >= heapStart && address < space.heap_end;
        return AREA_NAMES[isHeap ? Use.HEAP : Use.ANONYMOUS];
      };
      // The kernel joins the end of the static data and the heap into one area.
      const edges = start < heapStart && heapStart < end ? [start, heapStart, end] : [start, end];
      return edges.slice(1).map((edge, n) => ({
        ...about, start: edges[n], end: edge, name: nameAt(edges[n]),
        isProgram: nameAt(edges[n]) === AREA_NAMES[Use.PROGRAM] }));
    });
  }

  /** For an address that is in no area. */
  isWithinStackLimit(process, address) {
    const above = this.areasOf(process).find(({ start }) => start > address);
    return above?.name === AREA_NAMES[Use.STACK] &&
           above.end - address <= process.space.stack_limit;
  }

  /** @type {(process: Process, address: number) => Area | undefined} */
  areaAt(process, address) {
    return this.areasOf(process).find(({ start, end }) => address >= start && address < end);
  }

  /** @type {(process: Process, address: number) => Page} */
  pageAt(process, address) {
    const { kernel } = this, { directory, table } = walk(kernel.memory, process.cr3, address);
    const entry = directory.entry & USER ? table?.entry ?? 0 : 0, number = entry >>> PAGE_SHIFT;
    if (entry & PRESENT) {
      const state = this.frameAt(number).mappings?.next ? "shared" : "resident";
      return { entry, state, frame: number };
    }
    if (entry & kernel.constant("PTE_SWAPPED")) return { entry, state: "swapped", slot: number };
    if (entry & kernel.constant("PTE_IN_TRANSIT")) return { entry, state: "moving", frame: number };
    return { entry, state: "untouched" };
  }

  /** The struct frame with this number. */
  frameAt(number) {
    const { kernel } = this, { entries, entry_size: size } = kernel.variable("frame_table");
    return kernel.struct("frame", entries + number * size);
  }

  /** @param {number} address of a struct frame */
  frameNumberAt(address) {
    const { kernel } = this, { entries, entry_size: size } = kernel.variable("frame_table");
    return (address - entries) / size;
  }

  /** @returns {[string, number][]} what the kernel keeps in an entry that is not present */
  get absentEntryBits() {
    const { kernel } = this;
    return [["in transit", kernel.constant("PTE_IN_TRANSIT")],
            ["swapped", kernel.constant("PTE_SWAPPED")]];
  }

  /**
   * The frames in use, by number. During a replay, only those that take part in it, and one that
   * has just been taken.
   * @returns {{limit: number, frames: Frame[]}}
   */
  frames() {
    const { kernel } = this, frames = [], replay = this.replay();
    const { entries, entry_size: size, count, limit } = kernel.variable("frame_table");
    const free = kernel.constant("FRAME_FREE");
    for (let number = 0; number < count; number++) {
      const frame = kernel.struct("frame", entries + number * size);
      if (frame.state === free) continue;
      const { bits, owners } = usesOf(frame), isFile = Boolean(frame.in_file);
      const label = replay && owners.length > 0 ? this.replayedPage(owners[0]) : undefined;
      if (!replay || label !== undefined || (owners.length === 0 && !frame.backing))
        frames.push({ number, slot: frame.slot.number, bits, owners, isFile, label });
    }
    return { limit: replay?.frames ?? Math.min(limit, count), frames };
  }

  /**
   * The replay that is under way, if there is one. `string` is in the program's memory, so it can
   * be read only while that runs. `loaded` gives the pages in memory, the earliest first.
   * @returns {{frames: number, done: number, string: () => number[], loaded: () => number[]}?}
   */
  replay() {
    const { kernel } = this, pool = kernel.variableIfAny("replay_pool");
    const setup = kernel.variableIfAny("replay_setup");
    return pool && {
      frames: pool.quota, done: pool.now - 1,
      string: () => Array.from({ length: setup.references },
                               (_, n) => kernel.integer(setup.string + 4 * n, 4)),
      loaded: () => kernel.list("frame", pool.frames.frames)
        .map((frame) => this.replayedPage(frame.mappings)) };
  }

  /** @returns {number | undefined} what the string of a replay calls this page */
  replayedPage({ address }) {
    const { kernel } = this;
    if (!kernel.variableIfAny("replay_pool")) return undefined;
    const { arena, pages } = kernel.variableIfAny("replay_setup");
    const page = Math.floor((address - arena) / PAGE_SIZE);
    return page >= 0 && page < pages ? page : undefined;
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

  /** @returns {number} one of the counters of the summary and of /proc/vmstat, or else 0 */
  counter(name) {
    const { kernel } = this;
    this.counters ??= new Map(kernel.section("counters")
      .map((counter) => [kernel.text(counter.name), counter.value]));
    return this.counters.has(name) ? kernel.integer(this.counters.get(name), 4) : 0;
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
