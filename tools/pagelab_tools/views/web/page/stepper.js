// Pause, slow motion, and running to a fault to go through it.
import { FaultSteps, HANDLER } from "web/fault-steps.js";

const SLOW_MOTION_MS = 600;

/**
 * Which faults to stop at. `accepts` sees the page as the fault begins. Whether an access is
 * illegal is for the kernel to say, so that choice waits for the handler's answer.
 */
export const FAULT_CHOICES = {
  any: { name: "of any kind", accepts: () => true },
  swap: { name: "on swap", accepts: ({ state }) => state === "swapped" },
  cow: { name: "copy-on-write",
         accepts: ({ state }, area, write) => ["resident", "shared"].includes(state) && write &&
                                              area?.isWritable && !area.isShared },
  first: { name: "on an empty entry", accepts: ({ state }) => state === "untouched" },
  illegal: { name: "illegal", accepts: () => true, ifRefused: true },
};

export class Stepper {
  /**
   * @param {import("web/memory.js").Memory} memory
   * @param {(stop: import("web/fault-steps.js").Stop | null) => void} onChange with the step that
   *     was reached, if any
   * @param {(process: import("web/memory.js").Process) => boolean} isWatched
   */
  constructor(memory, onChange, isWatched) {
    const { kernel } = memory;
    Object.assign(this, { memory, onChange, isWatched, kernel, machine: kernel.machine });
    /** @type {"running" | "slow" | "paused" | "seeking" | "stepping"} */
    this.mode = "running";
    /** @type {import("web/fault-steps.js").Stop | null} */
    this.stop = null;
    this.undo = [];
    this.isFollowing = false; // a fault, so that seeking is over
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

  /** As the kernel's methods, until the mode changes. */
  onEntry(name, action) {
    this.undo.push(this.kernel.onEntry(name, action));
  }

  onReturn(action) {
    this.undo.push(this.kernel.onReturn(action));
  }

  /** @param {import("web/fault-steps.js").Stop} stop */
  stopAt(stop) {
    this.machine.pause();
    this.mode = "stepping";
    this.stop = stop;
    this.onChange(stop);
  }

  runSlowly() {
    this.enter("slow");
    let timer;
    this.undo.push(() => clearTimeout(timer));
    this.onEntry(HANDLER, () => this.onReturn(() => {
      this.machine.pause();
      timer = setTimeout(() => this.machine.resume(), SLOW_MOTION_MS);
    }));
  }

  /** Whether next() would stay within the present fault. */
  get isInFault() {
    return this.mode === "stepping" && !this.stop.isLast;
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
    const { memory } = this, { accepts, ifRefused } = FAULT_CHOICES[choice];
    this.enter("seeking");
    this.isFollowing = false;
    this.onEntry(HANDLER, (call) => {
      if (this.isFollowing) return;
      const { address, write, space } = call.given;
      const process = memory.processes().find((each) =>
        each.pid === memory.currentPid && each.space.$address === space.$address);
      if (!process || !this.isWatched(process)) return; // exec touches a space before it is its own
      const area = memory.areaAt(process, address);
      if (areaName && area?.name !== areaName) return;
      if (!accepts(memory.pageAt(process, address), area, write)) return;
      const steps = new FaultSteps(this, process, call);
      if (ifRefused) steps.tellIfRefused();
      else steps.tellAll();
    });
  }
}
