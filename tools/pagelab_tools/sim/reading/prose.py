"""Finds the string in whatever was pasted with it.

A run is a stretch of references with no word or full stop in it. The longest run is the string. A
number at either end may belong to the sentence instead, as in "7, 0, 1 and 3 frames". Every other
run must have a reason to be left out. Where the text gives no reason, the user is asked.
"""

import itertools
import re
from typing import Iterator, Sequence

from . import tokens, words
from .formats import Advice, Format, Unclear
from .text import show
from .tokens import ASIDE_WORDS, FRAME_WORDS, SHORTEST_PACKED, Kind, Token
from .words import is_one_of

BEFORE_FRAME_WORDS = "page physical memory main empty free available initially or"
MEASURE_WORDS = ("个", "個", "块", "개", "つ", "フレーム")
# What these introduce is one number.
HEADING_WORDS = ("exercise problem question example task chapter section part figure table "
                 "homework lab aufgabe übung ejercicio exercice")
# After a number, these show that it counts nothing.
PREPOSITIONS = ("with in using for on at under are is respectively mit bei con en avec dans com "
                "usando")
ALONE = "give the string alone, as --refs '7 0 1'"
PACKED_WEIGHT = 3
FAR_LONGER = 3
# Characters that are looked at: at each end of a long string, and of one with words in it.
ENDS, WORDY_START = 1000, 100_000

Run = Sequence[Token]


def text_of(run: Run) -> str:
    return show(run[0].text + "".join(token.gap + token.text for token in run[1:100]))


def lines_of(run: Run) -> Advice:
    first, last = run[0].line, run[-1].line
    return {"lines": f"{first}" if first == last else f"{first}-{last}"}


def doubt(run: Run, *advice: Advice) -> Unclear:
    return Unclear(run[0].line, f"'{text_of(run)}' could be part of the reference string or of "
                   f"the text round it: {ALONE}", *advice)


def is_by_mark(token: Token) -> bool:
    return Kind.MARK in (token.kind, token.before.kind)


def starts_run(token: Token, separator: str) -> bool:
    if not token.may_be_in_string() or not token.before.may_be_in_string():
        return True
    if ".." in token.gap:
        raise Unclear(token.line, f"the dots after '{show(token.before.text)}' leave references "
                      "out: write them all")
    by_mark = is_by_mark(token) and not token.starts_line()
    if sign := token.sign():
        return sign != separator and not (by_mark and sign in ":-/")
    return bool(separator) and not (token.starts_line() or by_mark or token.after_and
                                    or "|" in token.gap)


def runs_in(found: Run) -> Iterator[Run]:
    starts = [at for at, token in enumerate(found) if token.starts_run]
    return (found[first:end] for first, end in itertools.pairwise([*starts, len(found)])
            if found[first].may_be_in_string())


def style_of(token: Token) -> str:
    """How a token is separated from the one before."""
    if token.after_and:
        return "and"
    sign = re.search("[,;>/.:&-]", token.gap)
    return sign[0] if sign else "\n" if token.starts_line() else " "


def differ_in_style(one: Token, other: Token) -> bool:
    """A tick or a mark hides how its neighbours are separated."""
    return style_of(one) != style_of(other) and not (
        is_by_mark(one) or is_by_mark(other) or "|" in one.gap + other.gap)


def names_frames(token: Token) -> bool:
    """Whether the number before this token counts frames."""
    if token.starts_line() or token.gap_has('.;:?!)]}>"'):
        return False
    if token.text.startswith(MEASURE_WORDS):
        return True
    if "," in token.gap and not is_one_of(token.text, "or"):
        return False
    while is_one_of(token.text, BEFORE_FRAME_WORDS) or token.follows("or"):
        token = token.after
    return is_one_of(token.text, FRAME_WORDS)


def is_aside(run: Run) -> bool:
    """Such as "Frames: 3", "3 frames", or the row "Time 1 2 3" of a table."""
    first = run[0]
    named_frames = is_one_of(first.before.text, FRAME_WORDS) and (
        not first.starts_line() or first.gap_has(":="))
    if len(run) == 1 and len(first.text) < SHORTEST_PACKED and (
            named_frames or names_frames(first.after)):
        return True
    return first.line == run[-1].line and first.follows(ASIDE_WORDS) and first.before.starts_line()


