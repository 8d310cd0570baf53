// Runs tcc in the guest. Each function adds to a script, and returns another that gives the result
// once the script has run.
import toolchain from "data/toolchain.js";

const FLAGS = ["-Wall", "-std=c11", "-include", toolchain.prelude];
const KERNEL_FLAGS = [...FLAGS, "-I.", "-g", "-fno-common", "-c"];
const PROGRAM_FLAGS = [...FLAGS, "-D_GNU_SOURCE="]; // as on the host
const AS_BAD_AS_AN_ERROR = /^implicit declaration/; // as gcc is told to take it
const MESSAGE = /^(?:(.+?):(\d+): |tcc: )?(error|warning): (.*)/;
const INCLUDED_FROM = /^In file included from (.+?):(\d+):/;

/**
 * @typedef {{severity: "error" | "warning", text: string, path?: string, line?: number}} Problem
 * @typedef {{content?: Uint8Array, problems: Problem[]}} Compiled
 * @typedef {import("editor/script.js").Script} Script
 */

export const isError = ({ severity }) => severity === "error";

/** @type {(problem: Problem) => string} as a compiler writes it */
export function wording({ path, line, severity, text }) {
  const place = [path, line].filter(Boolean).join(":");
  return `${place && `${place}: `}${severity}: ${text}`;
}

/** An error inside a header is put at the line of `path` that includes it. */
function problemsIn({ errors, failed }, path) {
  const problems = [];
  let includedAt;
  for (const said of errors.split("\n")) {
    const [, includer, includeLine] = INCLUDED_FROM.exec(said) ?? [];
    if (includer === path) includedAt = Number(includeLine);
    const [, file, line, kind, text] = MESSAGE.exec(said) ?? [];
    if (!kind) continue;
    const severity = AS_BAD_AS_AN_ERROR.test(text) ? "error" : kind;
    if (!file || file === path)
      problems.push({ severity, text, path, line: line && Number(line) });
    else if (severity === "error")
      problems.push({ severity, text: `${text} (in ${file}:${line})`, path, line: includedAt });
    includedAt = undefined;
  }
  if (failed && !problems.some(isError))
    problems.push({ severity: "error", text: `the compiler failed. ${errors}`.trim(), path });
  return problems;
}

/** @returns {() => Compiled} with `content` if there was no error. Its `file` is tcc's output */
function compile(script, path, text, flags, libraries = []) {
  const file = script.newFile(".o"); // given as input, any other name would be taken for C
  script.files[`${toolchain.sources}/${path}`] = text;
  const result = script.add(["tcc", ...flags, path, "-o", file, ...libraries]);
  return Object.assign(() => {
    const problems = problemsIn(result(), path);
    return { problems, content: problems.some(isError) ? undefined : script.disk.read(file) };
  }, { file });
}

/** @type {(script: Script, path: string, text: string) => () => Compiled} */
export const compileForKernel = (script, path, text) => compile(script, path, text, KERNEL_FLAGS);

/** @returns {string} the path of a shared object, made of the same object that the kernel gets */
export function linkForSimulator(script, { file }) {
  script.add(["tcc", "-shared", "-nostdlib", file, toolchain.runtime, "-o", `${file}.so`]);
  return `${file}.so`;
}

/** @type {(script: Script, path: string, text: string) => () => Compiled} */
export const compileProgram = (script, path, text) =>
  compile(script, path, text, PROGRAM_FLAGS, ["-lm"]);
