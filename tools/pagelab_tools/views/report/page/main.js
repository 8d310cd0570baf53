// Fills in the page, and connects the keys and buttons.
import about from "data/about.js";
import { append, element } from "pictures/drawing.js";
import { Type } from "pictures/records.js";
import { unpacked, unpackedStream } from "pictures/unpack.js";
import { formatCount } from "pictures/words.js";
import { Events } from "report/events.js";
import { PageMap } from "report/page-map.js";
import { addPhaseButtons } from "report/phases.js";
import { Player } from "report/player.js";
import { addDiskChart, addProcessCharts } from "report/series.js";
import { Timeline } from "report/timeline.js";
import { eventsOfTrace } from "report/trace.js";

function showHeader(events) {
  const { title, subtitle, notices } = events.about;
  document.title = `${title} - pagelab report`;
  element("title").textContent = title;
  element("subtitle").textContent = subtitle;
  for (const notice of notices) append(element("notices"), "p", notice).className = "notice";
  const totals = { "faults": Type.FAULT, "evictions": Type.VICTIM, "pages read": Type.READ,
                   "pages written": Type.WRITE, "disk requests": Type.DISK,
                   "suspensions": Type.SUSPEND };
  for (const [name, type] of Object.entries(totals)) {
    const count = events.select(type).length;
    if (count === 0 && (type === Type.DISK || type === Type.SUSPEND)) continue;
    const total = append(element("totals"), "div");
    append(total, "dt", name);
    append(total, "dd", formatCount(count));
  }
}

function connectControls(timeline, player) {
  const keys = {
    "arrowleft": ({ shiftKey }) => player.move(shiftKey ? -100 : -1),
    "arrowright": ({ shiftKey }) => player.move(shiftKey ? 100 : 1),
    "home": () => player.goTo(0),
    "end": () => player.goTo(Infinity),
    "n": () => player.nextEviction(),
    "p": () => player.previousEviction(),
    " ": () => player.togglePlaying(),
    "+": () => timeline.zoom(2),
    "=": () => timeline.zoom(2),
    "-": () => timeline.zoom(1 / 2),
    "[": () => timeline.pan(-1 / 2),
    "]": () => timeline.pan(1 / 2),
    "0": () => timeline.reset(),
  };
  const buttons = { "back": "arrowleft", "forward": "arrowright", "play": " ", "zoom-in": "+",
                    "zoom-out": "-", "zoom-reset": "0" };
  for (const [id, key] of Object.entries(buttons)) element(id).addEventListener("click", keys[key]);
  element("position").addEventListener("input", ({ target }) => player.goTo(Number(target.value)));
  addEventListener("keydown", (press) => {
    const action = keys[press.key.toLowerCase()];
    const meantForBrowser = press.ctrlKey || press.metaKey || press.altKey;
    if (!action || meantForBrowser || press.target.tagName === "SELECT") return;
    press.preventDefault();
    action(press);
  });
}

async function main() {
  const events = about.window === null ? Events.ofRecords(await unpacked("content"), about)
                                       : await eventsOfTrace(unpackedStream("content"), about);
  showHeader(events);
  const timeline = new Timeline(events);
  const pageMap = new PageMap(element("page-map"), timeline);
  addProcessCharts(timeline);
  addDiskChart(timeline);
  const player = new Player(timeline);
  addPhaseButtons(element("phases"), events, (phase) => {
    player.goToEvent(phase.first);
    pageMap.showPhase(phase);
  });
  connectControls(timeline, player);
  const redraw = () => { timeline.redraw(); player.show(); };
  addEventListener("resize", redraw);
  redraw();
  player.nextEviction(); // a full memory makes a better first picture than an empty one
  document.body.dataset.ready = "true";
}

main();
