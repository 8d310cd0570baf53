// The controls that the editor's parts are built from.
import { append } from "pictures/drawing.js";

export function appendBox(parent, className, tag = "div") {
  return Object.assign(append(parent, tag), { className });
}

export function appendButton(parent, text, action, title = "") {
  const button = Object.assign(append(parent, "button", text), { type: "button", title });
  button.addEventListener("click", action);
  return button;
}

export function appendLabelled(parent, label, tag, properties = {}) {
  return Object.assign(append(append(parent, "label", `${label} `), tag), properties);
}

/** Runs one piece of work at a time, says what it is doing, and lets the student stop it. */
export class Progress {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.stopButton = appendButton(parent, "Stop", () => this.stop());
    this.stopButton.hidden = true;
    this.line = appendBox(parent, "progress", "span");
    this.line.setAttribute("role", "status");
  }

  say(text) {
    this.line.textContent = text;
  }

  stop() {
    this.controller?.abort();
  }

  /** @param {(signal: AbortSignal) => Promise<string | undefined>} work gives its last words */
  async during(text, work) {
    if (this.controller) return;
    const { signal } = this.controller = new AbortController();
    this.stopButton.hidden = false;
    document.body.dataset.busy = "";
    this.say(text);
    try {
      this.say(await work(signal) ?? "");
    } catch (error) {
      this.say(signal.aborted ? "Stopped." : `That did not work: ${error.message}`);
    } finally {
      this.controller = undefined;
      this.stopButton.hidden = true;
      delete document.body.dataset.busy;
    }
  }
}
