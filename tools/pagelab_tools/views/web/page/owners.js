// How the owners of frames and slots are shown. Their colours are pale, to be written on.
import { Colour, PROCESS_COLOURS, pagePhrase } from "pictures/words.js";

const PALE = "80";
const HUES = PROCESS_COLOURS.filter((colour) => colour !== Colour.PINK && colour !== Colour.INK);

export const SHARED = { name: "shared", tag: "S", colour: Colour.PINK + "b0" };
export const NOBODY = { name: "file cache", tag: "C", colour: Colour.GREY + PALE };

/** @type {(pid: number) => {tag: string, colour: string}} */
export const ownerFor = (pid) => ({ tag: String(pid), colour: HUES[pid % HUES.length] + PALE });

/** @param {{pid: number}[]} owners */
export function ownerOf(owners) {
  if (owners.length === 0) return NOBODY;
  return owners.every(({ pid }) => pid === owners[0].pid) ? ownerFor(owners[0].pid) : SHARED;
}

/** @type {(owners: {pid: number, address: number}[], names: Map<number, string>) => string} */
export function describeOwners(owners, names) {
  if (owners.length === 0) return "a page that no process maps";
  return owners.slice(0, 4).map((owner) => `${pagePhrase(owner)} of ${names.get(owner.pid)}`)
    .join(" and ") + (owners.length > 4 ? " and more" : "");
}
