// For Hdf5File's own sources, which hold the lock while a handle lives.
#pragma once

#include <hdf5.h>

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

}  // namespace sdpinn
