#include "jobs/study/sampling.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "core/sample/correlations/correlations.hpp"
#include "core/sample/strata.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

std::optional<double> read_df(Section& model) {
  const std::optional<Value> df = model.get("df");
  if (!df || df->number == std::numeric_limits<double>::infinity()) {
    return std::nullopt;
  }
  if (!(df->number > 2 && df->number <= 1e6)) {
    reject(*df,
           "must be a number above 2, so that the t distribution has a finite covariance, and at "
           "most 1e6; or inf for Gaussian rows");
  }
  return df->number;
}

void require_companion(const Section& model, const char* key, const char* needed,
                       const char* example) {
  if (model.has(key) && !model.has(needed)) {
    reject(*model.table().find(key),
           fmt::format("does nothing by itself; add {} = {}", needed, example));
  }
}

void read_between(Section& model, const char* key, double least, double most, double& number) {
  if (const std::optional<Value> value = model.get(key)) {
    number = as_number(*value);
    if (number < least || number > most) {
      reject(*value, fmt::format("must be from {} to {}", least, most));
    }
  }
}

void read_dependence(Section& model, Sampling& sampling) {
  read_between(model, "autocorrelation", -0.999, 0.999, sampling.autocorrelation);
  if (const std::optional<Value> rows = model.get("rows_per_subject")) {
    sampling.rows_per_subject = as_integer(*rows, 1, kMostRows);
  }
  require_companion(model, "icc", "rows_per_subject", "10");
  read_between(model, "icc", 0, 0.999, sampling.icc);
}

void read_margins(Section& model, Sampling& sampling) {
  constexpr double kMostSkew = 20;
  if (const std::optional<Value> count = model.get("categories")) {
    sampling.categories = as_integer(*count, 0, kMostDeclaredLevels);
    if (sampling.categories == 1) {
      reject(*count, "must be at least 2, or 0 for continuous variables");
    }
  }
  read_between(model, "skew", -kMostSkew, kMostSkew, sampling.skew);
}

void read_gaps(Section& model, Sampling& sampling) {
  require_companion(model, "missing_by", "missing_rate", "0.1");
  if (const std::optional<Value> by = model.get("missing_by")) {
    sampling.missing_by_observed = as_text(*by) == "observed";
    if (!sampling.missing_by_observed && by->text != "chance") {
      reject(*by, R"(must be "chance" or "observed")");
    }
  }
  // The highest rows have twice the rate.
  read_between(model, "missing_rate", 0, sampling.missing_by_observed ? 0.5 : 0.95,
               sampling.missing_rate);
}

void read_networks(Section& model, Sampling& sampling) {
  if (const std::optional<Value> count = model.get("networks")) {
    sampling.networks = as_integer(*count, 1, kMostStrata);
  }
  for (const char* key : {"differing", "size_ratio"}) {
    require_companion(model, key, "networks", "3");
  }
  read_between(model, "differing", 0, 1, sampling.differing);
  read_between(model, "size_ratio", 1, 1000, sampling.size_ratio);
}

void read_lags(Section& model, Sampling& sampling) {
  constexpr double kUsualStrength = 0.25;
  sampling.lags.strength = kUsualStrength;
  require_companion(model, "lagged_strength", "lagged_edges", "1");
  read_between(model, "lagged_self", -0.999, 0.999, sampling.lags.self);
  read_between(model, "lagged_edges", 0, kMostLaggedVariables, sampling.lags.edges);
  read_between(model, "lagged_strength", 0.001, 1, sampling.lags.strength);
  if (sampling.lags.any() && (sampling.networks > 1 || sampling.autocorrelation != 0)) {
    reject(*model.table().find(sampling.networks > 1 ? "networks" : "autocorrelation"),
           "cannot be combined with lagged_self or lagged_edges; give it a [[model]] of its own");
  }
}

Contamination read_contamination(Section& model) {
  for (const char* key : {"outliers", "outlier_scale"}) {
    require_companion(model, key, "contamination", "0.05");
  }
  const std::optional<Value> share = model.get("contamination");
  if (!share) {
    return {};
  }

  const Value unit = model.get("outliers", text_value("rows"));
  const Value scale = model.get("outlier_scale", number_value(Contamination().scale));
  const Contamination contamination{
      .share = as_number(*share), .by_cell = as_text(unit) == "cells", .scale = as_number(scale)};
  if (contamination.share < 0 || contamination.share >= 1) {
    reject(*share, "must be a proportion, at least 0 and below 1");
  }
  if (!contamination.by_cell && unit.text != "rows") {
    reject(unit, R"(must be "rows" or "cells")");
  }
  if (contamination.scale <= 0 || contamination.scale > 1e6) {
    reject(scale, "must be above 0 and at most 1e6");
  }
  return contamination;
}

}  // namespace

std::int64_t Sampling::rows_of(std::int64_t n, std::int64_t network) const {
  const double power =
      network == 0 ? 0 : static_cast<double>(network) / static_cast<double>(networks - 1);
  return std::llround(static_cast<double>(n) * std::pow(size_ratio, power));
}

std::vector<std::string> sampling_keys() {
  return {"df",
          "contamination",
          "outliers",
          "outlier_scale",
          "autocorrelation",
          "rows_per_subject",
          "icc",
          "categories",
          "skew",
          "missing_rate",
          "missing_by",
          "networks",
          "differing",
          "size_ratio",
          "lagged_self",
          "lagged_edges",
          "lagged_strength"};
}

Sampling read_sampling(Section& model) {
  Sampling sampling{.df = read_df(model), .contamination = read_contamination(model)};
  read_dependence(model, sampling);
  read_margins(model, sampling);
  read_gaps(model, sampling);
  read_networks(model, sampling);
  read_lags(model, sampling);
  return sampling;
}

void define_sampling(Definitions& definitions, const std::string& prefix,
                     const Sampling& sampling) {
  const auto define = [&](const char* key, bool used, const auto& value) {
    if (used) {
      definitions[prefix + key] = fmt::format("{}", value);
    }
  };
  const Contamination& outliers = sampling.contamination;
  define("df", sampling.df.has_value(), sampling.df.value_or(0));
  define("contamination", outliers.share > 0, outliers.share);
  define("outliers", outliers.share > 0, outliers.by_cell ? "cells" : "rows");
  define("outlier_scale", outliers.share > 0, outliers.scale);
  define("autocorrelation", sampling.autocorrelation != 0, sampling.autocorrelation);
  define("rows_per_subject", sampling.rows_per_subject > 1, sampling.rows_per_subject);
  define("icc", sampling.rows_per_subject > 1, sampling.icc);
  define("categories", sampling.categories > 0, sampling.categories);
  define("skew", sampling.skew != 0, sampling.skew);
  define("missing_rate", sampling.missing_rate > 0, sampling.missing_rate);
  define("missing_by", sampling.missing_rate > 0,
         sampling.missing_by_observed ? "observed" : "chance");
  define("networks", sampling.networks > 1, sampling.networks);
  define("differing", sampling.networks > 1, sampling.differing);
  define("size_ratio", sampling.networks > 1, sampling.size_ratio);
  define("lagged_self", sampling.lags.any(), sampling.lags.self);
  define("lagged_edges", sampling.lags.any(), sampling.lags.edges);
  define("lagged_strength", sampling.lags.edges > 0, sampling.lags.strength);
}

}  // namespace eagl::jobs
