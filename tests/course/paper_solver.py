"""Solves the problems of `pagelab exercise` from their JSON alone, by the slowest plain means.

It shares no code with the product. Each function gives the answers in the order of the questions,
with sizes in bytes.
"""

from fractions import Fraction


def paging(given):
    size, bits, answers = given["page_size"], given["address_bits"], []
    if bits and bin(size).count("1") == 1:
        offset_bits = bin(size).count("0") - 1
        answers.append([bits - offset_bits, offset_bits])
    for address in given["addresses"]:
        page, offset = 0, address["number"]
        while offset >= size:
            page, offset = page + 1, offset - size
        frame = given["table"].get(str(page))
        answers += [[page, offset], ["fault" if frame is None else size * frame + offset]]
    return answers


def base_bounds(given):
    memory = range(given["base"], given["base"] + given["limit"])
    return [[memory[each["number"]] if each["number"] < len(memory) else "fault"]
            for each in given["addresses"]]


def segments(given):
    answers = []
    for address in given["addresses"]:
        number, offset = address["segment"], address["number"]
        if number is None:
            digits = format(offset, f"0{given['address_bits']}b")
            number, offset = int(digits[:2], 2), int(digits[2:], 2)
        base, length, down = given["segments"][number].values()
        memory = range(base, base + length)
        if down:  # count from the top
            memory = range(base - 1, base - 1 - length, -1)
            offset = int(digits[2:].translate(str.maketrans("01", "10")), 2)
        answers.append([memory[offset] if offset < length else "fault"])
    return answers


def walk(given):
    size = given["entry_size"]
    words = {int(start, 16) + column * size: int(word, 16)
             for start, *row in given["dump"] for column, word in enumerate(row)}
    page_size, x86 = given["page_size"], given["layout"] == "x86"
    total = sum(given["index_bits"]) + len(bin(page_size)) - 3

    def descend(frame, digits, widths):
        if not widths:
            return frame * page_size + int(digits, 2)
        entry = words[frame * page_size + size * int(digits[:widths[0]], 2)]
        if not entry & (1 if x86 else 0x80):
            return "fault"
        return descend(entry >> 12 if x86 else entry & 0x7f, digits[widths[0]:], widths[1:])

    found = [descend(given["root"], format(each["number"], f"0{total}b"), given["index_bits"])
             for each in given["addresses"]]
    loads = [] if x86 else [[place if place == "fault" else words[place] for place in found]]
    return [[place] for place in found] + loads


def table_size(given):
    size, space = given["page_size"], 2 ** given["address_bits"]
    per_table, pages = size // given["entry_size"], space // size
    level = {page for region in given["used"]
             for page in range(region["base"] // size,
                               -(-(region["base"] + region["length"]) // size))}
    levels, tables, above = 0, 0, pages
    while above > 1:
        level, above = {each // per_table for each in level}, -(-above // per_table)
        levels, tables = levels + 1, tables + len(level)
    return [[len(bin(pages)) - 3, len(bin(size)) - 3], [pages], [pages * given["entry_size"]],
            [levels], [tables * size], [given["memory"] // size]]


def tlb(given):
    marks, stamps = [], {}
    for time, page in enumerate(given["refs"]):
        marks.append("H" if page in stamps else "M")
        if page not in stamps or given["replace"] == "lru":
            stamps[page] = time
        if len(stamps) > given["entries"]:
            del stamps[min(stamps, key=stamps.get)]
    memory, rate = given["memory_time"], given["fault_rate"]
    mean = given["tlb_time"] + memory + (1 - given["hit_ratio"]) * given["levels"] * memory
    return [marks, [marks.count("H")], [given["entries"] * given["page_size"]], [mean],
            [(1 - rate) * mean + rate * given["fault_time"]]]


def fits(given):
    """For several holes and no frees."""
    answers = []
    for fit in given["fit"]:
        left, places, last = dict(enumerate(given["holes"], 1)), [], 1
        for request in given["requests"]:
            rank = {"first": lambda hole: hole, "best": left.get, "worst": lambda hole: -left[hole],
                    "next": lambda hole: (hole - last) % len(left)}[fit]
            hole = min((hole for hole in left if left[hole] >= request["size"]), key=rank,
                       default="none")
            places.append(hole)
            if hole != "none":
                left[hole], last = left[hole] - request["size"], hole
        answers += [places, [max(left.values())]]
    return answers


def buddy(given):
    free, held, answers = [(0, given["memory"])], {}, []  # the latest to become free is last
    for request in given["requests"]:
        name, asked = request["name"], request["size"]
        if asked:
            large = [block for block in reversed(free) if block[1] >= asked]
            if not large:
                answers.append(["none"])
                continue
            start, size = min(large, key=lambda block: block[1])
            free.remove((start, size))
            while size // 2 >= max(asked, given["smallest"]):
                size //= 2
                free.append((start + size, size))
            held[name] = (start, size, asked)
            answers.append([start, size])
        elif name in held:
            start, size, _ = held.pop(name)
            while (other := (start + (-size if start // size % 2 else size), size)) in free:
                free.remove(other)
                start, size = min(start, other[0]), 2 * size
            free.append((start, size))
    return [*answers, [size for _, size in sorted(free)] or ["none"],
            [sum(size - asked for _, size, asked in held.values())]]


def allocation(given):
    frames, sizes, least = given["frames"], given["sizes"], given["minimum"]
    for raised in range(len(sizes)):
        rest = sorted(sizes)[raised:]
        per_page = Fraction(frames - raised * least, sum(rest))
        if rest[0] * per_page >= least:
            break
    shares = [max(least, int(size * per_page)) for size in sizes]
    return [[frames // len(sizes)], [frames % len(sizes)], shares, [frames - sum(shares)]]
