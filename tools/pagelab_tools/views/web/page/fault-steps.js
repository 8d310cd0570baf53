// One fault in the textbook's steps. Which step is reached, and so what is said, is read from what
// the kernel's functions are given and return. fault_story.py has the steps, and explains them.
import fates from "data/fates.js";
import steps from "data/steps.js";
import { PAGE_SHIFT, PAGE_SIZE } from "pictures/records.js";
import { fill, hex } from "pictures/words.js";
import { permits } from "web/page-tables.js";

export const HANDLER = "handle_page_fault";
const RETURNED = "return", PAGE = "page";
const INNER_FUNCTIONS = new Set(steps.map((step) => step.function).filter((f) => f !== HANDLER));

/**
 * @typedef {object} Stop
 * @property {object} step of fault_story.py
 * @property {string} sentence
 * @property {boolean} isLast
 * @property {number} caller the address to which the step's function returns
 * @property {number} pid
 * @property {number} address
 * @property {number} [frame] that the step is about
 * @property {number} entry of the page table, for that address
 * @property {number} [earlierEntry] at the step before, if there was one
 */

export class FaultSteps {
  /**
   * @param {import("web/stepper.js").Stepper} stepper
   * @param {import("web/memory.js").Process} process
   * @param {import("web/kernel.js").Call} call of the handler, which is just beginning
   */
  constructor(stepper, process, call) {
    const { kernel, memory } = stepper, trapHandler = kernel.function("on_page_fault");
    Object.assign(this, { stepper, kernel, memory, process, call });
    ({ address: this.address, write: this.write } = call.given);
    this.page = this.address - this.address % PAGE_SIZE;
    this.trapped = call.caller > trapHandler.address && call.caller < trapHandler.end;
    this.isOver = false;
  }

  tellAll() {
    const { stepper } = this;
    stepper.isFollowing = true;
    this.tell(this.stopFor(this.call, false));
    stepper.onReturn(() => this.finish());
    for (const name of INNER_FUNCTIONS) {
      stepper.onEntry(name, (call) => {
        if (this.isOver || !this.isOurTurn) return;
        this.tell(this.stopFor(call, false));
        stepper.onReturn(() => this.tell(this.stopFor(call, true)));
      });
    }
  }

  tellIfRefused() {
    this.stepper.onReturn(() => {
      if (!this.stepper.isFollowing && this.stopFor(this.call, true).step.signal) this.finish();
    });
  }

  // Other processes run while this one sleeps, and interrupts come in anybody's time.
  get isOurTurn() {
    const { kernel } = this;
    return this.memory.currentPid === this.process.pid && !kernel.variable("trap_in_irq");
  }

  // After a refusal it runs on, until the kernel knows whether the program catches the signal.
  finish() {
    const { stepper } = this, stop = { ...this.stopFor(this.call, true), isLast: true };
    this.isOver = stepper.isFollowing = true;
    if (!stop.step.signal || !this.trapped) {
      this.tell(stop, stop.step.signal && fates["no trap"]);
      return;
    }
    const { kernel } = this;
    stepper.onEntry(kernel.function("signal_catch_fault").name, () => {
      if (this.isOurTurn)
        stepper.onReturn(() => this.tell(stop, fates[this.smallResult ? "caught" : "killed"]));
    });
  }

  /** A bool or an enum that a function has just returned. */
  get smallResult() {
    return this.kernel.machine.result & 0xff;
  }

  /** The first step whose conditions hold, if there is one. */
  stopFor({ name, given, caller }, atReturn) {
    const { entry, frame: named } = this.memory.pageAt(this.process, this.address);
    for (const step of steps) {
      if (step.function !== name || step.at_return !== atReturn) continue;
      const frame = this.frameFor(step, given);
      const facts = { ...given, result: this.smallResult, trapped: this.trapped, write: this.write,
                      allowed: permits(entry, this.write), named: frame === named,
                      state: frame === undefined ? undefined : this.memory.frameAt(frame).state };
      if (Object.entries(step.when).every(([fact, wanted]) => this.holds(facts[fact], wanted)))
        return { step, caller, frame, entry, pid: this.process.pid, address: this.address };
    }
    return undefined;
  }

  holds(fact, wanted) {
    if (typeof wanted === "boolean") return Boolean(fact) === wanted;
    return fact === (wanted === PAGE ? this.page : this.kernel.constant(wanted));
  }

  frameFor({ frame_from: source }, given) {
    const { memory, kernel: { machine } } = this, value = given[source];
    if (source === RETURNED) return memory.frameNumberAt(machine.result);
    if (typeof value === "number") return machine.physical(value) >>> PAGE_SHIFT; // its contents
    return value && memory.frameNumberAt(value.$address);
  }

  tell(stop, fate) {
    if (!stop) return;
    const { step, frame, entry } = stop;
    const sentence = fill(fate ? `${step.sentence} ${fate}` : step.sentence, {
      process: this.process.name, access: this.write ? "write" : "read", signal: step.signal,
      address: hex(this.address), page: hex(this.page), slot: entry >>> PAGE_SHIFT, frame });
    this.stepper.stopAt({ ...stop, sentence, earlierEntry: this.stepper.stop?.entry });
  }
}
