#include "runner/team_link.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/linalg/stop.hpp"

namespace eagl::runner {
namespace {

template <typename Item>
Item take_front(std::deque<Item>& items) {
  Item front = std::move(items.front());
  items.pop_front();
  return front;
}

}  // namespace

TeamLink::TeamLink(std::int64_t number, std::vector<int> ranks, int own_rank,
                   std::function<void()> wake)
    : number_(number),
      ranks_(std::move(ranks)),
      member_(static_cast<int>(std::ranges::find(ranks_, own_rank) - ranks_.begin())),
      wake_(std::move(wake)),
      failing_rank_(own_rank) {}

void TeamLink::post(int member, Message message) {
  message.numbers.insert(message.numbers.begin(), number_);
  {
    const std::lock_guard guard(mutex_);
    outbox_.emplace_back(ranks_[member], std::move(message));
  }
  wake_();
}

void TeamLink::ask(const FoldStep& step) {
  Message message{Message::kStep,
                  {step.point, static_cast<int>(step.kind)},
                  {pack_values<double>(std::vector{step.lambda, step.second})}};
  message.numbers.insert(message.numbers.end(), step.variants.begin(), step.variants.end());
  for (int other = 1; other < size(); ++other) {
    post(other, message);
  }
}

void TeamLink::answer(int fold, const std::vector<PointFit>& fits) {
  post(0, {Message::kFits, {fold}, {pack_values<PointFit>(fits)}});
}

void TeamLink::answer_chain(int chain, std::string draws) {
  Message message{Message::kChain, {chain}};
  message.texts.push_back(std::move(draws));
  post(0, std::move(message));
}

void TeamLink::answer_pairs(const PairList& pairs) {
  constexpr std::size_t kPairsInMessage = 1'000'000;
  const std::span<const Entry> all = pairs ? *pairs : std::span<const Entry>();
  for (std::size_t first = 0; first <= all.size(); first += kPairsInMessage) {
    const auto some = all.subspan(first, std::min(kPairsInMessage, all.size() - first));
    const bool more = some.size() == kPairsInMessage;
    post(0, {Message::kPairs, {more, !pairs}, {pack_values(some)}});
  }
}

void TeamLink::leave(const std::string& failure) {
  if (member_ > 0 && !failure.empty()) {
    post(0, {Message::kLeft, {}, {failure}});
  }
  for (int other = 1; member_ == 0 && other < size(); ++other) {
    post(other, {Message::kLeft});
  }
}

void TeamLink::await(int rank, std::unique_lock<std::mutex>& guard,
                     const std::function<bool()>& arrived) {
  arrived_.wait(guard, [&] { return stop_ || arrived() || failures_.contains(rank); });
  throw_if_stopped(&stop_);
  if (!arrived()) {
    failing_rank_ = rank;
    throw std::runtime_error(failures_.at(rank));
  }
}

std::vector<PointFit> TeamLink::await_answer(int fold) {
  std::unique_lock guard(mutex_);
  await(ranks_[holder_of(fold)], guard, [&] { return !answers_[fold].empty(); });
  return take_front(answers_[fold]);
}

std::string TeamLink::await_chain(int chain) {
  std::unique_lock guard(mutex_);
  await(ranks_[holder_of(chain)], guard, [&] { return chains_.contains(chain); });
  return std::move(chains_.extract(chain).mapped());
}

PairList TeamLink::await_pairs(int member) {
  std::unique_lock guard(mutex_);
  ReceivedPairs& received = pairs_[ranks_[member]];
  await(ranks_[member], guard, [&] { return received.complete; });
  return std::exchange(received, {}).pairs;
}

FoldStep TeamLink::await_step() {
  std::unique_lock guard(mutex_);
  arrived_.wait(guard, [&] { return stop_ || !steps_.empty(); });
  throw_if_stopped(&stop_);
  return take_front(steps_);
}

void TeamLink::stop() {
  const std::lock_guard guard(mutex_);
  stop_ = true;
  arrived_.notify_all();
}

void TeamLink::deliver(const Message& message) {
  const std::vector<std::int64_t>& numbers = message.numbers;
  const std::lock_guard guard(mutex_);
  if (message.kind == Message::kStep) {
    steps_.push_back({static_cast<int>(numbers.at(1)),
                      unpack_values<double>(message.texts.at(0)).at(0),
                      {numbers.begin() + 3, numbers.end()},
                      static_cast<StepKind>(numbers.at(2)),
                      unpack_values<double>(message.texts.at(0)).at(1)});
  } else if (message.kind == Message::kFits) {
    answers_[static_cast<int>(numbers.at(1))].push_back(
        unpack_values<PointFit>(message.texts.at(0)));
  } else if (message.kind == Message::kChain) {
    chains_[static_cast<int>(numbers.at(1))] = message.texts.at(0);
  } else if (message.kind == Message::kPairs) {
    ReceivedPairs& received = pairs_[message.sender];
    received.complete = numbers.at(1) == 0;
    if (numbers.at(2) != 0) {
      received.pairs.reset();
    } else if (received.pairs) {
      std::ranges::copy(unpack_values<Entry>(message.texts.at(0)),
                        std::back_inserter(*received.pairs));
    }
  } else if (member_ == 0) {
    failures_[message.sender] = message.texts.at(0);
  } else {
    stop_ = true;
  }
  arrived_.notify_all();
}

void TeamLink::send_through(Transport& transport) {
  const std::lock_guard guard(mutex_);
  for (auto& [rank, message] : std::exchange(outbox_, {})) {
    transport.send(rank, std::move(message));
  }
}

}  // namespace eagl::runner
