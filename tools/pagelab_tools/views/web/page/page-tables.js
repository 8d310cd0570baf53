// Two-level page tables as the processor reads them (Intel SDM volume 3, section 4.3). What the
// kernel keeps in an entry's other bits is in memory.js.
import { PAGE_SHIFT, PAGE_SIZE } from "pictures/records.js";

export const ENTRIES = 1024, ENTRY_SIZE = 4;
export const PRESENT = 1, WRITABLE = 2, USER = 4, ACCESSED = 0x20, DIRTY_BIT = 0x40;
export const LARGE = 0x80, GLOBAL = 0x100; // only while the entry is present
const DIRECTORY_SHIFT = 22;

/** A pointer that leads nowhere, as may happen while the kernel is changing a list. */
export class BadAddress extends Error {}

/** @param {number} entry */
export const addressIn = (entry) => (entry & -PAGE_SIZE) >>> 0;

/** Whether a table's entry lets a program make this access. */
export const permits = (entry, write) => (~entry & (PRESENT | USER | (write ? WRITABLE : 0))) === 0;

/** @typedef {{index: number, at: number, entry: number}} Level `at` is a physical address */

/**
 * @param {DataView} memory
 * @param {number} cr3
 * @param {number} address
 * @returns {{directory: Level, table?: Level}} with no table if the directory points to none
 */
export function walk(memory, cr3, address) {
  const level = (table, index) => {
    const at = addressIn(table) + index * ENTRY_SIZE;
    if (at >= memory.byteLength) throw new BadAddress();
    return { index, at, entry: memory.getUint32(at, true) };
  };
  const directory = level(cr3, address >>> DIRECTORY_SHIFT);
  if (!(directory.entry & PRESENT) || directory.entry & LARGE) return { directory };
  return { directory, table: level(directory.entry, (address >>> PAGE_SHIFT) % ENTRIES) };
}

/** @returns {number | undefined} at the end of a walk, if the page is present */
export function physicalAddress({ directory, table }, address) {
  const { entry } = table ?? directory, size = table ? PAGE_SIZE : PAGE_SIZE * ENTRIES;
  return entry & PRESENT ? addressIn(entry) + address % size : undefined;
}

/** @type {(memory: DataView, cr3: number, address: number) => number} */
export function translate(memory, cr3, address) {
  const physical = physicalAddress(walk(memory, cr3, address), address);
  if (physical === undefined || physical >= memory.byteLength) throw new BadAddress();
  return physical;
}

/**
 * Visits each entry that is not empty, in the tables that a program may use.
 * @param {DataView} memory
 * @param {number} cr3
 * @param {(address: number, entry: number) => void} visit
 */
export function forEachUserEntry(memory, cr3, visit) {
  for (let index = 0; index < ENTRIES; index++) {
    const first = index * ENTRIES * PAGE_SIZE, { directory, table } = walk(memory, cr3, first);
    if (!table || !(directory.entry & USER)) continue;
    for (let n = 0; n < ENTRIES; n++) {
      const entry = memory.getUint32(table.at + n * ENTRY_SIZE, true);
      if (entry !== 0) visit(first + n * PAGE_SIZE, entry);
    }
  }
}
