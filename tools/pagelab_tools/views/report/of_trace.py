"""The report on a trace, from what the simulator did with it."""

from ...machine.events.records import EventType
from ...sim import planning, recording
from ...sim.planning import Plan
from ...sim.traces import PageString
from ...sim.traits import Hand, Score
from ...sim.variations import TIE_WORDS
from .document import Report, Scores

TOTAL_KEYS = {EventType.FAULT: "faults", EventType.EVICTED: "evictions", EventType.READ: "reads",
              EventType.WRITE: "writes"}
SCORE_NAMES = {Score.USES: "references", Score.TICKS_USED: "counter", Score.SHIFTED: "counter",
               Score.STAMP: "time stamp"}


def rules_of(made: Plan, string: PageString, window: int) -> list[str]:
    """What a reader must know to work the same run by hand."""
    [policy], varied = made.policies, made.variations
    rules = [f"A faulting reference leaves R={made.arrival_r_for(policy)}."]
    if varied.hand is not None and made.traits_of(policy).hand != Hand.NONE:
        rules.append(f"The hand starts at page {varied.hand}.")
    if not policy.outside:
        rules.append(f"Where pages tie, the one that {TIE_WORDS[varied.ties]} goes.")
    if policy.takes_ticks:
        rules.append("The clock ticks at each | of the string." if string.ticks
                     else f"The clock ticks whenever t is a multiple of {made.tick()}.")
    return [*rules, f"The working set is over the last {window:,} references."]


def report_on_trace(title: str, options: str, made: Plan, string: PageString, window: int,
                    limit: int) -> Report:
    run = recording.record(made, string, window, limit)
    report = Report(
        title, f"{options}; {string.references:,} references, read as {string.format}",
        run.records, {kind: run.row[key] for kind, key in TOTAL_KEYS.items()},
        warnings=[*string.notes, *planning.idle_settings(made), *planning.remarks(made, string)],
        scores=Scores(SCORE_NAMES.get(run.traits.score, Scores.name), run.traits.score_bits,
                      run.score_origin),
        page_names=run.page_names, rules=rules_of(made, string, window), reasons=run.reasons)
    if run.references < string.references:
        report.notices.append(f"All but the first {run.references:,} references were dropped: only "
                              "the totals at the top count them. --max-events keeps more.")
    return report
