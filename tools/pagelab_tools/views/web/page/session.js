// One boot: it starts the machine, waits for the shell's prompt, and then begins the story.
import config from "data/machine.js";
import { element } from "pictures/drawing.js";
import { Use } from "pictures/records.js";
import { AREA_NAMES } from "pictures/words.js";
import { BeladyView } from "web/belady-view.js";
import { EventTap } from "web/event-tap.js";
import { FaultView } from "web/fault-view.js";
import { Kernel } from "web/kernel.js";
import { Machine } from "web/machine.js";
import { Memory } from "web/memory.js";
import { Stepper } from "web/stepper.js";
import { ThrashingView } from "web/thrashing-view.js";

const PROMPT = "\n$ ", STORY_PROMPT = /Press Enter to (.*)\.\r?\n$/, SHELL = "sh";
const COMPARISONS = { belady: BeladyView, thrashing: ThrashingView };

/**
 * @typedef {object} Story as in web/stories.py
 * @typedef {{parts: import("web/machine.js").Parts, layouts: object, sources: object,
 *            console: import("web/terminal.js").Console, views: import("web/views.js").Views}} Page
 */

/** @type {(text: string, mayRestart?: boolean) => void} */
export function showTrouble(text, mayRestart = true) {
  element("trouble").hidden = text === "";
  element("trouble-text").textContent = text;
  element("trouble-restart").hidden = !mayRestart;
}

export class Session {
  /**
   * @param {Page} page
   * @param {{policy: string, frames: number, story?: Story}} choice
   */
  constructor(page, { policy, frames, story }) {
    Object.assign(this, { page, policy, frames, story });
    /** @type {Stepper | null} from the first prompt on */
    this.stepper = null;
    const words = Object.entries({ ...config.settings, ...story?.settings, frames })
      .map(([key, value]) => `${key}=${value}`).join(" ");
    const kernel = new Map(config.kernels).get(policy);
    page.console.clear();
    page.views.watch(null, null);
    showTrouble("");
    element("comparison").replaceChildren();
    this.setState("Booting", false);
    this.machine = new Machine(page.parts, `multiboot2 ${kernel} ${words}\nboot\n`, {
      onOutput: (byte) => this.takeOutput(byte),
      onHalt: (error) => this.explainHalt(error),
    });
  }

  setState(text, canStep) {
    element("state").textContent = text;
    document.body.dataset.state = text.toLowerCase();
    for (const id of ["pause", "slow", "next", "go-on"]) element(id).disabled = !canStep;
  }

  // This is called in the middle of an instruction, so the rest waits until the processor rests.
  takeOutput(byte) {
    this.page.console.put(byte);
    if (this.prompted || !this.page.console.tail.endsWith(PROMPT)) return;
    this.prompted = true;
    queueMicrotask(() => this.begin());
  }

  begin() {
    const { page, story } = this;
    const memory = this.memory = new Memory(new Kernel(this.machine, page.layouts[this.policy]));
    const tap = new EventTap(memory);
    this.faultView = new FaultView(tap, page.sources);
    // A story is about its program, and not about the shell that starts it.
    const isWatched = ({ command }) =>
      command !== SHELL || !story || story.command.split(" ")[0] === SHELL;
    this.stepper = new Stepper(memory, (stop) => {
      if (stop) page.views.choose(stop.pid, stop.address, stop.frame);
      else if (!this.stepper.stop) page.views.frame = undefined;
      this.showMode();
    }, isWatched);
    if (story?.comparison) this.comparison = new COMPARISONS[story.comparison](this);
    page.views.watch(memory, tap);
    this.setState("Ready", true);
    this.stepper.enter("running");
    if (story) this.machine.type(story.waits ? story.command : `${story.command}\n`);
    if (!story?.stop_at) return;
    element("fault-kind").value = story.stop_at;
    element("next").focus();
    this.stepper.seek(story.stop_at, AREA_NAMES[Use.ANONYMOUS]);
  }

  /** What Enter would do now, if the story has said. */
  get nextAct() {
    const { story, page: { console: { tail } } } = this;
    if (story?.waits && tail.endsWith(PROMPT + story.command)) return `run ${story.title}`;
    return STORY_PROMPT.exec(tail.slice(-100))?.[1];
  }

  pressEnter() {
    if (this.stepper?.mode === "paused") this.stepper.enter("running");
    this.machine.type("\n");
  }

  showMode() {
    const isAtPrompt = this.page.console.tail.endsWith(PROMPT);
    this.faultView.showMode(this.stepper, { nextAct: this.nextAct, isAtPrompt });
  }

  draw() {
    const scene = [this.machine.slices, innerWidth, innerHeight].join();
    if (scene === this.drawnScene) return;
    this.drawnScene = scene;
    this.page.views.draw();
    this.comparison?.draw();
    this.faultView?.narrate();
    if (this.stepper && !this.machine.halted) this.showMode();
  }

  explainHalt(error) {
    const panic = /pagelab: panic: (.*)/.exec(this.page.console.tail)?.[1];
    this.stepper?.enter("paused");
    this.setState("Stopped", false);
    showTrouble(error ? `The emulator failed: ${error.message ?? error}.`
              : panic ? `The kernel panicked: ${panic}. The terminal has its backtrace.`
              : "The machine has stopped; the terminal has its last words.");
  }

  async end() {
    this.stepper?.enter("paused");
    this.page.views.watch(null, null);
    await this.machine.destroy();
  }
}
