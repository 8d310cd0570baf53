// Commands for the guest's shell, gathered so that they can share one boot.
import toolchain from "data/toolchain.js";

const SETTINGS = { hz: "20" }; // one program runs at a time, so the timer would only be in the way

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** @typedef {{failed: boolean, output: string, errors: string}} Result */

export class Script {
  constructor() {
    this.lines = [`cd ${toolchain.sources}`];
    /** @type {Record<string, string | Uint8Array>} */
    this.files = {};
  }

  /**
   * @param {string[]} command
   * @returns {() => Result} to call once the script has run
   */
  add(command) {
    const log = `/tmp/${this.lines.length}`;
    this.lines.push(`${command.map(quoted).join(" ")} >${log}.out 2>${log}.err || ` +
                    `echo >${log}.failed`);
    const text = (path) => new TextDecoder().decode(this.disk.read(path));
    return () => ({ failed: this.disk.read(`${log}.failed`) !== undefined,
                    output: text(`${log}.out`), errors: text(`${log}.err`) });
  }

  /** A name for a file that the next command writes. */
  newFile(suffix) {
    return `/tmp/${this.lines.length}${suffix}`;
  }

  /** @param {import("editor/guest.js").Guest} guest */
  async run(guest) {
    const { status, output, disk } = await guest.run({
      command: ["sh", "-c", this.lines.join("\n")], files: this.files, settings: SETTINGS });
    if (status !== 0) throw new Error(`the machine that compiles did not finish. ${output}`);
    this.disk = disk;
  }
}
