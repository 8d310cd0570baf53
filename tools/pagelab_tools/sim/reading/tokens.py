"""Splits pasted text, and tells references from words. Much of that depends on the neighbours:
"a" is a page in "a b c" and a word in "a process", and "-" separates only if it does so often."""

import collections
import enum
import itertools
import re
from typing import Iterator

from . import words
from .words import Shape, has_digit, is_one_of, shape_of_reference

SEPARATING_SIGNS = "-/.:_+"
SHORTEST_PACKED = 5
AND_WORDS = ("and then finally next followed by und dann et puis y e en i og och luego poi "
             "и і та και ve dan \u0648 और 和 及 与 與 と 및")
FRAME_WORDS = ("frame frames slots framesize rahmen seitenrahmen kacheln marcos cadres quadros "
               "molduras ramki ramek кадра кадров фрейма фреймов")
# What these introduce is not the string.
ASIDE_WORDS = f"{FRAME_WORDS} time t step steps index position size capacity date seed initial " \
              "initially"

LETTER = r"[^\0-/:-@\[-`{-\x7f]"  # or digit, of any script
UNSPACED = r"[^\0-\u07ff\u1000-\u2fff]"  # the scripts that put no blank between word and number
WORD = re.compile(rf"{UNSPACED}[^\0-\x7f]*|.(?:(?!{UNSPACED}){LETTER}|\*|(?<=[A-Za-z])'[A-Za-z])*")
START = re.compile(rf"{LETTER}|#|(?<![^ \t\n,;(\[{{])(?:\*{LETTER}|[-+.][0-9])")
JOINER = re.compile(rf"[(\[:/_-]{LETTER}")


class Kind(enum.IntEnum):
    REFERENCE = 0
    MARK = 1  # R or W on its own
    ODD = 2  # neither reference nor word: a slip, for the parser to report
    LABEL = 3  # such as "1." or "w =" at the start of a line
    WORD = 4
    EDGE = 5  # there is one before the first token, and one after the last


class Token:
    def __init__(self, text: str, gap: str, line: int, start: int) -> None:
        self.text, self.gap, self.line, self.start = text, gap, line, start  # the gap comes first
        self.kind = kind_by_spelling(text) if text else Kind.EDGE
        self.before = self.after = self
        self.after_and = False  # its gap had a word such as "and" or "then"
        self.in_prose = False  # its line has a word
        self.starts_run = True

    def may_be_in_string(self) -> bool:
        return self.kind <= Kind.ODD

    def starts_line(self) -> bool:
        return self.line != self.before.line

    def gap_has(self, signs: str) -> bool:
        return any(sign in signs for sign in self.gap)

    def sign(self) -> str:
        """The first in its gap that is more than a separator, as a full stop or a dash is."""
        if self.gap in (" ", "\n", ",", ", "):
            return ""
        return re.sub(r"[-=]+>|[^-/.:_+=!?%^@]", "", self.gap)[:1]

    def follows(self, these: str) -> bool:
        return not self.starts_line() and is_one_of(self.before.text, these)

    def is_letter(self) -> bool:
        return self.may_be_in_string() and shape_of_reference(self.text) == Shape.LETTER

    def is_beside_word(self) -> bool:
        return any(other.kind == Kind.WORD and other.line == self.line
                   for other in (self.before, self.after))

    def is_bracketed(self) -> bool:
        return self.gap.endswith(("(", "[")) and self.after.gap.startswith((")", "]"))

    def onwards(self) -> Iterator["Token"]:
        token = self
        while token.kind != Kind.EDGE:
            yield token
            token = token.after


def kind_by_spelling(text: str) -> Kind:
    if words.is_mark(text):
        return Kind.MARK
    if text[1:].islower() and is_one_of(text, "or we"):
        return Kind.WORD  # and not a read of O or a write of E
    if shape_of_reference(text):
        return Kind.REFERENCE
    if (text[0] in "#-+." or is_one_of(text, words.MISSING_VALUES) or text[:2].lower() == "0x"
            or words.packed_digits(text)):
        return Kind.ODD
    letters = len(re.findall(rb"[A-Za-z\x80-\xff]", text.encode()))
    return Kind.WORD if letters >= (3 if has_digit(text) else 2) else Kind.ODD


def without_markup(text: str) -> str:
    """Blanks bullets, Markdown's bold and LaTeX's commands, of which only the dots matter."""
    return re.sub(r"(?m)^ *[-*+] (?=.)|\*\*+|\\[A-Za-z]+",
                  lambda match: ("..." * ("dots" in match[0])).ljust(len(match[0])), text)


def word_end(text: str, start: int) -> int:
    return match.end() if (match := WORD.match(text, start)) else start


