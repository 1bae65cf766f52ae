#include "common/files/formats/surveys/uff_function.hpp"

namespace sdpinn {
namespace {

std::size_t numbers_per_sample(const UffFunction& function) {
  return (function.is_complex ? 2 : 1) + (function.is_even ? 0 : 1);
}

// `which` counts the numbers of a sample: the abscissa if the function is uneven, then the ordinate's parts.
std::vector<double> column_of(const UffFunction& function, std::size_t which) {
  const std::size_t width = numbers_per_sample(function);
  std::vector<double> values(function.count);
  if (function.samples) {
    for (std::size_t i = 0; i < function.count; ++i)
      values[i] =
          std::array{(*function.samples)[i], function.ordinates[i].real(), function.ordinates[i].imag()}.at(
              which);
    return values;
  }
  if (!function.binary.is_known()) {
    const std::vector<double> all = fortran_numbers(function.data);
    if (all.size() < function.count * width) fail_as_damaged();
    for (std::size_t i = 0; i < function.count; ++i) values[i] = all[i * width + which];
    return values;
  }
  // The abscissa may be in single precision where the ordinate is in double.
  const std::size_t stride = function.data.size() / function.count,
                    abscissa = function.is_even ? 0 : stride - (width - 1) * function.binary.width;
  const NumberType stored = !function.is_even && which == 0
                                ? NumberType{'f', abscissa, function.binary.big_endian}
                                : function.binary;
  if (!stored.is_known()) fail_as_damaged();
  const std::size_t offset = function.is_even || which == 0 ? which * function.binary.width
                                                            : abscissa + (which - 1) * function.binary.width;
  for (std::size_t i = 0; i < function.count; ++i)
    values[i] = stored.decode(slice(function.data, i * stride + offset, stored.width))[0];
  return values;
}

}  // namespace

bool UffFunction::is_over_frequency() const {
  constexpr long time = 17, frequency = 18;
  // Unless the abscissa's type says otherwise, time responses and correlations are over time.
  return abscissa_type == frequency || (abscissa_type != time && type > 1 && type != 7 && type != 8);
}

std::vector<double> UffFunction::abscissa() const {
  if (!is_even) return column_of(*this, 0);
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = first + static_cast<double>(i) * step;
  return values;
}

std::vector<double> UffFunction::ordinate(Part part) const {
  return column_of(*this, (is_even ? 0 : 1) + (part == Part::real ? 0 : 1));
}

UffFunction read_function(std::string_view title, UffLines& lines) {
  constexpr long ieee = 2;
  std::array<std::string_view, 11> header;
  for (std::string_view& line : header) line = lines.next();
  const std::string_view freedoms = header[5], abscissa = header[7], ordinate = header[8],
                         denominator = header[9];
  const std::vector<double> form = fortran_numbers(header[6]);
  if (form.size() < 5 || !(form[1] >= 1 && form[1] <= max_array_values) || !std::isfinite(form[3] + form[4]))
    fail_as_damaged();
  UffFunction function;
  function.type = integer_field(freedoms, 0, 5);
  function.load_case = integer_field(freedoms, 20, 10);
  function.response = {integer_field(freedoms, 41, 10), integer_field(freedoms, 51, 4)};
  function.reference = {integer_field(freedoms, 66, 10), integer_field(freedoms, 76, 4)};
  function.quantity = integer_field(ordinate, 0, 10);
  function.labels = {header[1],
                     header[0],
                     text_field(freedoms, 31, 10),
                     text_field(freedoms, 56, 10),
                     text_field(ordinate, 26, 41),
                     text_field(denominator, 0, 10),
                     header[3]};
  function.is_complex = form[0] == 5 || form[0] == 6;
  function.count = static_cast<std::size_t>(form[1]);
  function.is_even = form[2] != 0;
  function.first = form[3];
  function.step = form[4];
  function.abscissa_type = integer_field(abscissa, 0, 10);
  function.abscissa_unit = text_field(abscissa, 47, 20);
  if (title.size() < 7 || title[6] != 'b') {
    function.data = lines.body();
    if (function.count > function.data.size()) fail_as_damaged();
    return function;
  }
  const std::vector<double> layout = fortran_numbers(title.substr(7));
  if (layout.size() < 4 || !(layout[3] >= 0 && layout[3] < 1e15)) fail_as_damaged();
  if (layout[1] != ieee) throw InputError("is binary UFF whose numbers are not IEEE's; export it as text");
  function.binary = {'f', form[0] == 4 || form[0] == 6 ? 8U : 4U, layout[0] == 2};
  // Some writers state a wrong number of bytes, so it is computed from the header. The stated number only
  // shows whether an uneven function's abscissa is in single precision.
  const std::size_t plain = function.count * numbers_per_sample(function) * function.binary.width;
  const std::size_t mixed = plain - function.count * (function.binary.width - 4);
  function.data = lines.take(!function.is_even && layout[3] == static_cast<double>(mixed) ? mixed : plain);
  if (!lines.at_end()) lines.body();
  return function;
}

}  // namespace sdpinn
