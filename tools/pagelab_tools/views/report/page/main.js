// Fills in the page, and connects the keys and buttons.
import about from "data/about.js";
import { element } from "pictures/drawing.js";
import { unpacked } from "pictures/unpack.js";
import { Events } from "report/events.js";
import { PageMap } from "report/page-map.js";
import { addPhaseButtons } from "report/phases.js";
import { Player } from "report/player.js";
import { addDiskChart, addProcessCharts } from "report/series.js";
import { saveSlide } from "report/slide.js";
import { Timeline } from "report/timeline.js";
import { addStretchCounts, showHeader } from "report/totals.js";

const FEW_FRAMES = 6;

// A menu has a use for every key, and a button for the space bar.
function isForBrowser({ ctrlKey, metaKey, altKey, key, target }) {
  return ctrlKey || metaKey || altKey || target.tagName === "SELECT" ||
         (target.tagName === "BUTTON" && key === " ");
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
    if (!action || isForBrowser(press)) return;
    press.preventDefault();
    action(press);
  });
}

// Each button names its canvas and its legend, and stands beside the picture's heading.
function connectSaving(timeline, player) {
  for (const button of document.querySelectorAll("button[data-saves]")) {
    const canvas = element(button.dataset.saves), legend = element(button.dataset.legend);
    const heading = button.closest(".heading").querySelector("h2").textContent;
    const chart = timeline.charts.find((each) => each.canvas === canvas);
    const ofChart = () => ({
      title: heading + (timeline.pid === null || canvas.id === "disk" ? ""
                        : `, for ${timeline.events.processName(timeline.pid)}`),
      redraw: (forSlide) => chart.redraw(forSlide),
      captions: timeline.isZoomed ? [element("stretch").textContent] : [],
    });
    const ofFrames = () => ({ title: `${heading}: ${element("step").textContent.toLowerCase()}`,
                              redraw: () => player.draw(), captions: player.captions(),
                              isSparse: player.history.places <= FEW_FRAMES });
    button.addEventListener("click", () =>
      saveSlide({ canvas, legend, ...chart ? ofChart() : ofFrames() }, about));
  }
}

async function main() {
  showHeader(about);
  const events = new Events(await unpacked("content"), about);
  const timeline = new Timeline(events);
  const pageMap = new PageMap(element("page-map"), timeline);
  addProcessCharts(timeline);
  addDiskChart(timeline);
  addStretchCounts(timeline);
  const player = new Player(timeline);
  addPhaseButtons(element("phases"), events, (phase) => {
    player.goToEvent(phase.first);
    pageMap.showPhase(phase);
  });
  connectControls(timeline, player);
  connectSaving(timeline, player);
  const observer = new ResizeObserver(() => { timeline.redraw(); player.draw(); });
  for (const id of ["page-map", "frames"]) observer.observe(element(id));
  timeline.redraw();
  player.goTo(0);
  player.nextEviction(); // a full memory makes a better first picture than an empty one
  document.body.dataset.ready = "true";
}

main();
