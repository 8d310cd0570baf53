// The dialog that lists what the page embeds. See web/licences.py.
import { append, element } from "pictures/drawing.js";
import { unpacked } from "pictures/unpack.js";

export async function showLicences() {
  const parts = JSON.parse(new TextDecoder().decode(await unpacked("packed-licences")));
  element("licence-list").replaceChildren();
  for (const { name, source, text } of parts) {
    const details = append(element("licence-list"), "details");
    append(details, "summary", name);
    append(details, "p", `Source: ${source}.`);
    append(details, "pre", text);
  }
  element("licences").showModal();
}
