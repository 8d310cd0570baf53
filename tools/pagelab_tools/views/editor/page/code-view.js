// CodeMirror, set up for C. This is the only module that knows it.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { StreamLanguage, bracketMatching, defaultHighlightStyle, indentOnInput, indentUnit,
         syntaxHighlighting } from "@codemirror/language";
import { c } from "@codemirror/legacy-modes/mode/clike";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightActiveLineGutter, keymap, lineNumbers } from "@codemirror/view";

const FOR_C = [StreamLanguage.define(c), syntaxHighlighting(defaultHighlightStyle),
               bracketMatching(), indentOnInput(), indentUnit.of("    ")];

export class CodeView {
  /**
   * @param {HTMLElement} parent
   * @param {{onEdit: (path: string, text: string) => void, onRun: () => void}} [listener] without
   *     one, the text can only be read
   */
  constructor(parent, listener) {
    this.view = new EditorView({ parent });
    this.listener = listener;
    /** @type {Map<string, EditorState>} of the files not shown, with their undo and their marks */
    this.states = new Map();
  }

  extensionsFor(path) {
    const { listener } = this;
    const common = [lineNumbers(), EditorView.lineWrapping, /\.[ch]$/.test(path) ? FOR_C : [],
                    keymap.of(searchKeymap),
                    EditorView.contentAttributes.of({ "aria-label": path })];
    if (!listener) return [common, EditorState.readOnly.of(true)];
    const runKey = { key: "Mod-Enter", run: () => { listener.onRun(); return true; } };
    return [lintGutter(), common, history(), highlightActiveLineGutter(),
            keymap.of([runKey, indentWithTab, ...defaultKeymap, ...historyKeymap]),
            EditorView.updateListener.of(({ docChanged, state }) => {
              if (docChanged) listener.onEdit(path, state.doc.toString());
            })];
  }

  /** If the file had other text when it was last shown, the change can be undone. */
  show(path, text) {
    const { view } = this;
    if (path !== this.path) {
      this.states.set(this.path, view.state);
      view.setState(this.states.get(path) ??
                    EditorState.create({ doc: text, extensions: this.extensionsFor(path) }));
      this.path = path;
      view.dispatch({ scrollIntoView: true });
    }
    if (view.state.doc.toString() !== text)
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
  }

  lineOf(state, number) {
    return state.doc.line(Math.min(number, state.doc.lines));
  }

  /** @param {import("editor/compiler.js").Problem[]} problems of the file that is shown */
  mark(problems) {
    const { state } = this.view;
    this.view.dispatch(setDiagnostics(state, problems.map(({ line, severity, text }) => {
      const { from, to, text: code } = this.lineOf(state, line);
      return { from: from + code.length - code.trimStart().length, to, severity, message: text };
    })));
  }

  goTo(line) {
    const anchor = this.lineOf(this.view.state, line).to;
    this.view.dispatch({ selection: { anchor },
                         effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.focus();
  }

  focus() {
    this.view.focus();
  }
}
