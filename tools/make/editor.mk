# What the web page's editor needs built. views/editor/toolchain.py gives this to make after the
# Makefile, with a new folder as PARTS, and these lists of sources:
#
#   LEFT_OUT   what the page compiles, and what a lab's students must not get
#   ADDED      a lab's own kernel code, from the student's tree in PARTS/tree; some may be objects
#   STARTING   what stands in for the files that the page compiles, before a student has begun
#
# Under PARTS:
#
#   open.elf, open.boot   the kernel with no policy, for the page to finish linking
#   start.boot            a whole kernel, with STARTING
#   NAME.o                a policy, to link into the open kernel
#   sim/                  the simulator and its policies, built for the guest

OPEN_OBJECTS := $(LAB_OBJECTS) \
                $(patsubst %,$(KERNEL_OUT)/obj/%.o,$(filter-out $(LEFT_OUT),$(KERNEL_SOURCES)))
LINK_PARTS = $(TARGET_CC) $(KERNEL_FLAGS) -I$(PARTS)/tree $(KERNEL_LINK_FLAGS) $^ -o $@
# tcc calls these where gcc would write instructions, so the kernel may have no other use for them.
TCC_HELPERS = __ashldi3 __ashrdi3 __lshrdi3 __divdi3 __moddi3 __udivdi3 __umoddi3

$(PARTS)/open.elf: $(OPEN_OBJECTS) $(ADDED)
	$(call step,LINK) $(LINK_PARTS) $(TCC_HELPERS:%=-u %) -lgcc \
	    -Wl,--emit-relocs,--unresolved-symbols=ignore-all

$(PARTS)/start.elf: $(OPEN_OBJECTS) $(ADDED) $(STARTING)
	$(call step,LINK) $(LINK_PARTS) -w -lgcc

$(PARTS)/%.boot: $(PARTS)/%.elf
	@$(CROSS)strip --strip-debug $< -o $@

$(PARTS)/%.o: $(KERNEL_OUT)/obj/mm/policy/%.c.o
	@$(CROSS)strip --strip-debug $< -o $@

GUEST_SIM_FLAGS = $(SIM_FLAGS) -O2 -g0
GUEST_SIM_OBJECTS := $(patsubst %.c,$(SIM)/guest/%.o,$(filter-out $(LEFT_OUT),$(SIM_ENGINE)))

$(SIM)/guest/%.o: %.c tools/make/editor.mk $(HOST_STAMP)
	$(call step,CC) $(TARGET_CC) $(GUEST_SIM_FLAGS) -fno-pie $(DEPEND) -c $< -o $@

# tcc's libraries do not say that they need no executable stack. From 2.41 on, glibc loads such a
# library only into a program that has one already.
$(PARTS)/sim/simulate: $(GUEST_SIM_OBJECTS)
	$(call step,LINK) $(TARGET_CC) -s -no-pie -rdynamic -Wl,-z,execstack $^ -ldl -o $@

$(PARTS)/sim/%.so: mm/policy/%.c
	$(call step,CC) $(TARGET_CC) $(GUEST_SIM_FLAGS) -s -fPIC -shared $< -o $@

-include $(wildcard $(OPEN_OBJECTS:.o=.d) $(GUEST_SIM_OBJECTS:.o=.d))
