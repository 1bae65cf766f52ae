#include "common/files/formats/images/nifti_header.hpp"

#include <fmt/format.h>
#include <nifti2_io.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "common/files/arrays/bytes.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

using namespace std::string_view_literals;

static_assert(sizeof(nifti_1_header) == 348 && sizeof(nifti_2_header) == longest_nifti_header);

constexpr std::array<std::pair<int, std::string_view>, 8> nifti_units{{{NIFTI_UNITS_METER, "m"},
                                                                       {NIFTI_UNITS_MM, "mm"},
                                                                       {NIFTI_UNITS_MICRON, "um"},
                                                                       {NIFTI_UNITS_SEC, "s"},
                                                                       {NIFTI_UNITS_MSEC, "ms"},
                                                                       {NIFTI_UNITS_USEC, "us"},
                                                                       {NIFTI_UNITS_HZ, "Hz"},
                                                                       {NIFTI_UNITS_RADS, "rad/s"}}};

std::string nifti_unit_name(int code) {
  const auto* found = std::ranges::find(nifti_units, code, &decltype(nifti_units)::value_type::first);
  return found == nifti_units.end() ? "" : std::string(found->second);
}

// Whether the header is big-endian; nothing unless it begins with this length in either byte order.
std::optional<bool> order_of_header(std::string_view bytes, std::size_t length) {
  for (const bool is_big : {false, true}) {
    if (bytes.size() >= 4 && unsigned_at(bytes, 0, 4, is_big) == length) return is_big;
  }
  return {};
}

bool has_magic(std::string_view bytes, std::size_t at, char version) {
  return bytes.size() >= at + 4 && bytes[at] == 'n' && (bytes[at + 1] == '+' || bytes[at + 1] == 'i') &&
         bytes[at + 2] == version && bytes[at + 3] == 0;
}

// The shortest decimal that gives this float, so that a voxel of 2.2 mm does not become 2.2000000477.
double as_typed(float value) { return parse_number(fmt::to_string(value)).value_or(value); }
double as_typed(double value) { return value; }

void take_type(int code, bool is_big_endian, NiftiHeader& header) {
  int bytes = 0, unused = 0;
  nifti_datatype_sizes(code, &bytes, &unused);
  header.is_complex = code == DT_COMPLEX64 || code == DT_COMPLEX128;
  const bool is_float = header.is_complex || code == DT_FLOAT32 || code == DT_FLOAT64;
  const bool is_signed = code == DT_INT8 || code == DT_INT16 || code == DT_INT32 || code == DT_INT64;
  const bool is_unsigned = code == DT_UINT8 || code == DT_UINT16 || code == DT_UINT32 || code == DT_UINT64;
  if (bytes == 0 && code != DT_BINARY) fail_as_damaged();
  if (!is_float && !is_signed && !is_unsigned)
    throw InputError(
        fmt::format("its voxels are of NIfTI's type {}; save them as integers, or as real or complex numbers "
                    "of 32 or 64 bits",
                    nifti_datatype_string(code)));
  header.type = {is_float    ? 'f'
                 : is_signed ? 'i'
                             : 'u',
                 bytes / (header.is_complex ? 2U : 1U), is_big_endian};
}

template <class Stored>
void take_frames(const Stored& stored, NiftiHeader& header) {
  VoxelFrame sform{{}, stored.sform_code}, qform{{}, stored.qform_code};
  const nifti_dmat44 turned = nifti_quatern_to_dmat44(
      stored.quatern_b, stored.quatern_c, stored.quatern_d, stored.qoffset_x, stored.qoffset_y,
      stored.qoffset_z, header.steps[0], header.steps[1], header.steps[2], stored.pixdim[0] < 0 ? -1 : 1);
  for (std::size_t column = 0; column < 4; ++column) {
    sform.rows[column] = as_typed(stored.srow_x[column]);
    sform.rows[4 + column] = as_typed(stored.srow_y[column]);
    sform.rows[8 + column] = as_typed(stored.srow_z[column]);
    for (std::size_t row = 0; row < 3; ++row) qform.rows[4 * row + column] = turned.m[row][column];
  }
  const auto if_usable = [](const VoxelFrame& frame) {
    const bool is_usable = frame.space > 0 && frame.step(0) > 0 && frame.step(1) > 0 && frame.step(2) > 0 &&
                           std::ranges::all_of(frame.rows, [](double entry) { return std::isfinite(entry); });
    return is_usable ? std::optional(frame) : std::nullopt;
  };
  header.sform = if_usable(sform);
  header.qform = if_usable(qform);
}

