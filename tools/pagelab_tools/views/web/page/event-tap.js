// The kernel's events. With no host to send them to, kernel/sched/event.c drops each batch, so the
// page reads the batch in memory just before that, and whenever it draws.
import { Type, withNamePiece } from "pictures/records.js";
import { hex, tell } from "pictures/words.js";

const KEPT = 16;

export class EventTap {
  /** @param {import("web/memory.js").Memory} memory */
  constructor(memory) {
    const kernel = this.kernel = memory.kernel;
    /** @type {Map<number, Uint8Array>} by pid */
    this.names = new Map(memory.processes().map(({ pid, command }) =>
      [pid, new TextEncoder().encode(command)]));
    this.taken = 0;
    this.latest = [];
    this.count = 0;
    /** @type {Set<number>} the pids that load control has suspended */
    this.suspended = new Set();
    /** @type {number | undefined} frames: under the policy's hand, and of the last fault */
    this.hand = this.lastFaulted = undefined;
    this.memory = memory;
    kernel.onEntry(kernel.function("event_flush").name, () => {
      this.take();
      this.taken = 0;
      this.flushedIn = kernel.machine.slices;
    });
  }

  take() {
    const { kernel } = this, length = kernel.variable("event.c::batch_length");
    // At the breakpoint the batch has been taken, but the kernel has yet to empty it.
    if (length <= this.taken || this.flushedIn === kernel.machine.slices) return;
    for (const record of kernel.variable("event.c::batch").slice(this.taken, length))
      this.follow(record);
    this.taken = length;
  }

  follow({ type, detail, pid, address, frame, value }) {
    const event = { type, detail, pid, address, frame, value }, name = this.names.get(pid) ?? [];
    if (type === Type.HAND) {
      this.hand = frame;
    } else if (type === Type.FORK) {
      this.names.set(pid, this.names.get(value));
    } else if (type === Type.NAME) {
      this.names.set(pid, withNamePiece(name, event));
    } else if (tell(event)) {
      if (this.latest.push({ ...event, name, label: this.memory.replayedPage(event) }) > KEPT)
        this.latest.shift();
      if (type === Type.FAULT) this.lastFaulted = frame;
      if (type === Type.SUSPEND) this.suspended.add(pid);
      if (type === Type.RESUME) this.suspended.delete(pid);
      this.count++;
    }
  }

  /** @returns {string[]} the sentences for the last `count` events, or for all that are kept */
  sentences(count = KEPT) {
    return this.latest.slice(Math.max(this.latest.length - count, 0)).map((event) => {
      const name = new TextDecoder().decode(Uint8Array.from(event.name));
      const sentence = event.label === undefined ? tell(event)
        : tell(event).replace(new RegExp(`(page )?${hex(event.address)}`), `page ${event.label}`);
      return `${event.pid ? `${name}[${event.pid}]` : "kernel"}: ${sentence}`;
    });
  }
}
