# `make demo` and `make test` each set up all they need in .venv, at the versions in requirements.lock.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock

# The demo has a phone station only when there is a Whisper model, so without one it is spared torch.
MODEL_AT_HAND := $(QSOJUDGE_WHISPER_MODEL)$(wildcard $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/whisper/*.pt)

.PHONY: demo test check setup lock

demo: $(VENV)/has-core $(if $(MODEL_AT_HAND),$(VENV)/has-speech)
	$(BIN)/qsojudge demo

test: setup
	$(BIN)/python -m pytest

check: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(VENV)/has-dev $(VENV)/has-speech

$(VENV)/has-core: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qsojudge needs Python 3.11 or newer")'
	@echo "Installing qsojudge into $(VENV). The first time takes a minute or two."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	touch $@

$(VENV)/has-dev: $(VENV)/has-core
	$(INSTALL) --editable '.[cluster,dev]'
	touch $@

# This is the `speech` extra less triton, a GPU compiler that Whisper asks for on Linux and uses only for word timing.
$(VENV)/has-speech: $(VENV)/has-core
	$(INSTALL) torch more-itertools tiktoken tqdm
	$(INSTALL) --no-deps openai-whisper
	touch $@

# Moves every package to its newest release, but for torch. What a GPU build of torch brings is left to its own pins.
lock:
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/python -m pip install --quiet "$$(grep '^torch==' requirements.lock)" --editable '.[speech,cluster,dev]'
	echo '# Written by `make lock`. Use it as: pip install --constraint requirements.lock .' > requirements.lock
	build/lock/bin/python -m pip list --format freeze --exclude-editable --exclude pip \
		| grep -Ev '^(triton|nvidia-|cuda-)' | sed 's/+.*//' >> requirements.lock
