# `make` builds the sample and shows a route and a journey. `make help` lists the rest.

# Set these on the command line; the environment is not read.
OSM :=
GTFS :=
SPEEDS :=
CONFIG :=
FROM :=
DAYS :=
FLAGS :=
SHARDS :=
LAUNCH :=
OUT := artifacts/$(if $(OSM)$(GTFS)$(CONFIG),city,sample)

WORK := $(OUT)-shards

CARGO ?= cargo
# For OSRM's wheel, which needs 3.12 or later.
PYTHON ?= $(shell for python in python3.13 python3.12 "$$HOME"/.pyenv/versions/3.1[2-9]*/bin/python; do "$$python" -c '' 2>/dev/null && echo "$$python" && exit; done; echo python3)
VENV := artifacts/bench/osrm
# For nigiri's wheel.
NIGIRI_PYTHON ?= python3.11
NIGIRI_VENV := artifacts/bench/nigiri
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release

quote = '$(subst ','\'',$(1))'
flag = $(if $(2),--$(1) $(call quote,$(2)))
WAYFOLD := $(call quote,$(RELEASE)/wayfold)
SAMPLE := $(if $(OSM)$(GTFS)$(CONFIG),,artifacts/sample-input)
# GTFS is one path, which may hold spaces, or several that do not.
FEEDS := $(if $(shell test -e $(call quote,$(GTFS)) && echo one),$(call flag,gtfs,$(GTFS)),$(foreach feed,$(GTFS),$(call flag,gtfs,$(feed))))
INPUTS := $(strip $(call flag,osm,$(OSM)) $(FEEDS) $(call flag,from,$(FROM)) $(call flag,days,$(DAYS)))
BUILD := $(WAYFOLD) build $(call flag,config,$(if $(SAMPLE),$(SAMPLE)/wayfold.toml,$(CONFIG))) $(INPUTS)
EACH_SHARD := $(addprefix shard-,$(if $(SHARDS),$(shell seq $(call quote,$(SHARDS)))))

.PHONY: demo set inputs shards $(EACH_SHARD) binary check test test-slurm lint bench clean help

demo: set ## Build a set, then show a route and a journey from it (the default)
	@$(WAYFOLD) demo $(call quote,$(OUT))
	@echo; echo "The command is" $(WAYFOLD)"; try it with --help."

set: $(if $(SHARDS),shards,inputs) ## Build a set in OUT from OSM, GTFS or CONFIG, or else from the sample
	$(BUILD) --out $(call quote,$(OUT)) $(call flag,speeds,$(SPEEDS)) $(if $(SHARDS),$(call flag,merge,$(WORK)) $(call flag,shards,$(SHARDS))) $(FLAGS)

inputs: binary
	$(if $(SAMPLE),$(WAYFOLD) sample $(SAMPLE))

# A launcher gets all shards at once and queues them itself. One that fails stops no other.
shards: inputs ## Build the patterns in WORK as SHARDS jobs, each started by LAUNCH
	$(BUILD) --out $(call quote,$(WORK)) --only transfers --set 'speeds=[]' $(FLAGS)
	$(MAKE) --no-print-directory --keep-going $(if $(LAUNCH),--jobs=$(call quote,$(SHARDS))) $(EACH_SHARD)

$(EACH_SHARD): shard-%:
	$(LAUNCH) $(WAYFOLD) shard $(call quote,$(WORK)) $*/$(SHARDS)

binary: ## Compile the wayfold command
	$(CARGO) build --release --locked -p wayfold

check: set ## Verify the set, and compare every engine with its twin on it
	$(WAYFOLD) verify $(call quote,$(OUT))
	$(WAYFOLD) check $(call quote,$(OUT))

test: ## Run the tests
	$(CARGO) test --locked

test-slurm: binary ## Build in shards on a one-node Slurm of its own, and compare with a local build
	tests/slurm.sh $(WAYFOLD)

lint: ## Check the formatting, and run clippy on all code
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings

bench: ## Measure beside other routers, on OSM and GTFS or else on the sample
	$(CARGO) build --release --locked --workspace --all-features || $(CARGO) build --release --locked --workspace
	-test -d $(VENV)/lib/python*/site-packages/osrm || { $(PYTHON) -m venv --clear $(VENV) && $(VENV)/bin/pip install --quiet 'osrm-bindings==26.10.*'; }
	-test -d $(NIGIRI_VENV)/lib/python*/site-packages/pynigiri || { $(NIGIRI_PYTHON) -m venv --clear $(NIGIRI_VENV) && $(NIGIRI_VENV)/bin/pip install --quiet 'pynigiri==0.1.5'; }
	$(call quote,$(RELEASE)/wayfold-bench) --out artifacts/bench --wayfold $(WAYFOLD) --python $(VENV)/bin/python --nigiri-python $(NIGIRI_VENV)/bin/python $(INPUTS) $(FLAGS)

clean: ## Remove the compiled code, and the sample
	$(CARGO) clean
	rm -rf artifacts/sample artifacts/sample-input artifacts/sample-shards artifacts/bench

help: ## List the targets and variables
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12
	@echo; echo 'OSM=city.osm.pbf GTFS="a.zip b.zip" SPEEDS=now.csv CONFIG=wayfold.toml FROM=YYYY-MM-DD DAYS=7 OUT=DIR SHARDS=8 LAUNCH=srun WORK=DIR FLAGS="more flags"'
