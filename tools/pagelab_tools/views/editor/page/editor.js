// The editor: a choice of files, their text, and the list of what the compiler said about them.
import { CodeView } from "editor/code-view.js";
import { isError, wording } from "editor/compiler.js";
import { appendBox, appendButton, appendLabelled } from "editor/widgets.js";
import { baseName, download, textOf } from "editor/work.js";
import { append } from "pictures/drawing.js";

const LARGEST_FILE = 1 << 20;
const NOT_KEPT = "This browser is not keeping your work. Download it before you leave the page.";

export class Editor {
  /**
   * @param {HTMLElement} parent
   * @param {import("editor/work.js").Work} work
   * @param {object} owner
   * @param {() => void} owner.onRun
   * @param {() => void} [owner.onEdit]
   * @param {(name: string, content: Uint8Array) => [string, Uint8Array][]} owner.filesIn a file
   *     that the student loads, by their paths in `work`. It throws if there are none
   */
  constructor(parent, work, { onRun, onEdit, filesIn }) {
    Object.assign(this, { work, onEdit, filesIn, problems: [] });
    this.appendControls(appendBox(parent, "controls"));
    this.notice = Object.assign(appendBox(parent, "notice", "p"), { hidden: true, role: "alert" });
    this.code = new CodeView(appendBox(parent, "code"),
                             { onRun, onEdit: (path, text) => this.takeEdit(path, text) });
    this.list = appendBox(parent, "problems", "ul");
    work.onChangeElsewhere = () => this.open(work.paths.find((path) => path === this.path));
    this.open();
  }

  appendControls(bar) {
    this.choice = appendLabelled(bar, "File", "select");
    this.choice.addEventListener("change", () => this.open(this.choice.value));
    appendButton(bar, "Download", () => download(baseName(this.path), this.text),
                 "Save this file on your computer");
    const picker = append(bar, "input");
    Object.assign(picker, { type: "file", multiple: true, hidden: true });
    picker.addEventListener("change", async () => {
      for (const file of picker.files)
        await this.load(file).catch((error) => this.tell(`${file.name}: ${error.message}`));
      picker.value = "";
    });
    appendButton(bar, "Load…", () => picker.click(), "Take a file from your computer");
    this.resetButton = appendButton(bar, "Start again", () =>
      this.replace(this.path, this.work.originals.get(this.path)), "Go back to the original");
  }

  get text() {
    return this.work.text(this.path);
  }

  open(path = this.work.lastOpened) {
    this.path = this.work.lastOpened = path;
    this.code.show(path, this.text);
    this.code.mark(this.problems.filter((problem) => problem.path === path && problem.line));
    this.showChoices();
  }

  showChoices() {
    const { paths, edits, originals } = this.work;
    this.choice.replaceChildren(...paths.map((path) =>
      new Option(edits.has(path) ? `${path} (yours)` : path, path, false, path === this.path)));
    this.resetButton.disabled = !(edits.has(this.path) && originals.has(this.path));
  }

  tell(text) {
    Object.assign(this.notice, { textContent: text, hidden: text === "" });
  }

  takeEdit(path, text) {
    if (text === this.work.text(path)) return;
    this.work.save(path, text);
    this.tell(this.work.unsaved.size > 0 ? NOT_KEPT : "");
    this.onEdit?.();
    this.showChoices();
  }

  /** The student's own text goes only if they agree, and even then Undo brings it back. */
  replace(path, text) {
    const { edits, paths } = this.work;
    if (edits.has(path) && edits.get(path) !== text && !confirm(`Replace your ${path}?`)) return;
    if (paths.includes(path)) this.open(path);
    this.takeEdit(path, text);
    this.open(path);
  }

  /** @param {File} file */
  async load(file) {
    if (file.size > LARGEST_FILE) throw new Error("it is larger than 1 MiB.");
    const bytes = new Uint8Array(await file.arrayBuffer());
    for (const [path, content] of this.filesIn(file.name, bytes)) {
      if (textOf(content).includes("\0")) throw new Error("it is not text.");
      this.replace(path, textOf(content));
    }
  }

  /** @param {import("editor/compiler.js").Problem[]} problems the cursor goes to the first error */
  showProblems(problems) {
    this.problems = problems;
    this.list.replaceChildren();
    for (const problem of problems) {
      appendButton(appendBox(this.list, problem.severity, "li"), wording(problem),
                   () => this.goTo(problem));
    }
    this.open(this.path);
    if (problems.some(isError)) this.goTo(problems.find(isError));
  }

  goTo({ path, line }) {
    if (this.work.paths.includes(path)) this.open(path);
    if (line) this.code.goTo(line);
  }
}
