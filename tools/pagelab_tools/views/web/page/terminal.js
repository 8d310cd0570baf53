// The terminal on the machine's serial port.
import { Colour } from "pictures/words.js";
import { Terminal } from "xterm";
import { FitAddon } from "xterm-fit";

const COLUMNS = 64, CHARACTER_WIDTH = 0.605; // of a monospaced font, as a share of its size
const HYPERLINK = 8, KEPT_CHARACTERS = 4000;

export class Console {
  /**
   * @param {HTMLElement} parent
   * @param {(text: string) => void} onInput
   */
  constructor(parent, onInput) {
    this.terminal = new Terminal({ fontFamily: "ui-monospace, monospace", convertEol: true,
                                   theme: { background: Colour.INK } });
    const fitter = new FitAddon();
    this.terminal.loadAddon(fitter);
    this.terminal.open(parent);
    this.terminal.onData(onInput);
    // The shell has no use for Tab, and a keyboard needs it to leave the terminal.
    this.terminal.attachCustomKeyEventHandler(({ key, altKey }) => key !== "Tab" && !altKey);
    this.terminal.parser.registerOscHandler(HYPERLINK, () => true); // output stays text
    new ResizeObserver(() => {
      const size = (parent.clientWidth - 16) / COLUMNS / CHARACTER_WIDTH;
      this.terminal.options.fontSize = Math.max(Math.floor(size * 2) / 2, 10);
      fitter.fit();
    }).observe(parent);
    this.pending = [];
    this.clear();
  }

  clear() {
    this.pending.length = 0;
    this.terminal.write("\x1bc"); // in order, after what is still queued
    /** The end of the output so far, a byte to a character. */
    this.tail = "";
  }

  /** @param {number} byte */
  put(byte) {
    if (this.tail.length > 2 * KEPT_CHARACTERS) this.tail = this.tail.slice(-KEPT_CHARACTERS);
    this.tail += String.fromCharCode(byte);
    if (this.pending.push(byte) > 1) return;
    queueMicrotask(() => this.terminal.write(Uint8Array.from(this.pending.splice(0))));
  }

  focus() {
    this.terminal.focus();
  }
}
