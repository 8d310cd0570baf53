// A lab's page: unpacks the lab, and connects the editor, the handout and the checks.
import { Comparison } from "editor/comparison.js";
import { isError } from "editor/compiler.js";
import { Editor } from "editor/editor.js";
import { Guest } from "editor/guest.js";
import { Script } from "editor/script.js";
import { Progress, appendButton } from "editor/widgets.js";
import { Work } from "editor/work.js";
import { gated, inOrder, markOf } from "lab_page/grading.js";
import { downloadHandIn, taskFilesIn } from "lab_page/hand-in.js";
import { showHandout } from "lab_page/handout.js";
import { MarksView } from "lab_page/marks-view.js";
import { Workbench } from "lab_page/workbench.js";
import { element } from "pictures/drawing.js";
import { unpacked } from "pictures/unpack.js";
import { showLicences } from "web/licences.js";
import { unpackParts } from "web/machine.js";

class LabPage {
  constructor(lab, parts) {
    Object.assign(this, { lab, parts });
    document.title = element("title").textContent = `Lab ${lab.name}: ${lab.title}`;
    this.work = new Work(`lab ${lab.name}, edition ${lab.edition}`, lab.files);
    this.progress = new Progress(element("actions"));
    this.editor = new Editor(element("editing"), this.work, {
      onRun: () => this.check(lab.checks), onEdit: () => this.sayIfOutdated(),
      filesIn: (name, content) => taskFilesIn(lab, name, content) });
    this.marksView = new MarksView(lab, { onRun: (check) => this.check([check]),
                                          onPlace: (place) => this.editor.goTo(place) });
    this.comparison = new Comparison(element("strings"), lab.rivals, () => this.compare());
    this.connectTabs();
    showHandout(element("handout"), lab.readable);
    element("check").addEventListener("click", () => this.check(lab.checks));
    element("hand-in").addEventListener("click", () => downloadHandIn(lab, this.work.files));
    element("show-licences").addEventListener("click", showLicences);
  }

  connectTabs() {
    const hasPolicies = Object.keys(this.lab.policyFiles).length > 0;
    this.tabs = new Map(["handout", "checks", "strings"].map((id) =>
      [id, appendButton(element("tabs"), element(id).getAttribute("aria-label"),
                        () => this.showTab(id))]));
    this.tabs.get("strings").hidden = !hasPolicies;
    this.showTab("handout");
  }

  showTab(chosen) {
    for (const [id, button] of this.tabs) {
      button.setAttribute("aria-pressed", id === chosen);
      element(id).hidden = id !== chosen;
    }
  }

  sayIfOutdated() {
    element("outdated").hidden = !this.checked || this.checked === JSON.stringify(this.work.files);
  }

  async build(signal) {
    const bench = new Workbench(this.lab, this.work.files, new Guest(this.parts, signal));
    await bench.build();
    this.editor.showProblems(bench.problems);
    return bench;
  }

  check(chosen) {
    const { lab, marksView, progress } = this;
    progress.during("Compiling…", async (signal) => {
      const files = JSON.stringify(this.work.files);
      if (files !== this.checked || chosen === lab.checks) marksView.clear();
      this.checked = files;
      this.sayIfOutdated();
      this.showTab("checks");
      const bench = await this.build(signal), checks = inOrder(lab, chosen);
      for (const [index, check] of checks.entries()) {
        progress.say(`Running ${check.name}, ${index + 1} of ${checks.length}…`);
        marksView.drawHeading(check, "running");
        const mark = await markOf(bench, check)
          .finally(() => marksView.drawHeading(check, "waiting"));
        marksView.show(check, gated(lab, check, mark, marksView.marks));
      }
      return marksView.summary(chosen);
    });
  }

  compare() {
    this.progress.during("Simulating…", async (signal) => {
      const bench = await this.build(signal), script = new Script();
      const own = Object.entries(this.lab.policyFiles)
        .filter(([, path]) => !bench.compiled.get(path).problems.some(isError))
        .map(([name]) => bench.policyFor(script, name));
      const show = this.comparison.addTo(script, own);
      await script.run(bench.guest);
      show();
    });
  }
}

Promise.all([unpacked("packed-lab"), unpackParts()]).then(([lab, parts]) => {
  new LabPage(JSON.parse(new TextDecoder().decode(lab)), parts);
  document.body.dataset.state = "ready";
});
