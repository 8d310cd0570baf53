// The kind and the sentence of an event in a report. A trace has no kernel behind it, so it has
// fewer kinds, and sentences of its own.
import { DIRTY, FAULT_WAS_WRITE, FaultKind, LOAD_AHEAD, Type, VICTIM_CHOSEN, VICTIM_PREFETCHER,
         VICTIM_RELEASED } from "pictures/records.js";
import { Colour, FAULT_KINDS, OTHER_KIND, tell } from "pictures/words.js";

const TRACE_KINDS = { [FaultKind.ZERO]: { ...FAULT_KINDS[FaultKind.ZERO], name: "first-touch" },
                      [FaultKind.SWAP]: { ...FAULT_KINDS[FaultKind.SWAP], name: "repeat" } };
const TRACE_VICTIMS = { [VICTIM_CHOSEN]: "Victim",
                        [VICTIM_RELEASED]: "Released by the policy",
                        [VICTIM_PREFETCHER]: "Taken by the prefetcher" };
export const HIT = { name: "hit", colour: Colour.GREY, shape: "circle" };
export const ALL_KINDS = [...FAULT_KINDS, ...Object.values(TRACE_KINDS), OTHER_KIND, HIT];

export function kindOf(events, i) {
  if (events.type[i] === Type.REFERENCE) return HIT;
  if (events.type[i] === Type.REFUSED) return OTHER_KIND;
  return (events.isTrace ? TRACE_KINDS : FAULT_KINDS)[events.detail[i]] ?? OTHER_KIND;
}

// One sentence, or "" for an event that is not worth one.
export function describe(events, i) {
  if (events.isTrace) return describeInTrace(events, i);
  const sentence = tell(events.at(i)), pid = events.pid[i];
  return sentence && `${pid ? events.processName(pid) : "kernel"}: ${sentence}.`;
}

function describeInTrace(events, i) {
  const { type, detail, frame, value } = events.at(i), page = `page ${events.pageNameOf(i)}`;
  switch (type) {
    case Type.FAULT:
      return `${value & FAULT_WAS_WRITE ? "Write to" : "Read of"} ${page}: ` +
             `a ${kindOf(events, i).name} fault.`;
    case Type.REFERENCE:
      return `${detail ? "Write to" : "Read of"} ${page}: a hit.`;
    case Type.LOAD:
      return `${detail === LOAD_AHEAD ? "Prefetch" : "Load"} of ${page} into frame ${frame}.`;
    case Type.VICTIM:
      return (`${TRACE_VICTIMS[detail]}: ${page} leaves frame ${frame}, ` +
              `${value & DIRTY ? "dirty" : "clean"}. ${events.reasons.get(i) ?? ""}`).trim();
    case Type.WRITE:
      return `Write-back of ${page}.`;
    case Type.TICK:
      return "The clock ticks.";
    default:
      return "";
  }
}
