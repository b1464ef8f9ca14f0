# Each target first installs what it needs; see scripts/setup.
# An engine joins by adding its name here and its test-, bench- and compare- targets below.
ENGINES := datafusion calcite
ENGINE := datafusion

# Expanded as each recipe starts, which is after `setup` has had its chance to install Z3.
CARGO_FLAGS = --locked $(shell scripts/setup z3-flags)
COMPILER := -p rulescript-build -p cargo-rulescript
RULESCRIPT = cargo run $(CARGO_FLAGS) -p cargo-rulescript -- rulescript

# Cargo unifies features over the packages selected. Selecting the harness, and never the plugin
# beside it, lets `run`, `test` and `compare` share one build of DataFusion.
DATAFUSION := -p rulescript-datafusion-harness
# The optimized builds share one too.
OPTIMIZED := $(DATAFUSION) --features parquet
HARNESS = cargo run $(CARGO_FLAGS) $(DATAFUSION) --

.NOTPARALLEL:
.PHONY: help setup run test test-compiler test-tutorial lint bench bench-compiler bench-tpch compare fuzz \
	$(foreach engine,$(ENGINES),test-$(engine) bench-$(engine) compare-$(engine))

help:
	@echo 'make run       prove rules/, then run the result on DataFusion'
	@echo 'make test      run every test'
	@echo 'make lint      check formatting, lints and the checked-in generated code'
	@echo 'make bench     time the prover and the generated rules'
	@echo 'make bench-tpch [ARGS=...]: time TPC-H with and without the rules and the search'
	@echo 'make compare   ENGINE=datafusion|calcite SQL=FILE [RULES=DIR]: run a script with and without the rules'
	@echo 'make fuzz      [QUERIES=N] [SEED=N] [RULES=DIR]: the same with random queries, in a release build'

setup:
	@scripts/setup build

run: setup
	$(RULESCRIPT) verify
	$(RULESCRIPT) generate
	$(HARNESS) demo

test: test-compiler $(ENGINES:%=test-%) test-tutorial

test-compiler: setup
	cargo test $(CARGO_FLAGS) $(COMPILER)

lint: setup
	@scripts/setup lint
	cargo fmt --all --check
	$(RULESCRIPT) fmt --check
	$(RULESCRIPT) generate --check
	cargo clippy $(CARGO_FLAGS) --workspace --all-targets -- -D warnings

bench: bench-compiler $(ENGINES:%=bench-%)

bench-compiler: setup
	cargo bench $(CARGO_FLAGS) -p rulescript-build

ifneq ($(filter compare,$(MAKECMDGOALS)),)
ifeq ($(filter $(ENGINE),$(ENGINES)),)
$(error unknown ENGINE '$(ENGINE)'; choose from: $(ENGINES))
endif
ifeq ($(SQL),)
$(error name a script: make compare ENGINE=$(ENGINE) SQL=FILE [RULES=DIR])
endif
endif

compare: compare-$(ENGINE)

# DataFusion

QUERIES := 50000
SEED := 0

test-datafusion: setup
	cargo test $(CARGO_FLAGS) $(DATAFUSION) -p rulescript-rules -p rulescript-datafusion

# The tutorial's steps and a vendored fork, on the harness's build of DataFusion.
test-tutorial: setup
	cargo fetch --locked
	cargo test $(CARGO_FLAGS) $(COMPILER) --test cli -- --ignored

bench-datafusion: setup
	cargo bench $(CARGO_FLAGS) $(OPTIMIZED) --bench optimizer

bench-tpch: setup
	@cargo bench $(CARGO_FLAGS) $(OPTIMIZED) --bench queries -- $(ARGS)

compare-datafusion: setup
	@$(HARNESS) compare "$(SQL)" $(if $(RULES),--rules "$(RULES)")

fuzz: setup
	@cargo run --release $(CARGO_FLAGS) $(OPTIMIZED) -- \
		fuzz --queries $(QUERIES) --seed $(SEED) $(if $(RULES),--rules "$(RULES)")

# Calcite

include integration/calcite/calcite.mk

# CockroachDB, which has no harness to run without a checkout

test: test-cockroach
lint: lint-cockroach
include integration/cockroach/cockroach.mk
