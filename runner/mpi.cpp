#include "runner/mpi.hpp"

#ifdef EAGL_WITH_MPI
#include <mpi.h>
#endif

#include <spdlog/spdlog.h>

#include <array>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <functional>
#include <future>
#include <map>
#include <stdexcept>
#include <thread>

#include "host/launcher_watch.hpp"
#include "runner/network.hpp"
#include "runner/resources.hpp"
#include "runner/signals.hpp"

namespace eagl::runner {

namespace {

bool launcher_ignored = false;

}  // namespace

void ignore_launcher() {
  launcher_ignored = true;
}

bool heeds_launcher() {
  return !launcher_ignored;
}

Launch launch() {
  if (launcher_ignored) {
    return {};
  }
  if (const auto size = environment_number("OMPI_COMM_WORLD_SIZE")) {
    return {environment_number("OMPI_COMM_WORLD_RANK").value_or(0), *size};
  }
  if (const auto size = environment_number("PMI_SIZE")) {
    return {environment_number("PMI_RANK").value_or(0), *size};
  }
  if (const auto rank = environment_number("PMIX_RANK")) {
    // Only Slurm also tells the size. Under another launcher, assume company.
    return {*rank, environment_number("SLURM_STEP_NUM_TASKS").value_or(*rank + 2)};
  }
  return {};
}

#ifdef EAGL_WITH_MPI

namespace {

const auto kProcessStart = std::chrono::steady_clock::now();

// Ranks start at different times, and thousands take a while to meet.
constexpr int kTimeoutsToStart = 10;
constexpr Seconds kLeastStartTime{60};

// Open MPI takes two or three seconds to end its ranks.
constexpr Seconds kLeastAbortTime{3};
constexpr Seconds kLeastFinaliseTime{10};

// The launcher may drop the output of a rank that it kills.
constexpr std::chrono::milliseconds kOutputTime{200};

// Calls `action` on another thread, unless it is destroyed in time.
class Alarm {
 public:
  Alarm(Seconds delay, std::function<void()> action)
      : thread_([delay, call = std::move(action), cancelled = cancel_.get_future()] {
          if (cancelled.wait_for(delay) == std::future_status::timeout) {
            call();
          }
        }) {}
  ~Alarm() {
    cancel_.set_value();
    thread_.join();
  }

 private:
  std::promise<void> cancel_;
  std::thread thread_;
};

// MPI's default error handler ends every rank when a call fails, which is what we want: the same
// command resumes. So no return code is checked.
class MpiWire final : public Wire {
 public:
  MpiWire() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    if (provided < MPI_THREAD_SERIALIZED) {
      MPI_Finalize();
      throw std::runtime_error("this MPI library does not allow threads (MPI_THREAD_SERIALIZED)");
    }
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  bool is_sending_to(int rank) const override { return sending_.contains(rank); }

  void post(Packet packet) override {
    Queue& queue = sending_[packet.rank];
    queue.push_back({std::move(packet)});
    if (queue.size() <= kSendsAtOnce) {
      start_sending(queue.back());
    }
  }

  // Blocking calls spin, and even a receive that follows a probe can wait for a frozen sender.
  std::optional<Packet> poll() override {
    go_on_sending();
    do {
      for (auto& [sender, queue] : receiving_) {
        if (is_complete(queue.front())) {
          Packet packet = std::move(queue.front().packet);
          queue.pop_front();
          if (queue.empty()) {
            receiving_.erase(packet.rank);
          }
          return packet;
        }
      }
    } while (start_receiving());
    return std::nullopt;
  }

  void finalise() {
    for (go_on_sending(); !sending_.empty(); go_on_sending()) {
      std::this_thread::sleep_for(kShortestPause);
    }
    MPI_Finalize();
  }

 private:
  // To one rank. The rest wait here, so that a frozen rank cannot use up the library's buffers.
  static constexpr std::size_t kSendsAtOnce = 16;

  struct Transfer {
    Packet packet;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  using Queue = std::deque<Transfer>;  // whose items never move

  static bool is_complete(Transfer& transfer) {
    int complete = 0;
    MPI_Test(&transfer.request, &complete, MPI_STATUS_IGNORE);
    return complete != 0;
  }

  static void start_sending(Transfer& transfer) {
    const Packet& packet = transfer.packet;
    MPI_Isend(packet.bytes.data(), static_cast<int>(packet.bytes.size()), MPI_BYTE, packet.rank,
              packet.tag, MPI_COMM_WORLD, &transfer.request);
  }

  void go_on_sending() {
    for (auto& [receiver, queue] : sending_) {
      while (!queue.empty() && is_complete(queue.front())) {
        queue.pop_front();
        if (queue.size() >= kSendsAtOnce) {
          start_sending(queue[kSendsAtOnce - 1]);
        }
      }
    }
    std::erase_if(sending_, [](const auto& one) { return one.second.empty(); });
  }

  // Returns whether a packet has begun to arrive. The first probe may only move it in, for the
  // second to find.
  bool start_receiving() {
    int arrived = 0;
    MPI_Status status;
    for (int probe = 0; probe < 2 && arrived == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived == 0) {
      return false;
    }
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    Queue& queue = receiving_[status.MPI_SOURCE];
    queue.push_back({{status.MPI_SOURCE, status.MPI_TAG, std::string(count, '\0')}});
    MPI_Irecv(queue.back().packet.bytes.data(), count, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
              MPI_COMM_WORLD, &queue.back().request);
    return true;
  }

