# `make` builds the sample and shows a route and a journey. `make help` lists the rest.

# Set these on the command line; the environment is not read.
OSM :=
GTFS :=
SPEEDS :=
CONFIG :=
FROM :=
DAYS :=
FLAGS :=
OUT := artifacts/$(if $(OSM)$(GTFS)$(CONFIG),city,sample)

CARGO ?= cargo
# For OSRM's wheel, which needs 3.12 or later.
PYTHON ?= $(shell for python in python3.13 python3.12 "$$HOME"/.pyenv/versions/3.1[2-9]*/bin/python; do "$$python" -c '' 2>/dev/null && echo "$$python" && exit; done; echo python3)
VENV := artifacts/bench/osrm
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release

quote = '$(subst ','\'',$(1))'
flag = $(if $(2),--$(1) $(call quote,$(2)))
WAYFOLD := $(call quote,$(RELEASE)/wayfold)
SAMPLE := $(if $(OSM)$(GTFS)$(CONFIG),,artifacts/sample-input)
# GTFS is one path, which may hold spaces, or several that do not.
FEEDS := $(if $(shell test -e $(call quote,$(GTFS)) && echo one),$(call flag,gtfs,$(GTFS)),$(foreach feed,$(GTFS),$(call flag,gtfs,$(feed))))
INPUTS := $(strip $(call flag,osm,$(OSM)) $(FEEDS) $(call flag,from,$(FROM)) $(call flag,days,$(DAYS)))

.PHONY: demo set binary check test lint bench clean help

demo: set ## Build a set, then show a route and a journey from it (the default)
	@$(WAYFOLD) demo $(call quote,$(OUT))
	@echo; echo "The command is" $(WAYFOLD)"; try it with --help."

set: binary ## Build a set in OUT from OSM, GTFS or CONFIG, or else from the sample
	$(if $(SAMPLE),$(WAYFOLD) sample $(SAMPLE))
	$(WAYFOLD) build --out $(call quote,$(OUT)) $(call flag,config,$(if $(SAMPLE),$(SAMPLE)/wayfold.toml,$(CONFIG))) $(INPUTS) $(call flag,speeds,$(SPEEDS)) $(FLAGS)

binary: ## Compile the wayfold command
	$(CARGO) build --release --locked -p wayfold

check: set ## Verify the set, and compare every engine with its twin on it
	$(WAYFOLD) verify $(call quote,$(OUT))
	$(WAYFOLD) check $(call quote,$(OUT))

test: ## Run the tests
	$(CARGO) test --locked

lint: ## Check the formatting, and run clippy on all code
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings

bench: ## Measure beside other routers, on OSM and GTFS or else on the sample
	$(CARGO) build --release --locked --workspace --all-features || $(CARGO) build --release --locked --workspace
	-test -d $(VENV)/lib/python*/site-packages/osrm || { $(PYTHON) -m venv --clear $(VENV) && $(VENV)/bin/pip install --quiet 'osrm-bindings==26.10.*'; }
	$(call quote,$(RELEASE)/wayfold-bench) --out artifacts/bench --wayfold $(WAYFOLD) --python $(VENV)/bin/python $(INPUTS) $(FLAGS)

clean: ## Remove the compiled code, and the sample
	$(CARGO) clean
	rm -rf artifacts/sample artifacts/sample-input artifacts/bench

help: ## List the targets and variables
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile | expand -t 9
	@echo; echo 'OSM=city.osm.pbf GTFS="a.zip b.zip" SPEEDS=now.csv CONFIG=wayfold.toml FROM=YYYY-MM-DD DAYS=7 OUT=DIR FLAGS="more flags"'
