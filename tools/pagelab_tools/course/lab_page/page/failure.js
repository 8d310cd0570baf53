// How a check ends if it does not simply pass.

const LINES_SHOWN = 14, LINE_WIDTH = 240;

/** The work fails a check. The text is for the student, and is what hints are matched against. */
export class Failure extends Error {
  /** @param {{output?: string, place?: import("editor/mishaps.js").Place}} [details] */
  constructor(text, details) {
    super(text);
    this.details = details;
  }
}

export class NotCompiling extends Failure {}

/** The page cannot tell, so the check is left to `lab grade`. */
export class Undecided extends Error {}

/** The first lines, as labs/workbench.py cuts them. */
export function excerpt(output) {
  const lines = output.trim().split("\n").map((line) => line.slice(0, LINE_WIDTH));
  return [...lines.slice(0, LINES_SHOWN), ...lines.length > LINES_SHOWN ? ["..."] : []].join("\n");
}

export const counted = (number) => Number(number).toLocaleString("en-US");
