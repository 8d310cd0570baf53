"""kernel/abi/event.h defines an event. The Python and the JavaScript that read one must agree."""

import json
import re
import subprocess
from enum import IntEnum

import pytest

from pagelab_tools.base.host import SOURCE_ROOT, run_tool
from pagelab_tools.machine.events import records

VIEWS = SOURCE_ROOT / "tools/pagelab_tools/views"
SAMPLE = {"time_us": 0x10_8765_4321, "type": 0x81, "detail": 0x82, "pid": 0x8384,
          "address": 0x85868788, "frame": 0x898a8b8c, "value": 0x8d8e8f90}
# How the header's names begin, for each group that Python or JavaScript makes of them.
PREFIXES = {"EventType": "EVENT_", "Type": "EVENT_", "FaultKind": "FAULT_", "Use": "USE_"}
RENAMED = {"FORMAT_VERSION": "EVENT_FORMAT_VERSION", "NO_FRAME": "EVENT_NO_FRAME",
           "REFERENCED": "BIT_REFERENCED", "DIRTY": "BIT_DIRTY"}
NOT_IN_THE_HEADER = {"PAGE_SHIFT", "PAGE_SIZE", "LONGEST_NAME"}


@pytest.fixture(scope="module")
def header(tmp_path_factory):
    """What the compiler makes of it: the constants by name, and the bytes of SAMPLE."""
    text = re.sub(r"/\*.*?\*/", "", (SOURCE_ROOT / "kernel/abi/event.h").read_text(), flags=re.S)
    names = [*re.findall(r"[{,]\s*([A-Z]\w+)", text), *re.findall(r"#define (\w+) ", text)]
    program = tmp_path_factory.mktemp("header") / "print"
    fields = ", ".join(f".{name} = {value}" for name, value in SAMPLE.items())
    prints = "".join(f'printf("%lld\\n", (long long){name});' for name in names)
    run_tool("cc", f"-I{SOURCE_ROOT}", "-o", str(program), "-xc", "-", stdin=f"""
        #include <stdio.h>
        #include "kernel/abi/event.h"
        struct event sample = {{{fields}}};
        int main(void) {{ {prints} fwrite(&sample, sizeof sample, 1, stdout); }}""")
    *values, record = subprocess.check_output([program]).split(b"\n", len(names))
    return dict(zip(names, map(int, values)), RECORD_SIZE=len(record)), record


@pytest.fixture(scope="module")
def javascript(header):
    """The constants that records.js exports, and the event that it reads from SAMPLE."""
    module = (VIEWS / "pictures/page/records.js").read_text()
    script = f"""
        import(`data:text/javascript,${{encodeURIComponent({json.dumps(module)})}}`).then(all => {{
          const record = new DataView(Uint8Array.from({list(header[1])}).buffer);
          console.log(JSON.stringify([{{ ...all }}, all.readRecord(record, 0)]));
        }});"""
    return json.loads(run_tool("node", "-", stdin=script).stdout)


def by_header_name(constants):
    found = {}
    for name, value in constants.items():
        if isinstance(value, dict):
            found |= {PREFIXES[name] + member: number for member, number in value.items()}
        elif isinstance(value, int) and name not in NOT_IN_THE_HEADER:
            found[RENAMED.get(name, name)] = value
    return found


def test_python_has_every_constant_and_reads_every_field(header):
    constants, record = header
    groups = {name: value.__members__ for name, value in vars(records).items()
              if isinstance(value, type) and value in IntEnum.__subclasses__()}
    numbers = {name: value for name, value in vars(records).items() if isinstance(value, int)}
    found = by_header_name({name: dict(members) for name, members in groups.items()} | numbers)
    assert found | {"RECORD_SIZE": records.RECORD.size} == constants
    assert [event._asdict() for event in records.decode(record)] == [SAMPLE]


def test_javascript_has_the_same_values_and_fields(header, javascript):
    exported, event = javascript
    found = by_header_name(exported)
    assert "EVENT_FAULT" in found and found == {name: header[0].get(name) for name in found}
    assert event == {name.removesuffix("_us"): value for name, value in SAMPLE.items()}


def test_the_pages_name_no_constant_that_records_js_lacks(javascript):
    """It need not have them all, but a missing one would be `undefined` without any error."""
    groups = {name: value for name, value in javascript[0].items() if isinstance(value, dict)}
    used = {pair for path in VIEWS.glob("*/page/**/*.js")
            for pair in re.findall(rf"\b({'|'.join(groups)})\.([A-Z_]+)\b", path.read_text())}
    assert used and [(group, name) for group, name in used if name not in groups[group]] == []
