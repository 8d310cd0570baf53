// The handout and the other files of the lab's tree. A mention of one of them opens it.
import { Reader } from "editor/reader.js";
import { appendBox, appendButton } from "editor/widgets.js";
import { Marked } from "marked";

const HANDOUT = "README.md";
const IN_THIS_PAGE = "The handout is written for a terminal. Here, Check takes the place of make " +
  "test, and there are no other commands. Your work is kept in this browser as you type; " +
  "Download hand-in gives the file to hand in.";

const escaped = (text) => text.replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);

// A lab's author writes Markdown, and never markup. Nothing outside the page can be reached.
const markdown = new Marked({ tokenizer: { html() {}, tag() {} }, renderer: {
  image: ({ text }) => `<i>(A picture is left out: ${escaped(text)})</i>`,
  link({ href, tokens }) {
    return `<span data-path="${escaped(href)}">${this.parser.parseInline(tokens)}</span>`;
  },
} });

export function showHandout(parent, files) {
  const pathOf = (mention) => {
    const name = mention.replace(/#.*|\.\.\//g, "");
    const found = Object.keys(files).filter((path) => path.endsWith(`/${name}`));
    return Object.hasOwn(files, name) ? name : found.length === 1 && found[0];
  };
  const reader = new Reader(parent, files, (text) => {
    const { body } = new DOMParser().parseFromString(markdown.parse(text), "text/html");
    for (const mention of body.querySelectorAll("[data-path], :not(pre, [data-path]) > code")) {
      const path = pathOf(mention.dataset.path ?? mention.textContent);
      if (!path) continue;
      const link = appendButton(body, "", () => reader.open(path));
      mention.replaceWith(Object.assign(link, { className: "link" }));
      link.append(mention);
    }
    const page = document.createElement("div");
    if (text === files[HANDOUT]) appendBox(page, "notice", "p").textContent = IN_THIS_PAGE;
    page.append(...body.childNodes);
    return page;
  });
  appendButton(reader.controls, "Back to the handout", () => reader.open(HANDOUT));
  reader.open(HANDOUT);
}
