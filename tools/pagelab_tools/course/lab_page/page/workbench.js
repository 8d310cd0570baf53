// The student's files as they were when Check was pressed, and what has been built from them.
import { compileForKernel, isError, linkForSimulator, wording } from "editor/compiler.js";
import { LinkedKernel } from "editor/linker.js";
import { Script } from "editor/script.js";
import { ourPolicy } from "editor/simulator.js";
import { NotCompiling, excerpt } from "lab_page/failure.js";
import { unpacked } from "pictures/unpack.js";

function refuseErrors(problems) {
  const errors = problems.filter(isError).map(wording).join("\n");
  if (errors) throw new NotCompiling(`It does not compile:\n${excerpt(errors)}`);
}

export class Workbench {
  /**
   * @param {object} lab as lab_page/document.py describes it
   * @param {Record<string, string>} files
   * @param {import("editor/guest.js").Guest} guest
   */
  constructor(lab, files, guest) {
    Object.assign(this, { lab, files, guest });
    /** @type {Map<string, import("editor/compiler.js").Compiled>} by path */
    this.compiled = new Map();
    /** @type {Map<string, LinkedKernel>} by policy */
    this.kernels = new Map();
  }

  /** Compiles each file, and links a kernel for each policy that a check boots. */
  async build() {
    const { lab } = this, script = new Script();
    const results = [...lab.kernelFiles, ...Object.values(lab.policyFiles)]
      .map((path) => [path, compileForKernel(script, path, this.files[path])]);
    await script.run(this.guest);
    for (const [path, result] of results) this.compiled.set(path, result());
    for (const policy of new Set(lab.checks.filter(({ job }) => job).map(({ policy }) => policy)))
      await this.link(policy);
  }

  sourcesFor(policy) {
    return [...this.lab.kernelFiles, this.lab.policyFiles[policy]].filter(Boolean);
  }

  async link(policy) {
    const objects = this.sourcesFor(policy).map((path) => [path, this.compiled.get(path).content]);
    if (objects.some(([, content]) => !content)) return;
    if (!(policy in this.lab.policyFiles))
      objects.push([policy, new Uint8Array(await unpacked(`packed-policy-${policy}`))]);
    const open = await unpacked("packed-open-kernel");
    this.kernels.set(policy, new LinkedKernel(open, Object.fromEntries(objects)));
  }

  get problems() {
    const built = [...this.compiled.values(), ...this.kernels.values()];
    return built.flatMap(({ problems }) => problems);
  }

  /** @returns {LinkedKernel} */
  kernel(policy) {
    refuseErrors(this.sourcesFor(policy).flatMap((path) => this.compiled.get(path).problems));
    refuseErrors(this.kernels.get(policy).problems);
    return this.kernels.get(policy);
  }

  /** Has a script make the policy ready for the simulator, if it is the student's. */
  policyFor(script, name) {
    const path = this.lab.policyFiles[name];
    if (!path) return ourPolicy(name);
    refuseErrors(this.compiled.get(path).problems);
    const object = compileForKernel(script, path, this.files[path]);
    return { name, file: linkForSimulator(script, object) };
  }
}