def weight_of(run: Run) -> int:
    """A long word that stands alone may be a whole string without separators."""
    weight, text = sum(token.kind != Kind.ODD for token in run), run[0].text
    packed = len(run) == 1 and len(text) >= SHORTEST_PACKED and (weight
                                                                 or words.packed_digits(text))
    return PACKED_WEIGHT if packed else weight


def longest_run(found: Run) -> Run:
    best: Run = []
    most = -1
    for run in itertools.filterfalse(is_aside, runs_in(found)):
        weight = weight_of(run)
        first_bare = best and best[-1].in_prose and not run[-1].in_prose and weight > 0
        if weight > most or (first_bare and (weight == most or len(best) == 1)):
            best, most = run, weight
    return best


def is_mere_mention(run: Run) -> bool:
    """One number or letter in a sentence is no string, unless it is called a page."""
    return (len(run) == 1 and weight_of(run) < PACKED_WEIGHT and run[0].in_prose
            and not run[0].gap_has(":=") and not run[0].follows("page"))


def belongs_to_title(head: Run, rest: Run) -> bool:
    """Whether the references that end a line of words are a title's, and not the string's first."""
    first = head[0]
    padded = re.match(r"[^,;]*([,;])\1", rest[0].gap)  # by a spreadsheet
    carries_on = style_of(rest[0]) != "\n" and not padded
    announced, aside = first.gap_has(":="), first.follows(ASIDE_WORDS)
    heading = not announced and first.follows(HEADING_WORDS)
    if len(head) == 1:
        if not carries_on and not announced and first.follows("to pages"):
            raise doubt(head, lines_of(rest))
        return aside or heading or not (carries_on
                                        or (announced and first.follows("string sequence")))
    if (aside and first.before.starts_line()) or weight_of(head) * 2 <= len(head):
        return True
    if carries_on and not heading:
        return False
    alike = len(rest) == 1 or not differ_in_style(head[1], rest[1])
    bare_pair = len(head) == 2 and not announced
    if bare_pair and (heading or not alike):
        return True
    if aside or heading or not alike or bare_pair:
        raise doubt(head, lines_of(rest))
    return False


def true_start(run: Run) -> Run:
    """The run without what belongs to a sentence in which it starts."""
    first, second, third = run[0], run[0].after, run[0].after.after
    if first.starts_line():
        return run
    if len(run) > 2 and not is_by_mark(second) and second.gap_has(")]") and not first.gap_has("(["):
        return run[1:]  # as in "Q.1)" or "(Exam 2015)"
    if first.before.kind == Kind.LABEL:
        return run
    head = [token for token in run if token.line == first.line]
    if len(head) < len(run) and belongs_to_title(head, run[len(head):]):
        return run[len(head):]
    if len(head) < 3 or is_by_mark(second):
        return run
    heading = ((not first.gap_has(":=") and first.follows(HEADING_WORDS))
               or first.follows("size capacity")
               or ("=" in first.gap and first.follows(FRAME_WORDS))
               or (second.gap_has(")]") and not third.gap_has(")]")))
    set_off = (differ_in_style(second, third) and not third.after_and) or (
        second.gap_has('([{<"') and not first.gap_has('([{<"'))
    if set_off and (heading or first.follows(ASIDE_WORDS)):
        return run[1:]
    if heading or set_off:
        raise doubt([first])
    return run


def belongs_to_sentence(run: Run, word: Token) -> bool:
    """Whether the run's last number belongs to the words that follow it on its line."""
    last, end = run[-1], run[-1].after
    if len(run) < 2 or last.kind == Kind.MARK:
        return False
    differs = differ_in_style(last, last.before) if len(run) > 2 else (
        len(run[0].text) >= SHORTEST_PACKED and len(last.text) <= 2)
    on_own_line = style_of(last) == "\n"
    opens_bracket = last.gap_has("([") and not end.gap_has(")]")
    frames_given_later = (end.after.may_be_in_string() and end.after.after.starts_run
                          and is_aside([end.after]))
    frames = word is end and names_frames(word) and not frames_given_later
    if opens_bracket or (frames and (differs or on_own_line or last.after_and)) or (
            on_own_line and differs and style_of(last.before) != " "):
        return True
    closed = end.gap_has('.,;:?!)]}>"') or is_one_of(word.text, PREPOSITIONS)
    if frames or on_own_line or (differs and not (closed and word is end)):
        raise doubt([last], *[lines_of(run[:-1])] * on_own_line)
    return False