template <class Stored>
NiftiHeader parse_stored(std::string_view bytes, int version, bool is_big_endian) {
  Stored stored{};
  slice(bytes, 0, sizeof stored).copy(reinterpret_cast<char*>(&stored), sizeof stored);
  if (is_big_endian != (std::endian::native == std::endian::big)) swap_nifti_header(&stored, version);
  const bool is_analyze = !has_magic(bytes, offsetof(Stored, magic), static_cast<char>('0' + version));
  NiftiHeader header;
  if (stored.dim[0] < 1 || stored.dim[0] > 7) fail_as_damaged();
  for (int axis = 1; axis <= stored.dim[0]; ++axis) {
    if (stored.dim[axis] < 1) fail_as_damaged();
    header.shape.push_back(stored.dim[axis]);
  }
  for (std::size_t axis = 0; axis < header.steps.size(); ++axis) {
    const double step = std::abs(as_typed(stored.pixdim[axis + 1]));
    header.steps[axis] = std::isfinite(step) ? step : 0;
  }
  take_type(stored.datatype, is_big_endian, header);
  header.is_pair = is_analyze || stored.magic[1] == 'i';
  const auto offset = static_cast<double>(stored.vox_offset);
  if (!(offset >= 0 && offset < 1e15)) fail_as_damaged();
  // In one file, the data begin no earlier than after the header and the four bytes that announce extensions.
  header.offset =
      std::max<std::uint64_t>(static_cast<std::uint64_t>(offset), header.is_pair ? 0 : sizeof stored + 4);
  if (std::isnormal(stored.scl_slope)) {
    header.slope = stored.scl_slope;
    header.intercept = std::isfinite(stored.scl_inter) ? stored.scl_inter : 0;
  }
  header.description.assign(stored.descrip, strnlen(stored.descrip, sizeof stored.descrip));
  if (is_analyze) return header;
  if (stored.intent_code == NIFTI_INTENT_VECTOR) header.intent = NiftiHeader::Intent::vector;
  if (stored.intent_code == NIFTI_INTENT_DISPVECT) header.intent = NiftiHeader::Intent::displacement;
  header.length_unit = nifti_unit_name(XYZT_TO_SPACE(stored.xyzt_units));
  header.fourth_unit = nifti_unit_name(XYZT_TO_TIME(stored.xyzt_units));
  header.fourth_start = std::isfinite(stored.toffset) ? as_typed(stored.toffset) : 0;
  take_frames(stored, header);
  return header;
}

// The quaternion cannot hold a shear, and is then left out.
void put_frame(const VoxelFrame& frame, nifti_1_header& stored) {
  nifti_dmat44 matrix{};
  for (std::size_t k = 0; k < frame.rows.size(); ++k) matrix.m[k / 4][k % 4] = frame.rows[k];
  double b = 0, c = 0, d = 0, handedness = 1;
  nifti_dmat44_to_quatern(matrix, &b, &c, &d, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr,
                          &handedness);
  stored.pixdim[0] = static_cast<float>(handedness);
  for (std::size_t axis = 0; axis < 3; ++axis) stored.pixdim[axis + 1] = static_cast<float>(frame.step(axis));
  std::copy_n(&frame.rows[0], 4, stored.srow_x);
  std::copy_n(&frame.rows[4], 4, stored.srow_y);
  std::copy_n(&frame.rows[8], 4, stored.srow_z);
  stored.quatern_b = static_cast<float>(b);
  stored.quatern_c = static_cast<float>(c);
  stored.quatern_d = static_cast<float>(d);
  stored.qoffset_x = stored.srow_x[3];
  stored.qoffset_y = stored.srow_y[3];
  stored.qoffset_z = stored.srow_z[3];
  stored.sform_code = static_cast<short>(frame.space);
  stored.qform_code = static_cast<short>(frame.has_right_angles() ? frame.space : 0);
}

}  // namespace

double VoxelFrame::step(std::size_t axis) const {
  return std::hypot(rows[axis], rows[4 + axis], rows[8 + axis]);
}

bool VoxelFrame::has_right_angles() const {
  constexpr double largest_cosine = 1e-3;
  for (std::size_t a = 0; a < 3; ++a) {
    const std::size_t b = (a + 1) % 3;
    const double product = rows[a] * rows[b] + rows[4 + a] * rows[4 + b] + rows[8 + a] * rows[8 + b];
    if (std::abs(product) > largest_cosine * step(a) * step(b)) return false;
  }
  return true;
}

bool is_nifti_header(std::string_view bytes, bool may_be_analyze) {
  // A truncated header has lost its signature, but its first four bytes still tell it from any text.
  const bool is_cut = bytes.size() < sizeof(nifti_1_header);
  return (order_of_header(bytes, sizeof(nifti_1_header)) &&
          (may_be_analyze || is_cut || has_magic(bytes, offsetof(nifti_1_header, magic), '1'))) ||
         (order_of_header(bytes, sizeof(nifti_2_header)) &&
          has_magic(bytes, offsetof(nifti_2_header, magic), '2'));
}

NiftiHeader parse_nifti_header(std::string_view bytes) {
  if (const auto is_big = order_of_header(bytes, sizeof(nifti_2_header)))
    return parse_stored<nifti_2_header>(bytes, 2, *is_big);
  if (const auto is_big = order_of_header(bytes, sizeof(nifti_1_header)))
    return parse_stored<nifti_1_header>(bytes, 1, *is_big);
  fail_as_damaged();
}

std::string nifti_bytes(const Shape& shape, const std::vector<double>& values, const VoxelFrame& frame,
                        const std::string& length_unit, const std::string& description) {
  if (std::ranges::max(shape) > INT16_MAX)
    throw InputError(
        fmt::format("NIfTI holds at most {} nodes along an axis; export the maps as .nc", INT16_MAX));
  nifti_1_header stored{};
  stored.sizeof_hdr = sizeof stored;
  std::ranges::copy("n+1"sv, stored.magic);
  std::ranges::fill(stored.dim, 1);
  std::ranges::fill(stored.pixdim, 1.0F);
  stored.dim[0] = static_cast<short>(shape.size());
  std::ranges::copy(shape, stored.dim + 1);
  stored.datatype = DT_FLOAT32;
  stored.bitpix = 8 * sizeof(float);
  stored.vox_offset = sizeof stored + 4;
  stored.scl_slope = 1;
  for (const auto& [code, name] : nifti_units) {
    if (name == length_unit) stored.xyzt_units = static_cast<char>(XYZT_TO_SPACE(code));
  }
  description.copy(stored.descrip, sizeof stored.descrip - 1);
  put_frame(frame, stored);
  const std::vector<float> voxels(values.begin(), values.end());
  std::string bytes(reinterpret_cast<const char*>(&stored), sizeof stored);
  return bytes.append(4, '\0').append(reinterpret_cast<const char*>(voxels.data()),
                                      voxels.size() * sizeof(float));
}

}  // namespace sdpinn
