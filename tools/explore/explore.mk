# The explorer: the core of mm/, compiled for the host against the fake machine of this folder.

EXPLORE = $(OUT)/explore
EXPLORE_SOURCES := $(wildcard mm/*.c mm/alloc/*.c tools/explore/*.c) kernel/sched/wait.c \
                   drivers/disk_batch.c kernel/lib/list_sort.c kernel/lib/format.c
# A story names every call, so none may become a jump. Tasks change stacks with longjmp, which the
# hardening options forbid. Stories hold addresses, which must be those that addr2line knows.
EXPLORE_FLAGS = -Itools/explore/include $(COMMON_FLAGS) $(OPTIMIZE) -D_GNU_SOURCE= \
                -fno-strict-aliasing -fno-optimize-sibling-calls -fno-pie -fno-stack-protector \
                -U_FORTIFY_SOURCE -ffunction-sections -Werror=implicit-function-declaration

$(EXPLORE)/%.o: %.c tools/explore/explore.mk $(HOST_STAMP)
	$(call step,CC) $(HOST_CC) $(EXPLORE_FLAGS) $(DEPEND) -c $< -o $@

$(EXPLORE)/explore: $(EXPLORE_SOURCES:%.c=$(EXPLORE)/%.o)
	$(call step,LINK) $(HOST_CC) -no-pie -Wl,--gc-sections,-z,now $^ -o $@.new && mv $@.new $@

-include $(wildcard $(EXPLORE_SOURCES:%.c=$(EXPLORE)/%.d))
