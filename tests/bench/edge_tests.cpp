// Prints the tables of docs/edge-tests.md, on one thread:
//   bench_edge_tests [REPLICATIONS [SEED [TABLE]]]
// TABLE is paper, noise, families, cliff, sizes, shapes or time. The default is all, with 10
// replications.

#include "core/inference/edge_tests.hpp"

#include <tbb/global_control.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "../core/draws.hpp"
#include "../core/inference/graphs.hpp"
#include "core/inference/p_values.hpp"
#include "core/sample/folds.hpp"
#include "core/selection/estimate.hpp"
#include "core/solver/solver.hpp"

namespace {

using namespace eagl;
using namespace eagl::test;

using Truth = std::function<SparseSymmetric(int seed)>;
using Distortion = std::function<void(Matrix& rows, RandomStream& stream)>;

struct Run {
  int replications = 10;
  int seed = 1;
};

struct Setting {
  std::string name;
  Truth truth;
  int n = 0;
  Distortion distort;
  int covariates = 0;
  bool rival = false;
  bool both_tests = false;  // also runs each test by name
};

// Means over the replications.
struct Discoveries {
  double false_share = 0;
  double true_edges = 0;
};

struct Score {
  Discoveries ours;
  Discoveries rival;
  Discoveries exact;
  Discoveries neighbours;
  double exact_share = 0;  // of the automatic choices
  double edge_coverage = 0;
  double other_coverage = 0;
};

// Janková and van de Geer's de-biased graphical lasso, 2Θ - ΘRΘ.
std::vector<double> debiased_q_values(const Matrix& correlations, int n) {
  Problem problem;
  problem.size = static_cast<int>(correlations.rows());
  problem.covariance = CovarianceView::of_matrix(correlations.data(), problem.size);
  problem.lasso.lambda = std::sqrt(std::log(problem.size) / n);
  problem.diagonal.resize(problem.size);
  Solution solution;
  Solver().solve(problem, solution, 1, {}, solution);

  const Matrix theta = to_dense(solution.precision);
  const Matrix debiased = 2 * theta - product(theta, product(correlations, theta));
  std::vector<double> p_values;
  for (int j = 0; j < problem.size; ++j) {
    for (int i = 0; i < j; ++i) {
      const double variance = (theta(i, i) * theta(j, j) + theta(i, j) * theta(i, j)) / n;
      p_values.push_back(std::erfc(std::abs(debiased(i, j)) / std::sqrt(2 * variance)));
    }
  }
  return benjamini_hochberg(p_values);
}

std::vector<double> q_values_of(const EdgeTests& tests) {
  std::vector<double> q_values(tests.pairs.size());
  std::ranges::transform(tests.pairs, q_values.begin(), &PairTest::q);
  return q_values;
}

void count(const std::vector<double>& q_values, const std::vector<bool>& is_edge, double weight,
           Discoveries& mean) {
  double found = 0;
  double right = 0;
  for (std::size_t k = 0; k < q_values.size(); ++k) {
    found += q_values[k] <= 0.05 ? 1 : 0;
    right += q_values[k] <= 0.05 && is_edge[k] ? 1 : 0;
  }
  mean.false_share += weight * (found - right) / std::max(found, 1.0);
  mean.true_edges += weight * right;
}

// Each replication draws its own graph, where that is random.
Score simulate(const Setting& setting, const Run& run) {
  Score score;
  const double weight = 1.0 / run.replications;
  for (int replication = 0; replication < run.replications; ++replication) {
    RandomStream random(run.seed, setting.name, {setting.n, replication}, "other");
    const SparseSymmetric truth = setting.truth(static_cast<int>(random.below(1 << 30)));
    Matrix rows = Gaussian(truth).draw(
        setting.n, RandomStream(run.seed, setting.name, {setting.n, replication}, "rows"));
    if (setting.distort) {
      setting.distort(rows, random);
    }
    rows = residuals_of(rows, setting.covariates, random);
    const Matrix correlations = correlations_of(rows);
    const SampleShape shape = measure_shape(rows, correlations);
    const auto test = [&](TestChoice choice) {
      return test_edges(correlations, setting.n, setting.covariates, nullptr, shape, choice);
    };
    const EdgeTests tests = test(TestChoice::automatic);

    const Matrix rho = true_partial_correlations(truth);
    std::vector<bool> is_edge;
    Eigen::Array2d pairs = Eigen::Array2d::Zero();
    Eigen::Array2d covered = Eigen::Array2d::Zero();
    for (const PairTest& pair : tests.pairs) {
      const double value = rho(pair.row, pair.column);
      is_edge.push_back(value != 0);
      pairs(value != 0 ? 0 : 1) += 1;
      covered(value != 0 ? 0 : 1) += pair.lower <= value && value <= pair.upper ? 1 : 0;
    }
    score.edge_coverage += weight * covered(0) / pairs(0);
    score.other_coverage += weight * covered(1) / pairs(1);
    score.exact_share += tests.test == TestChoice::exact ? weight : 0;
    count(q_values_of(tests), is_edge, weight, score.ours);
    if (setting.both_tests) {
      for (const auto& [choice, mean] : {std::pair{TestChoice::exact, &score.exact},
                                         {TestChoice::neighbours, &score.neighbours}}) {
        count(q_values_of(choice == tests.test ? tests : test(choice)), is_edge, weight, *mean);
      }
    }
    if (setting.rival) {
      count(debiased_q_values(correlations, setting.n), is_edge, weight, score.rival);
    }
  }
  return score;
}

Truth paper_model(int number, int p) {
  return [=](int seed) { return number == 0 ? sparse_identity(p) : paper_truth(number, p, seed); };
}

Score print_row(Setting setting, const Run& run) {
  setting.rival = true;
  const Score score = simulate(setting, run);
  std::printf("| %s | %d | %.3f | %.0f | %.3f | %.0f | %.1f | %.1f |\n", setting.name.c_str(),
              setting.n, score.ours.false_share, score.ours.true_edges, score.rival.false_share,
              score.rival.true_edges, 100 * score.edge_coverage, 100 * score.other_coverage);
  return score;
}

void print_heading() {
  std::puts(
      "\n| graph | n | false | found | de-biased: false | found | edges covered, % | others, % |");
}

void paper_table(const Run& run) {
  print_heading();
  Eigen::ArrayXd ratios(11);
  Index filled = 0;
  for (const int n : {100, 400}) {
    for (int model = 0; model <= 7; ++model) {
      const std::string name = model == 0 ? "noise" : "model " + std::to_string(model);
      const Score score = print_row({.name = name, .truth = paper_model(model, 200), .n = n}, run);
      if (model > 0 && (n == 400 || model <= 4)) {
        ratios(filled++) = score.ours.true_edges / score.rival.true_edges;
      }
    }
  }
  std::printf("true edges over the de-biased test's: geometric mean %.2f, least %.2f\n",
              std::exp(ratios.log().mean()), ratios.minCoeff());
}

// The samples of the paper's table, and nine times as many more. On noise the tests of the plain
// correlations are exact, so they show what chance alone does in these samples.
void noise_table(const Run& run) {
  std::puts("\n| n | samples of noise | with any edge | by plain correlations |");
  const Gaussian noise(sparse_identity(200));
  for (const int n : {100, 400}) {
    int ours = 0;
    int plain = 0;
    for (int samples = 1; samples <= 10 * run.replications; ++samples) {
      const Matrix rows = noise.draw(n, RandomStream(run.seed, "noise", {n, samples - 1}, "rows"));
      const Matrix correlations = correlations_of(rows);
      const SampleShape shape = measure_shape(rows.rowwise() - rows.colwise().mean(), correlations);
      double least = 1;
      std::vector<double> p_values;
      for (const PairTest& pair : test_edges(correlations, n, 0, nullptr, shape).pairs) {
        const double r = correlations(pair.row, pair.column);
        p_values.push_back(student_p_value(r * std::sqrt((n - 2) / (1 - r * r)), n - 2));
        least = std::min(least, pair.q);
      }
      ours += least <= 0.05 ? 1 : 0;
      plain += std::ranges::min(benjamini_hochberg(p_values)) <= 0.05 ? 1 : 0;
      if (samples == run.replications || samples == 10 * run.replications) {
        std::printf("| %d | %d | %d | %d |\n", n, samples, ours, plain);
      }
    }
  }
}

void families_table(const Run& run) {
  print_heading();
  for (const int n : {100, 400}) {
    print_row({.name = "lattice", .truth = [](int) { return lattice_graph(10, 20); }, .n = n}, run);
    print_row({.name = "causal", .truth = [](int seed) { return causal_graph(200, seed); }, .n = n},
              run);
    print_row({.name = "factors", .truth = [](int) { return factor_graph(40, 5); }, .n = n}, run);
  }
  print_row({.name = "lattice, p = 64", .truth = [](int) { return lattice_graph(8, 8); }, .n = 120},
            run);
}

// Graphs on which one of the two tests is far stronger than the other, and noise.
std::vector<Setting> uneven_settings() {
  return {
      {.name = "20 inputs drive 40 outputs",
       .truth = [](int seed) { return driven_graph(20, 40, 0.15, 0.35, seed); }},
      {.name = "5 totals beside 19 items each",
       .truth = [](int) { return total_score_graph(5, 19); }},
      {.name = "random, density 0.3",
       .truth = [](int seed) { return signed_random_graph(60, 0.3, seed); }},
      {.name = "10 factors of 10 items", .truth = [](int) { return factor_graph(10, 10, 0.5); }},
      {.name = "noise, p = 20", .truth = paper_model(0, 20)}};
}

void print_choices(const std::vector<Setting>& settings,
                   const std::function<std::vector<int>(int p)>& sizes, const Run& run) {
  std::puts("\n| graph | n | exact: false / found | neighbours | auto | auto is exact, % |");
  for (Setting setting : settings) {
    setting.both_tests = true;
    for (const int n : sizes(setting.truth(1).size)) {
      setting.n = n;
      const Score score = simulate(setting, run);
      std::printf("| %s | %d |", setting.name.c_str(), n);
      for (const Discoveries& mean : {score.exact, score.neighbours, score.ours}) {
        std::printf(" %.3f / %.0f |", mean.false_share, mean.true_edges);
      }
      std::printf(" %.0f |\n", 100 * score.exact_share);
    }
  }
}

// On either side of n = 4p, where the default changes.
void cliff_table(const Run& run) {
  print_choices(uneven_settings(),
                [](int p) {
                  return std::vector{4 * p - 1, 4 * p};
                },
                {.replications = 2 * run.replications, .seed = run.seed});
}

void sizes_table(const Run& run) {
  print_choices(
      uneven_settings(),
      [](int p) {
        return std::vector{6 * p / 5, 3 * p / 2, 2 * p, 3 * p, 6 * p, 10 * p, 20 * p, 20 * p + 1};
      },
      run);
}

// Divides each row, or each value, by the root of a χ².
Distortion student(int df, bool whole_rows) {
  return [=](Matrix& rows, RandomStream& random) {
    Vector normals(df);
    for (Index i = 0; i < rows.rows(); ++i) {
      for (Index j = 0; j < rows.cols(); ++j) {
        if (j == 0 || !whole_rows) {
          random.fill_normal({normals.data(), normals.data() + df});
        }
        rows(i, j) /= normals.norm();
      }
    }
  };
}

Distortion each_value(double (*transform)(double)) {
  return [=](Matrix& rows, RandomStream&) { rows = rows.unaryExpr(transform); };
}

// A transformed margin changes the Pearson partial correlations, so those run on noise alone.
void shapes_table(const Run& run) {
  const auto likert = [](double x) { return std::clamp(std::ceil(x / 0.6), 0.0, 4.0); };
  const auto lognormal = [](double x) { return std::exp(x); };
  const std::vector<std::pair<int, Setting>> settings = {
      {0, {.name = "noise"}},
      {1, {.name = "model 1"}},
      {0, {.name = "noise, 10 covariates", .covariates = 10}},
      {1, {.name = "model 1, 10 covariates", .covariates = 10}},
      {0, {.name = "noise, t rows with 5 df", .distort = student(5, true)}},
      {1, {.name = "model 1, t rows with 5 df", .distort = student(5, true)}},
      {1, {.name = "model 1, t rows with 8 df", .distort = student(8, true)}},
      {0, {.name = "noise, t margins with 3 df", .distort = student(3, false)}},
      {0, {.name = "noise, log-normal", .distort = each_value(lognormal)}},
      {0, {.name = "noise, skewed 5-point scale", .distort = each_value(likert)}}};
  std::puts("\n| false / found | p = 5, n = 30 | 50, 30 | 25, 1000 | 100, 200 |");
  for (auto [model, setting] : settings) {
    std::printf("| %s |", setting.name.c_str());
    for (const auto& [p, n] : {std::pair{5, 30}, {50, 30}, {25, 1000}, {100, 200}}) {
      setting.truth = paper_model(model, p);
      setting.n = n;
      const Score score =
          simulate(setting, {.replications = 4 * run.replications, .seed = run.seed});
      std::printf(" %.3f / %.0f |", score.ours.false_share, score.ours.true_edges);
    }
    std::puts("");
  }
}

double least_cpu_milliseconds(int repeats, const std::function<void()>& work) {
  double least = INFINITY;
  for (int i = 0; i < repeats; ++i) {
    const std::clock_t start = std::clock();
    work();
    least = std::min(least, 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

// The fit is estimate() with its defaults, without reading or writing files.
void time_row(int model, int p, int n, const Run& run) {
  RandomStream random = stream(run.seed);
  const Sample sample{
      .rows = residuals_of(Gaussian(paper_truth(model, p)).draw(n, random), 0, random),
      .folds = assign_folds(n, 5, {}, random),
      .scale = Scale::standardize};
  const Method method;
  const int repeats = p > 200 ? 1 : 3;
  const double fit = least_cpu_milliseconds(repeats, [&] { estimate(sample, {&method, 1}, {}); });
  const double tests = least_cpu_milliseconds(repeats, [&] {
    const Matrix correlations = correlations_of(sample.rows);
    test_edges(correlations, n, 0, nullptr, measure_shape(sample.rows, correlations));
  });
  std::printf("| %d | %d | %d | %.0f | %.0f | %.0f%% |\n", model, p, n, fit, tests,
              100 * tests / fit);
}

void time_table(const Run& run) {
  std::puts("\n| model | p | n | fit, ms | tests, ms | added |");
  for (const int n : {100, 400}) {
    for (int model = 1; model <= 7; ++model) {
      time_row(model, 200, n, run);
    }
  }
  time_row(1, 200, 1000, run);
  time_row(5, 200, 1000, run);
  time_row(1, 1000, 100, run);
  time_row(1, 1000, 400, run);
  time_row(7, 1000, 400, run);
}

}  // namespace

int main(int argc, char** argv) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  const Run run{.replications = argc > 1 ? std::stoi(argv[1]) : 10,
                .seed = argc > 2 ? std::stoi(argv[2]) : 1};
  for (const auto& [name, print] : {std::pair{"paper", &paper_table},
                                    {"noise", &noise_table},
                                    {"families", &families_table},
                                    {"cliff", &cliff_table},
                                    {"sizes", &sizes_table},
                                    {"shapes", &shapes_table},
                                    {"time", &time_table}}) {
    if (argc <= 3 || std::string(argv[3]) == name) {
      print(run);
    }
  }
}
