// The student's files. Each change goes at once to the browser's storage, one item for each file,
// so that neither a reload nor a tab that is killed loses it.

const VERSION = 1;

/** Offers a file to the browser, as a link to it would. */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

/** Windows editors may save as UTF-16, which starts with a mark of its byte order. */
export function textOf(bytes) {
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
}

export const baseName = (path) => path.split("/").at(-1);

export class Work {
  /**
   * @param {string} topic pages with the same topic share their work
   * @param {Record<string, string>} originals by path
   */
  constructor(topic, originals) {
    this.prefix = `pagelab ${VERSION} ${topic} `;
    this.originals = new Map(Object.entries(originals));
    /** @type {Map<string, string>} the files that differ from their originals, or have none */
    this.edits = new Map();
    /** @type {Set<string>} those of them that the browser would not keep */
    this.unsaved = new Set();
    /** @type {(path: string) => void} called when another tab has changed a file */
    this.onChangeElsewhere = () => {};
    this.useStorage(() => {
      for (const [key, text] of Object.entries(localStorage)) this.takeItem(key, text);
    });
    addEventListener("storage", ({ key, newValue }) => {
      if (this.takeItem(key ?? "", newValue)) this.onChangeElsewhere(key.slice(this.prefix.length));
    });
    addEventListener("beforeunload", (leaving) => {
      if (this.unsaved.size > 0) leaving.preventDefault();
    });
  }

  /** False if storage is turned off, or full. */
  useStorage(action) {
    try {
      action();
      return true;
    } catch (error) {
      if (error instanceof DOMException) return false;
      throw error;
    }
  }

  takeItem(key, text) {
    if (!key.startsWith(this.prefix)) return false;
    if (text === null) this.edits.delete(key.slice(this.prefix.length));
    else this.edits.set(key.slice(this.prefix.length), text);
    return true;
  }

  get paths() {
    return [...new Set([...this.originals.keys(), ...this.edits.keys()])];
  }

  /** @returns {Record<string, string>} */
  get files() {
    return Object.fromEntries(this.paths.map((path) => [path, this.text(path)]));
  }

  text(path) {
    return this.edits.get(path) ?? this.originals.get(path);
  }

  save(path, text) {
    const key = this.prefix + path, isEdited = text !== this.originals.get(path);
    this.takeItem(key, isEdited ? text : null);
    const kept = this.useStorage(() =>
      isEdited ? localStorage.setItem(key, text) : localStorage.removeItem(key));
    if (kept || !isEdited) this.unsaved.delete(path);
    else this.unsaved.add(path);
  }

  /** The file that was open last. */
  get lastOpened() {
    let path;
    this.useStorage(() => { path = localStorage.getItem(this.prefix.trim()); });
    return this.paths.includes(path) ? path : this.paths[0];
  }

  set lastOpened(path) {
    this.useStorage(() => localStorage.setItem(this.prefix.trim(), path));
  }
}
