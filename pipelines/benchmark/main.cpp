#include "pipelines/benchmark/benchmark.hpp"

int main(int argc, char** argv) { return sdpinn::pipeline::run_benchmark(argc, argv); }
