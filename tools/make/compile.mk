# Compiles the kernel, the guest's programs and the tests. Under OUT:
#
#   obj/                  kernel objects, shared by all policies
#   kernel/NAME.elf       the kernel with policy NAME, for gdb; NAME.boot lacks the debug sections
#   user/NAME             a guest program, for gdb; bin/NAME is the stripped copy for the image
#   tests/                test programs for the guest and for the host
#
# FLAVOR=debug moves all of OUT. FLAVOR=inlined moves the first two alone, to OUT/inlined.
# Finished files appear by renaming, so a run never copies one that is half written.

ifeq ($(FLAVOR),debug)
OUT = $(BUILD)/debug
OPTIMIZE = -O0 -g3
else
OUT = $(BUILD)
OPTIMIZE = -O2 -g
endif

# An emulator must look up the target of every return, so calls are what is slow. This flavor
# inlines the paging path across files, for a link of some seconds. The rest is left small.
INLINE_FLAGS = -flto=auto --param=max-inline-insns-auto=100 --param=max-inline-insns-single=150 \
               --param=inline-unit-growth=100 -DINLINED
OFF_PATH = mm/probe/% mm/numa/% mm/segments/% mm/setup/% mm/invariants.c mm/oom.c \
           mm/calls/advice.c mm/calls/lock.c mm/file/sync.c
PAGING_PATH = $(filter-out $(OFF_PATH),$(filter mm/%,$(KERNEL_SOURCES))) \
              mm/policy/% kernel/cpu/% kernel/sched/% kernel/proc/exception.c drivers/disk% \
              drivers/ata.c drivers/bus_master.c
ifeq ($(FLAVOR),inlined)
KERNEL_OUT = $(OUT)/inlined
INLINING = $(INLINE_FLAGS) -frandom-seed=$@
else
KERNEL_OUT = $(OUT)
endif

ifneq ($(filter default undefined,$(origin CC)),)
CC = gcc
endif
HOST_CC = $(CC)

# The guest's compiler is CC too if that can make i386 programs, and otherwise CC's cross compiler.
# On ARM, clang takes -m32 to mean 32-bit ARM, so the option alone proves nothing.
HAS_M32 := $(shell echo 'char for_x86[__i386__];' | \
             $(CC) -m32 -include errno.h -include stdio.h -fsyntax-only -xc - 2>/dev/null && echo yes)
CROSS = $(if $(HAS_M32),,i686-linux-gnu-)
CROSS_CC = $(patsubst gcc%,$(CROSS)gcc%,$(patsubst cc,gcc,$(CC))) \
           $(if $(findstring clang,$(CC)),--target=i686-linux-gnu)
TARGET_CC = $(if $(HAS_M32),$(CC),$(strip $(CROSS_CC))) -m32
# Another version's objects may not link, as when a container and its host share the build folder.
COMPILER_VERSION := $(shell $(HOST_CC) --version 2>/dev/null | head -n 1)

# New compilers add warnings, so only CI sets WERROR. A hook need not use all its parameters.
WARNINGS = -Wall -Wextra -Wno-unused-parameter $(if $(WERROR),-Werror)
# The kernel's code is compiled for the host too, and on ARM a plain char would be unsigned.
COMMON_FLAGS = -std=gnu11 -fsigned-char -I. $(WARNINGS)
# Aligning code gains nothing in an emulator, and would cost a small machine several frames.
NO_PADDING = -falign-functions=1 -falign-loops=1 \
             $(if $(findstring clang,$(COMPILER_VERSION)),,-falign-jumps=1)
KERNEL_FLAGS = $(COMMON_FLAGS) $(OPTIMIZE) $(NO_PADDING) -march=i686 -ffreestanding \
               -mgeneral-regs-only -fno-omit-frame-pointer -fno-strict-aliasing -fno-pie \
               -fno-stack-protector -fcf-protection=none -fno-asynchronous-unwind-tables \
               -U_FORTIFY_SOURCE
KERNEL_LINK_FLAGS = -nostdlib -static -Wl,--build-id=none,-z,noexecstack -T linker.ld
USER_FLAGS = $(COMMON_FLAGS) $(OPTIMIZE) -D_GNU_SOURCE= -fno-omit-frame-pointer -fno-pie
USER_LINK_FLAGS = $(if $(filter dynamic_%,$(@F)),-no-pie,-static)
HOST_TEST_FLAGS = $(COMMON_FLAGS) -O1 -g -fno-strict-aliasing -fsanitize=address,undefined \
                  -fno-sanitize-recover=all
# An older AddressSanitizer keeps its heap at a fixed address, and crashes if the program is there.
# With vm.mmap_rnd_bits=32, a position-independent one often is.
SANITIZED_LINK_FLAGS = -no-pie
DEPEND = -MMD -MP

