# Formatting and static checks. FILES='a.c b.py' limits them to those files.

FILES = $(shell find $(SOURCES) -type f -not -path '*/__pycache__/*')
C_FILES = $(filter %.c %.h,$(FILES))
# vmbench.c is the yardstick that published figures were measured with, so it stays as it is.
TIDY_FILES = $(filter-out user/vmbench.c,$(filter %.c,$(FILES)))
PYTHON_FILES = $(filter %.py tools/pagelab,$(FILES))
TYPED_FILES = $(filter tools/%,$(PYTHON_FILES))
JAVASCRIPT_FILES = $(filter %.js,$(FILES))
SHELL_FILES = $(shell awk '/^.!\/.*[\/ ](ba)?sh$$/ {print FILENAME} {nextfile}' $(FILES))

# Each version of these lays code out, and finds fault with it, a little differently. Debian 12 and
# 13 both have version 19, so that one is the judge wherever it is installed.
llvm_tool = $(or $(shell command -v $1-19),$1)
CLANG_FORMAT = $(call llvm_tool,clang-format)
CLANG_TIDY = $(call llvm_tool,clang-tidy)

.PHONY: lint format lint-format lint-tidy lint-python lint-shell lint-javascript

lint: ## Check formatting and run the static analysers; FILES= picks files
	@tools/setup lint
	@$(MAKE) -s --keep-going --jobs=$$(nproc) --output-sync lint-format lint-python lint-shell \
	    lint-javascript lint-tidy
	@echo 'lint: clean'

format: ## Reformat the C sources
	@tools/setup lint
	@$(CLANG_FORMAT) -i $(C_FILES)

lint-format:
	@$(if $(filter %-19,$(CLANG_FORMAT)),,echo 'lint: without clang-format-19, the layout may be misjudged')
	@$(if $(C_FILES),$(CLANG_FORMAT) --dry-run --Werror $(C_FILES))

lint-python:
	@$(if $(PYTHON_FILES),$(PYTHON) -m flake8 $(PYTHON_FILES))
	@$(if $(TYPED_FILES),$(PYTHON) -m mypy --cache-dir=$(BUILD)/mypy --no-error-summary $(TYPED_FILES))

lint-shell:
	@$(if $(SHELL_FILES),shellcheck $(SHELL_FILES))

# A Node.js from elsewhere does not look in Debian's folder of modules by itself.
lint-javascript:
	@$(if $(JAVASCRIPT_FILES),NODE_PATH=/usr/share/nodejs:/usr/lib/nodejs \
	    /usr/bin/eslint --format=unix $(JAVASCRIPT_FILES))

# clang-tidy sees each file as its compiler does.
tidy/%: TIDY_FLAGS = --target=i686-linux-gnu $(filter-out $(NO_PADDING),$(KERNEL_FLAGS))
tidy/user/%: TIDY_FLAGS = $(if $(HAS_M32),-m32,--target=i686-linux-gnu) $(USER_FLAGS)
tidy/tests/programs/%: TIDY_FLAGS = $(if $(HAS_M32),-m32,--target=i686-linux-gnu) $(USER_FLAGS)
tidy/tests/support/%: TIDY_FLAGS = $(if $(HAS_M32),-m32,--target=i686-linux-gnu) $(USER_FLAGS)
tidy/docs/%: TIDY_FLAGS = $(if $(HAS_M32),-m32,--target=i686-linux-gnu) $(USER_FLAGS)
tidy/tests/host/%: TIDY_FLAGS = $(COMMON_FLAGS)
tidy/tools/%: TIDY_FLAGS = $(COMMON_FLAGS) -D_GNU_SOURCE=
tidy/tools/explore/%: TIDY_FLAGS = $(EXPLORE_FLAGS)

# Only expanded when asked for, to keep the search for files out of every build.
lint-tidy: $$(if $$(filter lint-tidy,$$(MAKECMDGOALS)),$$(addprefix tidy/,$$(TIDY_FILES)))

# Most of its time goes to the few functions with more paths than it can follow. TIDY_STEPS is how
# many steps it takes in each before it gives up; clang's own default is 225000.
TIDY_STEPS = 30000
tidy/%: FORCE
	@$(CLANG_TIDY) --quiet $* -- $(TIDY_FLAGS) -Xclang -analyzer-config \
	    -Xclang max-nodes=$(TIDY_STEPS) -Wno-unknown-warning-option -fno-caret-diagnostics
