// Times one joint solve from a cold start on one core, with its certificate. networks.py drives it.
//   bench_joint COVARIANCES P K PENALTY LASSO JOINT TOL REPEATS ESTIMATES WEIGHT...
// COVARIANCES and ESTIMATES each hold K × P × P doubles. PENALTY is as the option `joint` has it.
#include <tbb/global_control.h>

#include <fstream>
#include <iostream>
#include <string>

#include "core/estimators/path.hpp"
#include "core/linalg/matrix.hpp"
#include "core/solver/joint/joint_solver.hpp"

int main(int count, char** words) try {
  const std::vector<std::string> arguments(words + 1, words + count);
  const int p = std::stoi(arguments.at(1));
  const std::string& penalty = arguments.at(3);
  std::vector<eagl::Matrix> covariances(std::stoi(arguments.at(2)), eagl::Matrix(p, p));
  eagl::JointProblem problem{.size = p,
                             .penalty = {penalty == "group"   ? eagl::Coupling::group
                                         : penalty == "chain" ? eagl::Coupling::chain
                                                              : eagl::Coupling::fused,
                                         std::stod(arguments.at(4)), std::stod(arguments.at(5))},
                             .fuses_diagonal = penalty == "fused-all"};
  const auto bytes = static_cast<std::streamsize>(sizeof(double)) * p * p;
  std::ifstream input(arguments[0], std::ios::binary);
  input.exceptions(std::ios::failbit);
  for (eagl::Matrix& covariance : covariances) {
    input.read(reinterpret_cast<char*>(covariance.data()), bytes);
    problem.weights.push_back(std::stod(arguments.at(9 + problem.covariances.size())));
    problem.covariances.push_back(covariance.data());
  }

  const tbb::global_control one_core(tbb::global_control::max_allowed_parallelism, 1);
  eagl::JointSolution solution;
  double fastest = HUGE_VAL;
  for (int repeat = std::stoi(arguments.at(7)); repeat > 0; --repeat) {
    fastest = std::min(fastest, eagl::seconds_of([&] {
                         solution = eagl::JointSolver(problem).solve({std::stod(arguments[6])});
                       }));
  }
  if (solution.status != eagl::Status::converged) {
    throw std::runtime_error("no convergence: kkt " + std::to_string(solution.kkt));
  }

  std::ofstream output(arguments.at(8), std::ios::binary);
  for (const eagl::SparseSymmetric& precision : solution.precisions) {
    output.write(reinterpret_cast<const char*>(eagl::to_dense(precision).data()), bytes);
  }
  std::cout << solution.sweeps << ' ' << fastest << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
