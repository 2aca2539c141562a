#include "concurrent_fits.hpp"

#include <algorithm>
#include <random>
#include <thread>
#include <vector>

#include "core/linalg/symmetric_ql.hpp"
#include "eagl/eagl.hpp"

namespace eagl::test {
namespace {

constexpr int kVariables = kLargestQl + 1;
constexpr int kRows = kVariables + 1;

std::vector<double> chain_rows() {
  std::mt19937 engine(1);
  std::normal_distribution<double> noise;
  std::vector<double> rows(std::size_t{kRows} * kVariables);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i] = noise(engine) + (i % kVariables > 0 ? 0.6 * rows[i - 1] : 0);
  }
  return rows;
}

}  // namespace

int wrong_concurrent_fits(const std::string& method) {
  const Options options{.method = method, .folds = 2};
  const std::vector<double> rows = chain_rows();

  // The threads go first, so that they also race for whatever the first call sets up.
  std::vector<Summary> fits(3);
  std::vector<std::thread> threads;
  threads.reserve(fits.size());
  for (Summary& fit : fits) {
    threads.emplace_back([&] { fit = cross_validate(rows, kVariables, options); });
  }
  for (std::thread& thread : threads) {
    thread.join();
  }

  const Summary alone = cross_validate(rows, kVariables, options);
  return static_cast<int>(std::count_if(fits.begin(), fits.end(), [&](const Summary& fit) {
    return !fit.converged || fit.gamma != alone.gamma || fit.kkt != alone.kkt ||
           fit.precision != alone.precision;
  }));
}

}  // namespace eagl::test
