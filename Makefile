# Each target installs what it needs, and says so first.

RUBRICA := target/release/rubrica
PYTHON := target/python/bin
# Tests on real files run only when their folder is named.
CORPUS_TESTS := $(if $(RUBRICA_CORPUS),--include-ignored)

.PHONY: run build test lint bench fuzz screenshots model dist

run: build
	$(RUBRICA) import tests/sample/island --publish
	$(RUBRICA) serve

build:
	@scripts/setup.sh build
	cargo build --release --locked -p rubrica

test: lint
	cargo test --workspace --locked --no-fail-fast -- $(CORPUS_TESTS)
	RUBRICA_TEST_SHARED=1 cargo test --workspace --locked --no-fail-fast --test library
	RUBRICA_TEST_SHARED=1 cargo test --workspace --locked --test cli served
	$(PYTHON)/python -m unittest discover --verbose --start-directory tests/outputs
	npm test

lint:
	@scripts/setup.sh build test
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo clippy -p app --features browser --locked -- -D warnings
	$(PYTHON)/ruff check .
	$(PYTHON)/ruff format --check .
	$(PYTHON)/mypy
	npm run --silent lint
	shellcheck .ci/run scripts/*.sh tests/sample/source/*.sh

bench: build
	@scripts/setup.sh test bench
	python3 scripts/bench.py $(RUBRICA)
	python3 scripts/bench_library.py $(RUBRICA)
	python3 scripts/bench_load.py $(RUBRICA)
	RUBRICA=$(RUBRICA) RUBRICA_MEASURE=1 npm test -- --grep speed

fuzz:
	scripts/fuzz.sh

screenshots: build
	@scripts/setup.sh test
	RUBRICA=$(RUBRICA) RUBRICA_MEASURE=1 npm test -- --grep screenshots

# NER is the folder with the training splits. The other sets may not be trained on.
model: build
	$(RUBRICA) train --fresh --out gazetteers/english.model \
		$(patsubst %,$(NER)/%-train.jsonl,litbank wotr masc wikigold ajmc)

dist: build
	scripts/dist.sh $(RUBRICA)
