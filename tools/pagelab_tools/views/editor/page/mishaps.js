// Notices that a kernel with the student's code in it hangs, and finds the line of theirs at which
// it hung or panicked.
import { BadAddress } from "web/page-tables.js";

const LOOK_MS = 100, LOOKS_FOR_A_HANG = 40, DEEPEST_STACK = 64;
const BACKTRACE_LINE = /^ {2}([0-9a-f]{8}) \S+\+0x/gm;

/**
 * @typedef {import("editor/linker.js").LinkedKernel} LinkedKernel
 * @typedef {import("web/machine.js").Machine} Machine
 * @typedef {{name: string, path: string, line: number}} Place
 */

const innermost = (kernel, addresses) => addresses.map((at) => kernel.lineAt(at)).find(Boolean);

/** Undefined if the address is not mapped, as before the kernel has started. */
function peek(machine, address) {
  try {
    return machine.memory.getUint32(machine.physical(address), true);
  } catch (error) {
    if (error instanceof BadAddress || error instanceof RangeError) return undefined;
    throw error;
  }
}

/** @type {(machine: Machine, kernel: LinkedKernel) => Place | undefined} */
export function placeNow(machine, kernel) {
  const addresses = [machine.instructionPointer];
  for (let frame = machine.framePointer; frame && addresses.length < DEEPEST_STACK;) {
    addresses.push(peek(machine, frame + 4) - 1); // the call, and not what follows it
    frame = peek(machine, frame);
  }
  return innermost(kernel, addresses);
}

/** @type {(output: string, kernel: LinkedKernel) => Place | undefined} */
export function placeOfPanic(output, kernel) {
  return innermost(kernel, [...output.matchAll(BACKTRACE_LINE)].map(([, at]) => parseInt(at, 16)));
}

/**
 * The kernel's code runs with interrupts off, so while it goes round a loop the timer's are not
 * counted. Only time in which the machine ran counts, so a pause or a busy host is no hang.
 * @param {Machine} machine
 * @param {LinkedKernel} kernel
 * @returns {Promise<boolean>} true at a hang, and false once the machine has stopped
 */
export async function hangs(machine, kernel) {
  const counter = kernel.addressOf("timer_interrupts");
  let slices = 0, interrupts, stuckLooks = 0;
  while (stuckLooks < LOOKS_FOR_A_HANG) {
    await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
    if (machine.halted) return false;
    if (machine.slices === slices) continue;
    const now = peek(machine, counter), hasStarted = now > 0 || placeNow(machine, kernel);
    stuckLooks = hasStarted && now === interrupts ? stuckLooks + 1 : 0;
    [slices, interrupts] = [machine.slices, now];
  }
  return true;
}
