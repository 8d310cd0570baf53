// Adds My program and My policy to the page. CodeMirror and the rest are loaded at the first click,
// so that they cost nothing to a visitor who only watches.
import { appendButton } from "editor/widgets.js";
import { element } from "pictures/drawing.js";

const DESKS = { program: "My program", policy: "My policy" };

for (const [kind, title] of Object.entries(DESKS)) {
  const open = async () => (await import("editor/desks.js")).openDesk(kind);
  appendButton(element("own-buttons"), title, open).id = `my-${kind}`;
}

// A phone has no row to spare, so there the buttons join the stories, which scroll sideways.
const narrow = matchMedia("(max-width: 599px), (max-height: 500px)");
function placeButtons() {
  if (narrow.matches) element("stories").append(element("own-buttons"));
  else element("stories").after(element("own-buttons"));
}
narrow.addEventListener("change", placeButtons);
placeButtons();
document.querySelector("main").before(element("own-notice"));
