// The source beside a step: a file of the kernel, scrolled to the line that the step stands for.
import { append, element } from "pictures/drawing.js";

const LINES_BEFORE = 3;

const isInCore = (file) => /^mm\/[^/]+$/.test(file);

/**
 * The line that the step names; or else the call, if the core made it; or else the function.
 * @param {import("web/fault-steps.js").Stop} stop
 * @param {import("web/kernel.js").Kernel} kernel
 * @param {Record<string, string>} sources by file
 */
function placeOf({ step, caller }, kernel, sources) {
  const own = kernel.function(step.function), call = kernel.lineAt(caller - 1);
  for (const file of step.line ? [own.file, ...Object.keys(sources).filter(isInCore)] : []) {
    const line = (sources[file] ?? "").split("\n").findIndex((text) => text.includes(step.line));
    if (line >= 0) return { file, line: line + 1 };
  }
  return call && isInCore(call.file) ? call : own;
}

export function showSource(stop, kernel, sources) {
  const { file, line } = placeOf(stop, kernel, sources);
  const lines = (sources[file] ?? "").split("\n"), box = element("step-source");
  element("step-file").textContent = `${file}:${line}`;
  box.replaceChildren(lines.slice(0, line - 1).map((text) => `${text}\n`).join(""));
  const mark = append(box, "mark", lines[line - 1] ?? "This tree lacks the source.");
  box.append(lines.slice(line).join("\n"));
  const room = (box.clientHeight - mark.offsetHeight) / 2;
  box.scrollTo(0, mark.offsetTop - Math.min(LINES_BEFORE * mark.offsetHeight, room));
}
