// OME-TIFF's description, through Expat. Its elements TiffData say which page holds which plane.
#include <expat.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/images/stack_plan.hpp"
#include "common/numerics/quantile.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

struct XmlElement {
  std::string name;  // without its namespace
  Settings attributes;
  std::string text;

  std::string get(const std::string& key, const std::string& fallback = {}) const {
    return attributes.contains(key) ? attributes.at(key) : fallback;
  }
  double number(const std::string& key) const { return parse_number(get(key)).value_or(NAN); }
  double seconds(const std::string& key) const {
    return number(key) * unit_in_any_case(get(key + "Unit", "s")).factor;
  }
  std::size_t index(const std::string& key) const { return number(key) >= 1 ? count_in(get(key)) : 0; }
};

// In the order in which they begin; none if the text is no XML.
std::vector<XmlElement> elements_of(const std::string& text) {
  using Elements = std::vector<XmlElement>;
  Elements elements;
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(nullptr),
                                                                            XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XML_SetUserData(parser.get(), &elements);
  XML_SetStartElementHandler(parser.get(), [](void* all, const char* name, const char** pairs) {
    XmlElement& element = static_cast<Elements*>(all)->emplace_back();
    element.name = split(name, ':').back();
    for (; *pairs != nullptr; pairs += 2) element.attributes[pairs[0]] = pairs[1];
  });
  XML_SetCharacterDataHandler(parser.get(), [](void* all, const char* piece, int length) {
    static_cast<Elements*>(all)->back().text.append(piece, length);
  });
  const bool is_xml =
      XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), XML_TRUE) == XML_STATUS_OK;
  return is_xml ? elements : Elements();
}

// A plane's image, and then its place along that image's three axes, the slowest first.
using PlaneIndex = std::array<std::size_t, 4>;

class OmePlanner {
 public:
  OmePlanner(std::size_t pages, std::size_t channels_a_page)
      : pages_(pages), channels_a_page_(channels_a_page) {}

  std::optional<StackPlan> plan(const std::vector<XmlElement>& elements) {
    for (std::size_t k = 0; k < elements.size(); ++k) {
      const XmlElement& element = elements[k];
      if (element.name == "Pixels") begin_image(element);
      if (images_.empty()) continue;
      // One image may be spread over several files, each with the whole description.
      const bool is_elsewhere =
          k + 1 < elements.size() && elements[k + 1].name == "UUID" &&
          trim(elements[k + 1].text) != elements.front().get("UUID", std::string(trim(elements[k + 1].text)));
      if (element.name == "TiffData" && !is_elsewhere) add_pages(element);
      if (element.name == "Plane" && std::isfinite(element.number("DeltaT")))
        moments_.try_emplace({images_.size() - 1, element.index("TheT")}, &element);
    }
    if (planes_.empty()) return {};
    lay_out();
    add_spacings();
    add_times();
    return std::move(plan_);
  }

 private:
  void begin_image(const XmlElement& pixels) {
    if (images_.empty()) {
      const std::string stated = pixels.get("DimensionOrder");
      if (stated.size() == 5 && std::ranges::is_permutation(stated.substr(2), order_))
        order_ = {stated[4], stated[3], stated[2]};
    }
    images_.push_back(&pixels);
  }

  std::size_t size_along(char letter) const {
    const std::size_t size = count_in(images_.back()->get(std::string("Size") + letter));
    return letter == 'C' ? std::max<std::size_t>(size / channels_a_page_, 1) : size;
  }

  void add_pages(const XmlElement& run) {
    const std::size_t first = run.index("IFD");
    const std::size_t count = run.attributes.contains("PlaneCount") ? run.index("PlaneCount")
                              : run.attributes.contains("IFD")      ? 1
                                                                    : pages_;
    PlaneIndex plane{images_.size() - 1};
    for (std::size_t k = 0; k < 3; ++k) plane[k + 1] = run.index(std::string("First") + order_[k]);
    const std::array sizes{size_along(order_[0]), size_along(order_[1]), size_along(order_[2])};
    // No page holds two planes.
    for (std::size_t page = first;
         page < std::min(first + count, pages_) && plane[1] < sizes[0] && listed_ < pages_; ++page) {
      planes_[plane] = page;
      ++listed_;
      for (std::size_t k = 3; ++plane[k] >= sizes[k - 1] && k > 1; --k) plane[k] = 0;
    }
    if (run.attributes.contains("PlaneCount") && first + count > pages_)
      plan_.warnings = {fmt::format(
          "its description lists more planes than its {} pages, so it may not be complete", pages_)};
  }

