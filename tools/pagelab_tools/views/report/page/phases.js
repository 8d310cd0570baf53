// Cuts a run into phases, in each of which one kind of fault prevails, and gives each a button that
// zooms to it. A burst of copy-on-write faults can be over within a pixel of the whole run.
import { addLegendEntry, append } from "pictures/drawing.js";
import { Type } from "pictures/records.js";
import { formatCount } from "pictures/words.js";
import { kindOf } from "report/sentences.js";

const FAULTS_IN_A_VOTE = 16, MOST_PHASES = 6;

/** @typedef {{kind: object, first: number, last: number, faults: number}} Phase */

/** @returns {Phase} of the commonest kind among these faults */
function vote(events, faults) {
  const phases = new Map();
  for (const i of faults) {
    const kind = kindOf(events, i);
    if (!phases.has(kind)) phases.set(kind, { kind, first: i, last: i, faults: 0 });
    phases.get(kind).last = i;
    phases.get(kind).faults++;
  }
  return [...phases.values()].reduce((most, phase) => phase.faults > most.faults ? phase : most);
}

/** @type {(phases: Phase[]) => Phase[]} */
function joinNeighbours(phases) {
  const joined = [];
  for (const phase of phases) {
    const before = joined.at(-1);
    if (before?.kind !== phase.kind) joined.push({ ...phase });
    else Object.assign(before, { last: phase.last, faults: before.faults + phase.faults });
  }
  return joined;
}

// A phase is weighed against the other faults of its own kind, so that a rare kind keeps its place.
function findPhases(events) {
  const faults = events.select(Type.FAULT), votes = [], totals = new Map();
  for (let n = 0; n < faults.length; n += FAULTS_IN_A_VOTE)
    votes.push(vote(events, faults.subarray(n, n + FAULTS_IN_A_VOTE)));
  for (const { kind, faults } of votes) totals.set(kind, (totals.get(kind) ?? 0) + faults);
  let phases = joinNeighbours(votes);
  for (let share = 1e-5; phases.length > MOST_PHASES; share *= 1.3)
    phases = joinNeighbours(phases.filter(({ kind, faults }) => faults > share * totals.get(kind)));
  return phases;
}

/**
 * @param {HTMLElement} row
 * @param {import("report/events.js").Events} events
 * @param {(phase: Phase) => void} onPick
 */
export function addPhaseButtons(row, events, onPick) {
  const phases = events.isTrace ? [] : findPhases(events);
  row.hidden = phases.length < 2;
  append(row, "span", "Zoom to a phase:");
  for (const phase of phases) {
    const button = addLegendEntry(row, phase.kind, phase.kind.name, "button");
    button.title = `About ${formatCount(phase.faults)} faults, from ` +
                   `${events.timeName(phase.first)} to ${events.timeName(phase.last)}`;
    button.addEventListener("click", () => onPick(phase));
  }
}
