# `make` builds the sample and shows a route and a journey. `make help` lists the rest.

# Set these on the command line; the environment is not read.
OSM :=
GTFS :=
SPEEDS :=
HISTORY :=
CONFIG :=
FROM :=
DAYS :=
FLAGS :=
SHARDS :=
LAUNCH :=
TO :=
SSH :=
REMOTE_WAYFOLD :=
FORCE :=
# An installed wayfold command; without it, one is compiled.
WAYFOLD :=
JOB := artifacts/nightly
SECONDS := 600
LISTEN :=
OUT := artifacts/$(if $(OSM)$(GTFS)$(CONFIG),city,sample)

WORK := $(OUT)-shards

CARGO ?= cargo
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
# For OSRM's wheel, which needs 3.12 or later.
PYTHON ?= $(shell for python in python3.13 python3.12 "$$HOME"/.pyenv/versions/3.1[2-9]*/bin/python; do "$$python" -c '' 2>/dev/null && echo "$$python" && exit; done; echo python3)
VENV := artifacts/bench/osrm
# For nigiri's wheel.
NIGIRI_PYTHON ?= python3.11
NIGIRI_VENV := artifacts/bench/nigiri
TARGET := $(or $(CARGO_TARGET_DIR),target)
RELEASE := $(TARGET)/release
DEBUG := $(TARGET)/debug/wayfold
# The commit of the last release, with which `make semver` compares.
RELEASED := e297054
SEMVER_VERSION := 0.51.0
# An installed cargo-semver-checks; without it, one is compiled.
SEMVER_CHECKS :=
SEMVER_ROOT := $(TARGET)/semver-checks-$(SEMVER_VERSION)
SEMVER := $(or $(SEMVER_CHECKS),$(SEMVER_ROOT)/bin/cargo-semver-checks)
MAP_LIBRARY := server/map-library/node_modules/leaflet

quote = '$(subst ','\'',$(1))'
flag = $(if $(2),--$(1) $(call quote,$(2)))
COMMAND := $(call quote,$(or $(WAYFOLD),$(RELEASE)/wayfold))
SAMPLE := $(if $(OSM)$(GTFS)$(CONFIG),,artifacts/sample-input)
# GTFS is one path, which may hold spaces, or several that do not.
FEEDS := $(if $(shell test -e $(call quote,$(GTFS)) && echo one),$(call flag,gtfs,$(GTFS)),$(foreach feed,$(GTFS),$(call flag,gtfs,$(feed))))
INPUTS := $(strip $(call flag,osm,$(OSM)) $(FEEDS) $(call flag,from,$(FROM)) $(call flag,days,$(DAYS)))
SOURCES := $(call flag,config,$(if $(SAMPLE),$(SAMPLE)/wayfold.toml,$(CONFIG))) $(INPUTS) $(call flag,history,$(HISTORY))
BUILD := $(COMMAND) build $(SOURCES)
ROOTS := $(foreach root,$(TO),$(call quote,$(root)))
DELIVERY := $(call flag,ssh,$(SSH)) $(call flag,remote-wayfold,$(REMOTE_WAYFOLD))
EACH_SHARD := $(addprefix shard-,$(if $(SHARDS),$(shell seq $(call quote,$(SHARDS)))))

.PHONY: demo set inputs shards $(EACH_SHARD) serve nightly ship binary small map-library check fuzz lint semver bench clean help
.PHONY: test test-page test-clients test-packaging test-slurm test-ssh

demo: set ## Build a set, then show a route and a journey from it (the default)
	@$(COMMAND) demo $(call quote,$(OUT))
	@echo; echo "The command is" $(COMMAND)"; try it with --help, or run make serve."

set: $(if $(SHARDS),shards,inputs) ## Build a set in OUT from OSM, GTFS or CONFIG, or else from the sample
	$(BUILD) --out $(call quote,$(OUT)) $(call flag,speeds,$(SPEEDS)) $(if $(SHARDS),$(call flag,merge,$(WORK)) $(call flag,shards,$(SHARDS))) $(FLAGS)

inputs: binary
	$(if $(SAMPLE),$(COMMAND) sample $(SAMPLE) --history 10)

# A launcher gets all shards at once and queues them itself. One that fails stops no other.
shards: inputs ## Build the patterns in WORK as SHARDS jobs, each started by LAUNCH
	$(BUILD) --out $(call quote,$(WORK)) --only transfers --set 'speeds=[]' --set transit.max_trip_nodes=1000000000 $(FLAGS)
	$(MAKE) --no-print-directory --keep-going $(if $(LAUNCH),--jobs=$(call quote,$(SHARDS))) $(EACH_SHARD)

$(EACH_SHARD): shard-%:
	$(LAUNCH) $(COMMAND) shard $(call quote,$(WORK)) $*/$(SHARDS)

serve: binary ## Serve the set in OUT and its map; FLAGS are those of serve
ifeq ($(OUT),artifacts/sample)
	@test -e $(OUT)/manifest.json || $(MAKE) --no-print-directory set CONFIG= FLAGS=
endif
	$(COMMAND) serve $(call quote,$(OUT)) $(call flag,listen,$(LISTEN)) $(call flag,config,$(CONFIG)) $(FLAGS)

nightly: inputs ## Fetch, build, verify, check, gate and pack in JOB, and ship to any TO; FORCE=1 overrides the gate
	@$(COMMAND) nightly $(SOURCES) --out $(call quote,$(JOB)) $(call flag,speeds,$(SPEEDS)) $(if $(filter-out 0 no false,$(FORCE)),--force) $(if $(TO),--to $(ROOTS)) $(DELIVERY) $(FLAGS)

