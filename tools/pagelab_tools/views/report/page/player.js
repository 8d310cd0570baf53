// Steps through the run. A step is one fault (or, in a trace, one reference) with everything that
// led up to it; step 0 is the memory at the start.
import { addLegendEntry, append, clamp, element } from "pictures/drawing.js";
import { BIT_COLOURS, FramePicture, HAND } from "pictures/frame-picture.js";
import { REFERENCED, Type } from "pictures/records.js";
import { Colour, bitsPhrase, formatCount, pagePhrase, plural } from "pictures/words.js";
import { lowerBound } from "report/events.js";
import { EMPTY, FrameHistory } from "report/frame-history.js";
import { HIT, describe, kindOf } from "report/sentences.js";

const MOST_SENTENCES = 4;

export class Player {
  constructor(timeline) {
    this.timeline = timeline;
    this.events = timeline.events;
    this.history = new FrameHistory(this.events);
    this.picture = new FramePicture(element("frames"));
    this.hasHand = this.events.type.includes(Type.HAND);
    BIT_COLOURS.forEach((colour, bits) =>
      addLegendEntry(element("bits"), { colour }, bitsPhrase(bits)));
    if (this.hasHand) addLegendEntry(element("bits"), HAND, "hand");
    this.stepEnds = this.events.select(Type.FAULT, Type.REFERENCE);
    this.victims = this.events.select(Type.VICTIM);
    this.step = 0;
    this.timer = null;
    element("position").max = this.stepEnds.length;
    timeline.onPick = (i) => this.goToEvent(i);
  }

  // How many events have happened by the end of a step.
  eventsBy(step) {
    return step > 0 ? this.stepEnds[step - 1] + 1 : this.events.startCount;
  }

  goTo(step) {
    this.step = clamp(step, 0, this.stepEnds.length);
    const last = this.eventsBy(this.step) - 1;
    this.timeline.moveCursor(this.events.time[last] ?? this.timeline.first);
    this.show();
  }

  move(steps) {
    this.goTo(this.step + steps);
  }

  goToEvent(i) {
    this.goTo(lowerBound(this.stepEnds, i) + 1);
  }

  nextEviction() {
    const victim = this.victims[lowerBound(this.victims, this.eventsBy(this.step))];
    if (victim !== undefined) this.goToEvent(victim);
  }

  previousEviction() {
    const victim = this.victims[lowerBound(this.victims, this.eventsBy(this.step - 1)) - 1];
    if (victim !== undefined) this.goToEvent(victim);
  }

  // A short run plays slowly enough to follow, and a long one takes about a minute.
  togglePlaying() {
    const steps = this.stepEnds.length, playing = this.timer === null;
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

  show() {
    const { events, history } = this, end = this.eventsBy(this.step), last = end - 1;
    const kind = kindOf(events, last), state = history.after(end);
    this.picture.draw({
      count: history.places,
      cellAt: (place) => this.cellAt(state, place),
      describe: (place) => this.describePage(state.content[place]),
      hasHand: this.hasHand,
      hand: state.hand,
      used: this.step > 0 ? history.placeOf[last] : EMPTY,
      usedColour: kind === HIT ? Colour.FAINT : kind.colour,
    });
    element("position").value = this.step;
    element("step").textContent =
      `Step ${formatCount(this.step)} of ${formatCount(this.stepEnds.length)}` +
      (this.step > 0 && !events.isTrace ? `, at ${events.timeName(last)}` : "");
    element("story").replaceChildren();
    for (const sentence of this.story()) append(element("story"), "li", sentence);
    element("story").scrollTop = element("story").scrollHeight;
  }

  // A run's pages go by page number, which is all that fits.
  cellAt({ content, bits }, place) {
    const { events } = this, i = content[place];
    if (i === EMPTY) return events.isTrace ? { frame: place } : {};
    const page = events.isTrace ? events.pageName(events.page(i))
               : events.pid[i] ? events.page(i).toString(16).padStart(5, "0") : "cache";
    return { frame: events.frame[i], page, bits: bits[place] };
  }

  describePage(i) {
    const { events } = this, pid = events.pid[i];
    if (events.isTrace) return `page ${events.pageName(events.page(i))}`;
    return pagePhrase(events.at(i)) + (pid ? ` of ${events.processName(pid)}` : "");
  }

  story() {
    if (this.step > 0) return [...this.sentences(), ...this.events.remarks.get(this.step) ?? []];
    const pages = this.history.after(this.eventsBy(0)).content.filter((i) => i !== EMPTY).length;
    return [`Memory starts ${pages > 0 ? `with ${plural(pages, "page")}` : "empty"}.`];
  }

  sentences() {
    const { events } = this, told = [], loaded = new Set();
    let cleared = 0;
    for (let i = this.eventsBy(this.step - 1); i < this.eventsBy(this.step); i++) {
      const { type, frame, value } = events.at(i);
      if (type === Type.LOAD) loaded.add(frame);
      if (type === Type.BITS && !(value & REFERENCED) && !loaded.has(frame)) cleared++;
      told.push(describe(events, i));
    }
    const sentences = told.filter(Boolean), hidden = sentences.length - MOST_SENTENCES;
    if (hidden > 1) sentences.splice(0, hidden, `${plural(hidden, "earlier event")}, then:`);
    if (cleared > 0) sentences.unshift(`R is cleared on ${plural(cleared, "page")}.`);
    return sentences;
  }
}
