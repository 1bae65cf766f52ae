// Formats that sdpinn recognises but does not read. The error names the format, and says how to convert it.
#pragma once

#include <filesystem>
#include <string_view>

namespace sdpinn {

enum class Foreign { tdms, miniseed, dicom, xlsx };

[[noreturn]] void fail_as_foreign(Foreign format, const std::string& other_way = {});

// Throws InputError, with the command that converts them, if the folder holds DICOM files.
void refuse_dicom_folder(const std::filesystem::path& folder);

// Throws InputError if the bytes are in one of these formats, a video, or compressed.
void refuse_foreign(const std::filesystem::path& path, std::string_view bytes);

}  // namespace sdpinn