  int rank_ = 0;
  int size_ = 1;
  std::map<int, Queue> sending_;  // by rank; none is empty
  std::map<int, Queue> receiving_;
};

// This process's part in MPI, from connect() to disconnect().
struct MpiConnection {
  Seconds abort_time;
  Seconds finalise_time;
  std::optional<host::LauncherWatch> watch;
  std::unique_ptr<MpiWire> wire;
  std::shared_ptr<Network> network;
};
std::optional<MpiConnection> connection;

// Starting MPI waits for every task of the launcher, and for ever if one is another program. That
// one may be task 0, so the first two speak.
std::unique_ptr<MpiWire> start_mpi(Seconds timeout) {
  constexpr Seconds kPatience{5};
  const std::int64_t rank = launch().rank;
  const Alarm reminder(kPatience, [rank] {
    if (rank < 2) {
      spdlog::warn(
          "task {} is waiting for the launcher's other tasks to start MPI, as ranks of this run. "
          "If they are other programs or separate runs, add --no-mpi",
          rank);
    }
  });

  // Another rank may take twice as long as this one to read the data.
  const Seconds limit = std::max(kTimeoutsToStart * timeout, kLeastStartTime) +
                        (std::chrono::steady_clock::now() - kProcessStart);
  const Alarm end(limit, [rank, limit] {
    spdlog::error(
        "task {} gives up after waiting {:.0f} s for the others to start MPI. One may be frozen or "
        "cut off. If they are only slow, raise --rank-timeout",
        rank, limit.count());
    std::_Exit(kInterruptedStatus);
  });
  return std::make_unique<MpiWire>();
}

std::shared_ptr<Transport> connect_mpi(Seconds timeout) {
  MpiConnection own{.abort_time = std::max(timeout / 4, kLeastAbortTime),
                    .finalise_time = std::max(timeout, kLeastFinaliseTime)};
  if (launch().rank == 0) {
    own.watch.emplace(own.abort_time.count(), own.finalise_time.count());
  }
  own.wire = start_mpi(timeout);
  own.network = std::make_shared<Network>(*own.wire, timeout);
  connection = std::move(own);
  if (connection->wire->size() == 1) {
    throw std::invalid_argument("the launcher (mpirun or srun) does not match " + mpi_version() +
                                ", which eagl was built with. Use that library's mpirun");
  }
  return connection->network;
}

// The mpiexec of MPICH 5.0 often reports 0 for a rank that has called MPI_Finalize, whatever that
// exits with. It does report the status of an MPI_Abort.
bool launcher_loses_status() {
  return mpi_version().starts_with("MPICH") && environment_number("MPI_LOCALNRANKS").has_value();
}

// MPI_Finalize waits for every rank, and MPI_Abort may wait for the launcher.
void disconnect_mpi(int status) {
  if (!connection) {
    return;
  }
  const bool leader = connection->wire->rank() == 0;
  const bool together = connection->network->agree_to_end();
  connection->network.reset();
  const int own_status = together || leader || status != 0 ? status : kInterruptedStatus;
  const Alarm end(together ? connection->finalise_time : connection->abort_time,
                  [own_status] { std::_Exit(own_status); });
  if (together && (status == 0 || !launcher_loses_status())) {
    connection->wire->finalise();
    if (connection->watch) {
      connection->watch->allow_longer();
    }
    return;
  }

  if (leader && !together) {
    spdlog::info(
        "MPI cannot end normally while a rank is silent, so eagl ends it with MPI_Abort. The "
        "results and messages above still hold, even if the launcher reports an error");
  }
  std::this_thread::sleep_for(kOutputTime);
  MPI_Abort(MPI_COMM_WORLD, own_status);
}

}  // namespace

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);  // allowed before MPI_Init
  const std::string version = text.data();
  return version.substr(0, version.find_first_of(",\n"));
}

#else

namespace {

std::shared_ptr<Transport> connect_mpi(Seconds /*timeout*/) {
  throw std::invalid_argument(
      "this eagl was built without MPI, so it cannot run as several ranks. Start it alone, add "
      "--no-mpi, use "
      "--shard I/K, or build with -DEAGL_WITH_MPI=ON");
}

}  // namespace

std::string mpi_version() {
  return "no MPI";
}

#endif

std::shared_ptr<Transport> connect(Seconds timeout) {
  std::shared_ptr<Transport> transport =
      launch().size > 1 ? connect_mpi(timeout) : std::make_shared<LocalTransport>();

  // By this empty file, the script of `submit` tells a run that was killed from a failed launch.
  if (const char* file = std::getenv("EAGL_STATUS_FILE"); file != nullptr && launch().rank == 0) {
    const std::ofstream created(file, std::ios::app);
  }
  return transport;
}

void disconnect([[maybe_unused]] int status) {
#ifdef EAGL_WITH_MPI
  disconnect_mpi(status);
#endif
}

}  // namespace eagl::runner
