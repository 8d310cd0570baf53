// Runs a lab's checks, and gives marks and hints as labs/grading.py does.
import { boot } from "lab_page/boot-check.js";
import { Failure, NotCompiling, Undecided } from "lab_page/failure.js";
import { belady, contest, counts, victims } from "lab_page/policy-checks.js";

/** As KEYS in checks.py. Each gives the share of the points that was earned, or throws. */
const KINDS = { boot, victims, counts, belady, contest };

/**
 * @typedef {object} Mark
 * @property {number} [score] none if the page could not judge it
 * @property {string} [text]
 * @property {string} [hint]
 * @property {string} [output] all that the machine printed
 * @property {import("editor/mishaps.js").Place} [place]
 */

/** The first that fits. A wrong hint is worse than none, so one that cannot be tried ends it. */
function hintFor(lab, check, failure) {
  const seen = `${check.name}: ${failure.replace(/\s+/g, " ")}`;
  try {
    return lab.hints.find(({ when }) => new RegExp(...when).test(seen))?.text ?? check.hint;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** @returns {Promise<Mark>} */
export async function markOf(bench, check) {
  try {
    const { share, ...details } = await KINDS[check.kind](bench, check);
    return { score: Math.floor(share * check.points * 10) / 10, ...details };
  } catch (error) {
    if (error instanceof Undecided) return { text: error.message };
    if (!(error instanceof Failure)) throw error;
    const mark = { score: 0, text: error.message, ...error.details };
    const unwritten = /[^:\n]* is not written yet/.exec(error.message);
    if (unwritten) return { ...mark, text: `${unwritten[0].trim()}.` };
    if (error instanceof NotCompiling) return mark;
    return { ...mark, hint: hintFor(bench.lab, check, error.message) };
  }
}

/** The chosen checks that the page can run, each after any that it needs. */
export function inOrder(lab, chosen) {
  const needed = lab.checks.filter(({ name }) => chosen.some(({ needs }) => needs === name));
  const all = new Set(chosen.flatMap((check) =>
    [...needed.filter(({ name }) => name === check.needs), check]));
  return [...all].filter(({ obstacle }) => !obstacle);
}

/**
 * A check with `needs` scores only if the one that it names has passed.
 * @param {Map<string, Mark>} earlier marks, by the name of the check
 */
export function gated(lab, check, mark, earlier) {
  const needed = lab.checks.find(({ name }) => name === check.needs);
  const score = earlier.get(check.needs)?.score;
  if (!mark.score || !needed || score === needed.points) return mark;
  return { ...mark, score: score === undefined ? undefined : 0,
           text: `${mark.text ?? "It passes."}\nIt counts once ${check.needs} passes.` };
}
