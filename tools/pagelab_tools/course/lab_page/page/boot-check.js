// A check that runs a program on the student's kernel, judged as labs/program_checks.py judges it.
import { Failure, counted, excerpt } from "lab_page/failure.js";

const COMPARISONS = { "<": (a, b) => a < b, ">": (a, b) => a > b, "==": (a, b) => a === b };
const LEAKS = ["frames", "slots", "objects"];
const KERNEL_FAILED = 125;

function whatWentWrong({ end, status, output }, patterns) {
  const [registers, flags] = patterns.registers;
  const said = output.replace(new RegExp(registers, `${flags}g`), "");
  const found = new RegExp(...patterns.kernelCheck).exec(said);
  if (found) return excerpt(`The check found that ${found[1]}.`);
  const what = end === "hung" ? "It hangs: it was stopped."
             : end === "crashed" || status === KERNEL_FAILED ? "The kernel crashed."
             : "The program failed.";
  const progress = new RegExp(...patterns.progress);
  const lines = said.split("\n").filter((line) => line.trim() && line.search(progress) !== 0);
  return `${what}\n${excerpt(lines.join("\n"))}`.trim();
}

function wrongCounter(expect, counters) {
  const isNumber = (word) => /^\d+$/.test(word);
  const value = (word) => isNumber(word) ? Number(word) : counters[word] ?? 0;
  for (const condition of expect.split(",").map((text) => text.trim()).filter(Boolean)) {
    const [left, sign, right] = condition.split(" ");
    if (COMPARISONS[sign](value(left), value(right))) continue;
    const found = [left, right].filter((word) => !isNumber(word))
      .map((word) => `${word} is ${counted(value(word))}`);
    return `Expected ${condition}, but ${found.join(" and ")}.`;
  }
  return "";
}

function leaks(counters) {
  const found = LEAKS.filter((name) => counters[`leaked_${name}`])
    .map((name) => `${counters[`leaked_${name}`]} ${name}`);
  return found.length > 0 ? `Leaked, once every process had gone: ${found.join(", ")}` : "";
}

/** @param {import("lab_page/workbench.js").Workbench} bench */
export async function boot(bench, { job, policy, expect = "" }) {
  const outcome = await bench.guest.run({ ...job, kernel: bench.kernel(policy) });
  const { status, counters, output, place } = outcome;
  const wrong = status !== 0 ? whatWentWrong(outcome, bench.lab.patterns)
    : wrongCounter(expect, counters) || "check" in job.settings && leaks(counters);
  if (wrong) throw new Failure(wrong, { output, place });
  return { share: 1, output };
}
