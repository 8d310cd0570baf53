"""The commands in README.md, docs/ and the labs' handouts work.

A command is a line of an indented or ```sh block that begins with `pagelab`, `tools/pagelab`,
`make` or `cp`, perhaps after `$ ` or a pipe; a `tools/pagelab ...` in prose; or a cell in the
last column of the book's table of textbooks. One with a [bracket] or a word in CAPITALS is only a
pattern.

The options of each must parse, and each target of make must exist. Then a page's commands run in
order, in a folder of their own, and must succeed; the lines of an ```output block must be in what
the block before it printed. `make test` runs the QUICK ones and those whose output is shown, and
the rest are slow. Three sorts do not run: those that NEVER_END; those that name an input of the
reader's for which SAMPLES has nothing; and a handout's, which need the student's work.
"""

import fnmatch
import gzip
import os
import re
import shlex
import subprocess

import pytest

from pagelab_tools import cli
from pagelab_tools.base.host import SOURCE_ROOT

MANUAL = ["README.md", *sorted(str(page.relative_to(SOURCE_ROOT))
                               for page in SOURCE_ROOT.glob("docs/**/*.md"))]
HANDOUTS = sorted(str(page.relative_to(SOURCE_ROOT)) for page in SOURCE_ROOT.glob("labs/*/*.md"))
TEXTBOOKS = "docs/book/textbooks.md"

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$|((?:^    [^\n]*\n)+)|`(tools/pagelab [^`]*)`",
                   re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:\$ )?((?:echo .*\| )?(?:(?:tools/)?pagelab|make|cp) .*)")
PATTERN = re.compile(r"(?<!\S)(\[|[A-Z_]{3,}(?![\w=]))|YOUR")
QUICK = re.compile(r"(tools/)?pagelab +(sim|exercise|policies|lab list)\b(?!.*--plot)")
NEVER_END = re.compile(r"^make (?!run|web|test-programs)|pagelab bench|--(wait|display|deep)\b")
GIVES_A_VERDICT = re.compile(r"pagelab +(lab grade|explore|doctor)")  # with 1, which is no failure
PROJECT = ("tools", "docs", "tests", "labs", "mm", "build")

POLICY = re.search(r"```c\n(.*?)```", (SOURCE_ROOT / "docs/writing-a-policy.md").read_text(),
                   re.DOTALL)[1].encode()
SAMPLES = {  # by a pattern for the command, and the file's name
    ("*-- mine.c", "mine.c"): b"int main(void) { return 0; }\n",
    ("*--policy*", "mine.c"): POLICY,
    ("*", "*trace.gz"): gzip.compress(" ".join(str(n * n % 251) for n in range(2000)).encode()),
    ("*--roster*", "class.csv"): b"Name,ID\nAda,1\nBo,2\n",
    ("*--dump*", "memory.txt"): f"PDBR: 1\npage 1: {'81' * 32}\n".encode(),
}


def textbook_commands(text):
    """Those for gdb are typed in one session for each cell."""
    for cell in re.findall(r"\| ([^|]*`[^|]*) \|$", text, re.MULTILINE):
        quoted = re.findall("`([^`]+)`", cell)
        yield from (f"pagelab {each}" for each in quoted if not each.startswith("vm "))
        if typed := [f"--ex '{each}'" for each in quoted if each.startswith("vm ")]:
            yield " ".join(["pagelab debug --batch", *typed])


def blocks(page):
    """Each block's commands, and the lines that they must print."""
    text = (SOURCE_ROOT / page).read_text().replace("\\\n", "")
    found = [(list(textbook_commands(text)), [])] if page == TEXTBOOKS else []
    for kind, fenced, indented, quoted in BLOCK.findall(text):
        if kind == "output":
            found[-1][1].extend(fenced.splitlines())
            continue
        lines = (fenced * (kind == "sh") + indented + quoted.replace("\n", " ")).splitlines()
        commands = [match[1] for line in lines if (match := COMMAND.fullmatch(line.strip()))]
        found.append(([each for each in commands if not PATTERN.search(each)], []))
    return [block for block in found if block[0]]


