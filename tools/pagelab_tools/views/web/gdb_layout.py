"""Runs inside gdb, with a kernel loaded: prints where things are, for page/kernel.js.

The names wanted come as JSON in the variable PAGELAB_WANTED. See layout.py.
"""

import json
import os
from typing import Any

import gdb

Description = dict[str, Any]

structs: dict[str, Description] = {}


def describe(given: Any) -> Description:
    """A struct is described once, in `structs`, and referred to by name."""
    kind = given.strip_typedefs().unqualified()
    if kind.code == gdb.TYPE_CODE_PTR:
        return {"size": kind.sizeof, "to": describe(kind.target())}
    if kind.code == gdb.TYPE_CODE_ARRAY:
        return {"size": kind.sizeof, "of": describe(kind.target())}
    if kind.code not in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        return {"size": kind.sizeof, "signed": kind.code == gdb.TYPE_CODE_INT and kind.is_signed}
    name = kind.tag or given.name or f"unnamed {len(structs)}"
    if name not in structs:
        structs[name] = {}  # it may point to itself
        structs[name] = fields_of(kind)
    return {"size": kind.sizeof, "struct": name}


def fields_of(kind: Any, first_bit: int = 0) -> Description:
    fields = {}
    for field in kind.fields():
        if field.name:
            fields[field.name] = {"bit": first_bit + field.bitpos, "bits": field.bitsize,
                                  "type": describe(field.type)}
        else:
            fields |= fields_of(field.type, first_bit + field.bitpos)
    return fields


def variable(name: str) -> Description:
    """NAME, or FILE.c::NAME for a static one."""
    file, _, plain = name.rpartition("::")
    value = gdb.parse_and_eval(f"'{file}'::{plain}" if file else name)
    return {"address": int(value.address), "type": describe(value.type)}


def find_symbol(name: str) -> Any:
    return gdb.lookup_global_symbol(name) or gdb.lookup_static_symbol(name)


def function(name: str) -> Description:
    symbol = find_symbol(name)
    if symbol is None:
        raise gdb.GdbError(f"the kernel has no function {name}")
    address = int(symbol.value().address)
    block = gdb.block_for_pc(address)
    arguments = [(item.name, describe(item.type)) for item in block if item.is_argument]
    return {"address": address, "end": block.end, "arguments": arguments,
            "file": symbol.symtab.filename, "line": symbol.line}


def line_table(file: str) -> Description:
    """Where each line's code starts, as an offset from where the file's does."""
    gdb.execute(f"list {file}:1,1", to_string=True)  # from gdb 16, decode_line refuses a comment
    table = gdb.decode_line()[1][0].symtab
    block = table.static_block()
    return {"file": file, "start": block.start, "end": block.end,
            "lines": sorted((entry.pc - block.start, entry.line) for entry in table.linetable())}


def enumeration(member: str) -> dict[str, int]:
    return {field.name: field.enumval for field in gdb.parse_and_eval(member).type.fields()}


def main() -> None:
    wanted = json.loads(os.environ["PAGELAB_WANTED"])
    for name in wanted["structs"]:
        describe(gdb.lookup_type(f"struct {name}"))
    variables = [*wanted["variables"], *filter(find_symbol, wanted["optional"])]
    variables += [f"{name}_{edge}" for name in wanted["sections"] for edge in ("start", "end")]
    functions = [*wanted["functions"], *filter(find_symbol, wanted["optional functions"])]
    print(json.dumps({"variables": {name: variable(name) for name in variables},
                      "functions": {name: function(name) for name in functions},
                      "enums": {name: enumeration(name) for name in wanted["enums"]},
                      "lines": list(map(line_table, wanted["files"])), "structs": structs}))


main()
