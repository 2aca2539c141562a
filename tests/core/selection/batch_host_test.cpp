// A team and a store must change no bit of what estimate() gives alone.
#include "core/selection/batch_host.hpp"

#include <doctest/doctest.h>

#include <bit>
#include <condition_variable>
#include <cstring>
#include <map>
#include <mutex>
#include <thread>

#include "../objectives.hpp"
#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"
#include "core/selection/estimate.hpp"
#include "core/solver/solver.hpp"

namespace eagl::test {
namespace {

Sample sample_in_five_folds() {
  Sample sample{.rows = random_rows(60, 12, 4)};
  for (int row = 0; row < 60; ++row) {
    sample.folds.push_back(1 + row % 5);
  }
  return sample;
}

// GLasso, with its partial correlations as a further layer.
struct LayeredPath final : Path {
  LayeredPath(const Method& method, PathData& data)
      : lasso(make_sparse_path({.type = "glasso", .tol = method.tol}, data)) {}

  PointFit advance(double gamma) override { return lasso->advance(gamma); }
  const SparseSymmetric& precision() const override { return lasso->precision(); }
  void transfer(StateStream& stream) override { lasso->transfer(stream); }

  std::vector<LayerTable> layers() const override {
    LayerTable table = {.name = "partial", .layers = {{"r", LayerRole::partial_correlation}}};
    for (const auto& [row, column, value] : partial_correlations(precision())) {
      table.add({row, column}, {value});
    }
    return {table};
  }

  std::unique_ptr<Path> lasso;
};

Method layered_method() {
  Estimator declared = estimator_of({.type = "glasso"});
  declared.make_path = [](const Method& method, PathData& data) {
    return std::make_unique<LayeredPath>(method, data);
  };
  return {.type = "layered", .supplied = std::make_shared<const Estimator>(declared)};
}

std::vector<Method> one_of_each_path() {
  return {layered_method(),
          {.type = "glasso"},
          {.type = "eagl", .auto_alpha = true},
          {.type = "scad"},
          {.type = "eagl-plus"},
          {.type = "gridge", .sparsify = false},
          {.type = "gridge", .penalize_diagonal = false, .sparsify = false}};
}

// All but the timings.
std::vector<std::int64_t> bits_in(const MethodResult& result) {
  std::vector<std::int64_t> bits;
  const auto add = [&](std::initializer_list<double> values) {
    for (const double value : values) {
      bits.push_back(std::bit_cast<std::int64_t>(value));
    }
  };
  const auto add_matrix = [&](const SparseSymmetric& matrix) {
    for (const auto& [row, column, value] : matrix.entries) {
      add({1.0 * row, 1.0 * column, value});
    }
  };
  for (const Selection& selection : result.selections) {
    add({selection.gamma, selection.kkt});
    add_matrix(selection.precision);
    for (const LayerTable& table : selection.tables) {
      bits.push_back(std::ssize(table.name + table.layers.at(0).name));
      for (std::size_t k = 0; k < table.pairs.size(); ++k) {
        add({1.0 * table.pairs[k].row, 1.0 * table.pairs[k].column, table.layers[0].values[k]});
      }
    }
  }
  for (const Task& task : result.tasks) {
    add({1.0 * task.fold, task.gamma, task.trace, task.log_det, task.kkt, 1.0 * task.iterations});
  }
  for (const PathEstimate& point : result.path) {
    add_matrix(point.precision);
  }
  return bits;
}

// Takes every offer, and raises `stop` after so many of them.
struct MemoryStore final : PathStore {
  struct Stream final : StateStream {
    void bytes(void* data, std::size_t size) override {
      if (size > 0 && loading) {
        std::memcpy(data, held.data() + std::exchange(at, at + size), size);
      } else if (size > 0) {
        held.append(static_cast<char*>(data), size);
      }
    }
    std::string held;
    bool loading = false;
    std::size_t at = 0;
  };