MM_FOLDERS := mm $(filter-out mm/policy,$(patsubst %/,%,$(wildcard mm/*/ mm/*/*/)))
KERNEL_SOURCES := $(wildcard $(foreach folder,boot kernel/* kernel/*/* drivers $(MM_FOLDERS), \
                                       $(folder)/*.c $(folder)/*.asm))
KERNEL_OBJECTS := $(KERNEL_SOURCES:%=$(KERNEL_OUT)/obj/%.o)
POLICIES := $(basename $(notdir $(wildcard mm/policy/*.c)))
USER_SOURCES := $(wildcard user/*.c user/*/*.c)
USER_LIBRARY_SOURCES := $(filter user/lib/%,$(USER_SOURCES))
PROGRAMS := $(filter-out lib,$(sort $(foreach source,$(USER_SOURCES), \
                                              $(word 2,$(subst /, ,$(source:.c=))))))
TEST_PROGRAM_SOURCES := $(wildcard tests/programs/*.c)
TEST_LIBRARY_SOURCES := $(wildcard tests/programs/lib/*.c)
HOST_TEST_SOURCES := $(wildcard tests/host/*_test.c)

user_objects = $(1:%=$(OUT)/user-obj/%.o)

# Starts a recipe: names the step, makes its folder, and hides the command unless V=1.
step = $(if $(V),,@printf '  %-5s %s\n' $1 $@ &&) mkdir -p $(@D) &&

.PHONY: guest kernel kernels programs test-programs host-tests FORCE
.SECONDEXPANSION:

# NAME.stamp holds the text of NAME_stamp and is rewritten when that changes, so that other flags
# or a deleted source rebuild what depends on it.
flags_stamp = $(TARGET_CC) $(KERNEL_FLAGS) $(KERNEL_LINK_FLAGS) $(USER_FLAGS) $(USER_LINK_FLAGS) \
              $(host_stamp) $(HOST_TEST_FLAGS) $(SANITIZED_LINK_FLAGS) $(INLINE_FLAGS) \
              $(value PAGING_PATH)
host_stamp = $(HOST_CC) $(COMPILER_VERSION) $(shell uname -m)
kernel_stamp = sources: $(KERNEL_SOURCES)
library_stamp = sources: $(USER_LIBRARY_SOURCES) $(TEST_LIBRARY_SOURCES)
FLAGS_STAMP = $(OUT)/flags.stamp
KERNEL_STAMP = $(OUT)/kernel.stamp
LIBRARY_STAMP = $(OUT)/library.stamp
HOST_STAMP = $(BUILD)/host.stamp
same = $(and $(findstring $(strip $1),$(strip $2)),$(findstring $(strip $2),$(strip $1)))

$(FLAGS_STAMP) $(KERNEL_STAMP) $(LIBRARY_STAMP) $(HOST_STAMP): %.stamp: \
        $$(if $$(call same,$$(file <$$@),$$($$(*F)_stamp)),,FORCE)
	@mkdir -p $(@D) && echo $(call quote,$($(*F)_stamp)) >$@

# For tools that compile for the guest themselves.
$(OUT)/guest-compiler: $(FLAGS_STAMP)
	@echo $(call quote,$(TARGET_CC)) >$@

# --- The kernel ---

# A policy from outside the tree is known by a digest of its path, which may hold any character.
POLICY_WORD := $(call quote,$(value POLICY))
ifneq ($(filter %.c,$(value POLICY)),)
KERNEL_NAME := outside-$(shell realpath -m -- $(POLICY_WORD) | md5sum | cut -c1-12)
OUTSIDE_KERNEL := $(KERNEL_NAME)
else
KERNEL_NAME := $(POLICY)
endif
KERNELS := $(addprefix $(KERNEL_OUT)/kernel/,$(POLICIES) $(OUTSIDE_KERNEL))

guest: kernel programs $(BUILD)/grub.img
kernels: $(KERNELS:=.boot)

ifneq ($(filter $(KERNEL_OUT)/kernel/$(KERNEL_NAME),$(KERNELS)),)
kernel: $(KERNEL_OUT)/kernel/$(KERNEL_NAME).boot
else
kernel:
	$(error no policy '$(POLICY)'; give a FILE.c or one of: $(POLICIES))
endif

$(KERNEL_OUT)/obj/%.c.o: %.c $(FLAGS_STAMP)
	$(call step,CC) $(TARGET_CC) $(KERNEL_FLAGS) $(if $(filter $(PAGING_PATH),$<),$(INLINING)) \
	    $(DEPEND) -c $< -o $@

$(KERNEL_OUT)/obj/%.asm.o: %.asm $(wildcard boot/*.inc kernel/*/*.inc) $(FLAGS_STAMP)
	$(call step,NASM) nasm -f elf32 -g -F dwarf -I. $< -o $@

# Compiled every time and replaced only if it differs: its dates need not be trusted.
$(KERNEL_OUT)/obj/mm/policy/$(OUTSIDE_KERNEL).c.o: FORCE
	@mkdir -p $(@D)
	@$(TARGET_CC) $(KERNEL_FLAGS) $(INLINING) -Wno-error -Werror=implicit-function-declaration \
	    -c $(POLICY_WORD) -o $@.new
	@cmp -s $@.new $@ || mv $@.new $@

$(KERNELS:=.elf): $(KERNEL_OUT)/kernel/%.elf: \
        $(KERNEL_OBJECTS) $(KERNEL_OUT)/obj/mm/policy/%.c.o linker.ld $(KERNEL_STAMP)
	$(call step,LINK) $(TARGET_CC) $(KERNEL_LINK_FLAGS) $(INLINING) $(filter %.o,$^) -lgcc -o $@

$(KERNELS:=.boot): %.boot: %.elf
	@$(CROSS)strip --strip-debug $< -o $@.new && mv $@.new $@

# GRUB's boot sector, then its core. iorw lets grub.cfg stop QEMU if the kernel does not load.
GRUB_MODULES = biosdisk part_msdos ext2 multiboot2 boot normal iorw
$(BUILD)/grub.img: tools/make/compile.mk
	$(call step,GRUB) parts=$$(PYTHONPATH=tools $(PYTHON) -m pagelab_tools.disk.grub) && \
	    grub-mkimage -O i386-pc -d "$$parts" -p '(hd0,msdos1)/boot/grub' -o $@.core $(GRUB_MODULES) && \
	    cat "$$parts/boot.img" $@.core >$@.new && mv $@.new $@ && rm $@.core

# --- Guest programs ---

USER_LIBRARY = $(OUT)/user-obj/libuser.a
TEST_LIBRARY = $(OUT)/user-obj/libtest.a
LINK_PROGRAM = $(TARGET_CC) $(USER_LINK_FLAGS) $^ -lm -o $@.new && mv $@.new $@

programs: $(PROGRAMS:%=$(OUT)/bin/%)
	@rm -f $(filter-out $^,$(wildcard $(OUT)/bin/*))

$(OUT)/user-obj/%.c.o: %.c $(FLAGS_STAMP)
	$(call step,CC) $(TARGET_CC) $(USER_FLAGS) $(DEPEND) -c $< -o $@

$(USER_LIBRARY): $(call user_objects,$(USER_LIBRARY_SOURCES))
$(TEST_LIBRARY): $(call user_objects,$(TEST_LIBRARY_SOURCES))
$(USER_LIBRARY) $(TEST_LIBRARY): $(LIBRARY_STAMP)
	$(call step,AR) rm -f $@ && $(CROSS)ar rcs $@ $(filter %.o,$^)

$(PROGRAMS:%=$(OUT)/user/%): $(OUT)/user/%: \
        $$(call user_objects,$$(wildcard user/$$*.c user/$$*/*.c)) $(USER_LIBRARY)
	$(call step,LINK) $(LINK_PROGRAM)

$(PROGRAMS:%=$(OUT)/bin/%): $(OUT)/bin/%: $(OUT)/user/%
	@mkdir -p $(@D) && $(CROSS)strip $< -o $<.new && mv $<.new $@

# --- Tests ---

TEST_PROGRAMS := $(TEST_PROGRAM_SOURCES:%.c=$(OUT)/%)
HOST_TESTS := $(HOST_TEST_SOURCES:%.c=$(OUT)/%)

test-programs: $(TEST_PROGRAMS)
host-tests: $(HOST_TESTS)

$(TEST_PROGRAMS): $(OUT)/%: $(OUT)/user-obj/%.c.o $(TEST_LIBRARY) $(USER_LIBRARY)
	$(call step,LINK) $(LINK_PROGRAM)

# It lies above the kernel, and leaves room for the kernel's file within the smallest machine.
$(OUT)/tests/quick_loader: tests/support/quick_loader.c $(FLAGS_STAMP)
	$(call step,CC) $(TARGET_CC) $(KERNEL_FLAGS) -nostdlib -static \
	    -Wl,--build-id=none,-z,noseparate-code,-Ttext-segment=0x200000 $< -o $@

$(OUT)/tests/host/%.o: tests/host/%.c $(FLAGS_STAMP)
	$(call step,CC) $(HOST_CC) $(HOST_TEST_FLAGS) $(DEPEND) -c $< -o $@

$(HOST_TESTS): %: %.o $(patsubst %.c,$(OUT)/%.o,$(wildcard tests/host/support.c))
	$(call step,LINK) $(HOST_CC) $(HOST_TEST_FLAGS) $(SANITIZED_LINK_FLAGS) $^ -o $@

# The shell for the host itself, for a test that has to talk to it while it runs.
$(OUT)/native/sh: $(wildcard user/sh/* user/lib/*) $(FLAGS_STAMP)
	$(call step,CC) $(HOST_CC) $(COMMON_FLAGS) -D_GNU_SOURCE= $(filter %.c,$^) -o $@

USER_OBJECTS := $(call user_objects,$(USER_SOURCES) $(TEST_PROGRAM_SOURCES) $(TEST_LIBRARY_SOURCES))
-include $(wildcard $(KERNEL_OBJECTS:.o=.d) $(USER_OBJECTS:.o=.d) $(KERNEL_OUT)/obj/mm/policy/*.d \
                    $(OUT)/tests/host/*.d)
