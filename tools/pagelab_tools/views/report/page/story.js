// What happened in a step, as lines in the order in which it happened.
import { BITS_CLEARED, REFERENCED, Type } from "pictures/records.js";
import { plural } from "pictures/words.js";
import { EMPTY } from "report/frame-history.js";
import { describe } from "report/sentences.js";

const MOST_LINES = 40, MOST_NAMED = 8;

/**
 * @typedef {object} Line
 * @property {string} text
 * @property {number} seenAfter how many events have happened in the picture that goes with it
 * @property {number} place the one that it is about, or EMPTY
 */

// "page 7", "pages 7, 0 and 1" or "40 pages".
function listed(names) {
  if (names.length > MOST_NAMED) return plural(names.length, "page");
  if (names.length === 1) return `page ${names[0]}`;
  return `pages ${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
}

function handSentence(history, { hand, content }) {
  if (hand === EMPTY || !history.events.isTrace) return "";
  return `The hand is at frame ${hand}, on page ${history.events.pageNameOf(content[hand])}.`;
}

/** @returns {Line[]} on the memory before the first step */
export function openingLines(history, end) {
  const state = history.after(end), pages = state.content.filter((i) => i !== EMPTY).length;
  return [`Memory starts ${pages > 0 ? `with ${plural(pages, "page")}` : "empty"}.`,
          handSentence(history, state)]
    .filter(Boolean).map((text) => ({ text, seenAfter: end, place: EMPTY }));
}

// Logs of releases before BITS_CLEARED show it only as an R that was set and now is not.
function clearsR(history, state, i) {
  const { type, detail, value } = history.events;
  return type[i] === Type.BITS && history.placeOf[i] !== EMPTY && !(value[i] & REFERENCED) &&
         (detail[i] === BITS_CLEARED || state.bits[history.placeOf[i]] & REFERENCED);
}

function sentenceFor(history, state, i) {
  const { events } = history;
  if (events.type[i] === Type.HAND) return handSentence(history, state);
  if (events.isTrace && events.type[i] === Type.WRITE && history.placeOf[i] !== EMPTY)
    return `Write-back of page ${events.pageNameOf(i)}, which stays and is now clean.`;
  return describe(events, i);
}

/** @returns {Line[]} on the events from `first` up to `end` */
export function linesOf(history, first, end) {
  const { events } = history, state = history.after(first), lines = [];
  let cleared = []; // the pages of the last line, if that tells of clearing R
  for (let i = first; i < end; i++) {
    const line = { seenAfter: i + 1, place: history.placeOf[i] };
    if (clearsR(history, state, i)) {
      if (cleared.length > 0) lines.pop();
      cleared.push(events.pageNameOf(state.content[line.place]));
      lines.push({ ...line, text: `The policy clears R of ${listed(cleared)}.`, place: EMPTY });
    }
    history.apply(state, i);
    // A tick changes many scores, and they are told after it.
    if (events.type[i] === Type.SCORE && lines.at(-1)?.seenAfter === i) lines.at(-1).seenAfter++;
    const text = sentenceFor(history, state, i);
    if (!text) continue;
    if (events.type[i] === Type.VICTIM) line.seenAfter = i; // as the policy left it
    lines.push({ ...line, text });
    cleared = [];
  }
  return shortened(lines);
}

function shortened(lines) {
  if (lines.length <= MOST_LINES) return lines;
  const middle = lines.slice(MOST_LINES / 2, 1 - MOST_LINES / 2);
  return [...lines.slice(0, MOST_LINES / 2),
          { ...middle.at(-1), text: `… and ${plural(middle.length, "more line")} …` },
          ...lines.slice(1 - MOST_LINES / 2)];
}
