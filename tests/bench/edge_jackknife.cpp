// Prints the jackknife's table in docs/edge-tests.md, on one thread:
//   bench_edge_jackknife [REPLICATIONS [SEED [WORD [P N]]]]
// Only the rows whose name has WORD in it are run, and with P and N only that size. The cells are
// the false share, the power and the coverage, and the times are those of the test alone.

#include <tbb/global_control.h>

#include <cstdio>
#include <ctime>
#include <string>
#include <vector>

#include "../core/inference/irregular_rows.hpp"

namespace {

using namespace eagl;
using namespace eagl::test;

struct Design {
  std::string name;
  Traits traits;
  Arguments arguments;
};

std::vector<Design> designs() {
  const auto option = [](const char* name, const char* value) {
    return Arguments::value_type(name, std::string(value));
  };
  const auto polychoric = option("correlation", "polychoric");
  const auto spearman = option("correlation", "spearman");
  const auto pairwise = option("missing", "pairwise");
  const auto em = option("missing", "em");
  const auto grouped = option("fold_by", "id");
  const auto within = option("subject", "id");
  const Arguments::value_type adjusted("adjust", std::vector<std::string>{"age", "site"});
  return {
      {"Gaussian rows", {}, {option("test", "jackknife")}},
      {"heavy tails", {"heavy"}, {}},
      {"skewed items, polychoric", {"items"}, {polychoric}},
      {"the same, factors of 5 items", {"items", "factors"}, {polychoric}},
      {"log-normal, Spearman", {"skewed"}, {spearman}},
      {"log-normal, Kendall", {"skewed"}, {option("correlation", "kendall")}},
      {"inputs drive outputs, Spearman", {"driven"}, {spearman}},
      {"gaps by chance, pairwise", {"gaps"}, {pairwise}},
      {"gaps at random, pairwise", {"at-random"}, {pairwise}},
      {"gaps at random, EM", {"at-random"}, {em}},
      {"items with gaps at random", {"items", "at-random"}, {polychoric, pairwise}},
      {"covariates, Spearman", {"covariates"}, {adjusted, spearman}},
      {"covariates and gaps, EM", {"covariates", "gaps"}, {adjusted, em}},
      {"covariates and items", {"covariates", "items"}, {adjusted, polychoric}},
      {"groups of 10 rows", {"subjects"}, {grouped}},
      {"unequal groups", {"subjects", "unequal"}, {grouped}},
      {"items, gaps and groups", {"items", "gaps", "subjects"}, {polychoric, pairwise, grouped}},
      {"within unequal subjects", {"subjects", "unequal", "own-levels"}, {within}},
      {"within 8 subjects' series", {"subjects", "few", "series", "own-levels"}, {within}},
      {"items and gaps within subjects",
       {"items", "gaps", "subjects", "own-levels"},
       {polychoric, pairwise, within}},
      {"series, AR(1) 0.6", {"series"}, {}},
      {"series, AR(1) 0.9", {"slow"}, {}},
      {"weekly seasons", {"seasons"}, {}},
      {"differenced noisy walks", {"walk"}, {option("transform", "difference")}},
      {"compositions", {"shares"}, {option("transform", "clr")}},
  };
}

SparseSymmetric graph_for(const Traits& traits, int p, RandomStream& random) {
  const int seed = static_cast<int>(random.below(1 << 30));
  if (traits.contains("factors")) {
    return factor_graph(p / 5, 5);
  }
  if (traits.contains("driven")) {
    return driven_graph(2 * p / 5, 3 * p / 5, 0.15, 0.35, seed);
  }
  return questionnaire_graph(p, random);
}

void print_cell(const Design& design, int p, int n, int replications, int seed) {
  TestRecord record;
  double milliseconds = 0;
  for (int replication = 0; replication < replications; ++replication) {
    RandomStream random(seed, design.name, {p, n, replication}, "");
    const SparseSymmetric truth = graph_for(design.traits, p, random);
    const PreparedFit fit =
        prepared_for_tests(draw_irregular(truth, n, design.traits, random), design.arguments);

    const std::clock_t start = std::clock();
    if (Notes notes; !why_untestable(fit.data.sample)) {
      record.add(test_sample(fit.data.sample, nullptr, notes), truth, 1.0 / replications);
    }
    milliseconds += 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / replications;
  }
  std::printf(" %.3f / %.2f / %.1f, %.0f ms", record.false_share, record.power,
              100 * record.coverage, milliseconds);
  if (record.tested < 0.995) {
    std::printf(", %.0f%% tested", 100 * record.tested);
  }
  std::printf(" |");
  std::fflush(stdout);
}

}  // namespace

int main(int argc, char** argv) try {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  const int replications = argc > 1 ? std::stoi(argv[1]) : 10;
  const int seed = argc > 2 ? std::stoi(argv[2]) : 1;
  std::vector<std::pair<int, int>> sizes = {{25, 250}, {25, 1000}, {100, 250}};
  if (argc > 5) {
    sizes = {{std::stoi(argv[4]), std::stoi(argv[5])}};
  }
  for (const Design& design : designs()) {
    if (argc <= 3 || design.name.find(argv[3]) != std::string::npos) {
      std::printf("| %s |", design.name.c_str());
      for (const auto& [p, n] : sizes) {
        try {
          print_cell(design, p, n, replications, seed);
        } catch (const InvalidInput&) {
          std::printf(" refused |");  // as EM is with too few rows
        }
      }
      std::printf("\n");
    }
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
