// The hand-in: a zip of the task files, at their places in the lab's tree, and of the marker
// by which the grader knows the lab and its edition.
import { baseName, download } from "editor/work.js";
import { strToU8, unzipSync, zipSync } from "fflate";

const LARGEST_FILE = 1 << 20;

export function downloadHandIn(lab, files) {
  const entries = Object.entries({ ...files, ...lab.marker })
    .map(([path, text]) => [path, strToU8(text)]);
  download(`${lab.name}.zip`, zipSync(Object.fromEntries(entries)));
}

/** A browser saves a second clock.c as "clock (1).c" or "clock-1.c". */
function taskFileCalled(lab, name) {
  const given = baseName(name).toLowerCase();
  const spellings = [given, given.replace(/( ?\(\d+\)|-\d+)(?=\.\w+$)/, "")];
  return Object.keys(lab.files).find((path) => spellings.includes(baseName(path).toLowerCase()));
}

/** @returns {[string, Uint8Array][]} the task files in a hand-in, or the one that a file is */
export function taskFilesIn(lab, name, content) {
  const filter = (entry) => taskFileCalled(lab, entry.name) && entry.originalSize <= LARGEST_FILE;
  const files = /\.zip$/i.test(name) ? unzipSync(content, { filter }) : { [name]: content };
  const found = Object.entries(files).map(([path, bytes]) => [taskFileCalled(lab, path), bytes]);
  if (found.length > 0 && found.every(([path]) => path)) return found;
  throw new Error(`this lab takes only ${Object.keys(lab.files).map(baseName).join(", ")}, ` +
                  "or a zip of them.");
}
