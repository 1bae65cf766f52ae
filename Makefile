# Shortcuts for Debian 12. Each installs the packages that it lacks, then calls CMake, which also works alone.
BUILD ?= build
WERROR ?= ON
CMAKE_FLAGS ?=
JOBS ?= $(shell scripts/count-jobs)
MINUTES ?= 7.5
BIN := $(BUILD)/bin
ENVIRONMENT := $(abspath $(BUILD))/environment
COMPILE = cmake --build "$(BUILD)" --parallel $(JOBS)

.PHONY: programs demo test lint sanitize paper leaderboard bench deb wheel configure with-python
.NOTPARALLEL:

programs: configure
	$(COMPILE) --target sdpinn_programs

demo: configure
	$(COMPILE) --target sdpinn-simulate sdpinn-observe sdpinn-recover
	PATH="$$(cd "$(BIN)" && pwd):$$PATH" scripts/sdpinn-demo out simulate/scenes/smooth.toml

test: with-python
	$(COMPILE)
	SDPINN_TEST_PYTHON="$(ENVIRONMENT)/bin/python" ctest --test-dir "$(BUILD)" --output-on-failure --parallel $(JOBS)
	cmake --install "$(BUILD)" --component python --prefix "$(BUILD)/site" >/dev/null
	PYTHONPATH="$(abspath $(BUILD))/site" SDPINN_PROGRAMS="$(BIN)" "$(ENVIRONMENT)/bin/pytest" -q -rs -n $(JOBS)
	scripts/check-install "$(BUILD)"

lint: with-python
	scripts/install-packages lint
	scripts/lint "$(BUILD)" $(JOBS)

sanitize:
	scripts/install-packages build
	scripts/python-environment "$(BUILD)"
	scripts/sanitize "$(BUILD)" $(JOBS) $(CMAKE_FLAGS)

paper: programs
	"$(BIN)/sdpinn-pipeline" pipelines/studies/paper.toml -o out/paper $(if $(DATA),--data "$(DATA:~/%=$(HOME)/%)")

leaderboard: with-python
	$(COMPILE) --target sdpinn_python
	scripts/leaderboard "$(BUILD)" $(MINUTES) $(JOBS)

bench: configure
	$(COMPILE) --target sdpinn-bench
	"$(BIN)/sdpinn-bench"

deb: configure
	scripts/install-packages deb
	$(COMPILE) --target sdpinn_programs sdpinn
	cpack --config "$(BUILD)/CPackConfig.cmake" -B "$(BUILD)/package"

wheel:
	scripts/install-packages build
	scripts/python-environment "$(BUILD)"
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) scripts/make-wheel "$(BUILD)"

with-python: configure
	scripts/python-environment "$(BUILD)"
	cmake "$(BUILD)" --log-level=WARNING -DSDPINN_PYTHON=ON -DPython_EXECUTABLE="$(ENVIRONMENT)/bin/python"

configure:
	scripts/install-packages build
	CMAKE_GENERATOR=Ninja cmake -S . -B "$(BUILD)" --log-level=WARNING -DSDPINN_WERROR=$(WERROR) \
	  -DSDPINN_BUILD_TESTS=ON -DSDPINN_BUILD_BENCHMARKS=ON $(CMAKE_FLAGS)
