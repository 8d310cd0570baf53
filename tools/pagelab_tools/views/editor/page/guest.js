// Boots a machine that nobody sees, to run one command: the compiler, the simulator or a check.
// Machines share the page's clock, so there must be only one at a time.
import config from "data/machine.js";
import toolchain from "data/toolchain.js";
import { GuestDisk } from "editor/guest-disk.js";
import { hangs, placeNow, placeOfPanic } from "editor/mishaps.js";
import { Machine } from "web/machine.js";

const PLAIN_POLICY = "fifo"; // every page has a kernel with it
const OUTPUT_MAX = 1 << 16, SECOND_MS = 1000, SLICES_IN_A_SECOND = 200;
// With no link to a host, the kernel ends by printing its counters and the status.
const STATUS = /pagelab: exit status (\d+)\n$/, COUNTER = /^(\w+) (\d+)$/;

/**
 * @typedef {object} Job
 * @property {string[]} command
 * @property {Record<string, string | Uint8Array>} [files] to write first
 * @property {import("editor/linker.js").LinkedKernel} [kernel] or else one of ours
 * @property {Record<string, string>} [settings]
 * @property {number} [memory] in bytes, as is
 * @property {number} [swap]
 *
 * @typedef {object} Outcome
 * @property {"exited" | "crashed" | "hung"} end
 * @property {string} output
 * @property {number} [status]
 * @property {Record<string, number>} [counters]
 * @property {import("editor/mishaps.js").Place} [place] of a crash or a hang
 * @property {GuestDisk} disk
 */

// Keeps the start and the end of a long output: the first error, and the counters.
function keep(bytes, byte) {
  if (bytes.push(byte) > 3 * OUTPUT_MAX) bytes.splice(OUTPUT_MAX, OUTPUT_MAX);
}

function outcomeOfHalt(text, kernel) {
  const status = STATUS.exec(text);
  if (!status) return { end: "crashed", output: text, place: kernel && placeOfPanic(text, kernel) };
  const lines = text.slice(0, status.index).trimEnd().split("\n"), counters = {};
  for (let found; (found = COUNTER.exec(lines.at(-1))); lines.pop())
    counters[found[1]] = Number(found[2]);
  return { end: "exited", output: lines.join("\n"), status: Number(status[1]), counters };
}

// A second counts in full only if the machine got its usual share of it. So right work is not
// taken for a hang because the computer is busy, or asleep.
async function outlasts(machine, seconds) {
  for (let left = seconds; left > 0 && !machine.halted;) {
    const before = machine.slices;
    await new Promise((resolve) => setTimeout(resolve, SECOND_MS));
    left -= Math.min(1, (machine.slices - before) / SLICES_IN_A_SECOND);
  }
  return !machine.halted;
}

export class Guest {
  /**
   * @param {import("web/machine.js").Parts} parts
   * @param {AbortSignal} signal makes run() stop the machine, and throw
   */
  constructor(parts, signal) {
    Object.assign(this, { parts, signal });
  }

  /** @type {(job: Job) => Promise<Outcome>} */
  async run({ command, files, kernel, settings = {}, memory, swap }) {
    this.signal.throwIfAborted();
    let disk, machine;
    const prepare = (blocks) => {
      disk = new GuestDisk(blocks);
      disk.write({ ...files, "/boot/command": `${command.join("\0")}\0` });
      if (kernel) disk.write({ [toolchain.ownKernel]: kernel.file });
      if (swap !== undefined) disk.setSwap(swap);
    };
    const words = Object.entries(settings).map(([key, value]) => `${key}=${value}`).join(" ");
    const path = kernel ? toolchain.ownKernel : new Map(config.kernels).get(PLAIN_POLICY);
    const script = `multiboot2 ${path} ${words}\nboot\n`;
    const printed = [];
    try {
      const hung = await new Promise((resolve, reject) => {
        const listener = { onOutput: (byte) => keep(printed, byte), onHalt: () => resolve(false) };
        machine = new Machine({ ...this.parts, prepare, memory }, script, listener);
        outlasts(machine, toolchain.patience).then(resolve);
        if (kernel) hangs(machine, kernel).then(resolve, reject);
        this.signal.onabort = () => reject(this.signal.reason);
      });
      const output = new TextDecoder().decode(Uint8Array.from(printed)).replaceAll("\r", "");
      if (!hung) return { disk, ...outcomeOfHalt(output, kernel) };
      return { disk, end: "hung", output, place: kernel && placeNow(machine, kernel) };
    } finally {
      await machine?.destroy();
    }
  }
}
