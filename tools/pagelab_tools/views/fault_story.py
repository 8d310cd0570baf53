"""A page fault as the textbook's steps: where in mm/ each one is reached, and a sentence for it.

gdb's `vm next` and the web page both tell a fault from this table. On entry to a function, or at
its return, they tell the first step whose conditions hold, and go on if none does. A condition is
about one of the function's arguments, its `result`, or one of these facts:

    trapped    the processor made the fault, rather than the kernel on the program's behalf
    write      the access is a write
    allowed    the page's entry now allows the access
    named      the page's entry names the step's frame
    state      of that frame

It asks for True, False, a constant of the kernel's, or PAGE. A sentence may name:

    {process} {access} {address} {page}    from the arguments of handle_page_fault
    {slot}                                 from the faulting entry, as it is at that step
    {frame}                                the number of the frame that `frame_from` gives
"""

from dataclasses import dataclass, field

HANDLER = "handle_page_fault"
ENTRY, RETURN = False, True
RETURNED = "return"  # for frame_from: the function's result
PAGE = "page"  # for a condition: the address of the page that faulted

TITLES = {1: "is the access legal?", 2: "where is the page?", 3: "find a free frame",
          4: "fill the frame", 5: "update the page table", 6: "restart the instruction"}


@dataclass(frozen=True)
class Step:
    function: str
    at_return: bool  # or else on entry
    number: int  # as in the comments of mm/fault.c and mm/swap_in.c; 0 is before the first
    sentence: str
    frame_from: str = ""  # RETURNED, or an argument: a frame, or a pointer to its contents
    when: dict[str, bool | str] = field(default_factory=dict)
    line: str = ""  # a piece of the core's line that it stands for, if that is not the call
    signal: str = ""  # if the fault ends here in a signal. One of FATES then follows the sentence

    @property
    def title(self) -> str:
        if self.number:
            return f"Step {self.number}, {TITLES[self.number]}"
        return "The trap" if self.when.get("trapped") else "A fault with no trap"


def refusal(result: str, number: int, signal: str, sentence: str) -> Step:
    """Only at step 1 is it the handler itself that refuses. Later it passes a refusal on."""
    return Step(HANDLER, RETURN, number, sentence, when={"result": result},
                line=result if number == 1 else "return result;", signal=signal)


FATES = {
    "killed": "The kernel kills {process} with {signal}. The instruction is never restarted.",
    "caught": "The kernel sends {signal}, and the program's handler for that runs next.",
    "not yet known": "The kernel will send {signal}, which kills {process} unless it is caught.",
    "no trap": "The kernel gives up touching the page for {process}; a system call gets an error.",
}

NOW_RESIDENT: dict[str, bool | str] = {"named": True, "state": "FRAME_RESIDENT"}

