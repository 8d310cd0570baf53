"""The book stays true: the names that it cites exist.

tests/project/test_pages.py runs its commands.
"""

import re

import pytest

from pagelab_tools.base.host import SOURCE_ROOT

BOOK = SOURCE_ROOT / "docs/book"
PAGES = sorted(page.name for page in BOOK.glob("*.md"))
CHAPTERS = [name for name in PAGES if name[0].isdigit()]
PARTS = ["The idea", "The code", "See it live", "What Linux does", "Exercises"]
FENCED = re.compile(r"^```(\w+)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)


def read(name):
    return (BOOK / name).read_text()


def prose(name):
    """Without figures and commands, and without the part that cites Linux's names."""
    return re.sub(r"## What Linux does.*?(?=^## )", "", FENCED.sub("", read(name)),
                  flags=re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def source_words():
    files = [path for folder in ("mm", "kernel", "drivers", "boot", "user", "docs/book/examples")
             for path in (SOURCE_ROOT / folder).rglob("*.[ch]")]
    code = re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in files), flags=re.DOTALL)
    return set(re.findall(r"\w+", code))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_has_every_part_and_a_figure(chapter):
    assert re.findall(r"^## (.*)", read(chapter), re.MULTILINE) == PARTS
    assert "```text" in read(chapter) and "```sh" in read(chapter)
    assert f"]({chapter})" in read("README.md")
    assert f"]({chapter})" in read("textbooks.md")


@pytest.mark.parametrize("page", PAGES)
def test_the_names_and_files_that_it_cites_exist(page, source_words):
    quoted = re.findall(r"`([^`]+)`", prose(page))
    paths = [text for text in quoted if re.fullmatch(r"(mm|kernel|drivers|user|boot)/\S*", text)]
    names = [text for text in quoted if re.fullmatch(r"(struct )?[A-Za-z]\w*_\w*[^_]", text)]
    links = re.findall(r"\]\(([^)#]+)", read(page))
    assert [path for path in paths if not (SOURCE_ROOT / path).exists()] == []
    assert [name for name in names if name.split()[-1] not in source_words] == []
    assert [link for link in links if not (BOOK / link).exists()] == []


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_terms_in_bold_are_in_the_glossary(chapter):
    def stem(term):
        return re.sub(r"(ies|y|[es]+)$", "", " ".join(term.lower().split()))

    known = {stem(term) for row in re.findall(r"^\| (.*?) \|", read("glossary.md"), re.MULTILINE)
             for term in row.split(", ")}
    terms = re.findall(r"\*\*([^*,]+)\*\*(?=\W)", FENCED.sub("", read(chapter)))
    terms = [term for term in terms if term == term.strip() and len(term.split()) <= 3]
    assert terms and [term for term in terms if stem(term) not in known] == []


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_exercise_has_an_answer(chapter):
    def numbers(text):
        return re.findall(r"^(\d+)\. ", text, re.MULTILINE)

    answers = read("answers.md").partition(f"]({chapter})")[2].partition("\n## ")[0]
    assert numbers(answers) == numbers(read(chapter).partition("## Exercises")[2]) != []