def calls_in(command):
    """The words of each simple command, up to any redirection."""
    lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    calls = [[]]
    for word in lexer:
        if word in ("&&", "||", "|", ";", ">", ">>", "<"):
            calls.append([])
        else:
            calls[-1].append(word)
    return calls


def is_quick(command, shown):
    return bool(shown or QUICK.match(command))


def pages_with(quick):
    return [page for page in MANUAL if any(is_quick(command, shown) == quick
                                           for commands, shown in blocks(page)
                                           for command in commands)]


def lacks_input(words, folder, printed):
    """Whether it stopped for want of a file that is the reader's own, and not the project's."""
    return any(re.search("no such|there is no|not exist", line, re.IGNORECASE) and word in line
               and not word.startswith(("-", *PROJECT)) and not (folder / word).exists()
               for line in printed.splitlines()[-3:] for word in words[2:] if len(word) > 2)


def run(command, folder):
    """What it printed."""
    words = [word for call in calls_in(command) for each in call for word in re.split("[,=]", each)]
    for (situation, name), content in SAMPLES.items():
        for word in fnmatch.filter(words, name) if fnmatch.fnmatch(command, situation) else ():
            if not (folder / word).exists():
                (folder / word).write_bytes(content)
    line = re.sub("^make", f"make -C {shlex.quote(str(SOURCE_ROOT))}", command)
    done = subprocess.run(["bash", "-c", line], cwd=folder, stdin=subprocess.DEVNULL, timeout=900,
                          env=os.environ | {"PATH": f"{SOURCE_ROOT}/tools:{os.environ['PATH']}"},
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    print(f"$ {command}", done.stdout[-1500:], sep="\n")
    assert "Traceback" not in done.stdout
    if done.returncode and "--package" in command and re.search("fetch|download", done.stdout):
        pytest.skip(f"cannot fetch the package of `{command}`")
    assert (done.returncode == 0 or done.returncode == 1 and GIVES_A_VERDICT.search(command)
            or lacks_input(words, folder, done.stdout))
    return done.stdout


def run_page(page, folder, only_quick):
    folder.mkdir()
    for name in PROJECT:
        (folder / name).symlink_to(SOURCE_ROOT / name)
    for commands, shown in blocks(page):
        chosen = [each for each in commands
                  if not NEVER_END.search(each) and (is_quick(each, shown) or not only_quick)]
        printed = " ".join("".join(run(each, folder) for each in chosen).split())
        assert [line for line in shown if " ".join(line.split()) not in printed] == []


@pytest.mark.parametrize("page", MANUAL + HANDOUTS)
def test_the_options_and_targets_exist(page, monkeypatch):
    for name in cli.command_names():
        monkeypatch.setattr(cli.load_command(name), "run", lambda args: 0)
    rules = "".join(path.read_text() for path in [SOURCE_ROOT / "Makefile",
                                                  *SOURCE_ROOT.glob("tools/*/*.mk")])
    for commands, _ in blocks(page):
        for program, *words in (call for each in commands for call in calls_in(each) if call):
            print(program, shlex.join(words))
            if program == "make":
                assert [word for word in words if re.fullmatch(r"\w[\w-]*", word)
                        and not re.search(rf"^{word}:", rules, re.MULTILINE)] == []
            elif program.endswith("pagelab") and "--help" not in words:
                assert cli.dispatch(words) == 0


@pytest.mark.parametrize("page", pages_with(quick=True))
def test_the_quick_commands_work(page, tmp_path):
    run_page(page, tmp_path / "pagelab", only_quick=True)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with(quick=False))
def test_all_commands_work(page, tmp_path, through_grub):
    run_page(page, tmp_path / "pagelab", only_quick=False)


@pytest.mark.parametrize("command", [
    "pagelab sim --steps", "pagelab sim tests/traces/gone.txt", "pagelab sim --frames 0 --refs 1"])
def test_a_command_that_fails_is_noticed(command, tmp_path):
    with pytest.raises(AssertionError):
        run(command, tmp_path)
