#include "runner/mpi.hpp"

#ifdef EAGL_WITH_MPI
#include <mpi.h>
#endif

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <future>
#include <list>
#include <stdexcept>
#include <thread>

#include "runner/resources.hpp"
#include "store/codec.hpp"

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

// MPI's default error handler ends every rank when a call fails, which is what we want: the same
// command resumes. So no return code is checked.
class MpiTransport final : public Transport {
 public:
  MpiTransport() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    if (provided < MPI_THREAD_FUNNELED) {
      MPI_Finalize();
      throw std::runtime_error("this MPI library does not allow threads (MPI_THREAD_FUNNELED)");
    }
  }

  ~MpiTransport() override {
    while (!retire_sent()) {
      std::this_thread::sleep_for(kShortestPause);
    }
    MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  // A message holds a few numbers for each queued batch, or a million pairs: far below MPI's limit
  // of 2 GB.
  void send(int to, Message message) override {
    Sending& sending = sending_.emplace_back();
    sending.bytes = store::encode(
        {{"", {{"numbers", std::move(message.numbers)}, {"texts", std::move(message.texts)}}}});
    MPI_Isend(sending.bytes.data(), static_cast<int>(sending.bytes.size()), MPI_BYTE, to,
              message.kind, MPI_COMM_WORLD, &sending.request);
  }

  std::optional<Message> receive() override {
    retire_sent();

    // Blocking calls spin. The first probe may only move the message in, for the second to find.
    int arrived = 0;
    MPI_Status status;
    for (int probe = 0; probe < 2 && arrived == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived == 0) {
      return std::nullopt;
    }

    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    std::string bytes(count, '\0');
    MPI_Recv(bytes.data(), count, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);

    const Table table = store::decode(bytes).at("");
    return Message{static_cast<Message::Kind>(status.MPI_TAG),
                   values_of<Integers>(table, "numbers"), values_of<Strings>(table, "texts"),
                   status.MPI_SOURCE};
  }

 private:
  struct Sending {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  // Whether all is sent.
  bool retire_sent() {
    int complete = 1;
    while (complete != 0 && !sending_.empty()) {
      MPI_Test(&sending_.front().request, &complete, MPI_STATUS_IGNORE);
      if (complete != 0) {
        sending_.pop_front();
      }
    }
    return sending_.empty();
  }

  int rank_ = 0;
  int size_ = 1;
  std::list<Sending> sending_;
};

// Starting MPI waits for every task of the launcher, and for ever if one is another program. That
// one may be task 0, so the first two speak.
std::unique_ptr<MpiTransport> start_mpi() {
  constexpr std::chrono::seconds kPatience{5};
  std::promise<void> started;
  const std::jthread reminder([&, ended = started.get_future(), own = launch()] {
    if (own.rank < 2 && ended.wait_for(kPatience) == std::future_status::timeout) {
      spdlog::warn(
          "task {} is waiting for the launcher's other tasks to start MPI, as ranks of this run. "
          "If they are other programs or separate runs, add --no-mpi",
          own.rank);
    }
  });
  const std::promise<void> kept =
      std::move(started);  // its end, before the thread's, is the signal
  return std::make_unique<MpiTransport>();
}

std::unique_ptr<Transport> connect_mpi() {
  std::unique_ptr<Transport> transport = start_mpi();
  if (transport->size() == 1 && launch().size > 1) {
    throw std::invalid_argument("the launcher does not belong to " + mpi_version() +
                                ", which eagl was built with. Use that library's mpirun");
  }
  return transport;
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

std::unique_ptr<Transport> connect_mpi() {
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

std::unique_ptr<Transport> connect() {
  return launch().size > 1 ? connect_mpi() : std::make_unique<LocalTransport>();
}

}  // namespace eagl::runner
