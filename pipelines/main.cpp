#include "common/command.hpp"
#include "pipelines/pipeline.hpp"

int main(int argc, char** argv) {
  sdpinn::pipeline::PipelineOptions options;
  const sdpinn::Command command{
      .name = "sdpinn-pipeline",
      .purpose = "Runs a study of methods over media, noise and masks, and writes its tables and report.",
      .example = "sdpinn-pipeline pipelines/studies/paper.toml -o out/paper --method separable",
      .input_name = "study",
      .input_help = "The study, a TOML file",
      .output_help = "The folder for the cells, tables, figures and report; finished cells in it are kept",
      .options = describe(options)};
  return sdpinn::run_command(argc, argv, command, [&](const sdpinn::CommandPaths& paths) {
    const sdpinn::Ranks ranks;
    run_pipeline(paths.input, paths.output, options, ranks);
  });
}
