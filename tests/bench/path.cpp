// Times one GLasso path on one core, certificates included. paths.py drives it.
//   bench_path COVARIANCE P TOL REPEATS ESTIMATES GAMMA...
// COVARIANCE holds P × P doubles. ESTIMATES gets, for each γ, a 64-bit count and that many Entry.
#include <tbb/global_control.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <string>

#include "core/solver/solver.hpp"
#include "host/host.hpp"

namespace {

std::vector<eagl::SparseSymmetric> solve_path(const std::vector<double>& covariance, int p,
                                              const std::vector<double>& gammas, double tol) {
  eagl::Problem problem{.size = p,
                        .covariance = eagl::CovarianceView::of_matrix(covariance.data(), p)};
  eagl::Solver solver;
  eagl::Solution solution;
  std::vector<eagl::SparseSymmetric> path;
  for (std::size_t k = 0; k < gammas.size(); ++k) {
    problem.lasso.lambda = gammas[k];
    problem.diagonal.assign(p, {.lasso = gammas[k]});
    solver.solve(problem, solution, k > 0 ? gammas[k] / gammas[k - 1] : 1, {.tol = tol}, solution);
    if (solution.status != eagl::Status::converged) {
      throw std::runtime_error("no convergence at gamma = " + std::to_string(gammas[k]));
    }
    path.push_back(solution.precision);
  }
  return path;
}

}  // namespace

int main(int count, char** words) try {
  const std::vector<std::string> arguments(words + 1, words + count);
  const int p = std::stoi(arguments.at(1));
  std::vector<double> gammas;
  for (std::size_t i = 5; i < arguments.size(); ++i) {
    gammas.push_back(std::stod(arguments[i]));
  }

  std::vector<double> covariance(static_cast<std::size_t>(p) * p);
  std::ifstream input(arguments[0], std::ios::binary);
  input.exceptions(std::ios::failbit);
  input.read(reinterpret_cast<char*>(covariance.data()), covariance.size() * sizeof(double));

  eagl::set_page_advice(eagl::host::ask_for_huge_pages);
  const tbb::global_control one_core(tbb::global_control::max_allowed_parallelism, 1);
  std::vector<eagl::SparseSymmetric> path;
  double fastest = std::numeric_limits<double>::infinity();
  for (int repeat = std::stoi(arguments.at(3)); repeat > 0; --repeat) {
    const auto start = std::chrono::steady_clock::now();
    path = solve_path(covariance, p, gammas, std::stod(arguments[2]));
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    fastest = std::min(fastest, taken.count());
  }

  std::ofstream output(arguments.at(4), std::ios::binary);
  for (const eagl::SparseSymmetric& estimate : path) {
    const std::uint64_t size = estimate.entries.size();
    output.write(reinterpret_cast<const char*>(&size), sizeof size);
    output.write(reinterpret_cast<const char*>(estimate.entries.data()),
                 size * sizeof(eagl::Entry));
  }
  std::cout << fastest << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
