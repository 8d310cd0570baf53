"""`make planted-bugs` takes minutes, so this only sees that it keeps up with the sources."""

import pytest

from tests.planted_bugs import BUGS, ROOT, with_bug


@pytest.mark.parametrize("name", BUGS)
def test_the_bug_can_be_planted_and_its_suspects_exist(name):
    bug = BUGS[name]
    source = (ROOT / bug.file).read_text()
    assert with_bug(source, bug) != source
    for suspect in bug.suspects:
        file, _, function = suspect.partition("[")[0].partition("::")
        assert f"def {function}(" in (ROOT / file).read_text()