def token_end(text: str, start: int) -> int:
    """Punctuation may be part of a reference, as in A(w) or A-w, but not in the Q-R of P-Q-R."""
    sign = word_end(text, start)
    if not JOINER.match(text, sign):
        return sign
    end = word_end(text, sign + 1)
    if text[sign] in "([":
        if text[start].isdigit():
            return sign
        end += 1
    elif text[sign] in (text[start - 1:start], text[end:end + 1]):
        return sign
    return end if shape_of_reference(text[start:end]) else sign


def linked(tokens: list[Token], last_gap: str, end: int) -> list[Token]:
    """Gives each token its neighbours, and says which are in a line of words."""
    chain = [Token("", "", 0, 0), *tokens, Token("", last_gap, 0, end)]
    for left, right in itertools.pairwise(chain):
        left.after, right.before = right, left
    prose = {token.line for token in tokens if token.kind == Kind.WORD}
    for token in tokens:
        token.in_prose = token.line in prose
    return tokens


def split(text: str, seam: int, lines_cut: int) -> list[Token]:
    tokens, end, line = [], 0, 1
    while found := START.search(text, end):
        start = found.start()
        gap, end = text[end:start], token_end(text, start)
        line += gap.count("\n")
        tokens.append(Token(text[start:end], gap, line + lines_cut * (start >= seam), start))
    return linked(tokens, text[end:], len(text))


def find_words_in_disguise(tokens: list[Token], notation: str) -> None:
    """ "be" and "added" are hex numbers only among others. A lone "Write" starts the question.
    "F1" after a bar names a row of a worksheet."""
    is_hex = notation == "hex" or any(
        shape_of_reference(token.text) >= Shape.HEX and has_digit(token.text) for token in tokens)
    marks = [token for token in tokens if token.kind == Kind.MARK]
    for token in tokens:
        spelled_in_hex = not is_hex and shape_of_reference(token.text) == Shape.HEX
        lone_verb = marks == [token] and len(token.text.encode()) > 2 and token.is_beside_word()
        names_row = (token.starts_line() and re.search(r"\n *\| *$", token.gap)
                     and re.match(r"[ \t|]*\|[ \t]*\|[ \t]*(\n|\Z)", token.after.gap))
        if (spelled_in_hex and token.in_prose) or lone_verb or (
                names_row and token.text[0].isalpha() and has_digit(token.text)):
            token.kind = Kind.WORD


def longest_chain(tokens: list[Token], letters: bool) -> int:
    """The most letters, or numbers, in a row, but for a row such as "Time 1 2 3"."""
    asides = {token.line for token in tokens
              if token.starts_line() and token.kind == Kind.WORD and token.after.gap_has("|")
              and is_one_of(token.text, ASIDE_WORDS)}
    flags = (token.kind == Kind.REFERENCE and token.is_letter() == letters
             and token.line not in asides for token in tokens if token.kind != Kind.MARK)
    return max((len(list(chain)) for fits, chain in itertools.groupby(flags) if fits), default=0)


def is_article(token: Token) -> bool:
    """A word of one letter, beside a page in the other case."""
    return is_one_of(token.text, "a e i o u y") and token.is_beside_word() and any(
        other.kind == Kind.REFERENCE and len(other.text) == 1 and other.is_letter()
        and other.text.islower() != token.text.islower() for other in (token.before, token.after))


def choose_letters_or_numbers(tokens: list[Token], notation: str) -> None:
    """A string is of one sort. One of the other is part of the sentence, or a slip."""
    letters, numbers = longest_chain(tokens, True), longest_chain(tokens, False)
    of_letters = notation == "letter" if notation else (
        letters > numbers or (letters == numbers and tokens[-1].is_letter()))
    for token in tokens:
        if token.kind == Kind.REFERENCE and is_article(token):
            token.kind = Kind.WORD
        elif token.kind == Kind.REFERENCE and token.is_letter() != of_letters:
            token.kind = Kind.WORD if token.is_beside_word() else Kind.ODD
    for token in tokens if max(letters, numbers) < 3 else ():  # it may be one word, as ABCA is
        text, alone = token.text, token.starts_line() and token.after.starts_line()
        if (((alone or len(text) >= SHORTEST_PACKED) and words.looks_like_packed_letters(text))
                or words.packed_digits(text) >= SHORTEST_PACKED
                or (notation == "letter" and words.packed_letters(text)
                    and (alone or text[0].isupper()))):
            token.kind = Kind.REFERENCE


def find_separator(tokens: list[Token]) -> str:
    """The sign that comes most often in a row, if it beats blanks and commas. Once is "2.5"."""
    best, previous, longest, length = "", "", 1, 0
    for token in tokens[1:]:
        sign = token.sign()
        if max(token.kind, token.before.kind) > Kind.MARK or sign not in SEPARATING_SIGNS:
            length = 0
            continue
        length, previous = length + 1 if sign == previous else 1, sign
        may_be_date = sign and length <= 2 and token.in_prose and not tokens[-1].in_prose
        if not may_be_date and (length > longest or (length == longest and not sign)):
            longest, best = length, sign
    return best


