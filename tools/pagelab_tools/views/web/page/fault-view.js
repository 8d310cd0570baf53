// The panel under the terminal: the latest events as --explain tells them, or the step of a fault.
import { append, element, refill } from "pictures/drawing.js";
import { hex } from "pictures/words.js";
import { showSource } from "web/step-source.js";

const STATES = { running: "Running", slow: "Slow motion: it rests after each fault",
                 paused: "Paused", seeking: "Running until such a fault",
                 stepping: "Stopped in a fault" };

const show = (id, text) => refill(element(id), (box) => box.append(text));

export class FaultView {
  /**
   * @param {import("web/event-tap.js").EventTap} tap
   * @param {Record<string, string>} sources by file
   */
  constructor(tap, sources) {
    Object.assign(this, { tap, sources });
    this.told = 0;       // how many events there had been by the last narration
    this.toldAtStep = 0; // and by the last step
    element("narration").replaceChildren();
  }

  // Not by refill, which would word every event again at each drawing.
  narrate() {
    if (this.told === this.tap.count) return;
    this.told = this.tap.count;
    element("narration").replaceChildren();
    for (const sentence of this.tap.sentences()) append(element("narration"), "li", sentence);
  }

  /**
   * @param {import("web/stepper.js").Stepper} stepper
   * @param {{nextAct?: string, isAtPrompt: boolean}} waiting for Enter, or for a command
   */
  showMode({ mode, isInFault, stop, kernel, machine }, { nextAct, isAtPrompt }) {
    const need = nextAct ? "press Enter" : isAtPrompt && "type a command";
    const isUnderWay = mode === "stepping" && !machine.paused;
    show("state", isUnderWay ? "Running to the next step"
                : mode === "seeking" && need ? `No such fault yet: ${need}` : STATES[mode]);
    show("pause", mode === "paused" || mode === "stepping" ? "Run" : "Pause");
    show("next", isInFault ? "Next step" : "Next fault");
    show("go-on", nextAct ? `Enter: ${nextAct}` : "Enter");
    element("go-on").classList.toggle("awaited", nextAct !== undefined);
    element("slow").setAttribute("aria-pressed", mode === "slow");
    element("step").hidden = stop === null;
    element("narration").hidden = stop !== null;
    document.body.classList.toggle("stepping", stop !== null);
    if (!stop || stop === this.shown) return;
    this.shown = stop;
    this.showStep(stop);
    showSource(stop, kernel, this.sources);
  }

  showStep({ step, sentence, entry, earlierEntry }) {
    element("step-title").textContent = step.title;
    element("step-sentence").textContent = sentence;
    element("step-changes").replaceChildren();
    const fresh = earlierEntry === undefined ? 0 : this.tap.count - this.toldAtStep;
    for (const told of this.tap.sentences(fresh)) append(element("step-changes"), "li", `${told}.`);
    if (earlierEntry !== undefined && earlierEntry !== entry) {
      append(element("step-changes"), "li",
             `The page's entry went from ${hex(earlierEntry)} to ${hex(entry)}.`);
    }
    this.toldAtStep = this.tap.count;
  }
}
