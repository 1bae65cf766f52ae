// The processes of an MPI job. They share most of their work through files on a shared folder.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace sdpinn {

// Make one, on the main thread, and call it from that thread only. MPI is started only for one of several
// ranks of mpirun or srun; otherwise this is rank 0 of 1. Throws InputError if such a rank cannot join the
// others.
class Ranks {
 public:
  explicit Ranks(bool may_join = true);
  ~Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  int rank() const { return rank_; }
  int size() const { return size_; }

  // A barrier that sleeps while it waits. True if every rank passed true. A rank that fails should pass
  // false before it throws; one that throws past this object while others wait ends the whole job.
  bool all(bool ok) const;

  // Every rank passes as many bytes, and gets those of the rank `from`.
  void broadcast(std::span<std::byte> bytes, int from) const;

  // Throws InputError on every rank, unless all pass the same description of their job.
  void check_same_job(const std::string& job) const;

 private:
  int rank_ = 0, size_ = 1;
  mutable bool all_know_of_failure_ = false;
};

}  // namespace sdpinn