def continues_number(previous: Token, token: Token, separator: str) -> bool:
    if len(token.gap) != 1 or token.sign() in ("", separator):
        return False
    if previous.text.startswith("#"):
        return token.gap == "/"
    if token.gap == ":" and previous.before.kind == Kind.WORD and not previous.starts_line():
        return False  # as in "Exercise 3:7,0,1"
    return previous.text[-1:].isdigit() and token.text[0].isdigit()


def past_links(previous: Token, token: Token, many_pages: bool) -> Token:
    """Skips words that only link two references: "and then", or each "page" of many."""
    if many_pages and is_one_of(token.text, "page"):
        linking = token.after.kind == Kind.REFERENCE and not token.after.starts_line()
        return token.after if linking else token
    if not is_one_of(token.text, AND_WORDS) or not previous.may_be_in_string() or token.sign():
        return token
    if len(token.text.encode()) == 1:  # "A, B y C", but not "A B E C" or "1 e 2"
        after_commas = "," in previous.gap and "," not in token.gap + token.after.gap
        if not after_commas or not token.text.islower() or previous.text[0].islower():
            return token
    target = token.after
    while target.kind == Kind.WORD and is_one_of(target.text, AND_WORDS):
        target = target.after
    if many_pages and is_one_of(target.text, "page"):
        target = target.after
    return target if target.kind <= Kind.MARK and not target.sign() else token


def merged(tokens: list[Token], separator: str) -> list[Token]:
    """Makes one token of "2.5" or a date, and makes links part of the gaps."""
    references = [token for token in tokens if token.kind == Kind.REFERENCE]
    pages = sum(is_one_of(token.before.text, "page") for token in references)
    many_pages = pages >= 2 and pages * 2 > len(references)
    kept, token = [tokens[0].before], tokens[0]
    while token.kind != Kind.EDGE:
        target = past_links(kept[-1], token, many_pages)
        if target is not token:
            links = itertools.takewhile(lambda link: link is not target, token.after.onwards())
            between = "".join(re.sub("[^\n|]", " ", link.gap) for link in [*links, target])
            target.gap, target.after_and = f"{token.gap} {between}", not many_pages
            token = target
            continue
        if continues_number(kept[-1], token, separator):
            kept[-1].text += token.gap + token.text
            kept[-1].kind = Kind.ODD
        else:
            token.before = kept[-1]
            kept.append(token)
        token = token.after
    return linked(kept[1:], token.gap, token.start)


def is_label(token: Token, separator: str, in_brackets: bool, marks: int) -> bool:
    """Whether the first token of a line numbers or names what follows."""
    after, sign = token.after, token.after.sign()
    follows_string = token.before.may_be_in_string()
    if after.kind == Kind.EDGE or (follows_string and token.gap_has(",;>")):
        return False
    if sign == "=":
        return True
    may_be_marked = token.kind == Kind.REFERENCE and (sign or token.is_bracketed())
    if (may_be_marked and after.kind == Kind.MARK) or (token.kind == Kind.MARK and marks > 1):
        return False
    if sign in (":", "."):
        return sign != separator and ".." not in after.gap and (
            sign == ":" or not (follows_string or after.starts_line()))
    if after.starts_line() or token.kind == Kind.MARK or after.gap[:2] not in (") ", "] "):
        return False
    if not token.is_bracketed():
        return not in_brackets
    rest_of_line = itertools.takewhile(lambda other: other.line == token.line, after.onwards())
    return not after.gap_has("([") and not any(
        other.is_bracketed() and other.kind == Kind.REFERENCE for other in rest_of_line)


def find_labels(tokens: list[Token], separator: str) -> None:
    marks, depth = collections.Counter(token.kind for token in tokens)[Kind.MARK], 0
    for token in tokens:
        for sign in token.gap:
            depth = max(0, depth + (sign in "([") - (sign in ")]"))
        if (token.may_be_in_string() and token.starts_line()
                and is_label(token, separator, depth > 0, marks)):
            token.kind = Kind.LABEL


def classify(tokens: list[Token], notation: str) -> tuple[list[Token], str]:
    """The tokens as they are finally taken, and the sign of 7-0-1 or 7/0/1 if there is one."""
    find_words_in_disguise(tokens, notation)
    choose_letters_or_numbers(tokens, notation)
    separator = find_separator(tokens)
    tokens = merged(tokens, separator)
    find_labels(tokens, separator)
    return tokens, separator
