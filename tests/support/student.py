"""Works the web page's editor as a student would, for its tests and its benchmark."""

import base64
import time
from pathlib import Path
from typing import Any

from tests.support.driver import Visitor

# CodeMirror draws only the lines that are in view, so its text is set and read through its own API.
IN_EDITOR = """const [place, text] = arguments;
return import("@codemirror/view").then(({EditorView}) => {
    const view = EditorView.findFromDOM(place), {length} = view.state.doc;
    if (text !== null) view.dispatch({changes: {from: 0, to: length, insert: text}});
    return {text: view.state.doc.toString(),
            line: view.state.doc.lineAt(view.state.selection.main.head).number};
})"""
# Takes the file that a button offers, in place of the browser, which would ask where to put it.
DOWNLOAD = """const [button] = arguments, {createObjectURL} = URL;
const link = HTMLAnchorElement.prototype;
return new Promise((resolve) => {
    const reader = new FileReader();
    URL.createObjectURL = (blob) => reader.readAsDataURL(blob);
    link.click = function () { reader.onload = () => resolve([this.download, reader.result]); };
    button.click();
    URL.createObjectURL = createObjectURL;
    delete link.click;
})"""
MARKS = """return [...document.querySelectorAll("#marks li")].map((row) => [row.dataset.check, {
    verdict: row.dataset.verdict, score: row.querySelector(".score").textContent.split("/")[0],
    text: row.innerText}])"""


class Student:
    """At the editor inside the element that `scope` selects."""

    def __init__(self, driver: Any, scope: str) -> None:
        self.driver, self.scope = driver, scope

    def find(self, selector: str) -> Any:
        return self.driver.find_element("css selector", f"{self.scope} {selector}")

    def text(self, selector: str) -> str:
        return str(self.find(selector).get_attribute("innerText"))

    def press(self, label: str) -> None:
        """Also waits until the work that it starts is over."""
        self.button(label).click()
        self.wait()

    def wait(self) -> None:
        """The page itself gives up on work that hangs, so this needs no limit of its own."""
        while self.driver.execute_script("return 'busy' in document.body.dataset"):
            time.sleep(0.2)

    def button(self, label: str) -> Any:
        scope = self.driver.find_element("css selector", self.scope)
        return scope.find_element("xpath", f".//button[text()='{label}']")

    def fill(self, name: str, value: object) -> None:
        self.find(f"[name={name}]").clear()
        self.find(f"[name={name}]").send_keys(str(value))

    def choose(self, path: str) -> None:
        self.find(f".editing option[value='{path}']").click()

    def editor(self, text: str | None = None) -> dict[str, Any]:
        """Gives the `text`, and the `line` of the cursor."""
        return dict(self.driver.execute_script(IN_EDITOR, self.find(".editing .cm-editor"), text))

    def write(self, files: dict[str, str]) -> None:
        for path, text in files.items():
            self.choose(path)
            self.editor(text)

    def download(self, label: str, folder: Path) -> Path:
        name, address = self.driver.execute_script(DOWNLOAD, self.button(label))
        file = folder / str(name)
        file.write_bytes(base64.b64decode(address.partition(",")[2]))
        return file

    def load(self, file: Path) -> None:
        self.find("input[type=file]").send_keys(str(file))


def at_desk(visitor: Visitor, kind: str) -> Student:
    """Opens My program or My policy."""
    visitor.click(f"my-{kind}")
    visitor.find(f"#{kind}-desk[open]")
    return Student(visitor.driver, f"#{kind}-desk")


def at_lab(driver: Any, page: Path) -> Student:
    driver.get("about:blank")
    driver.get(page.as_uri())
    return Student(driver, "body[data-state=ready]")


def marks(student: Student) -> dict[str, dict[str, str]]:
    """The `verdict`, `score` and `text` that a lab's page shows, by the name of the check."""
    return dict(student.driver.execute_script(MARKS))