def true_end(run: Run) -> Run:
    word = run[-1].after
    while word.kind == Kind.WORD and not word.starts_line() and belongs_to_sentence(run, word):
        run[-1].starts_run = True
        run = run[:-1]
    return run


def refuse_stray_word(string: Run, other: Run) -> None:
    """A single word among references, as in "1 2 three 4", is a mistake and not a sentence."""
    before = other[0].start < string[0].start
    left, right = (other, string) if before else (string, other)
    word = left[-1].after
    phrase = word.text >= "\u0800" and len(word.text) >= 3  # in a script without blanks
    reaches_edge = (other[0] if before else other[-1].after).starts_line()
    if (word.after is right[0] and word.kind == Kind.WORD and reaches_edge and not phrase
            and not is_aside(other) and not right[0].gap_has(":=")):
        raise Unclear(word.line, f"'{show(word.text)}' is not a reference, but has references on "
                      "both sides", *(lines_of(run) for run in (left, right)
                                      if word.starts_line() and min(len(left), len(right)) > 3))


def check_other_run(string: Run, other: Run) -> None:
    first, end, weight = other[0], other[-1].after, weight_of(other)
    numbers_question = len(other) == 1 and first.before.kind == Kind.LABEL and ")" in end.gap
    if is_aside(other) or names_frames(end) or numbers_question or (
            len(other) == 1 and first is string[-1].after and first.in_prose):
        return
    stands_apart = not string[0].in_prose and not string[-1].in_prose
    in_title = other[-1].line < string[0].line and stands_apart
    in_sentence = first.before.kind == end.kind == Kind.WORD
    if first.in_prose and other[-1].in_prose and (
            (in_title and (weight <= 2 or len(other) == 1 or end is string[0]))
            or weight < min(2, weight_of(string))
            or (in_sentence and stands_apart and weight * FAR_LONGER <= weight_of(string))):
        return
    both = sorted([string, other], key=lambda run: run[0].start)
    raise Unclear(first.line, f"'{text_of(both[0])}' and '{text_of(both[1])}' could be one "
                  f"reference string or separate things: {ALONE}",
                  *(lines_of(run) for run in both if len(run) > 2))


def refuse_repeats(string: Run) -> None:
    """The reader does not multiply out "(1 2 3)*2", nor a power that lost its height."""
    for token in [*string[1:], string[-1].after]:
        factor = token.gap.endswith("*") or (
            token.gap.endswith(")") and token.kind == Kind.REFERENCE
            and (token.before.text[-1] + token.text[0]).isdigit())
        if (factor and token is not string[-1].after) or is_one_of(token.text, "repeated twice"):
            raise Unclear(token.line, f"'{show(token.text)}' could repeat what comes before it: "
                          "write it all out")


def check_signs(string: Run, separator: str) -> None:
    """Signs that the parser would pass over, though they may mean something."""
    grouped, quoted, loose, tight = None, False, bool(separator), False
    for token in string:
        quoted |= "'" in token.gap
        sign = token.after.gap[:1]
        if sign not in ("", separator) and sign in ("^+" if quoted else "^+'"):
            raise Unclear(token.line, f"the {sign} after {show(token.text)} could mark a write or "
                          "nothing: write w, or remove it")
        if token is string[0] or token.starts_line():
            continue
        if token.gap not in (",", "."):
            loose = True
        elif re.fullmatch("[0-9]{1,3} [0-9]{3}", f"{token.before.text} {token.text}"):
            grouped = token
            loose |= token.before.gap.endswith('"') and token.after.gap.startswith('"')
        else:
            tight = True
    if grouped and loose and not tight:
        raise Unclear(grouped.line, f"'{text_of([grouped.before, grouped])}' could be one number "
                      "or two: if it is one, remove the sign",
                      *[{"format": "pages"}] * (not grouped.after.gap.startswith('"')))


