"""Exit statuses, and the exception that ends a command with a message."""

import re
import sys

WRONG_CALL = 2
TIMED_OUT = 124
FAILED = 125  # a kernel panic, or a failed build or boot


class PagelabError(Exception):
    """A problem to report in plain words, with no traceback."""

    def __init__(self, message: str, status: int = WRONG_CALL) -> None:
        super().__init__(message)
        self.status = status


def printable(text: str) -> str:
    """A file's name or an argument may hold control characters, and bytes that are no text."""
    return re.sub(r"[\0-\x08\x0b-\x1f\x7f\ufffe\uffff]", "?",
                  text.encode(errors="surrogateescape").decode(errors="replace"))


def note(message: str) -> None:
    """Tells the user something, on standard error."""
    print(f"pagelab: {message}", file=sys.stderr, flush=True)
