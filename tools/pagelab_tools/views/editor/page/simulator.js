// Runs the engine of `pagelab sim` in the guest, where it can load a policy that tcc made.
import toolchain from "data/toolchain.js";

// As in tools/sim/page_string.h.
const MAGIC = "pagestr2", LABEL_DECIMAL = 0, WORD_KIND_BITS = 2, WORD_READ = 0, WORD_WRITE = 1;
const REFERENCE = /^(0|[1-9]\d{0,8})([rw]?)$/i;

/** The texts of these two are for the student. */
export class SimulationFailed extends Error {}
export class UnreadString extends Error {}

/** @type {(name: string) => {name: string, file: string}} */
export const ourPolicy = (name) => ({ name, file: `${toolchain.simulator}/${name}.so` });

/** Only the plainest spelling is read, so that the page never has to guess. */
export function referencesIn(text) {
  const words = text.split(/[\s,]+/).filter(Boolean);
  const odd = words.length === 0 ? text : words.find((word) => !REFERENCE.test(word));
  if (odd !== undefined) {
    throw new UnreadString(`The page cannot read '${odd}'. Write page numbers with spaces ` +
                           "between them, and 3w for a write to page 3.");
  }
  return words.map((word) => ({ page: parseInt(word), isWrite: /w/i.test(word) }));
}

function pageString(references) {
  const pages = [...new Set(references.map(({ page }) => page))];
  const indexes = new Map(pages.map((page, index) => [page, index]));
  const words = references.map(({ page, isWrite }) =>
    indexes.get(page) << WORD_KIND_BITS | (isWrite ? WORD_WRITE : WORD_READ));
  const magic = new Uint32Array(new TextEncoder().encode(MAGIC).buffer);
  return new Uint8Array(Uint32Array.from([
    ...magic, LABEL_DECIMAL, pages.length, words.length, references.length, 0, ...words,
    ...pages.flatMap((page) => [page, 0])]).buffer);
}

/** The last line says what went wrong, after whatever the policy printed. */
function complaintIn(errors) {
  const [, printed, verdict] = /^([^]*)pagelab: ([^]*)$/.exec(errors) ?? [null, errors, ""];
  return (verdict + printed).trim() || "The simulator stopped without a result.";
}

/** Simulations that share a script, and one reference string. */
export class Simulations {
  /**
   * @param {import("editor/script.js").Script} script
   * @param {string} references
   */
  constructor(script, references) {
    this.script = script;
    script.files[toolchain.pageString] = pageString(referencesIn(references));
  }

  /**
   * @param {{name: string, file: string}} policy
   * @param {{frames: (number | string)[], settings?: string[], mode?: "run" | "steps"}} options
   * @returns {() => object[]} the simulator's records; the last has the counts
   */
  add({ name, file }, { frames, settings = [], mode = "run" }) {
    const result = this.script.add([`${toolchain.simulator}/simulate`, mode, file, name,
                                    toolchain.pageString, "none", frames.join(), "--strict=1",
                                    ...settings]);
    return () => {
      const { failed, output, errors } = result();
      if (failed || !output.includes('"faults"')) throw new SimulationFailed(complaintIn(errors));
      return output.trim().split("\n").map((line) => JSON.parse(line))
        .filter((record) => !("progress" in record));
    };
  }
}
