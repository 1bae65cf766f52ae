// Formats that sdpinn knows by sight and does not read. Each gets its name, and the way to bring it in.
#pragma once

#include <filesystem>
#include <string_view>

namespace sdpinn {

enum class Foreign { tdms, miniseed, dicom, xlsx };

[[noreturn]] void fail_as_foreign(Foreign format);

// Throws InputError if the bytes are of one of these, of a video, or packed.
void refuse_foreign(const std::filesystem::path& path, std::string_view bytes);

}  // namespace sdpinn
