// Numbers of any machine type, from their bytes.
#pragma once

#include <string_view>
#include <vector>

namespace sdpinn {

struct NumberType {
  char kind = 0;  // 'f', 'i' or 'u'
  std::size_t width = 0;
  bool big_endian = false;

  bool is_known() const;
  // The type must be known. Bytes beyond the last whole number are ignored.
  std::vector<double> decode(std::string_view bytes) const;
};

}  // namespace sdpinn
