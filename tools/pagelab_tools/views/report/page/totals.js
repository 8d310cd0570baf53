// The header, with the totals of the whole run, and the same counts for a zoomed stretch.
import { append, element } from "pictures/drawing.js";
import { formatCount } from "pictures/words.js";

export function showHeader({ title, subtitle, rules, notices, totals }) {
  document.title = `${title} - pagelab report`;
  element("title").textContent = title;
  element("subtitle").textContent = subtitle;
  element("rules").textContent = rules.join(" ");
  for (const notice of notices) append(element("notices"), "p", notice).className = "notice";
  for (const { name, count } of totals) {
    const total = append(element("totals"), "div");
    append(total, "dt", name);
    append(total, "dd", formatCount(count));
  }
}

/** @param {import("report/timeline.js").Timeline} timeline */
export function addStretchCounts(timeline) {
  const { events } = timeline, help = element("stretch").textContent;
  const counted = events.about.totals.map(({ name, type }) => [name, events.select(type)]);
  const whose = new Set(events.pid).size > 1 ? ", in all processes" : "";
  timeline.onRedraw = () => {
    const { start, end, isZoomed } = timeline;
    const counts = counted.map(([name, selection]) =>
      `${name} ${formatCount(events.between(selection, start, end).length)}`);
    element("stretch").textContent =
      isZoomed ? `${timeline.stretchName()}${whose}: ${counts.join(", ")}` : help;
    element("stretch").classList.toggle("help", !isZoomed);
  };
}
