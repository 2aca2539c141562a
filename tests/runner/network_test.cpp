#include "runner/network.hpp"

#include <doctest/doctest.h>

#include <array>
#include <atomic>

namespace eagl::runner {
namespace {

// Between ranks 0 and 1. While it is cut, packets wait.
struct Cable {
  std::mutex mutex;
  std::array<std::deque<Packet>, 2> arriving;
  std::size_t largest = 0;
  std::atomic<bool> cut = false;
};

class CableEnd final : public Wire {
 public:
  CableEnd(Cable& cable, int rank) : cable_(cable), rank_(rank) {}

  int rank() const override { return rank_; }
  int size() const override { return 2; }
  bool is_sending_to(int /*rank*/) const override { return false; }

  void post(Packet packet) override {
    const std::lock_guard guard(cable_.mutex);
    cable_.largest = std::max(cable_.largest, packet.bytes.size());
    cable_.arriving.at(packet.rank).push_back({rank_, packet.tag, std::move(packet.bytes)});
  }

  std::optional<Packet> poll() override {
    const std::lock_guard guard(cable_.mutex);
    std::deque<Packet>& own = cable_.arriving.at(rank_);
    if (own.empty() || cable_.cut) {
      return std::nullopt;
    }
    Packet packet = std::move(own.front());
    own.pop_front();
    return packet;
  }

 private:
  Cable& cable_;
  int rank_;
};

constexpr std::size_t kSmallPiece = 300;  // a heartbeat holds a host's name

struct TwoRanks {
  explicit TwoRanks(Seconds timeout)
      : master(first, timeout, kSmallPiece), worker(second, timeout, kSmallPiece) {}

  Cable cable;
  CableEnd first{cable, 0};
  CableEnd second{cable, 1};
  Network master;
  Network worker;
};

Message await_message(Network& network) {
  for (int tries = 0; tries < 20'000; ++tries) {
    if (std::optional<Message> message = network.receive()) {
      return std::move(*message);
    }
    std::this_thread::sleep_for(kShortestPause);
  }
  throw std::runtime_error("no message arrived");
}

TEST_CASE("messages of any length arrive whole and in order, in small pieces") {
  TwoRanks ranks(Seconds(60));
  std::string text;
  for (std::int64_t length = 0; length < 1000; ++length) {
    ranks.master.send(1, {Message::kWork, {length}, {text}});
    text += static_cast<char>(length % 251);
  }
  for (std::int64_t length = 0; length < 1000; ++length) {
    const Message message = await_message(ranks.worker);
    REQUIRE(message.kind == Message::kWork);
    REQUIRE(message.numbers.at(0) == length);
    REQUIRE(message.texts.at(0) == text.substr(0, length));
  }
  const std::lock_guard guard(ranks.cable.mutex);
  CHECK(ranks.cable.largest == kSmallPiece);
}

TEST_CASE("ranks that are busy are not silent, but those behind a cut are until it is mended") {
  const Seconds timeout(0.6);
  TwoRanks ranks(timeout);
  std::this_thread::sleep_for(1.5 * timeout);
  CHECK_FALSE(ranks.master.receive());
  CHECK(ranks.master.host_of(1) == store::host_name());

  ranks.cable.cut = true;
  CHECK(await_message(ranks.master).kind == Message::kSilent);
  CHECK(await_message(ranks.worker).kind == Message::kSilent);
  CHECK_FALSE(ranks.master.agree_to_end());
  ranks.cable.cut = false;
  CHECK(await_message(ranks.master).kind == Message::kHeard);
}

TEST_CASE("ranks that hear each other agree to end, but a worker that leaves first does not wait") {
  TwoRanks ranks(Seconds(60));
  CHECK_FALSE(ranks.worker.agree_to_end());
  CHECK(ranks.master.agree_to_end());
  CHECK(await_message(ranks.worker).kind == Message::kEnd);
  CHECK(ranks.worker.agree_to_end());
}

}  // namespace
}  // namespace eagl::runner