STEPS = [
    Step(HANDLER, ENTRY, 0, "{process} tried to {access} {address}. The page tables do not allow "
         "that, so the processor trapped to the kernel.", when={"trapped": True}),
    Step(HANDLER, ENTRY, 0, "The kernel wants to {access} {address} for {process}, so it calls the "
         "fault handler itself."),

    Step("resolve", ENTRY, 1, "An area holds {address} and allows the access, so the kernel has "
         "walked the page table to the page's entry.", line="/* 1. "),
    refusal("FAULT_UNMAPPED", 1, "SIGSEGV", "No: none of the process's areas holds {address}."),
    refusal("FAULT_STACK_OVERFLOW", 1, "SIGSEGV",
            "No: {address} is below the stack, which may grow no further."),
    refusal("FAULT_FORBIDDEN", 1, "SIGSEGV",
            "No: the area that holds {address} does not let the program {access} it."),

    Step("swap_in", ENTRY, 2, "The entry names swap slot {slot}, so the page is on the disk."),
    Step("zero_fill", ENTRY, 2, "The entry is empty and the area is anonymous, so nothing is "
         "stored for the page. It will be a frame of zeros."),
    Step("file_page_in", ENTRY, 2, "The entry is empty and the area shows a file or shared memory, "
         "so the kernel looks for the page in the page cache."),
    Step("copy_on_write", ENTRY, 2, "The page is in frame {frame}, but its entry is read-only. If "
         "another process or a file has the same frame, the writer needs a copy.", "frame"),
    Step("write_to_shared", ENTRY, 2, "The page is in frame {frame}, but read-only. The area is "
         "shared, so the store may go to that same frame.", "frame"),
    Step("wait_for_transit", ENTRY, 2, "The page is in frame {frame}, but on its way in or out, so "
         "the process may have to wait for the disk.", "frame"),
    refusal("FAULT_PAST_END", 2, "SIGBUS", "Nowhere: {address} lies past the end of its file."),

    Step("evict_begin", ENTRY, 3, "No frame is free for it, so the policy has named a victim: "
         "frame {frame}.", "victim", {"reason": "VICTIM_CHOSEN"}),
    Step("evict_begin", ENTRY, 3, "The policy gives up the page in frame {frame} without being "
         "asked for a victim.", "victim", {"reason": "VICTIM_RELEASED"}),
    Step("evict_begin", ENTRY, 3, "The page in frame {frame} must go, whatever the policy would "
         "choose.", "victim"),
    Step("evict_begin", RETURN, 3, "The entries for frame {frame} are no longer present, so nobody "
         "can store to it, and its dirty bit is final.", "victim", line="FRAME_OUTGOING);"),
    Step("page_write_queue", RETURN, 3, "The page in frame {frame} is dirty, so a write to the "
         "disk has been queued. The frame cannot be reused until that ends.", "frame",
         {"result": True}),
    Step("page_write_queue", RETURN, 3, "The page in frame {frame} is dirty, but swap has no free "
         "slot, so it must stay.", "frame"),
    Step("evict_finish", RETURN, 3, "The disk has an up-to-date copy of the victim, or none was "
         "needed. So its entries no longer name frame {frame}, which is free.", "victim",
         {"state": "FRAME_FREE"}, line="frame_free(victim)"),
    Step("evict_finish", RETURN, 3, "Frame {frame} is not free after all: its page had to stay, or "
         "another process has taken it.", "victim"),
    Step("frame_alloc", RETURN, 3, "Frame {frame} was free, and has been taken for the page.",
         RETURNED, {"address": PAGE}),
    refusal("FAULT_OUT_OF_MEMORY", 3, "", "No frame can be had. Unless {process} is being killed "
            "already, memory has run out, and some process must be."),

    Step("page_map", ENTRY, 4, "Frame {frame} has been filled with zeros, so that nothing is left "
         "of its last page. No entry names it yet.", "frame", {"kind": "FAULT_ZERO"},
         line="page_fill(page, 0)"),
    Step("page_read", ENTRY, 4, "The entry now names frame {frame}, but is not present. The "
         "process will sleep while the disk reads the page into it.", "frame", {"named": True}),
    Step("page_read", RETURN, 4, "The disk has interrupted to say that the read into frame {frame} "
         "has ended, and the process has woken.", "frame", {"named": True, "result": True}),
    Step("page_copy", RETURN, 4, "The page's 4,096 bytes have been copied into frame {frame}. The "
         "entry still names the original.", "to"),
    refusal("FAULT_DISK_ERROR", 4, "SIGBUS", "The disk failed to transfer the page."),
    refusal("FAULT_DISK_FULL", 4, "SIGBUS", "The page's file has no room for it."),

    Step("page_map", RETURN, 5, "The entry for {page} now names frame {frame}, and is present.",
         "frame", NOW_RESIDENT),
    Step("page_map_shared", RETURN, 5, "The page was in frame {frame} already, so there is nothing "
         "to find or fill. The entry for {page} now names that frame.", "frame", NOW_RESIDENT),
    Step("frame_set_state", RETURN, 5, "Frame {frame} holds the page, so the entry for {page} is "
         "now present.", "frame", NOW_RESIDENT),
    Step("allow_access", RETURN, 5, "No copy is needed. The entry for {page} keeps frame {frame}, "
         "and is now writable.", "frame", {"write": True, "allowed": True}),
    Step("allow_access", RETURN, 5, "The entry for {page} keeps frame {frame}, and now lets the "
         "program read it.", "frame", {"allowed": True}),

    Step(HANDLER, RETURN, 6, "The handler has returned. The processor now runs the same "
         "instruction again, and this time finds {address}.",
         when={"allowed": True, "trapped": True}, line="/* 6. "),
    Step(HANDLER, RETURN, 6, "The handler has returned, and the kernel can now {access} {address}.",
         when={"allowed": True}, line="/* 6. "),
    Step(HANDLER, RETURN, 6, "The handler has returned, but the entry does not yet allow the "
         "access to {address}. So that is tried again, and makes a second fault.",
         line="/* 6. "),
]

FUNCTIONS = list(dict.fromkeys(step.function for step in STEPS))
CONSTANTS = sorted({wanted for step in STEPS for wanted in step.when.values()
                    if isinstance(wanted, str) and wanted != PAGE})
