"""Mistakes that students make, each as an edit to a lab's reference solution."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mistake:
    lab: str
    name: str
    file: str
    right: str | tuple[str, ...]
    wrong: str | tuple[str, ...]
    check: str  # that must catch it
    message: str  # that the student must get, as a regular expression

    def made_in(self, files):
        edits = (zip(self.right, self.wrong) if isinstance(self.right, tuple)
                 else [(self.right, self.wrong)])
        text = files[self.file]
        for right, wrong in edits:
            assert text.count(right) == 1
            text = text.replace(right, wrong)
        return files | {self.file: text}


COW, EVICT, SWAP_IN = "mm/copy_on_write.c", "mm/evict.c", "mm/swap_in.c"
TABLES = "labs/8-page-tables/tables.c"
FILE_FAULT, WRITE_BACK = "mm/file/file_fault.c", "mm/file/write_back.c"

MISTAKES = [
    Mistake("2-clock", "R is never cleared", "mm/policy/clock.c",
            "!page_clear_referenced(page)", "!page_referenced(page)",
            "clock-victims", "never returns|round and round"),
    Mistake("2-clock", "R is ignored", "mm/policy/clock.c",
            " && !page_clear_referenced(page)", "",
            "clock-victims",
            r"At reference \d+ it evicted page \d.*FIFO's.*Hint: .*R bits made no"),
    Mistake("2-clock", "the counter shifts left", "mm/policy/aging.c",
            "<< (COUNTER_BITS - 1) | page->counter >> 1", "| page->counter << 1",
            "aging-victims", "should have evicted page.*shifts right"),
    Mistake("3-cow", "no TLB flush after fork", COW,
            "tlb_flush_range(parent->directory, area->start, area->end);", "{}",
            "isolation", "Hint: .*TLB"),
    Mistake("3-cow", "the copy is not dirty", COW, "copy->dirty = true;", "",
            "dirty", r"page \w+ of process \d+ .* a new copy.*Hint: The kernel filled this frame"),
    Mistake("3-cow", "a slot is given up, and the frame stays clean", COW,
            "frame->dirty = true;", "",
            "shared-slot", "would lose its data.*Hint: .*given the slot up"),
    Mistake("3-cow", "a shared slot is kept", COW, "!frame_is_private(frame)", "false",
            "shared-slot", "page 0 of 96 holds the new data.*Hint: .*overwrites that slot"),
    Mistake("3-cow", "a forked slot has one reference", COW, "swap_retain(pte_slot(*pte));", "",
            "swapped", "Hint: A slot has one reference for each entry"),
    Mistake("3-cow", "the parent's entry is read before the child's table is made", COW,
            ("    pte_t *child_pte = page", "pte_has(*pte, PTE_SWAPPED)", "pte_has_frame(*pte)",
             "frame_of_pte(*pte), child"),
            ("    pte_t seen = *pte, *child_pte = page", "pte_has(seen, PTE_SWAPPED)",
             "pte_has_frame(seen)", "frame_of_pte(seen), child"),
            "fork-races", r"sleeps at copy_on_write.c:\d+ in share_page .part of fork_pages.*"
                          "Hint: Making the child's table"),
    Mistake("3-cow", "entries in transit are not forked", COW, "pte_has_frame(*pte)",
            "pte_has(*pte, PTE_PRESENT)", "fork-races", "P2 reads 0 from A.*Hint: .*in transit"),
    Mistake("3-cow", "a held original is trusted after a sleep", COW,
            "!pte_has(*fault->pte, PTE_PRESENT) || frame_of_pte(*fault->pte) != frame", "false",
            "copy-races", r"sleeps at copy_on_write.c:\d+ in copy_on_write.*P2 truncates.*"
                          "Hint: While copy_on_write slept"),
    Mistake("4-swap", "the entry is trusted after a sleep", SWAP_IN,
            " || pte_is_empty(*fault->pte)", "", "swap-in-races", "Hint: While swap_in slept"),
    Mistake("4-swap", "the entries' D bits are ignored", EVICT,
            "frame_collect_bits(victim, PTE_DIRTY);", "",
            "pressure", "Hint: .*D bit of the entry"),
    Mistake("4-swap", "a write is taken to succeed", EVICT,
            "while (victim->busy", "if (victim->busy", "bad-write", "Hint: A write that fails"),
    Mistake("4-swap", "the victim is trusted after a sleep", EVICT,
            "victim->state != FRAME_OUTGOING", "false", "evict-races",
            r"wakes at .* evict.c:\d+ in evict_finish.*Hint: .*just after a sleep"),
    Mistake("4-swap", "a slot is leaked", SWAP_IN, "swap_release(frame->slot);", "",
            "shared", r"slot \d+: its count must equal.*Hint: .*A slot has one reference"),
    Mistake("4-swap", "the swap cache is not searched again", SWAP_IN,
            "swap_cache_find(slot) || ", "",
            "swap-in-races", "Hint: .*look again if you have slept"),
    Mistake("4-swap", "a page comes back dirty", SWAP_IN,
            "frame->state = FRAME_INCOMING;", "frame->state = FRAME_INCOMING; frame->dirty = true;",
            "written-once", "swap_out rose by 32; expected 0.*Hint: Write a page only if"),
    Mistake("8-page-tables", "a physical address is used as a pointer", TABLES,
            "paddr_to_pointer(pte_address(entry))", "(void *)pte_address(entry)",
            "walk", r"tables_walk\(12345000\) gave 00\w+; expected c0.*Hint: Entries hold"),
    Mistake("8-page-tables", "the directory entry's rights are ignored", TABLES,
            "pte_permits(*directory_entry(directory, address), write)",
            "table_of(directory, address)", "translate", "allows a write.*Hint: .*directory entry"),
    Mistake("8-page-tables", "no flush after a new mapping", TABLES, "mmu_flush_page(page);", "",
            "remap", "the processor reaches .* whose entry says.*Hint: .*TLB"),
    Mistake("8-page-tables", "no flush after clearing A and D", TABLES,
            "set_entry(entry, page, entry->bits & ~found[i]);", "entry->bits &= ~found[i];",
            "harvest", "at a second use, page 1 .* expected 20, A.*Hint: .*TLB"),
    Mistake("8-page-tables", "a table with a swap entry is freed", TABLES,
            "!pte_is_empty(table->entries[i])", "pte_has(table->entries[i], PTE_PRESENT)",
            "unmap", "after a neighbour was unmapped.*Hint: .*can still name a swap slot"),
    Mistake("9-mapped-files", "a frame is mapped on its way out", FILE_FAULT,
            "frame->state != FRAME_RESIDENT && ", "false && ",
            "fault-races", "on its way out.*Hint: .*need not be RESIDENT"),
    Mistake("9-mapped-files", "a frame is trusted after page_await", FILE_FAULT,
            "!page_await(fault->space, fault->pool, frame))",
            "(page_await(fault->space, fault->pool, frame), false))",
            "fault-races", "had been freed.*Hint: .*used after a sleep"),
    Mistake("9-mapped-files", "cache_add is trusted to give a frame", FILE_FAULT,
            "if (!frame)", "if (result != FAULT_HANDLED)",
            "fault-races", "Hint: .*yet give no frame"),
    Mistake("9-mapped-files", "the entry is trusted after the stamp", FILE_FAULT,
            "cache_note_first_store(frame->backing);\n        return FAULT_HANDLED;",
            "cache_note_first_store(frame->backing);\n        return allow_access(fault, frame);",
            "store-races", "Hint: .*used after a sleep"),
    Mistake("9-mapped-files", "a hole is taken to have got its block", FILE_FAULT,
            "return cache_prepare_for_writes(frame, BLOCK_FILL_HOLE);",
            "enum fault_result result = cache_prepare_for_writes(frame, BLOCK_FILL_HOLE);\n"
            "return result == FAULT_HANDLED ? allow_access(fault, frame) : result;",
            "store-races", "hole with no block.*Hint: .*another page's block"),
    Mistake("9-mapped-files", "a busy page counts as saved", WRITE_BACK,
            "(frame->busy && frame->io.write) || ", "",
            "write-races", "before another's write.*Hint: .*no longer busy"),
    Mistake("9-mapped-files", "a store during a write is missed", WRITE_BACK,
            "cache_wait_for_writes(); /*", "/*", "write-races", "Hint: .*busy and dirty at once"),
    Mistake("9-mapped-files", "the walk sleeps at a frame", WRITE_BACK,
            "cache_queue_write(frame);", "cache_queue_write(frame), cache_wait_for_writes();",
            "write-races", "Hint: .*leads to no next one"),
    Mistake("9-mapped-files", "it writes until all is clean", WRITE_BACK,
            "    cache_wait_for_writes();\n}",
            "    cache_wait_for_writes();\n    write_back_file(backing);\n}",
            "bad-write", "Hint: A failed write leaves its page dirty"),
    Mistake("5-working-set", "no TLB flush after clearing A", "mm/thrashing/sample.c",
            "tlb_flush_range(space->directory, 0, KERNEL_BASE);", "",
            "estimate", "in constant use, but the working set fell.*Hint: .*TLB"),
    Mistake("5-working-set", "the policy loses its R bits", "mm/thrashing/sample.c",
            "frame_mark_used(frame_of_pte(*pte));", "{}",
            "policy", "the policy sees R = 0.*Hint: .*R bit"),
    Mistake("5-working-set", "nothing is read back", "mm/thrashing/balance.c",
            "pages += load_page_ahead(space, at, true) != NULL;", "pages++;",
            "read-back", "Expected swap_in > faults_swap.*Hint: .*read_working_set"),
    Mistake("6-allocators", "buddies merge only once", "mm/alloc/buddy.c",
            "while (order + 1 < BUDDY_ORDERS", "if (order + 1 < BUDDY_ORDERS",
            "merge", "have not coalesced.*Hint: .*several orders"),
    Mistake("6-allocators", "a full slab stays on the partial list", "mm/alloc/slab.c",
            "slab->in_use == 1 || !slab->free", "slab->in_use == 1",
            "slab-lists", "on the list that says how full.*Hint: Both taking and freeing"),
    Mistake("6-allocators", "an empty slab's page is leaked", "mm/alloc/slab.c",
            "buddy_free(slab, 0);", "",
            "shrink", "page has leaked: 62 pages are free; expected 63.*Hint: .*give its page"),
    Mistake("7-contest", "it looks at the future", "mm/policy/contest.c",
            "    .insert =", "    .offline = true,\n    .insert =",
            "kernel", "is offline"),
    Mistake("7-contest", "it uses the C library", "mm/policy/contest.c",
            "const struct policy this_policy",
            "int rand(void);\nint toss(void) { return rand(); }\nconst struct policy this_policy",
            "kernel", "does not compile.*undefined reference to .rand"),
    Mistake("7-contest", "it takes the solution by #include", "mm/policy/contest.c",
            '#include "mm/policy.h"', '#include "mm/policy/clock-pro.c"',
            "loop", "does not compile.*clock-pro.c: No such file"),
]
