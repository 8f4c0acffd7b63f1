# `make open`, `make demo` and `make test` each set up all they need in .venv, at the versions in requirements.lock.
# With NO_SPEECH=1 they leave out speech recognition and its model, and phone QSOs are left to a judge.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock
MODEL := $(or $(QSOJUDGE_WHISPER_MODEL),base)
REFITS := refit-cw refit-voice-activity refit-speller refit-phone
with_speech = $(if $(NO_SPEECH),,$1)

.PHONY: open demo test check setup model lock refit $(REFITS)
.NOTPARALLEL:

open: $(VENV)/has-core $(call with_speech,$(VENV)/has-speech)
	$(BIN)/qsojudge open

demo: $(VENV)/has-core $(call with_speech,$(VENV)/has-speech)
	$(BIN)/qsojudge demo $(call with_speech,--whisper-model "$(MODEL)")

test: $(VENV)/has-dev $(call with_speech,model)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

check: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(VENV)/has-dev $(VENV)/has-speech

model: $(VENV)/has-speech
	$(BIN)/qsojudge model "$(MODEL)"

# Each rewrites one weights file, and each phone file rests on those before it. See docs/fitting.md.
refit: $(REFITS)

$(REFITS): refit-%: setup
	$(if $(BACKDROP),,$(error Set BACKDROP to some recordings of off-air noise and speech: BACKDROP="air/*.flac"))
	@$(if $(filter cw,$*),true,command -v espeak-ng >/dev/null) || { echo "A phone fit needs espeak-ng: see docs/fitting.md"; exit 1; }
	OMP_WAIT_POLICY=PASSIVE $(BIN)/python -m audio_check.fitting $* --backdrop $(BACKDROP) \
		$(if $(VOICES),--voices "$(VOICES)") $(if $(KOKORO),--kokoro "$(KOKORO)")

$(VENV)/has-core: pyproject.toml requirements.lock
	@$(PYTHON) install/start.py --check
	@echo "Installing qsojudge into $(VENV). The first time downloads about 250 MB."
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	$(BIN)/python -c "import librosa; librosa.stft(librosa.tone(600, duration=1))"
	touch $@

$(VENV)/has-dev: $(VENV)/has-core
	$(INSTALL) --editable '.[cluster,dev]'
	touch $@

$(VENV)/has-speech: $(VENV)/has-core
	PIP_QUIET=1 $(BIN)/python install/start.py --install-speech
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
