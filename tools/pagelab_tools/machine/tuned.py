"""What --tuned stands for: one policy and one set of switches for all workloads.

It also implies --one-core and --inlined. Options given beside --tuned override these.
docs/performance.md says what each is for, and how to measure it.
"""

POLICY = "clock-pro"

SETTINGS: dict[str, str] = {
    "load_control": "1",
    "prefetch": "readahead",
    "readahead_max": "255",
    "readahead_down": "1",
    "modified_list": "64",
    "cluster": "1",
    "free_pool": "1",
    "take_back": "1",
    "fault_around": "16",
    "read_around": "32",
    "write_ahead": "128",
    "file_readahead": "64",
    "junk": "0",
    "hz": "20",
}
