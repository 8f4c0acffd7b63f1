# `make open`, `make demo` and `make test` each set up all they need in .venv, at the versions in requirements.lock.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock

# The demo has a phone station only when there is a Whisper model, so without one it is spared torch.
MODEL_AT_HAND := $(QSOJUDGE_WHISPER_MODEL)$(wildcard $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/whisper/*.pt)

.PHONY: open demo test check setup lock

open: $(VENV)/has-core $(if $(MODEL_AT_HAND),$(VENV)/has-speech)
	$(BIN)/qsojudge open

demo: $(VENV)/has-core $(if $(MODEL_AT_HAND),$(VENV)/has-speech)
	$(BIN)/qsojudge demo

test: setup
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

check: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(VENV)/has-dev $(VENV)/has-speech

$(VENV)/has-core: pyproject.toml requirements.lock
	@$(PYTHON) install/start.py --check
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

# One lock for every system and Python. It keeps the versions that it has: UPGRADE=--upgrade moves all of them but
# torch to their newest releases. What a GPU build of torch brings is left to its own pins.
lock: $(VENV)/has-dev
	grep '^torch==' requirements.lock | $(BIN)/uv pip compile pyproject.toml --constraint - $(UPGRADE) --quiet --all-extras \
		--universal --python-version 3.11 --only-binary :all: --no-binary openai-whisper \
		--no-header --no-annotate --output-file requirements.lock
	echo '# Written by `make lock`. Use it as: pip install --constraint requirements.lock .' > $(VENV)/lock
	grep -Ev '^(triton|nvidia-|cuda-)' requirements.lock >> $(VENV)/lock
	mv $(VENV)/lock requirements.lock
