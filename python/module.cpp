// The methods, and the tables of their options. None of them calls back into Python.
#include <omp.h>

#include <mutex>
#include <utility>

#include "baselines/options.hpp"
#include "common/observation.hpp"
#include "common/program/command.hpp"
#include "common/wording.hpp"
#include "python/bindings.hpp"
#include "recover/options.hpp"
#include "simulate/options.hpp"
#include "simulate/scene/scene_file.hpp"
#include "simulate/suite.hpp"

namespace sdpinn::python {
namespace {

// Between the thread that works and the one that shows its progress.
class Watch {
 public:
  ProgressCallback callback() {
    return [this](const Progress& progress) {
      const std::lock_guard lock(mutex_);
      latest_ = progress;
      return goes_on_;
    };
  }
  std::tuple<std::string, int, int> progress() {
    const std::lock_guard lock(mutex_);
    return {latest_.stage, latest_.done, latest_.total};
  }
  void set_first_look(const Recovery& recovery) {
    const std::lock_guard lock(mutex_);
    first_look_ = recovery;
  }
  std::optional<Recovery> take_first_look() {
    const std::lock_guard lock(mutex_);
    return std::exchange(first_look_, std::nullopt);
  }
  void stop() {
    const std::lock_guard lock(mutex_);
    goes_on_ = false;
  }

 private:
  std::mutex mutex_;
  Progress latest_;
  std::optional<Recovery> first_look_;
  bool goes_on_ = true;
};

// Of each option: its key, its flag, its type in Python, its default, and what it means.
template <class Options>
std::vector<std::tuple<std::string, std::string, std::string, std::string, std::string>> listing() {
  constexpr std::array types{"bool", "int",        "int",          "float",
                             "str",  "int | None", "float | None", "Sequence[str]"};
  static_assert(types.size() == std::variant_size_v<decltype(Option::target)>);
  Options options;
  decltype(listing<Options>()) rows;
  for (const Option& option : describe(options)) {
    const std::string rule = option.rule.text();
    rows.emplace_back(option.key, flag_of(option.key), types[option.target.index()],
                      option_values({option}).at(option.key),
                      rule.empty() ? option.help : option.help + " (" + rule + ")");
  }
  return rows;
}

// As the programs record it.
Recovery with_reading(Recovery recovery, const Dataset& dataset, const Stated& reading) {
  auto options = options_from<ReadOptions>(reading);
  recovery.options.merge(option_values(describe(options)));
  place_nodes(dataset.observation, recovery);
  return recovery;
}

template <class Options, Recovery (*Method)(const Observation&, const Options&)>
Recovery baseline(const Dataset& dataset, const Stated& stated, const Stated& reading) {
  return with_reading(Method(dataset.observation, options_from<Options>(stated)), dataset, reading);
}

Recovery watched_recover(const Dataset& dataset, const Stated& stated, const Stated& reading,
                         const std::string& checkpoint, bool resume, Watch& watch) {
  const RunControl control{watch.callback(), checkpoint, resume, {}, [&](const Recovery& direct) {
                             watch.set_first_look(direct);
                           }};
  return with_reading(recover(dataset.observation, options_from<RecoverOptions>(stated), control), dataset,
                      reading);
}

// From `text`, if there is any, and else from the file.
std::pair<Dataset, std::vector<std::string>> watched_simulate(const std::filesystem::path& path,
                                                              const std::string& text,
                                                              const std::string& data,
                                                              std::optional<std::uint64_t> seed,
                                                              Watch& watch) {
  const Scene scene =
      read_scene(text.empty() ? TomlTable::load(path) : TomlTable::parse(text, path), seed, data);
  SimulationNotes notes;
  Dataset dataset = simulate(scene, watch.callback(), &notes);
  return {std::move(dataset), notes.warnings};
}

// On one thread: OpenMP's would hang in a worker that a loader has forked.
Dataset suite_sample(const std::string& task, const std::string& split, int index) {
  const std::shared_ptr<void> restore(
      nullptr, [threads = omp_get_max_threads()](void*) { omp_set_num_threads(threads); });
  omp_set_num_threads(1);
  return suite::Split(task, split).sample(index);
}

void bind_methods(nb::module_& module) {
  nb::class_<Watch>(module, "Watch")
      .def(nb::init())
      .def("progress", &Watch::progress)
      .def("take_first_look", &Watch::take_first_look)
      .def("stop", &Watch::stop);
  module.def("options", [] {
    return std::map<std::string, decltype(listing<ReadOptions>())>{
        {"Read", listing<ReadOptions>()},       {"Recover", listing<RecoverOptions>()},
        {"Observe", listing<ObserveOptions>()}, {"Spline", listing<SplineOptions>()},
        {"Svt", listing<SvtOptions>()},         {"Local", listing<LocalOptions>()}};
  });
  module.def("recover", watched_recover, Unlocked());
  module.def("simulate", watched_simulate, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             Unlocked());
  module.def("suite_sample", suite_sample, Unlocked());
  module.def("suite_size", [](const std::string& task, const std::string& split) {
    return suite::Split(task, split).size();
  });
  module.def(
      "observe",
      [](const Dataset& dataset, const Stated& stated) {
        return observe(dataset, options_from<ObserveOptions>(stated));
      },
      Unlocked());
  module.def("baseline_spline", baseline<SplineOptions, baseline_spline>, Unlocked());
  module.def("baseline_svt", baseline<SvtOptions, baseline_svt>, Unlocked());
  module.def("baseline_local", baseline<LocalOptions, baseline_local>, Unlocked());
}

}  // namespace
}  // namespace sdpinn::python

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's own signature
NB_MODULE(_native, module) {
  using namespace sdpinn::python;
  // A run that Ctrl-C has left behind may still hold its data at exit.
  nb::set_leak_warnings(false);
  sdpinn::use_python_wording();
  const nb::exception<sdpinn::InputError> input_error(module, "InputError", PyExc_ValueError);
  module.attr("version") = sdpinn::version();
  bind_data(module);
  bind_reading(module);
  bind_methods(module);
}
