#include "analysis/study/statistics.hpp"

#include <array>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace eagl::analysis {
namespace {

// Returns the functional, and replaces each value by its influence on it, up to a constant (the
// delta method). With z = (x − μ)/σ that is σz²/2 for σ, and z − (μ/σ)z²/2 for μ/σ.
double linearize(std::vector<double>& values, Functional functional) {
  const double mean = mean_of(values);
  if (functional == Functional::mean) {
    return mean;
  }

  const double deviation = deviation_of(values);
  const bool is_deviation = functional == Functional::deviation;
  for (double& value : values) {
    const double z = (value - mean) / deviation;
    value = is_deviation ? deviation * z * z / 2 : z - mean / deviation * z * z / 2;
  }
  return is_deviation ? deviation : mean / deviation;
}

Statistic with_errors(double estimate, std::span<const double> influences) {
  const double sd = deviation_of(influences);
  return {estimate, sd, sd / std::sqrt(std::ssize(influences)), std::ssize(influences)};
}

// The error is McKean and Schrader's, from the order statistics that bound a 95% interval.
Statistic median_of(std::vector<double> values) {
  constexpr double kNormalQuantile = 1.959963984540054;
  std::ranges::sort(values);
  const std::int64_t count = std::ssize(values);
  Statistic median{.mean = quantile(values, 0.5), .count = count};
  if (count > 1) {
    const auto n = static_cast<double>(count);
    const auto rank =
        std::max<std::int64_t>(std::lround((n + 1 - kNormalQuantile * std::sqrt(n)) / 2), 1);
    median.sd = quantile(values, 0.75) - quantile(values, 0.25);
    median.mcse = (values[count - rank] - values[rank - 1]) / (2 * kNormalQuantile);
  }
  return median;
}

}  // namespace

double Statistic::margin() const {
  if (count < 2) {
    return kNaN;
  }
  const boost::math::students_t law(static_cast<double>(count - 1));
  return boost::math::quantile(law, 0.975) * mcse;
}

Statistic summarize(std::span<const double> values, Functional functional) {
  std::vector<double> kept(values.begin(), values.end());
  std::erase_if(kept, [](double value) { return std::isnan(value); });
  if (functional == Functional::median) {
    return median_of(std::move(kept));
  }
  const double estimate = linearize(kept, functional);
  return with_errors(estimate, kept);
}

Statistic paired_difference(std::span<const double> first, std::span<const double> second,
                            Functional functional) {
  std::vector<double> a;
  std::vector<double> b;
  for (std::size_t k = 0; k < first.size(); ++k) {
    if (!std::isnan(first[k]) && !std::isnan(second[k])) {
      a.push_back(first[k]);
      b.push_back(second[k]);
    }
  }

  const double estimate = linearize(a, functional) - linearize(b, functional);
  for (std::size_t k = 0; k < a.size(); ++k) {
    a[k] -= b[k];
  }
  return with_errors(estimate, a);
}

std::vector<double> values_of(const Results& results, const Series& series,
                              const Measure& measure) {
  return mapped(series.rows, [&](auto row) { return results.rows().number(measure.column, row); });
}

Statistic summarize(const Results& results, const Series& series, const Measure& measure) {
  return summarize(values_of(results, series, measure), measure.functional);
}

Statistic paired_difference(const Results& results, const Series& first, const Series& second,
                            const Measure& measure) {
  const auto& replication = results.rows().integers("replication");
  std::vector<double> partners;
  auto partner = second.rows.begin();
  for (const std::size_t row : first.rows) {
    while (partner != second.rows.end() && replication[*partner] < replication[row]) {
      ++partner;
    }
    const bool paired = partner != second.rows.end() && replication[*partner] == replication[row];
    partners.push_back(paired ? results.rows().number(measure.column, *partner) : kNaN);
  }
  return paired_difference(values_of(results, first, measure), partners, measure.functional);
}

Verdict verdict_of(const Statistic& difference, Better better) {
  const double margin = difference.margin();
  if (better == Better::neither || std::isnan(margin)) {
    return Verdict::none;
  }
  if (std::abs(difference.mean) <= margin) {
    return Verdict::tie;
  }
  return (difference.mean > 0) == (better == Better::higher) ? Verdict::win : Verdict::loss;
}

std::string_view to_string(Verdict verdict) {
  constexpr std::array kWords = {"win", "loss", "tie", "none"};
  return kWords[static_cast<std::size_t>(verdict)];
}

double slope(std::span<const double> x, std::span<const double> y) {
  const double x_mean = mean_of(x);
  double products = 0;
  double squares = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    products += (x[k] - x_mean) * y[k];
    squares += (x[k] - x_mean) * (x[k] - x_mean);
  }
  return products / squares;
}

}  // namespace eagl::analysis
