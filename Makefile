# Shortcuts for Debian 12. Each installs the packages that it lacks, then calls CMake, which also works alone.
BUILD ?= build
WERROR ?= ON
CMAKE_FLAGS ?=
JOBS ?= $(shell scripts/count-jobs)
BIN := $(BUILD)/bin
COMPILE = cmake --build "$(BUILD)" --parallel $(JOBS)

.PHONY: programs demo test lint paper bench deb configure everything
.NOTPARALLEL:

programs: configure
	$(COMPILE) --target sdpinn_programs

demo: programs
	PATH="$$(cd "$(BIN)" && pwd):$$PATH" scripts/sdpinn-demo out simulate/scenes/smooth.toml

test: everything
	ctest --test-dir "$(BUILD)" --output-on-failure --parallel $(JOBS)
	scripts/check-install "$(BUILD)"
	$(MAKE) --no-print-directory lint

lint: configure
	scripts/install-packages lint
	scripts/lint "$(BUILD)" $(JOBS)

paper: programs
	"$(BIN)/sdpinn-pipeline" pipelines/studies/paper.toml -o out/paper $(if $(DATA),--data "$(DATA:~/%=$(HOME)/%)")

bench: configure
	$(COMPILE) --target sdpinn_programs sdpinn-bench
	"$(BIN)/sdpinn-bench"

deb: configure
	scripts/install-packages deb
	$(COMPILE) --target sdpinn_programs sdpinn
	cpack --config "$(BUILD)/CPackConfig.cmake" -B "$(BUILD)/package"

everything: configure
	$(COMPILE)

configure:
	scripts/install-packages build
	CMAKE_GENERATOR=Ninja cmake -S . -B "$(BUILD)" --log-level=WARNING -DSDPINN_WERROR=$(WERROR) \
	  -DSDPINN_BUILD_TESTS=ON -DSDPINN_BUILD_BENCHMARKS=ON $(CMAKE_FLAGS)
