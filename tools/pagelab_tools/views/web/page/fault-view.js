// The panel under the terminal: the latest events as --explain tells them, or the step of a fault.
import { append, element } from "pictures/drawing.js";
import { fill, hex } from "pictures/words.js";

const STATES = { running: "Running", slow: "Slow motion: it rests after each fault",
                 paused: "Paused", seeking: "Running until such a fault",
                 stepping: "Stopped in a fault" };
const LINES_BEFORE = 2;

export class FaultView {
  /**
   * @param {import("web/event-tap.js").EventTap} tap
   * @param {Record<string, string>} sources by file
   */
  constructor(tap, sources) {
    Object.assign(this, { tap, sources });
    this.told = 0;      // events in the narration
    this.toldAtStep = 0;
    element("narration").replaceChildren();
  }

  narrate() {
    if (this.told === this.tap.count) return;
    this.told = this.tap.count;
    element("narration").replaceChildren();
    for (const sentence of this.tap.sentences()) append(element("narration"), "li", sentence);
  }

  /** @param {import("web/stepper.js").Stepper} stepper */
  showMode({ mode, isInFault, stop, kernel, machine }) {
    const isUnderWay = mode === "stepping" && !machine.paused;
    element("state").textContent = isUnderWay ? "Running to the next step" : STATES[mode];
    element("pause").textContent = mode === "paused" || mode === "stepping" ? "Run" : "Pause";
    element("slow").setAttribute("aria-pressed", mode === "slow");
    element("next").textContent = isInFault ? "Next step" : "Next fault";
    element("step").hidden = stop === null;
    element("narration").hidden = stop !== null;
    if (stop && !isUnderWay) {
      const call = stop.step.at_return && kernel.lineAt(machine.instructionPointer - 1);
      this.showStep(stop);
      this.showSource(call || kernel.function(stop.step.function),
                      call ? "this call has just returned" : "this function is about to run");
    }
  }

  showStep({ step, fields, entry, earlierEntry }) {
    element("step-title").textContent = step.title;
    element("step-sentence").textContent = fill(step.sentence, fields);
    element("step-changes").replaceChildren();
    const fresh = earlierEntry === undefined ? 0 : this.tap.count - this.toldAtStep;
    for (const sentence of this.tap.sentences(fresh))
      append(element("step-changes"), "li", `${sentence}.`);
    if (earlierEntry !== undefined && earlierEntry !== entry) {
      append(element("step-changes"), "li",
             `The page's entry went from ${hex(earlierEntry)} to ${hex(entry)}.`);
    }
    this.toldAtStep = this.tap.count;
  }

  // The whole file, scrolled to the marked line.
  showSource({ file, line }, remark) {
    const lines = (this.sources[file] ?? "").split("\n"), box = element("step-source");
    element("step-file").textContent = `${file}:${line}: ${remark}`;
    box.replaceChildren(lines.slice(0, line - 1).map((text) => `${text}\n`).join(""));
    const mark = append(box, "mark", lines[line - 1] ?? "This tree lacks the source.");
    box.append(lines.slice(line).join("\n"));
    box.scrollTo(0, mark.offsetTop - LINES_BEFORE * mark.offsetHeight);
  }
}
