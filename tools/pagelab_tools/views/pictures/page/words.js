// How events are named, coloured and put into sentences. The sentences are those of --explain, from
// events/wording.py. The colours are Okabe and Ito's, which people with any common colour blindness
// can tell apart; shapes differ as well.
import wording from "data/wording.js";
import { DIRTY, FAULT_WAS_MAJOR, FAULT_WAS_WRITE, REFERENCED } from "pictures/records.js";

export const Colour = { BLUE: "#0072b2", ORANGE: "#e69f00", GREEN: "#009e73", RED: "#d55e00",
                        PINK: "#cc79a7", SKY: "#56b4e9", INK: "#1c2430", GREY: "#a9b0ba",
                        FAINT: "#5b6573", LINE: "#e4e7eb" };
export const PROCESS_COLOURS = [Colour.BLUE, Colour.ORANGE, Colour.GREEN, Colour.PINK, Colour.SKY,
                                Colour.RED, Colour.INK];

// By enum fault_kind.
export const FAULT_KINDS = [
  { name: "zero-fill", colour: Colour.BLUE, shape: "circle" },
  { name: "file", colour: Colour.GREEN, shape: "square" },
  { name: "swap", colour: Colour.RED, shape: "diamond" },
  { name: "copy-on-write", colour: Colour.PINK, shape: "triangle" },
  { name: "reuse", colour: Colour.ORANGE, shape: "wedge" },
  { name: "soft", colour: Colour.SKY, shape: "circle" },
];
export const OTHER_KIND = { name: "other", colour: Colour.INK, shape: "square" };

// By enum area_use.
export const AREA_NAMES = wording.areas;

const ANY_DETAIL = -1;

/** @param {number} number */
export const formatCount = (number) => number.toLocaleString("en-US");

/** @type {(count: number, noun: string) => string} */
export const plural = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(number: number, digits?: number) => string} */
export const hex = (number, digits = 8) => "0x" + (number >>> 0).toString(16).padStart(digits, "0");

/**
 * As Python's str.format, for plain {names}.
 * @param {string} template
 * @param {Record<string, string | number>} fields
 */
export function fill(template, fields) {
  return template.replace(/\{(\w+)\}/g, (_, name) => fields[name]);
}

/** @param {number} bits REFERENCED and DIRTY */
export function bitsPhrase(bits) {
  return fill(wording.phrases.bits, { r: bits & REFERENCED ? 1 : 0, d: bits & DIRTY ? 1 : 0 });
}

/** @param {{pid: number, address: number}} event */
export function pagePhrase({ pid, address }) {
  return fill(pid ? wording.phrases.page : wording.phrases.unmapped, { address: hex(address) });
}

/**
 * The sentence for an event, or "" if it is not worth one.
 * @param {import("pictures/records.js").KernelEvent} event
 */
export function tell(event) {
  const { sentences, phrases } = wording, choices = sentences[event.type] ?? {};
  return fill(choices[event.detail] ?? choices[ANY_DETAIL] ?? "", {
    ...event,
    address: hex(event.address),
    access: event.value & FAULT_WAS_WRITE ? phrases.write : phrases.read,
    how: event.value & FAULT_WAS_MAJOR ? phrases.major : phrases.minor,
    page: pagePhrase(event),
    bits: bitsPhrase(event.value),
  });
}
