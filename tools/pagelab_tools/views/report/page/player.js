// Steps through the run: the frames, and under them what happened to bring them there.
import { addLegendEntry, append, clamp, element } from "pictures/drawing.js";
import { BIT_COLOURS, FramePicture, HAND } from "pictures/frame-picture.js";
import { Type } from "pictures/records.js";
import { Colour, bitsPhrase, formatCount, pagePhrase } from "pictures/words.js";
import { lowerBound } from "report/events.js";
import { EMPTY, FrameHistory } from "report/frame-history.js";
import { HIT, kindOf } from "report/sentences.js";
import { Steps } from "report/steps.js";
import { linesOf, openingLines } from "report/story.js";

export class Player {
  constructor(timeline) {
    this.timeline = timeline;
    this.events = timeline.events;
    this.history = new FrameHistory(this.events);
    this.picture = new FramePicture(element("frames"));
    this.hasHand = this.events.type.includes(Type.HAND);
    this.hasScores = this.events.type.includes(Type.SCORE);
    this.addLegend(element("bits"));
    this.steps = new Steps(this.events);
    this.victims = this.events.select(Type.VICTIM);
    this.step = 0;
    /** @type {import("report/story.js").Line[]} of this step */
    this.lines = [];
    this.line = null; // the one whose moment is shown, or null for the end of the step
    this.timer = null;
    element("position").max = this.steps.count;
    timeline.onPick = (i) => this.goToEvent(i);
  }

  addLegend(legend) {
    BIT_COLOURS.forEach((colour, bits) => addLegendEntry(legend, { colour }, bitsPhrase(bits)));
    if (this.hasHand) addLegendEntry(legend, HAND, "hand");
    if (this.hasScores) append(legend, "span", `( ) ${this.events.about.scores.name}`);
  }

  goTo(step) {
    this.step = clamp(step, 0, this.steps.count);
    const anchor = this.steps.anchors[this.step - 1];
    this.timeline.moveCursor(this.events.time[anchor] ?? this.timeline.first);
    element("position").value = this.step;
    element("step").textContent =
      `Step ${formatCount(this.step)} of ${formatCount(this.steps.count)}` +
      (this.step > 0 && (!this.events.isTrace || this.events.time[anchor] !== this.step)
        ? `, at ${this.events.timeName(anchor)}` : "");
    this.tellStory();
    this.showLine(null);
  }

  move(steps) {
    this.goTo(this.step + steps);
  }

  goToEvent(i) {
    this.goTo(this.steps.holding(i));
  }

  nextEviction() {
    const victim = this.victims[lowerBound(this.victims, this.steps.ends[this.step])];
    if (victim !== undefined) this.goToEvent(victim);
  }

  previousEviction() {
    const victim = this.victims[lowerBound(this.victims, this.steps.range(this.step)[0]) - 1];
    if (victim !== undefined) this.goToEvent(victim);
  }

  // A short run plays slowly enough to follow, and a long one takes about a minute.
  togglePlaying() {
    const steps = this.steps.count, playing = this.timer === null;
    element("play").textContent = playing ? "Pause" : "Play";
    clearInterval(this.timer);
    this.timer = null;
    if (!playing) return;
    if (this.step === steps) this.goTo(0);
    this.timer = setInterval(() => {
      this.move(Math.ceil(steps / 1200));
      if (this.step === steps) this.togglePlaying();
    }, clamp(60000 / steps, 50, 900));
  }

  // Each line is a button, which shows the frames at its own moment.
  tellStory() {
    const [first, end] = this.steps.range(this.step), list = element("story");
    this.lines = this.step > 0 ? linesOf(this.history, first, end)
                               : openingLines(this.history, end);
    list.replaceChildren();
    for (const line of this.lines) {
      line.button = append(append(list, "li"), "button", line.text);
      line.button.addEventListener("click", () => this.showLine(line === this.line ? null : line));
    }
    list.scrollTop = this.events.isTrace ? 0 : list.scrollHeight; // to the reference, or the fault
  }

  showLine(chosen) {
    this.line = chosen;
    for (const line of this.lines) line.button.setAttribute("aria-pressed", line === chosen);
    this.draw();
  }

  draw() {
    const { events, history, steps, line } = this;
    const state = history.after(line?.seenAfter ?? steps.ends[this.step]);
    const kind = kindOf(events, steps.anchors[this.step - 1]);
    this.picture.draw({
      count: history.places,
      cellAt: (place) => this.cellAt(state, place),
      describe: (place) => this.describePage(state.content[place]),
      hasHand: this.hasHand,
      hasScores: this.hasScores,
      hand: state.hand,
      used: line?.place ?? history.placeOf[steps.use(this.step)] ?? EMPTY,
      usedColour: line || kind === HIT ? Colour.FAINT : kind.colour,
    });
  }

  // The step's lines, as far as the picture shows them.
  captions() {
    const shown = this.line ? this.lines.indexOf(this.line) + 1 : this.lines.length;
    return this.lines.slice(0, shown).map(({ text }) => text);
  }

  // A run's pages go by page number, which is all that fits.
  cellAt({ content, bits, score }, place) {
    const { events } = this, i = content[place];
    if (i === EMPTY) return events.isTrace ? { frame: place } : {};
    const page = events.isTrace ? events.pageNameOf(i)
               : events.pid[i] ? events.page(i).toString(16).padStart(5, "0") : "cache";
    return { frame: events.frame[i], page, bits: bits[place], score: this.scoreText(score[place]) };
  }

  scoreText(i) {
    if (i === EMPTY) return undefined;
    const { address, value, about: { scores: { bits, origin } } } = this.events;
    const score = (BigInt(address[i]) << 32n) + BigInt(value[i]) - BigInt(origin);
    return bits ? score.toString(2).padStart(bits, "0") : String(score);
  }

  describePage(i) {
    const { events } = this, pid = events.pid[i];
    if (events.isTrace) return `page ${events.pageNameOf(i)}`;
    return pagePhrase(events.at(i)) + (pid ? ` of ${events.processName(pid)}` : "");
  }
}
