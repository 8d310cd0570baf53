# The commands people type. tools/make/ has the rules that compile and check the sources.
# A comment that starts with two hashes is a line of `make help`.

MAKEFLAGS += --no-builtin-rules --no-builtin-variables --no-print-directory
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

POLICY = clock
MEM =
FRAMES =
CMD =
BUILD = build
PREFIX = /usr/local
FLAVOR = release

PYTHON = /usr/bin/python3
PAGELAB = tools/pagelab
VERSION = $(shell $(PAGELAB) --version | cut -d' ' -f2)
SOURCES = $(wildcard Makefile linker.ld README.md LICENSE boot kernel mm drivers user tests tools \
                     docs labs .ci .vscode .clang-format .clang-tidy .gitignore setup.cfg \
                     Dockerfile .dockerignore .devcontainer .gitattributes)
export PAGELAB_BUILD = $(BUILD)
unexport POLICY CMD # exporting would expand a $$ in them

# A zip archive, or a copy by way of Windows, loses the execute bits.
$(shell test -x tools/setup -a -x $(PAGELAB) || chmod -f +x tools/setup $(PAGELAB) .ci/run)

# Makes any text one word for the shell.
quote = '$(subst ','\'',$1)'

include tools/make/compile.mk tools/make/lint.mk
-include tools/sim/sim.mk tools/explore/explore.mk tools/solvers/solvers.mk

.PHONY: web screenshots figures
.PHONY: sim all run shell debug bench test test-labs soak planted-bugs install dist clean help

RUN_OPTIONS = --policy $(call quote,$(value POLICY)) $(if $(MEM),--mem $(call quote,$(MEM))) \
              $(if $(FRAMES),--frames $(call quote,$(FRAMES)))
PYTEST = $(PYTHON) -m pytest --numprocesses=auto

all: guest sim ## Build the kernel for POLICY, the user programs and the simulator

# The demo sizes itself from RAM, so a small machine makes it quick.
run: MEM = $(if $(value CMD),,8M)
run: ## Install what is missing, boot, and run CMD or the paging demo
	@tools/setup run
	@$(PAGELAB) run $(RUN_OPTIONS) -- $(or $(value CMD),/bin/demo)

shell: ## Boot to an interactive shell
	@tools/setup run
	@$(PAGELAB) shell $(RUN_OPTIONS) -- $(value CMD)

debug: ## Boot under gdb, stopped in the fault handler
	@tools/setup debug
	@$(PAGELAB) debug $(RUN_OPTIONS) -- $(value CMD)

web: ## Write BUILD/pagelab.html, in which the kernel runs in a browser; WEB= passes options
	@tools/setup web
	@mkdir -p $(BUILD)
	@$(PAGELAB) web -o $(BUILD)/pagelab.html $(WEB)

screenshots: ## Retake the manual's pictures of the report and the web page
	@tools/setup test
	@$(PYTHON) -m tests.screenshots

figures: ## Redraw the book's plots from real runs; use an idle host
	@tools/setup plot
	$(PAGELAB) compare --policy fifo,lru --frames 1-6 --refs '1 2 3 4 1 2 5 1 2 3 4 5' \
	    --plot docs/images/belady.png
	$(PAGELAB) compare --policy fifo,clock,lifo --frames 48-160:16 --plot docs/images/loop.png \
	    -- workload looping --pages 128 --rounds 8
	$(PAGELAB) sweep --plot docs/images/sweep.png

bench: ## Measure paging against Linux, and the simulator; BENCH= passes options
	@tools/setup bench
	@$(PAGELAB) bench $(BENCH)

test: ## Run the tests; TESTS= picks files or passes options to pytest
	@tools/setup test
	@$(PYTEST) -m 'not slow and not labs' $(TESTS)

test-labs: ## Grade each lab's reference, skeleton and typical mistakes
	@tools/setup test
	@$(PYTEST) -m labs $(TESTS)

soak: ## Run ten million page faults, then the slow tests; SOAK= passes options
	@tools/setup test
	@$(PYTHON) -m tests.soak $(SOAK)
	@$(PYTEST) -m slow $(TESTS)

planted-bugs: ## Plant classic bugs in a copy, and see the tests catch each; BUGS= picks some
	@tools/setup test
	@$(PYTHON) -m tests.planted_bugs $(BUGS)

# Not every shell expands the tilde in PREFIX=~/.local.
DESTINATION = $(DESTDIR)$(if $(filter ~/%,$(PREFIX)),$(HOME)$(PREFIX:~%=%),$(PREFIX))
SHARE = $(call quote,$(DESTINATION)/share/pagelab)
BIN = $(call quote,$(DESTINATION)/bin)
PACK = tar --exclude=__pycache__ --owner=0 --group=0 --mode=go=u-w --sort=name

install: ## Copy the sources to PREFIX/share/pagelab and link PREFIX/bin/pagelab
	@if [ -e $(SHARE) ] && [ ! -e $(SHARE)/.installed -o $(SHARE) -ef . ]; then \
	    echo $(SHARE) exists and is not an earlier installation >&2; exit 1; fi
	@rm -rf $(SHARE)
	@install -d $(SHARE) $(BIN)
	@touch $(SHARE)/.installed
	@$(PACK) -c $(SOURCES) | tar -xp --no-same-owner -C $(SHARE)
	@umask 022 && $(PYTHON) -m compileall -q $(SHARE)/tools/pagelab_tools
	@ln -sf ../share/pagelab/tools/pagelab $(BIN)/pagelab
	@echo Installed $(BIN)/pagelab

dist: ## Pack the sources as BUILD/pagelab-VERSION.tar.gz
	@mkdir -p $(BUILD)
	@$(PACK) --transform='s,^,pagelab-$(VERSION)/,S' -czf $(BUILD)/pagelab-$(VERSION).tar.gz $(SOURCES)
	@echo $(BUILD)/pagelab-$(VERSION).tar.gz

clean: ## Remove everything that was built
	rm -rf $(BUILD)

help: ## Show this list
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile tools/make/*.mk | expand -t 14 | sed 's/^/make /'
	@echo
	@echo 'run, shell and debug take POLICY=NAME or FILE.c, MEM=SIZE, FRAMES=N and CMD=COMMAND:'
	@echo "    make run POLICY=fifo FRAMES=256 CMD='demo'"
	@echo 'BUILD=DIR moves the output, CC=NAME picks the compiler, and V=1 shows commands.'
	@echo '`tools/pagelab --help` has the rest.'
