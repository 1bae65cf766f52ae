// The processes of an MPI job. They only meet here; they share their work through files on a shared folder.
#pragma once

namespace sdpinn {

// Make one, on the main thread, and call it from that thread only. MPI is started only under mpirun or srun;
// otherwise this is rank 0 of 1. A build without MPI throws InputError when started as one of several ranks.
class Ranks {
 public:
  Ranks();
  ~Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  int rank() const { return rank_; }
  int size() const { return size_; }

  // A barrier that sleeps while it waits. True if every rank passed true. A rank that fails should pass
  // false before it throws; one that throws past this object while others wait ends the whole job.
  bool all(bool ok) const;

 private:
  int rank_ = 0, size_ = 1;
  bool started_ = false;
  mutable bool all_know_of_failure_ = false;
};

}  // namespace sdpinn