ship: binary ## Install the last set that passed in JOB in each root of TO, a path or host:path
	@test -e $(call quote,$(JOB)/shipped/current) || { echo "error: no set has passed in" $(call quote,$(JOB))". Run make nightly first." >&2; exit 1; }
	@$(COMMAND) ship $(DELIVERY) $(FLAGS) -- $(call quote,$(JOB)/shipped/current) $(or $(ROOTS),$(error Give TO=path or TO=host:path))

binary: ## Compile the wayfold command, with the map library if npm can fetch it
ifeq ($(WAYFOLD),)
	@$(MAKE) --silent map-library 2>/dev/null || echo "npm has not fetched the map library, so the page will load it from a CDN."
	$(CARGO) build --release --locked -p wayfold
endif

small: ## Compile a command of about 3 MB that only installs, verifies and answers, more slowly
	$(CARGO) build --profile small --locked -p wayfold --no-default-features

map-library: $(MAP_LIBRARY) ## Fetch the map library for the next build to embed; needs npm

$(MAP_LIBRARY): server/map-library/package-lock.json
	npm ci --prefix server/map-library --ignore-scripts --no-audit --no-fund --fetch-retries=0 --fetch-timeout=20000 --loglevel=error

check: set ## Verify the set, and compare every engine with its twin on it
	$(COMMAND) verify $(call quote,$(OUT))
	$(COMMAND) check $(call quote,$(OUT))

test: ## Run the tests
	$(CARGO) test --locked

test-page: map-library ## Lint the map page and try it in Chromium, which it installs on Debian; needs npm
	command -v chromium || { $(SUDO) apt-get update -q && $(SUDO) apt-get install -qy chromium; }
	npm ci --prefix tests/browser --ignore-scripts --no-audit --no-fund --loglevel=error
	npm run --prefix tests/browser lint
	$(CARGO) test --locked --no-run
	WAYFOLD=$(call quote,$(abspath $(DEBUG))) SCREENSHOTS=artifacts/screenshots node --test tests/browser/page.test.js

test-clients: ## Ask through an OSRM client, and hold the replies to the OpenAPI document; needs Python
	python3 -m venv $(call quote,$(TARGET)/clients)
	$(call quote,$(TARGET)/clients/bin/pip) install --quiet --disable-pip-version-check 'routingpy~=1.3' 'openapi-spec-validator~=0.9'
	$(CARGO) test --locked --no-run
	$(call quote,$(TARGET)/clients/bin/python) tests/clients.py $(call quote,$(DEBUG))

test-packaging: ## Install the last commit from git and from its packages, and try each
	tests/packaging.sh

test-slurm: binary ## Build in shards on a one-node Slurm of its own, and compare with a local build
	tests/slurm.sh $(COMMAND)

test-ssh: binary ## Ship to an sshd of its own on loopback
	tests/ssh.sh $(COMMAND)

fuzz: ## Run each fuzzer for SECONDS; needs cargo-fuzz
	for target in $$($(CARGO) fuzz list); do $(CARGO) fuzz run --sanitizer none $$target -- -max_total_time=$(SECONDS) -timeout=20 -len_control=0 || exit; done

lint: ## Check the formatting, run clippy on all code, and build the docs
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --all-features

# The version number is not consulted: whatever it says, additions pass and breaks fail.
semver: ## Check that no program written against the last release breaks; needs its commit
ifeq ($(SEMVER_CHECKS),)
	test -x $(call quote,$(SEMVER)) || CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 $(CARGO) install --locked --root $(call quote,$(SEMVER_ROOT)) cargo-semver-checks@$(SEMVER_VERSION)
endif
	for features in --default-features --all-features; do $(call quote,$(SEMVER)) semver-checks -p wayfold-query -p wayfold-pipeline --baseline-rev $(RELEASED) --release-type minor $$features || exit; done

bench: ## Measure beside other routers, on OSM and GTFS or else on the sample
	$(CARGO) build --release --locked -p wayfold -p wayfold-bench --all-features || $(CARGO) build --release --locked -p wayfold -p wayfold-bench
	-test -d $(VENV)/lib/python*/site-packages/osrm || { $(PYTHON) -m venv --clear $(VENV) && $(VENV)/bin/pip install --quiet 'osrm-bindings==26.10.*'; }
	-test -d $(NIGIRI_VENV)/lib/python*/site-packages/pynigiri || { $(NIGIRI_PYTHON) -m venv --clear $(NIGIRI_VENV) && $(NIGIRI_VENV)/bin/pip install --quiet 'pynigiri==0.1.5'; }
	$(call quote,$(RELEASE)/wayfold-bench) --out artifacts/bench --wayfold $(COMMAND) --python $(VENV)/bin/python --nigiri-python $(NIGIRI_VENV)/bin/python $(INPUTS) $(FLAGS)

clean: ## Remove the compiled code, and the sample
	$(CARGO) clean
	rm -rf artifacts/sample artifacts/sample-input artifacts/sample-shards artifacts/sample-cache artifacts/bench artifacts/screenshots

help: ## List the targets and variables
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12
	@echo; echo 'OSM=city.osm.pbf GTFS="a.zip b.zip" SPEEDS=now.csv HISTORY=recordings CONFIG=wayfold.toml FROM=YYYY-MM-DD DAYS=7 OUT=DIR SHARDS=8 LAUNCH=srun WORK=DIR FLAGS="more flags"'
	@echo 'JOB=DIR TO="/srv/wayfold host:/srv/wayfold" SSH="ssh -p 2222" REMOTE_WAYFOLD=PATH FORCE=1 LISTEN=5001 WAYFOLD=/usr/local/bin/wayfold'