def bars_are_ticks(string: Run, notes: list[str]) -> bool:
    """Bars round every reference draw a table's row. Bars only between them could, so say so."""
    barred = ["|" in token.gap for token in string[1:]]
    if not any(barred) or not all(bar or token.starts_line()
                                  for bar, token in zip(barred, string[1:])):
        return True
    ticks = not any(map(is_by_mark, string[1:])) and "|" not in string[0].gap
    notes.append("each | was read as a tick; if they only separate pages, use blanks" if ticks
                 else "the bars were read as a table's, not as ticks")
    return ticks


def report_left_out(found: Run, string: Run, format: Format) -> None:
    before, after = found[:found.index(string[0])], found[found.index(string[-1]) + 1:]
    format.notes += [f"left out '{text_of(run)}' {where} the string"
                     for run, where in ((before, "before"), (after, "after")) if run]
    others = [*before, *after]
    format.speaks_of_addresses = any(token.text.lower().startswith(("addr", "adres"))
                                     for token in others)
    if numbers := [token.text for token in others
                   if token.kind != Kind.WORD or words.has_digit(token.text)]:
        format.notes.append(f"so these are not counted as references: {show(' '.join(numbers))}")
    if ".." in string[0].gap or ".." in string[-1].after.gap:
        format.notes.append("the dots stand for more references, but only those written count")


def string_among(found: Run, separator: str) -> Run:
    for token in found:
        token.starts_run = starts_run(token, separator)
    string = longest_run(found)
    if not string or is_mere_mention(string):
        raise Unclear(found[-1].line, f"no references found after the title: {text_of(found)} (if "
                      "each letter is a page, give --format letters; if each line is, --format "
                      "keys)")
    for other in runs_in(found):
        if other[0] is not string[0]:
            refuse_stray_word(string, other)
    string = true_start(string)
    string[0].starts_run = True
    string = true_end(string)
    for other in runs_in(found):
        if other[0] is not string[0]:
            check_other_run(string, other)
    refuse_repeats(string)
    if string[0].text.startswith("*") and string[-1].text.endswith("*"):
        raise Unclear(string[0].line, "the stars could mark writes or italics: write w for a "
                      "write, or remove them")
    return string


def middle_of(text: str, complete: bool) -> slice:
    """The part of a long text that needs no looking at, from one reference to another."""
    def cut(near: int) -> int:
        found = (re.compile(r"(?<=\n).").search(text, near, near + ENDS // 4)
                 or re.compile(r"(?<=[\s,;>/.-])\w").search(text, near))
        return found.start() if found else len(text)

    start = len(text) - len(text.lstrip())
    wordy = re.compile(r"[g-zG-Z][a-zA-Z]|[^\0-\x7f]|[*\\]|^ *- ", re.MULTILINE).search(
        text, start + ENDS, min(start + WORDY_START, len(text) - ENDS // 2))
    first = cut(start + (WORDY_START if wordy else ENDS))
    return slice(first, max(first, cut(len(text.rstrip()) - ENDS) if complete else len(text)))


def find_string(text: str, complete: bool, format: Format) -> str:
    """The text with nothing but a plain list in it, on the same lines. Notes what else it had."""
    cut = middle_of(text, complete)
    middle = text[cut]
    ends = tokens.without_markup(text[:cut.start] + text[cut.stop:])
    found = tokens.split(ends, cut.start, middle.count("\n"))
    if not found:
        raise Unclear(1, "no references found")
    found, separator = tokens.classify(found, format.notation)
    string = string_among(found, separator)
    if not format.notation:
        check_signs(string, separator)
    report_left_out(found, string, format)
    ticks = bars_are_ticks(string, format.notes)
    if middle or not complete:  # the rest is separated like this part
        signs = {sign for token in string[1:] if not is_by_mark(token) for sign in token.gap}
        format.separators = "".join(sorted(signs - set("*|\n"))) + "|" * (not ticks)

    def plain(gap: str) -> str:
        return re.sub(r"[^\s*|]" if ticks else r"[^\s*]", ",", gap)

    first, end = string[0], string[-1].after
    parts = ["\n" * (first.line - 1 - first.gap.count("\n"))]
    for token in string:
        parts += [plain(token.gap), middle * (token.start >= cut.start), token.text]
        middle *= token.start < cut.start
    return "".join([*parts, plain(end.gap) or " " * bool(middle), middle])
