"""A page fault as the textbook's steps: where in mm/ each one is reached, and a sentence for it.

gdb's `vm next` and the web page both tell a fault from this table. A sentence may name:

    {process} {access} {address} {page}    from the arguments of handle_page_fault
    {slot}                                 from the faulting entry, as it is at that step
    {frame}                                the number of the frame that `frame_from` gives
"""

from dataclasses import dataclass

RETURNED = "return"  # for frame_from: the function's result


@dataclass(frozen=True)
class Step:
    function: str
    at_return: bool  # or else on entry
    number: int  # as in the comments of mm/fault.c and mm/swap_in.c; 0 is before the first
    sentence: str
    frame_from: str = ""  # an argument of the function, or RETURNED

    @property
    def title(self) -> str:
        return f"Step {self.number}, {TITLES[self.number]}" if self.number else "The trap"


TITLES = {1: "is the access legal?", 2: "where is the page?", 3: "find a free frame",
          4: "fill the frame", 5: "update the page table", 6: "restart the instruction"}

ENTRY, RETURN = False, True

STEPS = [
    Step("handle_page_fault", ENTRY, 0, "{process} tried to {access} {address}. The page's entry "
         "does not allow that, so the processor trapped to the kernel."),
    Step("resolve", ENTRY, 1, "An area holds {address} and allows the access, so the kernel has "
         "walked the page table to the page's entry."),

    Step("swap_in", ENTRY, 2, "The entry names swap slot {slot}, so the page is on the disk."),
    Step("zero_fill", ENTRY, 2, "The entry is empty and the area is anonymous, so the page does "
         "not exist yet. It will be a frame of zeros."),
    Step("file_page_in", ENTRY, 2, "The entry is empty and the area shows a file or shared memory, "
         "so the page is in the page cache, or else on the disk."),
    Step("copy_on_write", ENTRY, 2, "The page is in frame {frame}, but read-only, since others may "
         "see it too. Unless they have all gone, the writer needs a copy.", "frame"),
    Step("write_to_shared", ENTRY, 2, "The page is in frame {frame}, but read-only. The area is "
         "shared, so the store may go to that same frame.", "frame"),
    Step("wait_for_transit", ENTRY, 2, "The page is in frame {frame}, but on its way in or out, so "
         "the process may have to wait for the disk.", "frame"),

    Step("evict_begin", ENTRY, 3, "No frame is free, so the policy has named a victim: frame "
         "{frame}.", "victim"),
    Step("evict_begin", RETURN, 3, "The entries for frame {frame} are no longer present, so nobody "
         "can store to it, and its dirty bit is final.", "victim"),
    Step("page_write_queue", RETURN, 3, "The page in frame {frame} is dirty, so a write to the "
         "disk has been queued. The frame cannot be reused until that ends.", "frame"),
    Step("evict_finish", RETURN, 3, "The disk has an up-to-date copy of the victim, or none was "
         "needed. So its entries no longer name frame {frame}, which is free.", "victim"),
    Step("frame_alloc", RETURN, 3, "Frame {frame} was free, and has been taken for the page.",
         RETURNED),

    Step("page_read", ENTRY, 4, "The entry now names frame {frame}, but is not present. The "
         "process will sleep while the disk reads the page into it.", "frame"),
    Step("page_read", RETURN, 4, "The disk has interrupted to say that the read into frame {frame} "
         "has ended, and the process has woken.", "frame"),
    Step("page_copy", RETURN, 4, "The shared page's 4,096 bytes have been copied into the new "
         "frame."),

    Step("resolve", RETURN, 5, "The entry for {page} has been brought up to date."),
    Step("handle_page_fault", RETURN, 6, "The handler has returned. If all went well, the "
         "processor now runs the same instruction again, and this time finds {address}."),
]
