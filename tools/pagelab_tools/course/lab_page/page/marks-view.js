// The list of checks, each with its mark and what it had to say.
import { appendBox, appendButton } from "editor/widgets.js";
import { append, element } from "pictures/drawing.js";

const VERDICTS = { waiting: "", running: "Running…", passed: "Passed", failed: "Failed",
                   partial: "In part", undecided: "Not here" };

function verdictOf({ points }, { score }) {
  if (score === undefined) return "undecided";
  return score === points ? "passed" : score > 0 ? "partial" : "failed";
}

export class MarksView {
  /** @param {{onRun: (check: object) => void, onPlace: (place: object) => void}} listener */
  constructor(lab, listener) {
    Object.assign(this, { lab, listener });
    /** @type {Map<string, import("lab_page/grading.js").Mark>} by the name of the check */
    this.marks = new Map();
    this.rows = new Map(lab.checks.map((check) => [check, append(element("marks"), "li")]));
    this.clear();
  }

  clear() {
    this.marks.clear();
    for (const check of this.lab.checks) {
      if (check.obstacle)
        this.show(check, { text: `Only pagelab lab grade runs this check: ${check.obstacle}.` });
      else this.drawHeading(check, "waiting");
    }
  }

  drawHeading(check, verdict, score) {
    const row = this.rows.get(check);
    row.replaceChildren();
    this.marks.delete(check.name);
    Object.assign(row.dataset, { check: check.name, verdict });
    appendBox(row, "verdict", "span").textContent = VERDICTS[verdict];
    const title = append(row, "span");
    append(title, "b", check.name);
    title.append(`: ${check.title}`);
    appendBox(row, "score", "span").textContent = `${score ?? "–"}/${check.points}`;
    Object.assign(appendButton(row, "Run", () => this.listener.onRun(check), "Only this check"),
                  { className: "check-one", disabled: check.obstacle !== "" });
    return row;
  }

  show(check, mark) {
    const { score, text, hint, place, output } = mark;
    const row = this.drawHeading(check, verdictOf(check, mark), score);
    const twin = [...this.marks].find(([, other]) => other.score === 0 && other.text === text)?.[0];
    this.marks.set(check.name, mark);
    if (text) append(row, "pre", twin ? `The same as for ${twin}.` : text);
    if (place) {
      appendButton(row, `It was in ${place.name}, at line ${place.line} of ${place.path}.`,
                   () => this.listener.onPlace(place)).className = "link";
    }
    if (hint && !twin) appendBox(row, "notice", "p").textContent = `Hint: ${hint}`;
    if (!output) return;
    const details = append(row, "details");
    append(details, "summary", "All that the machine printed");
    append(details, "pre", output);
  }

  /** The score, and what it leaves out. */
  summary(checks) {
    const scoreOf = ({ name }) => this.marks.get(name)?.score;
    const sum = (some, amount) => +some.reduce((total, each) => total + amount(each), 0).toFixed(1);
    const judged = checks.filter((check) => scoreOf(check) !== undefined);
    const others = checks.filter((check) => !judged.includes(check));
    const pointsOf = ({ points }) => points;
    const scope = checks.length < this.lab.checks.length ? "This check alone" : "Score";
    const score = `${scope}: ${sum(judged, scoreOf)}/${sum(judged, pointsOf)}.`;
    if (others.length === 0) return score;
    return `${score} Only the instructor's grader can give the other ${sum(others, pointsOf)} ` +
           `points: ${others.map(({ name }) => name).join(", ")}.`;
  }
}
