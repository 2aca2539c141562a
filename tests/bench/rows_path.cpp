// Times one GLasso path from rows, screening and certificates included. genomes.py drives it.
//   bench_rows_path MODEL N P SOLVER POINTS DEGREE [OUTPUT]
// MODEL is a model's type. The path falls to the γ at which so many pairs of a variable have
// |S_ij| > γ, on average. OUTPUT.rows gets the N × P doubles, and OUTPUT.entries the last estimate.
#include <chrono>
#include <fstream>
#include <iostream>
#include <string>

#include "core/simulation/gaussian.hpp"
#include "core/simulation/models.hpp"
#include "core/solver/solver.hpp"
#include "core/solver/strong_pairs.hpp"
#include "host/host.hpp"

namespace eagl {
namespace {

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

template <class Value>
void write_values(const std::string& file, const Value* values, std::size_t count) {
  std::ofstream(file, std::ios::binary)
      .write(reinterpret_cast<const char*>(values), count * sizeof(Value));
}

double gamma_at_degree(const std::vector<Entry>& pairs, int p, double degree) {
  std::vector<float> sizes(pairs.size());
  std::ranges::transform(pairs, sizes.begin(), [](const Entry& at) { return std::abs(at.value); });
  const auto rank = static_cast<std::size_t>(degree * p / 2);
  std::ranges::nth_element(sizes, sizes.begin() + std::min(rank, sizes.size()), std::greater());
  return sizes.at(rank);
}

void time_path(const std::vector<std::string>& arguments) {
  const int n = std::stoi(arguments.at(1));
  const int p = std::stoi(arguments.at(2));
  const int points = std::stoi(arguments.at(4));
  const SolveOptions options{.solver = arguments[3] == "dense"    ? SolverChoice::dense
                                       : arguments[3] == "sparse" ? SolverChoice::sparse
                                                                  : SolverChoice::automatic};
  Matrix rows = Gaussian(true_precision({arguments[0]}, p, {1, "bench", {}, "model"}))
                    .draw(n, {1, "bench", {}, "rows"});
  for (auto column : rows.colwise()) {
    column.array() -= column.mean();
    column *= std::sqrt(n) / column.norm();
  }

  const double start = seconds_now();
  StrongPairs pairs;
  Problem problem{
      .size = p, .covariance = CovarianceView::of_rows(rows.data(), n, p), .pairs = &pairs};
  const double first = pairs.largest(problem.covariance, nullptr);
  const double screened = seconds_now();
  const double last = gamma_at_degree(pairs.known(), p, std::stod(arguments.at(5)));
  const double ratio = std::pow(last / first, 1.0 / (points - 1));

  Solver solver;
  Solution solution;
  for (int k = 0; k < points; ++k) {
    problem.lasso.lambda = first * std::pow(ratio, k);
    problem.diagonal.assign(p, {.lasso = problem.lasso.lambda});
    solver.solve(problem, solution, k > 0 ? ratio : 1, options, solution);
    if (solution.status != Status::converged) {
      throw std::runtime_error("no convergence at point " + std::to_string(k));
    }
  }
  std::cout.precision(17);
  std::cout << screened - start << ' ' << seconds_now() - screened << ' ' << first << ' '
            << problem.lasso.lambda << ' ' << edge_count(solution.precision) << ' '
            << solution.certificate.kkt << '\n';

  if (arguments.size() > 6) {
    const std::vector<Entry>& entries = solution.precision.entries;
    write_values(arguments[6] + ".rows", rows.data(), rows.size());
    write_values(arguments[6] + ".entries", entries.data(), entries.size());
  }
}

}  // namespace
}  // namespace eagl

int main(int count, char** words) try {
  eagl::set_page_advice(eagl::host::ask_for_huge_pages);
  eagl::time_path({words + 1, words + count});
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