  // Sets the stack's axes and pages. Each axis spans only the planes that this file has.
  void lay_out() {
    PlaneIndex last{};
    first_ = planes_.begin()->first;
    for (const auto& [plane, page] : planes_) {
      for (std::size_t k = 0; k < plane.size(); ++k) {
        first_[k] = std::min(first_[k], plane[k]);
        last[k] = std::max(last[k], plane[k]);
      }
    }
    using Kind = StackAxis::Kind;
    Shape shape;
    for (std::size_t k = 0; k < last.size(); ++k) {
      shape.push_back(last[k] - first_[k] + 1);
      const char letter = k == 0 ? 'I' : order_[k - 1];
      plan_.axes.push_back({letter == 'T'   ? Kind::time
                            : letter == 'Z' ? Kind::slice
                            : letter == 'C' ? Kind::channel
                                            : Kind::series,
                            shape[k]});
    }
    plan_.pages.assign(checked_size(shape, "its description's stack"), StackPlan::no_page);
    for (const auto& [plane, page] : planes_) {
      std::size_t place = 0;
      for (std::size_t k = 0; k < plane.size(); ++k) place = place * shape[k] + plane[k] - first_[k];
      plan_.pages[place] = page;
    }
    if (plan_.pages.size() > planes_.size())
      plan_.warnings.push_back(
          fmt::format("{} of its {} planes are not in the file, and are taken as missing",
                      plan_.pages.size() - planes_.size(), plan_.pages.size()));
    if (planes_.size() < pages_)
      plan_.warnings.push_back(
          fmt::format("its description has no place for {} of its {} pages, which are left out",
                      pages_ - planes_.size(), pages_));
  }

  void add_spacings() {
    const XmlElement& pixels = *images_[first_[0]];
    for (const auto& [name, key] : {std::pair<const char*, std::string>("dx", "PhysicalSizeX"),
                                    {"dy", "PhysicalSizeY"},
                                    {"dz", "PhysicalSizeZ"},
                                    {"dt", "TimeIncrement"}}) {
      if (key != "TimeIncrement") plan_.add_spacing(name, pixels.number(key), pixels.get(key + "Unit", "um"));
      const auto differs = [&, stated = key](const XmlElement* other) {
        return other->get(stated) != pixels.get(stated);
      };
      if (plan_.axes[0].length > 1 && std::ranges::any_of(images_, differs))
        plan_.warnings.push_back(
            fmt::format("its series differ in {}, and {} is the first one's", key, name));
    }
  }

  // In seconds; none unless each frame has one, and they rise.
  std::vector<double> recorded_times() const {
    const std::size_t axis = 1 + order_.find('T');
    std::vector<double> times;
    for (std::size_t t = first_[axis]; t < first_[axis] + plan_.axes[axis].length; ++t) {
      if (!moments_.contains({first_[0], t})) return {};
      times.push_back(moments_.at({first_[0], t})->seconds("DeltaT"));
    }
    const bool rise = std::ranges::is_sorted(times) && times.back() > times.front();
    return rise ? times : std::vector<double>();
  }

  // TimeIncrement is the interval that was asked for, which a camera may not have kept.
  void add_times() {
    const double asked = images_[first_[0]]->seconds("TimeIncrement");
    const std::vector<double> times = recorded_times();
    std::vector<double> steps;
    for (std::size_t t = 1; t < times.size(); ++t) steps.push_back(times[t] - times[t - 1]);
    // The mean step is right despite jitter in the time stamps, and the median despite dropped frames.
    const auto is_asked = [&](double step) { return std::abs(step / asked - 1) <= 0.01; };
    const double mean =
        steps.empty() ? asked : (times.back() - times.front()) / static_cast<double>(steps.size());
    if (is_asked(mean) || is_asked(median_of(steps))) {
      plan_.add_spacing("dt", asked, "s");
    } else if (asked > 0) {
      plan_.warnings.push_back(
          fmt::format("its TimeIncrement is {:.6g} s, but by their own times its planes lie {:.6g} s apart; "
                      "those are used unless you give {}",
                      asked, mean, flag("dt")));
    }
    if (!times.empty() && !is_asked(mean))
      plan_.spacings.push_back(in_memory("time", {times.size()}, times, "s"));
  }

  std::size_t pages_, channels_a_page_, listed_ = 0;
  std::string order_ = "TZC";
  std::vector<const XmlElement*> images_;
  std::map<PlaneIndex, std::size_t> planes_;
  std::map<std::pair<std::size_t, std::size_t>, const XmlElement*> moments_;  // by image and frame
  PlaneIndex first_{};
  StackPlan plan_;
};

}  // namespace

std::optional<StackPlan> ome_plan(const std::string& description, std::size_t pages,
                                  std::size_t channels_a_page) {
  const std::vector<XmlElement> elements = elements_of(description);
  if (elements.empty() || elements.front().name != "OME") return {};
  return OmePlanner(pages, channels_a_page).plan(elements);
}

}  // namespace sdpinn