  bool load(int fold, const Transfer& transfer) override {
    const std::lock_guard guard(mutex);
    Stream& stream = paths[fold];
    stream.loading = true;
    stream.at = 0;
    if (!stream.held.empty()) {
      transfer(stream);
    }
    return !stream.held.empty();
  }

  bool save(int fold, double /*seconds*/, const Transfer& transfer) override {
    const std::lock_guard guard(mutex);
    transfer(paths[fold] = {});
    if (++saves % 7 == 0) {
      stop = true;
    }
    return true;
  }

  std::mutex mutex;
  std::map<int, Stream> paths;
  std::size_t saves = 0;
  std::atomic<bool> stop = false;
};

TEST_CASE("a batch that is stopped again and again repeats no solve and changes no bit") {
  Sample sample = sample_in_five_folds();
  std::vector<Method> methods = one_of_each_path();
  SUBCASE("of plain rows") {}
  SUBCASE("of log-ratios") {
    sample.rows = sample.rows.leftCols(7).eval();
    sample.rows.colwise() -= sample.rows.rowwise().mean().eval();
    sample.log_ratios = true;
    methods = {{.type = "eagl"}, {.type = "adaptive"}};
  }
  for (const Method& method : methods) {
    for (const bool keep_path : {false, true}) {
      INFO(method.type, keep_path);
      SelectionOptions options = {.selectors = {Selector::cv, Selector::bic},
                                  .keep_path = keep_path};
      const MethodResult alone = estimate(sample, {&method, 1}, options)[0];

      MemoryStore store;
      const BatchHost host = {.store = &store};
      options.stop = &store.stop;
      options.host = &host;
      std::optional<MethodResult> resumed;
      int attempts = 0;
      for (; !resumed && attempts < 500; ++attempts) {
        store.stop = false;
        try {
          resumed = estimate(sample, {&method, 1}, options)[0];
        } catch (const Interrupted&) {
          continue;
        }
      }
      CHECK(attempts > 2);
      CHECK(bits_in(resumed.value_or(MethodResult())) == bits_in(alone));
      CHECK(store.saves <= alone.tasks.size() + 2);  // a closed form is found again for the end
    }
  }
}

// Takes a path only once the batch has been stopped, as a store of short paths does.
struct ReluctantStore final : PathStore {
  bool load(int fold, const Transfer& transfer) override { return kept.load(fold, transfer); }

  bool save(int fold, double seconds, const Transfer& transfer) override {
    if (stop) {
      return kept.save(fold, seconds, transfer);
    }
    stop = ++offers == offers_before_stop;
    return false;
  }

