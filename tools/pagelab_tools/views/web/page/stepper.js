// Pause, slow motion, and going through one fault in the textbook's steps. The steps and their
// sentences are those of gdb's `vm next`, from fault_story.py.
import steps from "data/steps.js";
import { PAGE_SIZE } from "pictures/records.js";
import { hex } from "pictures/words.js";

const SLOW_MOTION_MS = 600;
const RETURNED = "return";

/** Which faults to stop at, by the page's state when the fault begins. */
export const FAULT_CHOICES = {
  any: { name: "of any kind", accepts: () => true },
  swap: { name: "swap-in", accepts: (state) => state === "swapped" },
  cow: { name: "on a shared page", accepts: (state) => state === "shared" },
  first: { name: "zero-fill or file", accepts: (state) => state === "untouched" },
};

/**
 * @typedef {object} Stop
 * @property {object} step of fault_story.py
 * @property {Record<string, string | number>} fields for its sentence
 * @property {number} pid
 * @property {number} address
 * @property {number} entry of the page table, for that address
 * @property {number} [earlierEntry] at the step before, if there was one
 */

export class Stepper {
  /**
   * @param {import("web/memory.js").Memory} memory
   * @param {(stop: Stop | null) => void} onChange with the step that was reached, if any
   */
  constructor(memory, onChange) {
    const { kernel } = memory;
    Object.assign(this, { memory, onChange, kernel, machine: kernel.machine });
    /** @type {"running" | "slow" | "paused" | "seeking" | "stepping"} */
    this.mode = "running";
    /** @type {Stop | null} */
    this.stop = null;
    this.undo = [];
  }

  // Drops whatever the last mode had set up.
  enter(mode) {
    for (const undo of this.undo.splice(0)) undo();
    this.mode = mode;
    this.stop = null;
    if (mode === "paused") this.machine.pause();
    else this.machine.resume();
    this.onChange(null);
  }

  // Calls `action` with the arguments whenever that function is entered.
  onEntry(name, action) {
    this.undo.push(this.machine.breakAt(this.kernel.function(name).address, () => {
      this.kernel.refresh();
      action(this.kernel.argumentsOf(name));
    }));
  }

  // Calls `action` when the function that has just been entered returns.
  onReturn(action) {
    this.undo.push(this.machine.breakOnReturn(() => {
      this.kernel.refresh();
      action();
    }));
  }

  runSlowly() {
    this.enter("slow");
    let timer;
    this.undo.push(() => clearTimeout(timer));
    this.onEntry(steps[0].function, () => this.onReturn(() => {
      this.machine.pause();
      timer = setTimeout(() => this.machine.resume(), SLOW_MOTION_MS);
    }));
  }

  /** Whether next() would stay within the present fault. */
  get isInFault() {
    return this.mode === "stepping" && this.stop.step !== steps.at(-1);
  }

  /** @param {keyof FAULT_CHOICES} choice */
  next(choice) {
    if (!this.isInFault) {
      this.seek(choice);
      return;
    }
    this.machine.resume();
    this.onChange(null);
  }

  /**
   * @param {keyof FAULT_CHOICES} choice
   * @param {string} [areaName] of the only areas in which to stop
   */
  seek(choice, areaName) {
    this.enter("seeking");
    this.onEntry(steps[0].function, (given) => {
      if (this.mode !== "seeking") return;
      const { memory } = this, process = memory.processes().find(({ pid, space }) =>
        pid === memory.currentPid && space.$address === given.space.$address);
      if (!process) return; // exec is touching a space that is not yet its own
      if (areaName && memory.areaAt(process, given.address)?.name !== areaName) return;
      if (FAULT_CHOICES[choice].accepts(memory.pageAt(process, given.address).state))
        this.follow(process, given);
    });
  }

  follow(process, fault) {
    const { memory } = this, { address, write } = fault;
    const about = { process: process.name, access: write ? "write" : "read",
                    address: hex(address), page: hex(address & -PAGE_SIZE) };
    const reach = (step, given) => {
      const { slot, entry } = memory.pageAt(process, address);
      const frame = step.frame_from === RETURNED ? this.machine.result
                                                 : given[step.frame_from]?.$address;
      this.machine.pause();
      this.stop = { step, fields: { ...about, slot, frame: frame && memory.frameNumberAt(frame) },
                    pid: process.pid, address, entry, earlierEntry: this.stop?.entry };
      this.onChange(this.stop);
    };
    const meet = (step, given) =>
      step.at_return ? this.onReturn(() => reach(step, given)) : reach(step, given);
    this.mode = "stepping";
    for (const step of steps) {
      if (step.function === steps[0].function) {
        meet(step, fault);
        continue;
      }
      this.onEntry(step.function, (given) => { // other processes fault while this one sleeps
        if (memory.currentPid === process.pid) meet(step, given);
      });
    }
  }
}
