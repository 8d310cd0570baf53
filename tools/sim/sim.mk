# The simulator, which runs on the host. Under BUILD/sim:
#
#   read-trace          turns a trace, whose format it is told, into a page string
#   simulate            runs a page string under a policy, which it loads from a shared object
#   simulate-checked    the same under sanitizers, for policies from outside the tree
#   policy/NAME.so      the policies of the tree; outside/ has the others

SIM = $(BUILD)/sim
SIM_FLAGS = $(COMMON_FLAGS) -D_GNU_SOURCE= -g -fno-strict-aliasing
SIM_FAST = $(SIM_FLAGS) -O2 -flto=auto
SIM_CHECKED = $(SIM_FLAGS) -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
SIM_LINK = -o $@.new && mv $@.new $@

SIM_COMMON := tools/sim/support.c tools/sim/page_index.c tools/sim/page_string.c
SIM_READER := $(wildcard tools/sim/trace*.c) $(SIM_COMMON)
SIM_ENGINE := $(sort $(filter-out $(SIM_READER),$(wildcard tools/sim/*.c)) $(SIM_COMMON)) \
              $(wildcard mm/toolkit/*.c mm/prefetch/*.c) kernel/lib/setting.c kernel/lib/format.c

.PHONY: sim-outside
sim: $(SIM)/read-trace $(SIM)/simulate $(POLICIES:%=$(SIM)/policy/%.so)

$(SIM)/fast/%.o: %.c tools/sim/sim.mk $(HOST_STAMP)
	$(call step,CC) $(HOST_CC) $(SIM_FAST) $(DEPEND) -c $< -o $@

$(SIM)/checked/%.o: %.c tools/sim/sim.mk $(HOST_STAMP)
	$(call step,CC) $(HOST_CC) $(SIM_CHECKED) $(DEPEND) -c $< -o $@

$(SIM)/read-trace: $(SIM_READER:%.c=$(SIM)/fast/%.o)
	$(call step,LINK) $(HOST_CC) $(SIM_FAST) $^ $(SIM_LINK)

$(SIM)/simulate: $(SIM_ENGINE:%.c=$(SIM)/fast/%.o)
	$(call step,LINK) $(HOST_CC) $(SIM_FAST) -rdynamic $^ -ldl $(SIM_LINK)

$(SIM)/simulate-checked: $(SIM_ENGINE:%.c=$(SIM)/checked/%.o)
	$(call step,LINK) $(HOST_CC) $(SIM_CHECKED) $(SANITIZED_LINK_FLAGS) -rdynamic $^ -ldl $(SIM_LINK)

$(SIM)/policy/%.so: mm/policy/%.c tools/sim/sim.mk $(HOST_STAMP)
	$(call step,CC) $(HOST_CC) $(SIM_FLAGS) -O2 $(DEPEND) -MT $@ -MF $(@:.so=.d) -fPIC -shared \
	    $< $(SIM_LINK)

# Compiled every time: the dates of a file from outside need not be trusted.
sim-outside: $(SIM)/outside/$(KERNEL_NAME).so $(SIM)/simulate-checked
$(SIM)/outside/%.so: FORCE
	@mkdir -p $(@D)
	@$(HOST_CC) $(SIM_CHECKED) -Wno-error -Werror=implicit-function-declaration -fPIC -shared \
	    $(POLICY_WORD) $(SIM_LINK)

-include $(wildcard $(SIM)/policy/*.d $(SIM)/*/*/*/*.d)
