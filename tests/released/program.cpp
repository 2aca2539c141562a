// A program written against eagl 1.0. It is built with that version's header, which is beside it
// and must never change, and with today's. It exits with the number of results that are wrong.
#include <cmath>
#include <eagl/eagl.hpp>
#include <stdexcept>

using namespace eagl;

// The released header left these names to its users.
struct Entry {};
struct Note {};
struct Result {};

int main() {
  const Options options{"glasso", 0.5, false, true, false, 1e-10, 4, 7};
  const std::vector<double> covariance = {2, -0.9, -0.9, 1};
  const auto wrong = [](double found, double expected) {
    return !(std::abs(found - expected) < 1e-8);
  };

  // With two variables, W is S + γI with its covariance soft-thresholded.
  const Summary one = fit(covariance, 2, 0.2, options);
  int failures = wrong(one.precision[1], 0.7 / (2.2 * 1.2 - 0.7 * 0.7)) + !one.converged +
                 (one.edges != 1) + !(one.kkt <= 1e-10) + !std::isnan(one.alpha);

  const std::vector<Summary> path = fit_path(covariance, 2, std::vector{0.2, 1.0}, options);
  failures += wrong(path[0].precision[1], one.precision[1]) + wrong(path[1].precision[0], 1.0 / 3);

  // These rows have the variances 2.5 and 3 and the covariance 2.5.
  const std::vector<double> rows = {2, 1, -2, -1, 1, 1, -1, -1, 2, 3, -2, -3, 1, 1, -1, -1};
  const Summary best = cross_validate(rows, 2, options);
  const double shrunk = 2.5 - best.gamma;
  failures +=
      wrong(best.precision[1], -shrunk / ((2.5 + best.gamma) * (3 + best.gamma) - shrunk * shrunk));

  try {
    fit(std::vector{1.0, 2.0, 2.0, 1.0}, 2, 0.1);
    return failures + 1;
  } catch (const std::invalid_argument&) {
    return failures;
  }
}
