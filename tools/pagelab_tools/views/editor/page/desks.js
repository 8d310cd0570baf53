// My program and My policy: each is a dialog with an editor, whose Run boots the page's machine.
import toolchain from "data/toolchain.js";
import { Comparison } from "editor/comparison.js";
import { compileForKernel, compileProgram, isError, linkForSimulator } from "editor/compiler.js";
import { Editor } from "editor/editor.js";
import { GuestDisk } from "editor/guest-disk.js";
import { Guest } from "editor/guest.js";
import { LinkedKernel } from "editor/linker.js";
import { hangs, placeNow, placeOfPanic } from "editor/mishaps.js";
import { Reader } from "editor/reader.js";
import { Script } from "editor/script.js";
import { Progress } from "editor/widgets.js";
import { Work } from "editor/work.js";
import { element } from "pictures/drawing.js";
import { unpacked } from "pictures/unpack.js";
import * as web from "web/main.js";
import { showTrouble } from "web/session.js";

const OWN_POLICY = "my policy";
const PROGRAM_STORY = { id: "my-program", title: "My program", command: "mine",
                        text: "Your program. Type mine in the terminal to run it again." };
const WATCH_MS = 200;

/** @type {Record<string, Uint8Array>} what has been compiled, for each boot's disk */
const ownFiles = {};

function cFileIn(name, content) {
  if (!/\.c$/i.test(name)) throw new Error("only a .c file can be loaded.");
  return [[name, content]];
}

class Desk {
  /** @param {string} source the path in the guest at which whatever file is open is compiled */
  constructor(kind, originals, source) {
    this.source = source;
    this.dialog = element(`${kind}-desk`);
    const part = this.part = (name) => this.dialog.querySelector(`.${name}`);
    this.editor = new Editor(part("editing"), new Work(kind, originals),
                             { onRun: () => this.run(), filesIn: cFileIn });
    this.progress = new Progress(part("actions"));
    part("run").addEventListener("click", () => this.run());
    this.dialog.addEventListener("keydown", (key) => key.stopPropagation());
    // Escape is how a keyboard leaves the editor, so it must not close the dialog too.
    this.editor.code.view.dom.addEventListener("keydown", (key) => {
      if (key.key === "Escape") key.preventDefault();
    });
    this.dialog.addEventListener("close", async () => {
      this.progress.stop();
      await this.working;
      if (this.hasStoppedPage) web.boot();
      this.hasStoppedPage = false;
    });
  }

  open() {
    this.dialog.showModal();
    this.editor.code.focus();
  }

  /** Compiling needs a machine, so the page's own is ended first. */
  work(text, action) {
    const { path, text: source } = this.editor;
    if (this.progress.controller) return;
    this.working = this.progress.during(text, async (signal) => {
      this.path = path;
      this.hasStoppedPage = true;
      await web.stop();
      return action(new Guest(web.page.parts, signal), source);
    });
  }

  /** @returns {boolean} whether none is an error */
  showProblems(problems) {
    this.editor.showProblems(problems.map((problem) => ({ ...problem, path: this.path })));
    return !problems.some(isError);
  }

  /** Closes the dialog. The caller boots. */
  install(path, content) {
    ownFiles[path] = content;
    web.page.parts.prepare = (disk) => new GuestDisk(disk).write(ownFiles);
    this.hasStoppedPage = false;
    this.dialog.close();
  }
}

class ProgramDesk extends Desk {
  constructor({ examples }) {
    super("program", examples, toolchain.programSource);
  }

  run() {
    this.work("Compiling…", async (guest, text) => {
      const script = new Script(), compiled = compileProgram(script, this.source, text);
      await script.run(guest);
      const { content, problems } = compiled();
      if (!this.showProblems(problems)) return "It does not compile.";
      if (content.length > toolchain.programRoom)
        return `The program is larger than ${toolchain.programRoom >> 10} KiB.`;
      this.install(toolchain.ownProgram, content);
      web.bootOwnStory(PROGRAM_STORY);
      return "";
    });
  }
}

