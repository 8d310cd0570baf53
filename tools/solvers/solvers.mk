# Programs for the host, in which the kernel's own code answers `pagelab exercise`. Each is built
# only when it is asked for, so the others work in a tree that lacks its folder of mm/.

SOLVERS = $(BUILD)/solvers
SOLVER_REQUESTS = $(SOLVERS)/tools/solvers/requests.o $(SOLVERS)/tools/sim/support.o

$(SOLVERS)/blocks: $(SOLVERS)/mm/alloc/buddy.o $(SOLVER_REQUESTS)
$(SOLVERS)/fits: $(SOLVER_REQUESTS)
$(SOLVERS)/quotas: $(SOLVERS)/mm/thrashing/quota.o

$(addprefix $(SOLVERS)/,blocks fits quotas): $(SOLVERS)/%: $(SOLVERS)/tools/solvers/%.o
	$(call step,LINK) $(HOST_CC) $^ -o $@.new && mv $@.new $@

$(SOLVERS)/%.o: %.c $(SOLVERS)/include/mm/alloc/buddy.h $(HOST_STAMP)
	$(call step,CC) $(HOST_CC) -I$(SOLVERS)/include $(COMMON_FLAGS) -D_GNU_SOURCE= -O1 \
	    -fno-strict-aliasing $(DEPEND) -c $< -o $@

# Textbooks split 1 MB down to a few bytes, which takes more orders than the kernel has use for.
$(SOLVERS)/include/mm/alloc/buddy.h: mm/alloc/buddy.h
	$(call step,SED) sed 's/BUDDY_ORDERS = [0-9]*/BUDDY_ORDERS = 21/' $< >$@

-include $(wildcard $(SOLVERS)/*/*/*.d)
