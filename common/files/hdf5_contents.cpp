#include <memory>
#include <set>

#include "common/files/contents.hpp"
#include "common/files/hdf5_file.hpp"
#include "common/files/stored_format.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

void add_attributes(const Hdf5File& file, const std::string& owner, Contents& contents) {
  for (const std::string& name : file.attributes(owner)) {
    std::optional<double> value;
    if (file.is_number(owner, name)) value = file.number(owner, name);
    if (file.is_text(owner, name)) value = parse_number(trim(file.text(owner, name).value_or("")));
    if (!value) continue;
    const std::string path = owner == "/" ? name : owner.substr(1) + "/" + name;
    contents.variables.push_back({path, {}, false, [number = *value] { return std::vector{number}; }});
  }
}

}  // namespace

Contents hdf5_contents(const std::filesystem::path& path) {
  const auto file = std::make_shared<const Hdf5File>(Hdf5File::open(path));
  check_format_version(*file, path);
  Contents contents;
  contents.format = Contents::Format::hdf5;
  std::set<std::string> owners{"/"};
  for (const std::string& name : file->arrays()) {
    const Hdf5File::Kind kind = file->kind(name);
    if (kind == Hdf5File::Kind::other) continue;
    contents.variables.push_back({name.substr(1), file->shape(name), kind == Hdf5File::Kind::complex,
                                  [file, name] { return file->read<double>(name).values; }});
    for (std::size_t end = name.size(); end > 0; end = name.rfind('/', end - 1))
      owners.insert(name.substr(0, end));
  }
  // Their attributes would pass for maps.
  owners.erase("/given");
  owners.erase("/truth");
  for (const std::string& owner : owners) add_attributes(*file, owner, contents);
  // The same name as an array and as an attribute would make it ambiguous.
  std::set<std::string> seen;
  std::erase_if(contents.variables,
                [&](const Variable& variable) { return !seen.insert(variable.name).second; });
  return contents;
}

}  // namespace sdpinn