class PolicyDesk extends Desk {
  constructor({ policies, headers }, openKernel) {
    super("policy", policies, toolchain.policySource);
    this.openKernel = openKernel;
    this.comparison = new Comparison(this.part("rivals"), toolchain.rivals, () =>
      this.work("Simulating…", async (guest, text) => (await this.build(guest, text)).failure));
    new Reader(this.part("reading"), headers).open("mm/policy.h");
    element("own-edit").addEventListener("click", () => this.open());
  }

  /** The simulator tries the policy first, since it can say which rule a policy breaks. */
  async build(guest, text) {
    const script = new Script(), object = compileForKernel(script, this.source, text);
    const file = linkForSimulator(script, object);
    const showCounts = this.comparison.addTo(script, [{ name: "mine", file }]);
    await script.run(guest);
    const { content, problems } = object();
    const kernel = content && new LinkedKernel(this.openKernel, { [this.source]: content });
    if (this.showProblems([...problems, ...kernel?.problems ?? []]))
      return { kernel, counts: showCounts() };
    this.comparison.show([]);
    return { failure: "It does not compile." };
  }

  run() {
    if (!this.comparison.form.reportValidity()) return;
    this.work("Compiling…", async (guest, text) => {
      const { kernel, counts, failure } = await this.build(guest, text);
      if (failure) return failure;
      this.install(toolchain.ownKernel, kernel.file);
      this.running = { kernel, counts, path: this.path };
      web.bootOwnPolicy(OWN_POLICY, toolchain.ownKernel, web.page.layouts[toolchain.openLayout]);
      this.watcher ??= setInterval(() => this.watchSession(), WATCH_MS);
      return "";
    });
  }

  /** Any story may boot the student's kernel from now on. */
  async watchSession() {
    const { session } = web, { kernel, counts, path } = this.running;
    if (session === this.watched) return;
    this.watched = session;
    document.body.classList.remove("no-views");
    element("own-notice").hidden = session?.policy !== OWN_POLICY;
    if (session?.policy !== OWN_POLICY) return;
    this.tell(`${path} is in the kernel. ${sentenceOf(counts)}`, counts[0].failure);

    const hung = await hangs(session.machine, kernel), output = web.page.console.tail;
    const panic = /pagelab: panic: ([^\r\n]*)/.exec(output)?.[1];
    if (session !== web.session || !(hung || panic)) return;
    const place = hung ? placeNow(session.machine, kernel) : placeOfPanic(output, kernel);
    if (hung) session.machine.halt();
    const what = hung ? "The kernel hung" : "The kernel panicked";
    const why = hung ? "it went round a loop for seconds, and was stopped" : panic;
    const where = place ? ` in ${place.name}, at line ${place.line} of ${path}` : "";
    showTrouble(""); // the page's own notice says less
    // The views start at the shell's prompt. Until then they still show the boot before this one.
    document.body.classList.toggle("no-views", !session.stepper);
    this.tell(`${what}${where}: ${why}.`, true);
    this.editor.showProblems([{ severity: "error", text: `${what}: ${why}`, ...place, path }]);
  }

  tell(text, isTrouble) {
    element("own-text").textContent = text;
    element("own-notice").className = isTrouble ? "notice" : "";
  }
}

function sentenceOf(counts) {
  if (counts[0].failure) return `It fails in the simulator: ${counts[0].failure}`;
  const phrases = counts.map(({ name, faults }) => `${name} ${faults}`);
  return `Faults on your string: ${phrases.join(", ")}.`;
}

async function makeDesks() {
  const [sources, openKernel] =
    await Promise.all([unpacked("packed-editor"), unpacked("packed-open-kernel")]);
  const files = JSON.parse(new TextDecoder().decode(sources));
  return { program: new ProgramDesk(files), policy: new PolicyDesk(files, openKernel) };
}

export const desks = makeDesks();

/** @param {"program" | "policy"} kind */
export async function openDesk(kind) {
  (await desks)[kind].open();
}
