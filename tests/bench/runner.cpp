// Runs a study as `eagl run --threads 1` does, and prints for each rank: the CPU seconds inside the
// job, all its CPU seconds, and its peak memory in bytes. cluster.py drives it.
//
// Usage: bench_runner compute|replay DIR STUDY [KEY=VALUE]...
// `replay` computes each model and family once and returns that for every replication, so that
// scheduling, storing and merging can be measured at a size that would take hours to compute.
#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <cstdio>
#include <ctime>

#include "runner/mpi.hpp"
#include "runner/run.hpp"

namespace {

using namespace eagl;

double cpu_seconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

// For one thread.
class TimedJob final : public jobs::Job {
 public:
  TimedJob(const jobs::StudyRequest& request, bool replay, double& seconds)
      : replay_(replay), seconds_(seconds) {
    const double start = cpu_seconds(CLOCK_PROCESS_CPUTIME_ID);
    job_ = jobs::load_job(request, false);
    seconds_ += cpu_seconds(CLOCK_PROCESS_CPUTIME_ID) - start;
  }

  const jobs::Plan& plan() const override { return job_->plan(); }
  jobs::Cost cost(std::size_t setting, std::size_t family) const override {
    return job_->cost(setting, family);
  }
  std::map<std::string, std::string> definitions() const override { return job_->definitions(); }
  std::map<std::string, std::string> attributes() const override { return job_->attributes(); }
  Tables study_tables() const override { return job_->study_tables(); }
  Tables setting_tables(std::size_t setting) const override {
    return job_->setting_tables(setting);
  }

  std::vector<jobs::Outcome> run(const jobs::Batch& batch,
                                 const std::atomic<bool>& stop) const override {
    const double start = cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
    std::vector<jobs::Outcome>& last = last_[{batch.setting, batch.methods}];
    if (last.empty()) {
      last = job_->run(batch, stop);
    }
    std::vector<jobs::Outcome> outcomes = replay_ ? last : std::exchange(last, {});
    seconds_ += cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - start;
    return outcomes;
  }

 private:
  std::unique_ptr<jobs::Job> job_;
  bool replay_;
  double& seconds_;
  mutable std::map<std::pair<std::size_t, std::vector<std::string>>, std::vector<jobs::Outcome>>
      last_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 4) {
    throw std::invalid_argument("usage: bench_runner compute|replay DIR STUDY [KEY=VALUE]...");
  }
  spdlog::set_level(spdlog::level::off);
  const jobs::StudyRequest request = {.study = argv[3], .sets = {argv + 4, argv + argc}};
  const bool replay = std::string_view(argv[1]) == "replay";

  double in_job = 0;
  runner::run([&](bool) { return std::make_unique<TimedJob>(request, replay, in_job); },
              {.directory = argv[2], .threads = 1});

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print("{} {} {}\n", in_job, cpu_seconds(CLOCK_PROCESS_CPUTIME_ID), usage.ru_maxrss * 1024);
  std::fflush(stdout);
  runner::disconnect(0);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  runner::disconnect(1);
  return 1;
}
