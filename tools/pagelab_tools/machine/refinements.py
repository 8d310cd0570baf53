"""The folders of mm/ that can be deleted, and the kernel settings that go with each."""

from ..base.errors import PagelabError
from ..base.host import SOURCE_ROOT

SETTINGS = {
    "thrashing": "alloc load_control turn ws_window",
    "buffering": "cluster free_high free_low free_pool idle_clean modified_list prezero take_back "
                 "write_ahead",
    "prefetch": "fault_around fdpa_marks file_readahead prefetch read_around readahead_down "
                "readahead_max sl_history",
    "probe": "check events fail_alloc fail_every record replay",
    "numa": "affinity numa numa_migrate numa_policy",
    "segments": "segment_compact segment_fit segment_memory segment_replace",
}
# What the kernel does without the folder anyway.
PLAIN = {"alloc": "global", "prefetch": "none", "load_control": "0"}


def is_present(folder: str) -> bool:
    return any((SOURCE_ROOT / "mm" / folder).rglob("*.c"))


def without_deleted(settings: dict[str, str], tuned: bool) -> dict[str, str]:
    """Refuses a setting whose folder is gone, unless it asks for the plain behaviour."""
    kept = dict(settings)
    for folder, names in SETTINGS.items():
        wanted = [name for name in names.split() if name in settings]
        if not wanted or is_present(folder):
            continue
        for name in wanted:
            if kept.pop(name) != PLAIN.get(name):
                raise PagelabError(f"the setting {name}={settings[name]} needs mm/{folder}/, which "
                                   "this tree does not have" + " (--tuned uses it)" * tuned)
    return kept
