// Checks that run a policy in the simulator, judged as labs/policy_checks.py judges them.
import { Script } from "editor/script.js";
import { SimulationFailed, Simulations, UnreadString } from "editor/simulator.js";
import { Failure, Undecided, counted, excerpt } from "lab_page/failure.js";

const SEALED = "sealed:", SEAL_BYTES = 6;

const wordsOf = (text = "") => text.split(/\s+/).filter(Boolean);
const areEqual = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const faultsIn = (records) => records.map(({ faults }) => faults);
const evictionsIn = (records) =>
  records.flatMap(({ t, evicted = [] }) => evicted.map(([, page]) => ({ time: t, page })));

/** Whether `word` is the answer at `index` under a key of the check. See labs/sealing.py. */
async function isAnswer(check, key, index, word) {
  const answer = wordsOf(check[key])[index];
  if (!answer.startsWith(SEALED)) return answer === String(word);
  if (!crypto.subtle) throw new Undecided("open the page from a file, or by https, to run it here");
  const text = new TextEncoder().encode(`${check.name} ${index} ${word}`);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", text), 0, SEAL_BYTES);
  return answer === SEALED + [...digest].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @returns {Promise<{index: number, expected: string} | undefined>} */
async function firstWrong(check, key, found, possible) {
  for (const [index, word] of found.slice(0, wordsOf(check[key]).length).entries()) {
    if (await isAnswer(check, key, index, word)) continue;
    for (const expected of possible)
      if (await isAnswer(check, key, index, expected)) return { index, expected };
    throw new Undecided(`the page cannot find the expected ${key}`);
  }
  return undefined;
}

/** @returns {Promise<object[][]>} the records of each policy, from one boot */
async function simulate(bench, check, policies, references, mode) {
  const script = new Script();
  const options = { frames: wordsOf(check.frames), settings: wordsOf(check.set), mode };
  try {
    const simulations = new Simulations(script, references);
    const results = policies.map((name) => simulations.add(bench.policyFor(script, name), options));
    await script.run(bench.guest);
    return results.map((records) => records());
  } catch (error) {
    if (error instanceof SimulationFailed) throw new Failure(excerpt(error.message));
    throw error instanceof UnreadString ? new Undecided(error.message) : error;
  }
}

export async function victims(bench, check) {
  const [own, fifo] =
    (await simulate(bench, check, [check.policy, "fifo"], check.refs, "steps")).map(evictionsIn);
  const settings = [`${check.frames} frames`, ...wordsOf(check.set)].join(" and ");
  const advice = `To watch it, use Try a string, with ${settings}: ${check.refs}`;
  const wrong =
    await firstWrong(check, "victims", own.map(({ page }) => page), check.refs.match(/\d+/g));
  if (wrong) {
    const { time, page } = own[wrong.index];
    throw new Failure([
      `At reference ${time} it evicted page ${page}, and should have evicted page ` +
      `${wrong.expected}. That is eviction ${wrong.index + 1}.`,
      ...areEqual(own, fifo) ? ["All of its victims are the same as FIFO's."] : [], advice,
    ].join("\n"));
  }
  const wanted = wordsOf(check.victims).length;
  if (own.length !== wanted)
    throw new Failure(`It evicted ${own.length} pages, and not ${wanted}.\n${advice}`);
  return { share: 1 };
}

export async function counts(bench, check) {
  const [own, fifo] =
    (await simulate(bench, check, [check.policy, "fifo"], check.refs)).map(faultsIn);
  const possible = [...Array(wordsOf(check.refs).length + 1).keys()];
  const wrong = await firstWrong(check, "faults", own, possible);
  if (!wrong) return { share: 1 };
  throw new Failure(`On a long string, with ${wordsOf(check.frames)[wrong.index]} frames, it ` +
                    `takes ${counted(own[wrong.index])} faults, and should take ` +
                    `${counted(wrong.expected)}.` +
                    (areEqual(own, fifo) ? " Its counts are the same as FIFO's." : ""));
}

/** The text after `name =`, without any comment. */
function answerTo(bench, name) {
  const file = bench.lab.answers;
  const found = bench.files[file].split("\n").map((line) => /^([^=:]*)[=:]([^#]*)/.exec(line))
    .filter((line) => line?.[1].trim().toLowerCase() === name.toLowerCase() && line[2].trim());
  if (found.length === 0) throw new Failure(`${file} has no answer after \`${name} =\`.`);
  if (found.length > 1) throw new Failure(`${file} answers \`${name}\` ${found.length} times.`);
  return found[0][2].trim();
}

export async function belady(bench, check) {
  const references = answerTo(bench, check.name), [fewer, more] = wordsOf(check.frames);
  if (wordsOf(references.replaceAll(",", " ")).length > Number(check.longest))
    throw new Failure(`The string has more than ${check.longest} references.`);
  const [[few, many]] = (await simulate(bench, check, ["fifo"], references)).map(faultsIn);
  if (many > few) return { share: 1 };
  throw new Failure(`No anomaly: FIFO takes ${few} faults with ${fewer} frames, and ${many} ` +
                    `with ${more}.`);
}

export async function contest(bench, check) {
  const [[own], [worst], [best]] =
    (await simulate(bench, check, [check.policy, "fifo", "opt"], check.refs)).map(faultsIn);
  const closed = (worst - own) / (worst - best);
  return { share: Math.min(1, Math.max(0, closed / (check.target / 100))),
           text: `${counted(own)} faults, against FIFO's ${counted(worst)} and OPT's ` +
                 `${counted(best)}: ${Math.round(100 * closed)}% of the way to OPT. Full marks ` +
                 `start at ${check.target}%.` };
}
