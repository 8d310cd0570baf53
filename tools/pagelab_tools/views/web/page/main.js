// Unpacks the machine, connects the controls, and boots. The address's #fragment names the story.
import config from "data/machine.js";
import stories from "data/stories.js";
import { append, clamp, element } from "pictures/drawing.js";
import { unpacked } from "pictures/unpack.js";
import { showLicences } from "web/licences.js";
import { unpackParts } from "web/machine.js";
import { Session, showTrouble } from "web/session.js";
import { FAULT_CHOICES } from "web/stepper.js";
import { Console } from "web/terminal.js";
import { Views } from "web/views.js";

const DRAWING_MS = [100, 400]; // the least and the most between two drawings
const SHELL = { id: "shell", title: "Shell",
                text: "A real kernel runs in this page, and every view is read from its memory. " +
                      "Choose a story above, or type help in the terminal." };

/** @type {import("web/session.js").Page} */
export let page;
/** @type {Session | undefined} */
export let session;
let booting = Promise.resolve();

async function unpackPage() {
  const [parts, kernels] = await Promise.all([unpackParts(), unpacked("packed-kernels")]);
  return { parts, ...JSON.parse(new TextDecoder().decode(kernels)), // layouts and sources
           console: new Console(element("terminal"), (text) => session?.machine.type(text)),
           views: new Views() };
}

// An instructor's own program comes first, and is what the page opens with.
function chosenStory() {
  const id = location.hash.slice(1) || "program";
  return stories.find((story) => story.id === id) ?? SHELL;
}

export function boot() {
  const story = chosenStory();
  const choice = { policy: element("policy").value, frames: element("frame-limit").valueAsNumber,
                   story: story === SHELL ? undefined : story };
  document.body.dataset.state = "booting";
  element("restart").textContent = "Restart";
  booting = booting.catch(showFailure).then(async () => {
    await session?.end();
    session = new Session(page, choice);
    if (!matchMedia("(pointer: coarse)").matches) page.console.focus(); // or a keyboard pops up
  });
}

// A story's own policy and frames last only until the next story, while the visitor's stay. Two
// stories that are compared run alike.
function openStory() {
  const story = chosenStory(), policy = element("policy"), frames = element("frame-limit");
  const isPaired = story.comparison && story.comparison === session?.story?.comparison &&
                   story !== session.story;
  policy.value = isPaired ? session.policy : story.policy ?? policy.dataset.preferred;
  frames.value = isPaired ? session.frames : story.frames ?? frames.dataset.preferred;
  document.body.classList.toggle("comparing", Boolean(story.comparison));
  showView(story.comparison ? "comparison" : "frames");
  frames.parentElement.hidden = story.sets_own_frames;
  element("about-story").textContent = story.text;
  for (const button of element("stories").querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.value === story.id);
    if (button.value === story.id) button.scrollIntoView({ block: "nearest", inline: "center" });
  }
  boot();
}

/** Ends the session, so that the editor can run a machine of its own. */
export function stop() {
  booting = booting.catch(showFailure).then(async () => {
    await session?.end();
    session = undefined;
  });
  return booting;
}

/** Boots a kernel that the editor has put on the disk, and keeps it among the policies. */
export function bootOwnPolicy(name, path, layout) {
  const policy = element("policy");
  if (!(name in page.layouts)) {
    config.kernels.push([name, path]);
    append(policy, "option", name).value = name;
  }
  page.layouts[name] = layout;
  policy.value = policy.dataset.preferred = name;
  boot();
}

/** Tells a story that has no button here: that of the editor's program. */
export function bootOwnStory(story) {
  if (!stories.includes(story)) stories.push(story);
  if (location.hash === `#${story.id}`) boot();
  else location.hash = story.id;
}

function connectStories() {
  for (const { id, title } of [SHELL, ...stories]) {
    const button = Object.assign(append(element("stories"), "button", title), { value: id });
    button.addEventListener("click", () => {
      if (location.hash === `#${id}`) openStory();
      else location.hash = id;
    });
  }
  addEventListener("hashchange", openStory);
}

// A story goes on at Enter, wherever a click has left the focus. A button that was reached with Tab
// keeps its Enter, as do those that step or wake a stopped machine.
function connectEnter() {
  let clicked;
  addEventListener("pointerdown", ({ target }) => { clicked = target.closest("button, select"); });
  addEventListener("keydown", (press) => {
    const { key, target } = press;
    if (key === "Tab") clicked = undefined;
    if (key !== "Enter" || !session?.stepper || target.closest("dialog")) return;
    const isStopped = ["paused", "stepping"].includes(session.stepper.mode);
    const isLeftOver = target === clicked || (target === element("next") && session.nextAct);
    if (!["BODY", "CANVAS"].includes(target.tagName) && (isStopped || !isLeftOver)) return;
    press.preventDefault();
    session.pressEnter();
  });
  element("go-on").addEventListener("click", () => session.pressEnter());
}

// Where cards share a place, the tabs choose among them. web.css says which do, at which size.
function showView(name) {
  document.body.dataset.view = name;
  for (const tab of document.querySelectorAll("[data-shows]"))
    tab.setAttribute("aria-pressed", tab.dataset.shows === name);
}

function connectMachine() {
  const form = element("machine"), policy = element("policy");
  for (const [name] of config.kernels) append(policy, "option", name).value = name;
  Object.assign(element("frame-limit"),
                { min: config.minFrames, max: config.maxFrames, value: config.frames });
  for (const field of [policy, element("frame-limit")]) {
    field.dataset.preferred = field.value;
    field.addEventListener("change", () => {
      if (field.validity.valid) field.dataset.preferred = field.value;
    });
  }
  form.addEventListener("input", () => { element("restart").textContent = "Apply"; });
  form.addEventListener("submit", (submission) => {
    submission.preventDefault();
    boot();
  });
  element("trouble-restart").addEventListener("click", () => form.requestSubmit());
}

function connectStepping() {
  for (const [key, { name }] of Object.entries(FAULT_CHOICES))
    append(element("fault-kind"), "option", name).value = key;
  const actions = {
    pause: (stepper) =>
      stepper.enter(["paused", "stepping"].includes(stepper.mode) ? "running" : "paused"),
    slow: (stepper) => stepper.mode === "slow" ? stepper.enter("running") : stepper.runSlowly(),
    next: (stepper) => stepper.next(element("fault-kind").value),
  };
  for (const [id, action] of Object.entries(actions))
    element(id).addEventListener("click", () => action(session.stepper));
  element("fault-kind").addEventListener("change", ({ target }) => {
    if (session?.stepper?.mode === "seeking") session.stepper.seek(target.value);
  });
}

// On a slow computer, drawing must leave most of the time to the machine.
function keepDrawing() {
  const start = performance.now();
  try {
    if (!document.hidden) session?.draw();
  } finally {
    setTimeout(keepDrawing, clamp(3 * (performance.now() - start), ...DRAWING_MS));
  }
}

function showFailure(error) {
  showTrouble(`This browser could not run the machine: ${error?.message ?? error}`,
              session !== undefined);
}

addEventListener("unhandledrejection", ({ reason }) => showFailure(reason));
element("show-licences").addEventListener("click", showLicences);
for (const tab of document.querySelectorAll("[data-shows]"))
  tab.addEventListener("click", () => showView(tab.dataset.shows));
unpackPage().then((unpackedPage) => {
  page = unpackedPage;
  connectStories();
  connectEnter();
  connectMachine();
  connectStepping();
  openStory();
  keepDrawing();
});
