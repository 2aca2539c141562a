// How often clean tables raise a caution, and what the checks cost beside a fit, on one thread.
// The argument "alarms" or "time" runs only that part.

#include "core/sample/cautions/cautions.hpp"

#include <tbb/global_control.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <functional>
#include <map>
#include <thread>

#include "../core/sample/cautions/clean_tables.hpp"
#include "core/sample/folds.hpp"
#include "core/selection/estimate.hpp"

namespace {

using namespace eagl;
using namespace eagl::test;

double least_cpu_milliseconds(int repeats, const std::function<void()>& work) {
  double least = INFINITY;
  for (int i = 0; i < repeats; ++i) {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, 1e3 * (std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

constexpr int kFirstSeed = 55'000;  // past those of the tests

void print_false_alarms() {
  std::puts("    n     p  tables  with a caution");
  for (const int n : {20, 50, 200, 1000, 5000}) {
    for (const int p : {3, 10, 25, 100, 500}) {
      const int tables = kCleanKinds * std::clamp(4'000'000 / (n * p + 10 * p * p), 10, 100);
      const std::vector<std::string> names = numbered_names(p);
      int raised = 0;
      std::map<std::string, int> causes;
      for (int seed = kFirstSeed; seed < kFirstSeed + tables; ++seed) {
        const Matrix rows = clean_table(n, p, seed);
        const Notes notes = find_cautions({.given = rows, .fitted = rows, .names = names}).notes;
        raised += notes.empty() ? 0 : 1;
        for (const Note& note : notes) {
          ++causes[note.code + " in kind " + std::to_string(seed % kCleanKinds)];
        }
      }
      std::printf("%5d %5d %7d %6d  %5.2f%%", n, p, tables, raised, 100.0 * raised / tables);
      for (const auto& [cause, count] : causes) {
        std::printf("  %s: %d", cause.c_str(), count);
      }
      std::puts("");
    }
  }
}

// Independent rows of other laws may rightly be called counts or items, but not dependent, copied
// or coded.
void print_alarms_of_other_laws() {
  using Law = std::function<double(double)>;
  const std::map<std::string, Law> laws = {
      {"items", [](double z) { return std::clamp(std::round(1.2 * z + 3.5), 1.0, 5.0); }},
      {"symptoms", [](double z) { return z > 1 ? 1.0 : 0.0; }},
      {"counts", [](double z) { return std::floor(std::exp(1.5 * z)); }},
      {"censored", [](double z) { return std::max(z, 0.0); }},
      {"heavy tails", [](double z) { return std::sinh(1.5 * z); }}};
  constexpr int kTables = 60;
  std::puts("law          tables  with dependent-rows, duplicate-rows or missing-code");
  for (const auto& [name, law] : laws) {
    int tables = 0;
    std::map<std::string, int> causes;
    for (const auto& [n, p] :
         {std::pair{30, 10}, {100, 5}, {100, 60}, {300, 25}, {2000, 10}, {2000, 25}}) {
      const std::vector<std::string> names = numbered_names(p);
      for (int k = 0; k < kTables; ++k) {
        const Matrix rows =
            factor_table(n, p, 1 + k % 3, k % 2 == 0 ? 0.5 : 0.8, kFirstSeed + tables++)
                .unaryExpr(law);
        for (const Note& note :
             find_cautions({.given = rows, .fitted = rows, .names = names}).notes) {
          if (note.code.ends_with("-rows") || note.code == "missing-code") {
            ++causes[note.code + " at " + std::to_string(n) + " x " + std::to_string(p)];
          }
        }
      }
    }
    std::printf("%-12s %6d", name.c_str(), tables);
    for (const auto& [cause, count] : causes) {
      std::printf("  %s: %d", cause.c_str(), count);
    }
    std::puts("");
  }
}

// A fit that is stopped at this CPU time gives an upper bound on the ratio.
constexpr double kLongestFit = 10;

double fit_milliseconds(const Sample& sample, const Method& method, bool& stopped) {
  std::atomic<bool> stop = false;
  const std::clock_t start = std::clock();
  std::thread watch([&] {
    while (!stop && std::clock() - start < kLongestFit * CLOCKS_PER_SEC) {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    stop = true;
  });
  const double time = least_cpu_milliseconds(sample.p() < 100 ? 10 : 1, [&] {
    try {
      estimate(sample, {&method, 1}, {.stop = &stop});
    } catch (const Interrupted&) {
      stopped = true;
    }
  });
  stop = true;
  watch.join();
  return time;
}

void print_time(int n, int p, const Method& method) {
  const Sample sample{
      .rows = Gaussian(paper_truth(1, p)).draw(n, stream(1)),
      .folds = method.gamma ? std::vector<int>{} : assign_folds(n, 5, {}, stream(2)),
      .scale = Scale::standardize};
  const std::vector<std::string> names = numbered_names(p);
  const double checks = least_cpu_milliseconds(p < 100 ? 50 : 3, [&] {
    find_cautions({.given = sample.rows, .fitted = sample.rows, .names = names});
  });
  bool stopped = false;
  const double fit = fit_milliseconds(sample, method, stopped);
  std::printf("%5d %6d  %-10s %10.3f %10.1f %7.2f%%%s\n", n, p,
              method.gamma ? "one gamma" : "five folds", checks, fit, 100 * checks / fit,
              stopped ? " at most: the fit was stopped" : "");
}

}  // namespace

int main(int argc, char** argv) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  const std::string_view part = argc > 1 ? argv[1] : "";
  if (part != "time") {
    print_false_alarms();
    print_alarms_of_other_laws();
  }
  if (part != "alarms") {
    std::puts("    n      p  fit        checks, ms    fit, ms   ratio");
    for (const auto& [n, p] :
         {std::pair{100, 25}, {2500, 25}, {100, 100}, {1000, 500}, {300, 2000}}) {
      print_time(n, p, {});
    }
    for (const int p : {5000, 10000}) {
      print_time(300, p, {.gamma = 0.7});
    }
  }
}
