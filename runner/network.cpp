#include "runner/network.hpp"

#include <algorithm>
#include <utility>

#include "store/codec.hpp"
#include "store/directory.hpp"

namespace eagl::runner {
namespace {

// MPI moves data only while it is called, and needs several calls to open a connection.
constexpr std::chrono::milliseconds kTick{50};

// The last piece of a message has the message's kind as its tag.
enum WireTag : int { kPiece = 100, kHeartbeat, kAskToEnd, kReadyToEnd };

}  // namespace

Network::Network(Wire& wire, Seconds timeout, std::size_t piece_bytes)
    : wire_(wire),
      rank_(wire.rank()),
      size_(wire.size()),
      patience_(rank_ == 0 ? timeout : timeout / 2),
      beat_(timeout / kBeatsInTimeout),
      piece_bytes_(piece_bytes),
      ticked_(Clock::now()),
      beaten_(ticked_) {
  for (int other = 0; other < (rank_ == 0 ? size_ : 1); ++other) {
    if (other != rank_) {
      peers_[other] = {};
      wire_.post({other, kHeartbeat, store::host_name()});
    }
  }
  heart_ = std::thread([this] { keep_beating(); });
}

Network::~Network() {
  {
    const std::lock_guard guard(mutex_);
    stopping_ = true;
  }
  stopped_.notify_one();
  heart_.join();
}

std::string Network::host_of(int rank) const {
  const std::lock_guard guard(mutex_);
  return rank == rank_ ? store::host_name() : peers_.at(rank).host;
}

void Network::send(int to, Message message) {
  std::string bytes = store::encode(
      {{"", {{"numbers", std::move(message.numbers)}, {"texts", std::move(message.texts)}}}});
  if (to == rank_) {
    const std::lock_guard guard(mutex_);
    inbox_.push_back({to, message.kind, std::move(bytes)});
    return;
  }
  for (std::size_t start = 0; start < bytes.size(); start += piece_bytes_) {
    const bool last = bytes.size() - start <= piece_bytes_;
    Packet piece{to, last ? int{message.kind} : int{kPiece}, bytes.substr(start, piece_bytes_)};
    const std::lock_guard guard(mutex_);
    wire_.post(std::move(piece));
  }
}

std::optional<Message> Network::receive() {
  std::unique_lock guard(mutex_);
  tick();  // a busy rank might keep the other thread from the mutex
  while (inbox_.empty()) {
    if (!take_packet()) {
      return std::nullopt;
    }
  }
  const Packet packet = std::move(inbox_.front());
  inbox_.pop_front();
  guard.unlock();

  Message message{.kind = static_cast<Message::Kind>(packet.tag), .sender = packet.rank};
  if (!packet.bytes.empty()) {
    const Tables tables = store::decode(packet.bytes);
    message.numbers = values_of<Integers>(tables.at(""), "numbers");
    message.texts = values_of<Strings>(tables.at(""), "texts");
  }
  return message;
}

bool Network::agree_to_end() {
  std::unique_lock guard(mutex_);
  if (rank_ > 0) {
    return agreed_;
  }
  for (const auto& [other, peer] : peers_) {
    wire_.post({other, kAskToEnd, ""});
  }
  while (!std::ranges::all_of(peers_, [](const auto& one) { return one.second.ready_to_end; })) {
    if (std::ranges::any_of(peers_, [](const auto& one) { return one.second.silent; })) {
      return false;
    }
    stopped_.wait_for(guard, kShortestPause);
    while (take_packet()) {
    }
  }
  for (const auto& [other, peer] : peers_) {
    wire_.post({other, Message::kEnd, ""});
  }
  agreed_ = true;
  return true;
}

void Network::keep_beating() {
  std::unique_lock guard(mutex_);
  while (!stopped_.wait_for(guard, kTick, [this] { return stopping_; })) {
    while (take_packet()) {
      tick();
    }
    tick();
  }
}

// Returns whether there was one.
bool Network::take_packet() {
  std::optional<Packet> packet = wire_.poll();
  if (!packet) {
    return false;
  }
  const int sender = packet->rank;
  if (const auto peer = peers_.find(sender); peer != peers_.end()) {
    peer->second.quiet = {};
    if (std::exchange(peer->second.silent, false)) {
      inbox_.push_back({sender, Message::kHeard, ""});
    }
  }

  switch (packet->tag) {
    case kHeartbeat:
      peers_.at(sender).host = std::move(packet->bytes);
      break;
    case kAskToEnd:
      asked_to_end_ = true;
      wire_.post({sender, kReadyToEnd, ""});
      break;
    case kReadyToEnd:
      peers_.at(sender).ready_to_end = true;
      break;
    case kPiece:
      unfinished_[sender] += packet->bytes;
      break;
    default:
      if (auto earlier = unfinished_.extract(sender)) {
        packet->bytes = std::move(earlier.mapped() += packet->bytes);
      }
      agreed_ = agreed_ || packet->tag == Message::kEnd;
      inbox_.push_back(std::move(*packet));
  }
  return true;
}

// MPI must have no message under way when it ends. So kReadyToEnd is the last word of a worker, and
// kEnd that of rank 0. Heartbeats do not pile up for a rank that takes none.
void Network::tick() {
  const Clock::time_point now = Clock::now();
  if (now - ticked_ < kTick || agreed_) {
    return;
  }
  const Seconds passed = std::min<Seconds>(now - std::exchange(ticked_, now), beat_);
  const bool beating = now - beaten_ >= beat_ && !asked_to_end_;
  beaten_ = beating ? now : beaten_;

  for (auto& [other, peer] : peers_) {
    peer.quiet += passed;
    if (peer.quiet > patience_ && !std::exchange(peer.silent, true)) {
      inbox_.push_back({other, Message::kSilent, ""});
    }
    if (beating && !wire_.is_sending_to(other)) {
      wire_.post({other, kHeartbeat, store::host_name()});
    }
  }
}

}  // namespace eagl::runner
