// Three variables in a chain: the first and the last are correlated only through the middle one.
#include <eagl/eagl.hpp>
#include <iostream>

int main() {
  const std::vector<double> covariance = {1, 0.6, 0.36, 0.6, 1, 0.6, 0.36, 0.6, 1};
  const eagl::Summary summary = eagl::fit(covariance, 3, 0.5, {.method = "eagl", .alpha = 0.5});

  std::cout << summary.edges << " edges, certificate " << summary.kkt << '\n';
  return summary.converged ? 0 : 1;
}
