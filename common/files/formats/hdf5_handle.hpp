// For Hdf5File's own sources, which hold the lock while a handle lives.
#pragma once

#include <hdf5.h>

#include "common/files/formats/hdf5_file.hpp"

namespace sdpinn {

// Owns any HDF5 identifier. A failed call gives an invalid one, on which further calls fail in turn.
class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id) : id_(id) {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle() {
    if (valid()) H5Idec_ref(id_);
  }
  bool valid() const { return id_ >= 0; }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

inline Hdf5File::Identity identity_of(hid_t place, const std::string& name) {
  H5G_stat_t status{};
  H5Gget_objinfo(place, name.c_str(), true, &status);
  return {status.fileno[0], status.fileno[1], status.objno[0], status.objno[1]};
}

// The file in which an object lies.
std::string file_of(hid_t object);

// The name of the member of a complex type that holds this part; empty if the type is not complex.
std::string member_for(hid_t type, Part part);

}  // namespace sdpinn
