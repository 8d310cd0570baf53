// Draws all the views of memory, and keeps the visitor's choice of process and address.
import { append, element, refill } from "pictures/drawing.js";
import { hex } from "pictures/words.js";
import { FaultRate } from "web/fault-rate.js";
import { FramesView } from "web/frames-view.js";
import { BadAddress } from "web/page-tables.js";
import { SpaceView } from "web/space-view.js";
import { SwapView } from "web/swap-view.js";
import { drawWalk, parseAddress } from "web/walk-view.js";

export class Views {
  constructor() {
    this.frames = new FramesView(({ pid, address }) => this.choose(pid, address));
    this.swap = new SwapView(({ pid, address }) => this.choose(pid, address));
    this.space = new SpaceView((address) => this.choose(this.pid, address));
    this.watch(null, null);
    element("processes").addEventListener("change", ({ target }) =>
      this.choose(Number(target.value), this.address));
    element("address").addEventListener("input", ({ target }) => {
      const { address, complaint } = parseAddress(target.value);
      Object.assign(this, { address, complaint, frame: undefined, isChosen: true });
      this.draw();
    });
  }

  /**
   * Turns to another boot of the machine, or to none.
   * @param {import("web/memory.js").Memory | null} memory
   * @param {import("web/event-tap.js").EventTap | null} tap
   */
  watch(memory, tap) {
    Object.assign(this, { memory, tap, rate: new FaultRate() });
    this.pid = undefined;
    this.forgetChoice();
  }

  forgetChoice() {
    this.address = this.frame = this.complaint = undefined;
    this.isChosen = false;
    element("address").value = "";
  }

  /**
   * @param {number} pid
   * @param {number | undefined} address
   * @param {number} [frame] to outline, in place of the one that holds the address
   */
  choose(pid, address, frame) {
    Object.assign(this, { pid, address, frame, complaint: undefined, isChosen: true });
    element("address").value = address === undefined ? "" : hex(address);
    this.draw();
  }

  // The machine may have been caught in the middle of changing a list. The next drawing will do.
  draw() {
    if (!this.memory) return;
    try {
      this.memory.kernel.refresh();
      this.drawAll(this.memory);
    } catch (error) {
      if (!(error instanceof BadAddress)) throw error;
    }
  }

  drawAll(memory) {
    const processes = memory.processes(), process = this.chooseProcess(processes);
    const names = new Map(processes.map(({ pid, name }) => [pid, name]));
    const { address, tap } = this, inUse = memory.frames();
    tap.take();
    const chosen = process && address !== undefined ? memory.pageAt(process, address)
                                                    : { frame: tap.lastFaulted };
    this.frames.draw(inUse, names, { hand: tap.hand, chosen: this.frame ?? chosen.frame,
                                     suspended: tap.suspended });
    this.swap.draw(memory.slots(processes), inUse.frames, names, chosen.slot);
    this.space.draw(memory, process, address);
    drawWalk(memory, process, address, this.complaint);
    this.rate.draw(memory);
  }

  // A choice lasts as long as its process. Otherwise the newest is shown, since that is usually
  // what the visitor has just run. An address that is being typed passes to the newest.
  chooseProcess(processes) {
    const hasEnded = !processes.some(({ pid }) => pid === this.pid);
    const isTyping = document.activeElement === element("address");
    if (this.isChosen && hasEnded && !isTyping) this.forgetChoice();
    if (!this.isChosen || hasEnded) this.pid = processes.at(-1)?.pid;
    refill(element("processes"), (menu) => {
      for (const { pid, name } of processes) append(menu, "option", name).value = pid;
    });
    if (element("processes").value !== String(this.pid)) element("processes").value = this.pid;
    return processes.find(({ pid }) => pid === this.pid);
  }
}