  int offers_before_stop = 0;
  MemoryStore kept;
  std::atomic<int> offers = 0;
  std::atomic<bool> stop = false;
};

TEST_CASE("a batch that is saved only when it stops keeps what a finished selector has chosen") {
  const Sample sample = sample_in_five_folds();
  const Method method = {.type = "glasso"};
  SelectionOptions options = {.selectors = {Selector::cv, Selector::bic}};
  const MethodResult alone = estimate(sample, {&method, 1}, options)[0];
  for (int offers = 1; offers + 6 < std::ssize(alone.tasks); ++offers) {
    ReluctantStore store;
    store.offers_before_stop = offers;
    const BatchHost host = {.store = &store};
    options.host = &host;
    options.stop = &store.stop;
    run_on_threads(1, [&] {
      CHECK_THROWS_AS(estimate(sample, {&method, 1}, options), Interrupted);
    });
    store.stop = false;
    CHECK(bits_in(estimate(sample, {&method, 1}, options)[0]) == bits_in(alone));
  }
}

// The last makes the fast scan give up.
std::vector<Method> methods_scanned_fast() {
  return {{.type = "glasso"}, {.type = "eagl"}, {.type = "glasso", .grid = {0.5, 0.1, 1e-7}}};
}

TEST_CASE("a fast scan that is stopped again and again changes no bit") {
  const Sample sample = sample_in_five_folds();
  const std::vector<Method> all = methods_scanned_fast();
  for (const auto methods : {std::span(all).first(2), std::span(all).last(1)}) {
    MemoryStore store;
    const BatchHost host = {.store = &store};
    std::vector<MethodResult> resumed;
    int attempts = 0;
    for (; resumed.empty() && attempts < 500; ++attempts) {
      store.stop = false;
      try {
        resumed = estimate(sample, methods,
                           {.scan = ScanChoice::fast, .stop = &store.stop, .host = &host});
      } catch (const Interrupted&) {
        continue;
      }
    }
    CHECK(attempts > 2);
    const std::vector<MethodResult> alone = estimate(sample, methods, {.scan = ScanChoice::fast});
    for (std::size_t m = 0; m < methods.size(); ++m) {
      CHECK(bits_in(resumed.at(m)) == bits_in(alone[m]));
      CHECK(alone[m].selections[0].notes.back().code ==
            (methods.size() > 1 ? "fast-scan" : "exact-scan"));
    }
  }
}

// With gaps, so that a chain has weights and missing values to save, or else with an item.
Sample sample_for_chains(bool with_item) {
  Sample sample{.rows = random_rows(60, 12, 4), .seed = 3};
  sample.rows(5, 2) = sample.rows(9, 7) = NAN;
  if (with_item) {
    sample.rows.col(0) = sample.rows.col(0).array().round().max(-2).min(2);
    sample.correlation = Correlation::polychoric;
    sample.ordinal.resize(12);
    sample.ordinal[0] = true;
  }
  return sample;
}

TEST_CASE("chains that are stopped again and again change no bit") {
  const Method method = {.type = "bayes", .sweeps = 110, .chains = 3};
  for (const bool with_item : {false, true}) {
    const Sample sample = sample_for_chains(with_item);
    MemoryStore store;
    const BatchHost host = {.store = &store};
    std::optional<MethodResult> resumed;
    int attempts = 0;
    for (; !resumed && attempts < 500; ++attempts) {
      store.stop = false;
      try {
        resumed = estimate(sample, {&method, 1}, {.stop = &store.stop, .host = &host})[0];
      } catch (const Interrupted&) {
        continue;
      }
    }
    CHECK(attempts > 20);
    CHECK(bits_in(resumed.value_or(MethodResult())) ==
          bits_in(estimate(sample, {&method, 1}, {})[0]));
    CHECK(store.saves == 3 * 110);
  }
}

TEST_CASE("chains report each sweep, and end at the last") {
  const Method method = {.type = "bayes", .sweeps = 20, .chains = 1};
  std::vector<int> reported;
  const BatchHost host = {.watch = [&](const ScanPlace& place) {
    CHECK(place.sweeps == 20);
    reported.push_back(place.sweeps_done);
  }};
  std::atomic<std::int64_t> scanned = 0;
  estimate(sample_for_chains(false), {&method, 1}, {.scanned = &scanned, .host = &host});
  CHECK((reported.size() == 21 && reported.back() == 20 && scanned == 20));
}

struct Mail {
  std::mutex mutex;
  std::condition_variable changed;
  std::vector<FoldStep> steps;
  std::map<int, std::vector<std::vector<PointFit>>> answers;
  std::map<int, std::vector<PairList>> pairs;
  std::map<int, std::string> chains;
  bool ended = false;
};

class ThreadTeam final : public Team {
 public:
  ThreadTeam(Mail& mail, int size, int member) : mail_(mail), size_(size), member_(member) {}

  int size() const override { return size_; }
  int member() const override { return member_; }

  void ask(const FoldStep& step) override {
    const std::lock_guard guard(mail_.mutex);
    mail_.steps.push_back(step);
    mail_.changed.notify_all();
  }

  void answer(int fold, const std::vector<PointFit>& fits) override {
    const std::lock_guard guard(mail_.mutex);
    mail_.answers[fold].push_back(fits);
    mail_.changed.notify_all();
  }

