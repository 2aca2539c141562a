#include "runner/team_link.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

#include "core/linalg/stop.hpp"

namespace eagl::runner {
namespace {

constexpr std::size_t kNumbersOfFit = 9;

void append_fit(std::vector<std::int64_t>& numbers, const PointFit& fit) {
  numbers.insert(numbers.end(),
                 {static_cast<std::int64_t>(fit.status), bits_of(fit.kkt), bits_of(fit.trace),
                  bits_of(fit.log_det), fit.edges, fit.iterations, bits_of(fit.seconds),
                  bits_of(fit.shortage.needed), bits_of(fit.shortage.free)});
}

PointFit fit_from(const std::int64_t* numbers) {
  return {.status = static_cast<eagl::Status>(numbers[0]),
          .kkt = from_bits(numbers[1]),
          .trace = from_bits(numbers[2]),
          .log_det = from_bits(numbers[3]),
          .edges = numbers[4],
          .iterations = static_cast<int>(numbers[5]),
          .seconds = from_bits(numbers[6]),
          .shortage = {from_bits(numbers[7]), from_bits(numbers[8])}};
}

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
      wake_(std::move(wake)) {}

void TeamLink::post(int member, Message message) {
  message.numbers.insert(message.numbers.begin(), number_);
  {
    const std::lock_guard guard(mutex_);
    outbox_.emplace_back(ranks_[member], std::move(message));
  }
  wake_();
}

void TeamLink::ask(const FoldStep& step) {
  Message message{Message::kStep, {step.point, bits_of(step.lambda)}};
  message.numbers.insert(message.numbers.end(), step.variants.begin(), step.variants.end());
  for (int other = 1; other < size(); ++other) {
    post(other, message);
  }
}

void TeamLink::answer(int fold, const std::vector<PointFit>& fits) {
  Message message{Message::kFits, {fold}};
  for (const PointFit& fit : fits) {
    append_fit(message.numbers, fit);
  }
  post(0, std::move(message));
}

void TeamLink::answer_pairs(const PairList& pairs) {
  constexpr std::size_t kPairsInMessage = 1'000'000;
  const std::size_t count = pairs ? pairs->size() : 0;
  for (std::size_t first = 0; first <= count; first += kPairsInMessage) {
    const std::size_t end = first + kPairsInMessage;
    Message message{Message::kPairs, {end <= count ? 1 : 0, pairs ? 0 : 1}};
    for (std::size_t k = first; pairs && k < std::min(end, count); ++k) {
      const auto& [row, column, value] = (*pairs)[k];
      message.numbers.insert(message.numbers.end(), {row, column, bits_of(value)});
    }
    post(0, std::move(message));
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
    throw std::runtime_error(failures_.at(rank));
  }
}

std::vector<PointFit> TeamLink::await_answer(int fold) {
  std::unique_lock guard(mutex_);
  await(ranks_[holder_of(fold)], guard, [&] { return !answers_[fold].empty(); });
  return take_front(answers_[fold]);
}

PairList TeamLink::await_pairs(int member) {
  std::unique_lock guard(mutex_);
  Share& share = shares_[ranks_[member]];
  await(ranks_[member], guard, [&] { return share.complete; });
  return std::exchange(share, {}).pairs;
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
                      from_bits(numbers.at(2)),
                      {numbers.begin() + 3, numbers.end()}});
  } else if (message.kind == Message::kFits) {
    std::vector<PointFit>& fits = answers_[static_cast<int>(numbers.at(1))].emplace_back();
    for (std::size_t at = 2; at + kNumbersOfFit <= numbers.size(); at += kNumbersOfFit) {
      fits.push_back(fit_from(&numbers[at]));
    }
  } else if (message.kind == Message::kPairs) {
    Share& share = shares_[message.sender];
    share.complete = numbers.at(1) == 0;
    if (numbers.at(2) != 0) {
      share.pairs.reset();
    }
    for (std::size_t at = 3; share.pairs && at + 3 <= numbers.size(); at += 3) {
      share.pairs->push_back({static_cast<int>(numbers[at]), static_cast<int>(numbers[at + 1]),
                              from_bits(numbers[at + 2])});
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
