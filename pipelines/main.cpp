#include "pipelines/pipeline.hpp"

int main(int argc, char** argv) { return sdpinn::pipeline::run_from_arguments(argc, argv); }
