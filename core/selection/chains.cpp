#include "core/selection/chains.hpp"

#include <numeric>

#include "core/linalg/parallel.hpp"
#include "core/selection/posterior_selection.hpp"

namespace eagl {
namespace {

// Writes to a string, or reads back from one.
class PackedState final : public StateStream {
 public:
  PackedState() = default;
  explicit PackedState(std::string packed) : text(std::move(packed)), read_(0) {}

  void bytes(void* data, std::size_t size) override {
    if (read_) {
      *read_ += text.copy(static_cast<char*>(data), size, *read_);
    } else if (size > 0) {
      text.append(static_cast<const char*>(data), size);
    }
  }

  std::string text;

 private:
  std::optional<std::size_t> read_;
};

// One of the chains that this process holds.
class HeldChain {
 public:
  explicit HeldChain(int number) : number_(number) {}

  int number() const { return number_; }

  // Goes on from where the store has it, if it does. `report` is told how many sweeps were loaded,
  // and then of each that is computed.
  void run(const std::function<std::unique_ptr<bayes::Chain>()>& start, PathStore* store,
           const std::atomic<bool>* stop,
           const std::function<void(int loaded, int computed)>& report) {
    chain_ = start();
    bool touched = false;
    const auto load = [&](StateStream& stream) {
      touched = true;
      transfer(stream);
    };
    if (store != nullptr && store->load(number_, load)) {
      chain_->resume();
    } else if (touched) {
      seconds_ = 0;
      chain_ = start();
    }
    report(chain_->sweeps_done(), 0);

    while (!chain_->finished()) {
      const double spent = seconds_of([&] { chain_->sweep(stop); });
      seconds_ += spent;
      unsaved_seconds_ += spent;
      report(0, 1);
      save(store);
    }
  }

  void save(PathStore* store) {
    if (store != nullptr && unsaved_seconds_ > 0 &&
        store->save(number_, unsaved_seconds_, [&](StateStream& stream) { transfer(stream); })) {
      unsaved_seconds_ = 0;
    }
  }

  // What the leader needs of a finished chain.
  static void transfer_result(StateStream& stream, bayes::Draws& draws, double& seconds) {
    draws.transfer(stream);
    stream.value(seconds);
  }

  std::string packed_result() {
    PackedState packed;
    transfer_result(packed, chain_->draws(), seconds_);
    return std::move(packed.text);
  }

  void take_result(bayes::Draws& draws, double& seconds) {
    draws = std::move(chain_->draws());
    seconds = seconds_;
    chain_.reset();
  }

 private:
  void transfer(StateStream& stream) {
    chain_->transfer(stream);
    stream.value(seconds_);
  }

  int number_;
  std::unique_ptr<bayes::Chain> chain_;
  double seconds_ = 0;
  double unsaved_seconds_ = 0;
};

void run_held(std::vector<HeldChain>& held, const bayes::ObservedRows& observed, std::uint64_t seed,
              const Method& method, const SelectionOptions& options, const BatchHost& host) {
  const bool leads = host.team == nullptr || host.team->member() == 0;
  const auto began = std::chrono::steady_clock::now();
  std::atomic<std::int64_t> all_done = 0;
  std::atomic<std::int64_t> all_computed = 0;
  const auto report = [&](int loaded, int computed) {
    const std::int64_t done = all_done += loaded + computed;
    const std::int64_t timed = all_computed += computed;
    if (options.scanned != nullptr) {
      *options.scanned += loaded + computed;
    }
    if (leads && host.watch) {
      const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
      const auto left = static_cast<double>(method.sweeps * std::ssize(held) - done);
      host.watch(
          {.sweeps_done = static_cast<int>(done / std::ssize(held)),
           .sweeps = method.sweeps,
           .seconds_left = timed > 0 ? spent.count() * left / static_cast<double>(timed) : 0});
    }
  };
  for_each_index(held.size(), true, [&](std::size_t k) {
    const auto start = [&] {
      return std::make_unique<bayes::Chain>(observed, method.sweeps,
                                            RandomStream(seed, "", {held[k].number()}, "chain"));
    };
    held[k].run(start, host.store, options.stop, report);
  });
}

}  // namespace

MethodResult run_chains(const Sample& sample, const Method& method, const SelectionOptions& options,
                        const BatchHost& host) {
  Team* const team = host.team;
  const auto is_held = [&](int number) {
    return team == nullptr || team->holder_of(number) == team->member();
  };
  std::vector<HeldChain> held;
  for (int number = 0; number < method.chains; ++number) {
    if (is_held(number)) {
      held.emplace_back(number);
    }
  }

  const bayes::ObservedRows observed(sample);
  std::vector<bayes::Draws> draws(method.chains);
  std::vector<double> seconds(method.chains);
  try {
    run_held(held, observed, sample.seed, method, options, host);
    if (team != nullptr && team->member() > 0) {
      for (HeldChain& chain : held) {
        team->answer_chain(chain.number(), chain.packed_result());
      }
      team->await_step();  // none comes, so this ends when the leader has finished
    }
    for (int number = 0; number < method.chains; ++number) {
      if (!is_held(number)) {
        PackedState packed(team->await_chain(number));
        HeldChain::transfer_result(packed, draws[number], seconds[number]);
      }
    }
  } catch (const Interrupted&) {
    for (HeldChain& chain : held) {
      chain.save(host.store);
    }
    throw;
  }
  for (HeldChain& chain : held) {
    chain.take_result(draws[chain.number()], seconds[chain.number()]);
  }

  MethodResult result;
  Selection& selection = result.selections.emplace_back();
  const double pooling = seconds_of([&] {
    selection = posterior_selection(draws, observed, sample.scale, method, options.stop);
  });
  selection.seconds = selection.shared_seconds =
      std::accumulate(seconds.begin(), seconds.end(), pooling);
  result.tasks.push_back({.gamma = NAN,
                          .trace = NAN,
                          .log_det = NAN,
                          .edges = edge_count(on_graph(selection)),
                          .kkt = NAN,
                          .iterations = method.sweeps,
                          .seconds = selection.seconds});
  return result;
}

}  // namespace eagl
