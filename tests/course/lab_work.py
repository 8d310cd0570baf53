"""Makes submissions for the tests of the labs."""

from pagelab_tools.course.labs import control, grading, manifest

LABS = {lab.name: lab for lab in manifest.all_labs()}
BELADY = "belady = 1 2 3 4 5 1 2 3 6 1 2 3 4 5 6\n"


def put(folder, files):
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def reference(name):
    lab = LABS[name]
    return control.references(lab) | ({"answers.txt": BELADY} if lab.has_answers else {})


def grade(name, folder, **options):
    report = grading.grade(LABS[name], folder, **options)
    print(report.as_text())
    return report


def answers_for_lab_1(seed):
    """Worked out from user/faults.c and its generator, with no gdb and no kernel."""
    state = seed

    def below(bound):
        nonlocal state
        state = mixed = (state + 0x9e3779b9) % 2**32
        mixed = (mixed ^ mixed >> 16) * 0x85ebca6b % 2**32
        mixed = (mixed ^ mixed >> 13) * 0xc2b2ae35 % 2**32
        return (mixed ^ mixed >> 16) * bound >> 32

    first, pages = 0x10000 + below(0x80000), 16 + below(48)
    target = below(pages * 1024)
    words = [below(2**32 - 1) for _ in range(pages * 1024)]
    address = first * 4096 + target * 4
    return {"seed": seed, "address": hex(address), "swap_error": 4, "area_pages": pages,
            "directory_index": address >> 22, "table_index": address >> 12 & 1023,
            "slot": 1 + target // 1024, "function": "read_target()", "ticket": below(100000),
            "cow_error": "0X7", "mappings": 2 + below(6), "word": words[target]}
