// Finds the line of source that an instruction came from. tcc writes this down as stabs: a list in
// which an entry for a file is followed by those of its functions, and each of those by its lines.

const ENTRY_SIZE = 12;
const Stab = { FUNCTION: 0x24, LINE: 0x44, FILE: 0x64, INCLUDED_FILE: 0x84 };

/**
 * @param {import("editor/elf.js").Elf} object
 * @param {string} path the lines of other files, such as headers, are left out
 * @returns {Map<string, {offset: number, line: number}[]>} by function, in the order of its code
 */
export function linesByFunction(object, path) {
  const stabs = object.sections.find(({ name }) => name === ".stab"), functions = new Map();
  let file = "", lines = [];
  for (const at of stabs ? object.entries(stabs, ENTRY_SIZE) : []) {
    const type = object.bytes[at + 4];
    const name = () => object.text(object.sections[stabs.link], object.word(at));
    if (type === Stab.FILE || type === Stab.INCLUDED_FILE)
      file = name();
    else if (type === Stab.FUNCTION)
      functions.set(name().split(":")[0], lines = []);
    else if (type === Stab.LINE && file.endsWith(path))
      lines.push({ offset: object.word(at + 8), line: object.half(at + 6) });
  }
  return functions;
}
