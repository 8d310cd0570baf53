# What a lab's tree builds differently. Its Makefile includes this last.

# A lab may bring kernel code of its own, such as checks that look from the inside.
LAB_OBJECTS := $(patsubst %,$(KERNEL_OUT)/obj/%.o,$(wildcard labs/*/*.c))
$(KERNELS:=.elf): $(LAB_OBJECTS)
-include $(wildcard $(LAB_OBJECTS:.o=.d))

# A host test includes the student's files. Inlined, a bare loop would vanish from a backtrace.
$(OUT)/tests/host/%.o: private HOST_TEST_FLAGS += -fno-inline

# A file that comes compiled has NAME.o beside NAME.c, which then holds only a comment. A policy
# also has NAME.so, for the simulator.
COMPILED := $(wildcard mm/*.o mm/*/*.o labs/*/*.o)
$(COMPILED:%.o=$(KERNEL_OUT)/obj/%.c.o): $(KERNEL_OUT)/obj/%.c.o: %.o
	$(call step,COPY) cp $< $@

$(patsubst mm/%,$(SIM)/%,$(wildcard mm/policy/*.so)): $(SIM)/%: mm/%
	$(call step,COPY) cp $< $@

# The explorer runs on the host, so a file of the core also has NAME.MACHINE.o for that. Until lab 3
# is done, the core calls its stand-ins.
FOR_HOST := .$(shell uname -m).o
$(patsubst %$(FOR_HOST),$(EXPLORE)/%.o,$(filter %$(FOR_HOST),$(COMPILED))): \
        $(EXPLORE)/%.o: %$(FOR_HOST)
	$(call step,COPY) cp $< $@
$(EXPLORE)/explore: $(patsubst %.c,$(EXPLORE)/%.o,$(wildcard labs/3-cow/eager.c))
