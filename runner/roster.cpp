#include "runner/roster.hpp"

namespace eagl::runner {

Roster::Roster(const std::vector<Capacity>& workers) {
  for (const Capacity& capacity : workers) {
    workers_.push_back({capacity.host, capacity.threads, kSilent});
    set(workers_.size() - 1, kWorking);
  }
}

void Roster::set(std::size_t worker, Standing standing) {
  Record& record = workers_[worker];
  if (record.standing == kSetAside) {
    return;
  }
  if (record.standing == kWorking) {
    --working_;
    --working_on_host_[record.host];
    threads_ -= record.threads;
  }
  record.standing = standing;
  if (standing == kWorking) {
    ++working_;
    ++working_on_host_[record.host];
    threads_ += record.threads;
  }
}

bool Roster::can_check(std::size_t worker, std::size_t other) const {
  const std::size_t host = workers_[other].host;
  if (working_on_host_.at(host) < working_) {
    return workers_[worker].host != host;
  }
  return worker != other || working_ == 1;
}

void Roster::note_failure(std::size_t worker, std::size_t family) {
  workers_[worker].faults.try_emplace(family);
}

void Roster::note_success(std::size_t worker, std::size_t family) {
  workers_[worker].faults.erase(family);
}

int Roster::note_fault(std::size_t worker, std::size_t family) {
  int total = 0;
  for (auto& [failing, faults] : workers_[worker].faults) {
    faults += failing == family ? 1 : 0;
    total += faults;
  }
  return total;
}

}  // namespace eagl::runner
