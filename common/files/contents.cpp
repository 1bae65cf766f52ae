#include "common/files/contents.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <memory>

#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

using Candidates = std::vector<const Variable*>;

// Mapped, so that a header can be refused without reading what follows it.
std::shared_ptr<const char> map_file(const std::filesystem::path& path, std::size_t size) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  void* address = descriptor < 0 ? MAP_FAILED : mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  const std::error_code error(errno, std::generic_category());
  if (descriptor >= 0) close(descriptor);
  if (address == MAP_FAILED) throw InputError("cannot be read: " + error.message());
  return {static_cast<const char*>(address), [address, size](const char*) { munmap(address, size); }};
}

// The signature may follow a user block of 512, 1024, 2048, ... bytes.
bool is_hdf5(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); at = std::max<std::size_t>(512, 2 * at)) {
    if (bytes.substr(at).starts_with("\x89HDF\r\n\x1a\n")) return true;
  }
  return false;
}

bool is_mat(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 128) return bytes.starts_with("MATLAB 5.0 MAT") || bytes.starts_with("MATLAB 7.3 MAT");
  const std::string_view mark = bytes.substr(124, 4);  // the version, then the byte order
  return mark == "\0\1IM"sv || mark == "\0\2IM"sv || mark == "\1\0MI"sv || mark == "\2\0MI"sv;
}

Contents contents_by_signature(const std::filesystem::path& path, std::string_view bytes) {
  if (is_mat(bytes)) return mat_contents(path, bytes);
  if (bytes.starts_with("\x93NUMPY")) return npy_contents(bytes);
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6")) return npz_contents(bytes);
  if (is_hdf5(bytes)) return hdf5_contents(path);
  if (bytes.starts_with("\x1f\x8b")) throw InputError("is compressed with gzip; unpack it first");
  if (bytes.starts_with("version https://git-lfs"))
    throw InputError("is a Git LFS pointer; run git lfs pull");
  return text_contents(bytes);
}

template <class Predicate>
void prefer(Candidates& candidates, const Predicate& is_likely) {
  if (std::none_of(candidates.begin(), candidates.end(), is_likely)) return;
  std::erase_if(candidates, [&](const Variable* variable) { return !is_likely(variable); });
}

bool is_map_or_coordinate(const Variable& variable) {
  const std::vector<std::string> parts = variable.parts();
  const std::string leaf = lower_case(parts.back()), parent = parts.size() > 1 ? parts[parts.size() - 2] : "";
  constexpr std::array names{"x", "y", "t", "time", "alpha", "c", "c2", "kappa"};
  return parent == "given" || parent == "truth" || std::find(names.begin(), names.end(), leaf) != names.end();
}

std::string list_of(const Candidates& candidates, std::string_view joint) {
  std::vector<std::string> names;
  for (const Variable* variable : candidates) names.push_back(variable->described());
  return listed(names, joint);
}

const Variable& field_by_name(const Candidates& all, const Candidates& arrays, const std::string& name) {
  const std::vector<std::string> wanted = Variable{name, {}, false, {}}.parts();
  Candidates matches = all;
  std::erase_if(matches, [&](const Variable* variable) {
    const std::vector<std::string> parts = variable->parts();
    return parts.size() < wanted.size() || !std::equal(wanted.rbegin(), wanted.rend(), parts.rbegin());
  });
  prefer(matches, [&](const Variable* variable) { return variable->parts() == wanted; });
  if (matches.size() == 1) return *matches.front();
  if (matches.size() > 1) {
    throw InputError(fmt::format("--var {} could be {}; give its full name", name, list_of(matches, "or")));
  }
  throw InputError(fmt::format("has no array of numbers called {}; --var can be {}", in_quotes(name),
                               list_of(arrays.empty() ? all : arrays, "or")));
}

}  // namespace

void Variable::check_readable() const {
  if (is_complex) {
    throw InputError(
        fmt::format("{} is complex, and a real signal in time is needed; save its real part, or the "
                    "inverse transform of a spectrum",
                    in_quotes(name)));
  }
  checked_size(shape, in_quotes(name));
}

std::vector<double> Variable::values() const {
  check_readable();
  return std::ranges::count(shape, 0U) > 0 ? std::vector<double>() : load();
}

Shape Variable::squeezed_shape() const {
  Shape squeezed = shape;
  std::erase(squeezed, 1);
  return squeezed;
}

std::vector<std::string> Variable::parts() const {
  return split(replace_all(name.substr(name.starts_with('/') ? 1 : 0), ".", "/"), '/');
}

std::string Variable::described() const { return fmt::format("{} ({})", in_quotes(name), to_text(shape)); }

const Variable* Contents::companion(const Variable& field, std::string_view leaf) const {
  const std::vector<std::string> home = field.parts();
  Candidates nearest;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> best{-1, 0};
  for (const Variable& variable : variables) {
    const std::vector<std::string> parts = variable.parts();
    if (&variable == &field || lower_case(parts.back()) != leaf) continue;
    const std::ptrdiff_t shared =
        std::mismatch(parts.begin(), parts.end(), home.begin(), home.end()).first - parts.begin();
    const std::pair closeness{shared, -std::ssize(parts)};
    if (closeness > best) nearest.clear();
    best = std::max(best, closeness);
    if (closeness == best) nearest.push_back(&variable);
  }
  // MATLAB users keep vectors in x and t, and their meshgrid in X and T.
  prefer(nearest, [&](const Variable* variable) { return variable->parts().back() == leaf; });
  return nearest.size() == 1 ? nearest.front() : nullptr;
}

std::string to_text(Contents::Format format) {
  constexpr std::array names{"HDF5", "MAT", "NumPy", "NumPy archive", "text"};
  return names.at(static_cast<std::size_t>(format));
}

Contents open_contents(const std::filesystem::path& path) {
  if (std::error_code ignored; std::filesystem::is_other(path, ignored)) {
    throw InputError("is a pipe or a device; save the data to a file first");
  }
  if (read_file(path, 1).empty()) throw InputError("the file is empty");
  const std::size_t size = std::filesystem::file_size(path);
  const std::shared_ptr<const char> bytes = map_file(path, size);
  Contents contents = contents_by_signature(path, {bytes.get(), size});
  for (Variable& variable : contents.variables) {
    variable.load = [bytes, load = std::move(variable.load)] { return load(); };
  }
  return contents;
}

const Variable& choose_field(const Contents& contents, const std::string& name) {
  Candidates all;
  for (const Variable& variable : contents.variables) all.push_back(&variable);
  Candidates arrays = all;
  std::erase_if(arrays, [](const Variable* variable) { return variable->squeezed_shape().size() < 2; });
  if (!name.empty()) return field_by_name(all, arrays, name);
  for (const Variable* variable : all) {
    if (contents.format == Contents::Format::hdf5 && variable->name == "u") return *variable;
  }
  if (arrays.empty()) {
    throw InputError(
        fmt::format("holds no field, which is an array of numbers over x and t, or x, y and t; it has {}",
                    list_of(all, "and")));
  }
  prefer(arrays, [](const Variable* variable) { return std::ranges::min(variable->squeezed_shape()) > 2; });
  prefer(arrays, [](const Variable* variable) { return !is_map_or_coordinate(*variable); });
  prefer(arrays, [](const Variable* variable) { return variable->squeezed_shape().size() <= 3; });
  prefer(arrays, [](const Variable* variable) { return variable->squeezed_shape().size() == 3; });
  if (arrays.size() == 1) return *arrays.front();
  throw InputError(fmt::format("the field could be {}; choose with --var NAME", list_of(arrays, "or")));
}

}  // namespace sdpinn