  std::vector<PointFit> await_answer(int fold) override {
    std::unique_lock guard(mail_.mutex);
    mail_.changed.wait(guard, [&] { return mail_.answers[fold].size() > taken_[fold]; });
    return mail_.answers[fold][taken_[fold]++];
  }

  void answer_chain(int chain, std::string draws) override {
    const std::lock_guard guard(mail_.mutex);
    mail_.chains[chain] = std::move(draws);
    mail_.changed.notify_all();
  }

  std::string await_chain(int chain) override {
    std::unique_lock guard(mail_.mutex);
    mail_.changed.wait(guard, [&] { return mail_.chains.contains(chain); });
    return mail_.chains[chain];
  }

  void answer_pairs(const PairList& pairs) override {
    const std::lock_guard guard(mail_.mutex);
    mail_.pairs[member_].push_back(pairs);
    mail_.changed.notify_all();
  }

  PairList await_pairs(int member) override {
    std::unique_lock guard(mail_.mutex);
    mail_.changed.wait(guard, [&] { return mail_.pairs[member].size() > taken_[-member]; });
    return mail_.pairs[member][taken_[-member]++];
  }

  FoldStep await_step() override {
    std::unique_lock guard(mail_.mutex);
    mail_.changed.wait(guard, [&] { return mail_.ended || mail_.steps.size() > taken_[0]; });
    if (mail_.ended) {
      throw Interrupted();
    }
    return mail_.steps[taken_[0]++];
  }

 private:
  Mail& mail_;
  int size_;
  int member_;
  std::map<int, std::size_t> taken_;
};

// Returns the mail, once the team has given the bits of one process.
std::unique_ptr<Mail> check_team(const Sample& sample, const Method& method, int size,
                                 ScanChoice scan = ScanChoice::exact) {
  INFO(method.type, size);
  auto mail = std::make_unique<Mail>();
  const auto as_member = [&](int member) {
    ThreadTeam team(*mail, size, member);
    const BatchHost host = {.team = &team};
    return estimate(sample, {&method, 1}, {.scan = scan, .host = &host})[0];
  };
  std::vector<std::jthread> others(size - 1);
  for (int member = 1; member < size; ++member) {
    others[member - 1] =
        std::jthread([&, member] { CHECK_THROWS_AS(as_member(member), Interrupted); });
  }
  CHECK(bits_in(as_member(0)) == bits_in(estimate(sample, {&method, 1}, {.scan = scan})[0]));

  const std::lock_guard guard(mail->mutex);
  mail->ended = true;
  mail->changed.notify_all();
  return mail;
}

TEST_CASE("a team of any size gives the bits of one process") {
  const Sample sample = sample_in_five_folds();
  for (const Method& method : one_of_each_path()) {
    for (const int size : {2, 4, 6}) {
      CHECK(check_team(sample, method, size)->answers.size() == 5 - 5 / size);
    }
  }
}

TEST_CASE("a team shares the fast scan, and gives the bits of one process") {
  for (const Method& method : methods_scanned_fast()) {
    for (const int size : {2, 6}) {
      const auto mail = check_team(sample_in_five_folds(), method, size, ScanChoice::fast);
      CHECK(mail->answers.size() == 5 - 5 / size);
    }
  }
}

TEST_CASE("a team shares the chains, and gives the bits of one process") {
  for (const int size : {2, 3}) {
    const Method method = {.type = "bayes", .sweeps = 30, .chains = 3};
    CHECK(check_team(sample_for_chains(false), method, size)->chains.size() == size - 1);
  }
}

TEST_CASE("a team shares the screening of many variables, even without folds") {
  const Sample sample{.rows = random_rows(100, kLargestKept + 1, 1)};
  const auto mail = check_team(sample, {.type = "glasso", .gamma = 1.0}, 3);
  for (const int member : {1, 2}) {
    CHECK(mail->pairs[member].at(0).value_or(std::vector<Entry>()).size() > 1000);
  }
}

}  // namespace
}  // namespace eagl::test
