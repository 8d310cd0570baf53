// How the owners of frames and slots are shown. Their colours are pale, to be written on.
import { Colour, PROCESS_COLOURS, pagePhrase } from "pictures/words.js";

const PALE = "80";
const HUES = PROCESS_COLOURS.filter((colour) => colour !== Colour.PINK && colour !== Colour.INK);

export const SHARED = { name: "shared", tag: "S", colour: Colour.PINK + "b0" };
export const CACHE = { name: "file cache", tag: "C", colour: Colour.GREY + PALE };
export const NOBODY = { name: "not mapped", tag: "N", colour: "#fff3b8" };

/** @type {(pid: number) => {tag: string, colour: string}} */
export const ownerFor = (pid) => ({ tag: String(pid), colour: HUES[pid % HUES.length] + PALE });

/** @param {{owners: {pid: number}[], isFile?: boolean}} frame or slot */
export function ownerOf({ owners, isFile }) {
  if (owners.length === 0) return isFile ? CACHE : NOBODY;
  return owners.every(({ pid }) => pid === owners[0].pid) ? ownerFor(owners[0].pid) : SHARED;
}

/** @type {(frameOrSlot: object, names: Map<number, string>) => string} */
export function describeOwners({ owners, isFile, label }, names) {
  if (owners.length === 0) return isFile ? "a file's page that nobody maps" : "not mapped";
  if (label !== undefined) return `page ${label} of the string`;
  return owners.slice(0, 4).map((owner) => `${pagePhrase(owner)} of ${names.get(owner.pid)}`)
    .join(" and ") + (owners.length > 4 ? " and more" : "");
}
