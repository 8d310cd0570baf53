// Shows files that the student reads and does not change.
import { CodeView } from "editor/code-view.js";
import { appendBox, appendLabelled } from "editor/widgets.js";

export class Reader {
  /**
   * @param {HTMLElement} parent
   * @param {Record<string, string>} files by path
   * @param {(text: string) => Node} [typeset] for Markdown
   */
  constructor(parent, files, typeset) {
    Object.assign(this, { files, typeset });
    this.controls = appendBox(parent, "controls");
    this.choice = appendLabelled(this.controls, "Read", "select");
    this.choice.append(...Object.keys(files).map((path) => new Option(path)));
    this.choice.addEventListener("change", () => this.open(this.choice.value));
    this.prose = Object.assign(appendBox(parent, "prose", "article"), { tabIndex: 0 });
    this.codeBox = appendBox(parent, "code");
    this.code = new CodeView(this.codeBox);
    /** @type {Map<string, number>} how far down each page of prose the student had read */
    this.positions = new Map();
    this.prose.addEventListener("scroll", () => {
      if (!this.prose.hidden) this.positions.set(this.choice.value, this.prose.scrollTop);
    });
  }

  open(path) {
    const isProse = path.endsWith(".md");
    this.choice.value = path;
    this.prose.hidden = !isProse;
    this.codeBox.hidden = isProse;
    if (isProse) {
      this.prose.replaceChildren(this.typeset(this.files[path]));
      this.prose.scrollTop = this.positions.get(path) ?? 0;
    } else {
      this.code.show(path, this.files[path]);
    }
  }
}
