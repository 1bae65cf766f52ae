// Formats that sdpinn knows by sight and does not read. Each gets its name, and the way to bring it in.
#pragma once

#include <filesystem>
#include <string_view>

namespace sdpinn {

enum class Foreign { tdms, miniseed, dicom, xlsx };

[[noreturn]] void fail_as_foreign(Foreign format, const std::string& other_way = {});

// Throws InputError, with the command that converts them, if it holds DICOM files.
void refuse_dicom_folder(const std::filesystem::path& folder);

// Throws InputError if the bytes are of one of these, of a video, or packed.
void refuse_foreign(const std::filesystem::path& path, std::string_view bytes);

}  // namespace sdpinn
