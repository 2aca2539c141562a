#include "jobs/study/sampling.hpp"

#include <fmt/format.h>

#include <limits>

namespace eagl::jobs {
namespace {

std::optional<double> read_df(Section& model) {
  const std::optional<Value> df = model.get("df");
  if (!df || df->number == std::numeric_limits<double>::infinity()) {
    return std::nullopt;
  }
  if (!(df->number > 2 && df->number <= 1e6)) {
    reject(*df,
           "must be a number above 2, so that the rows have a covariance, and at most 1e6; or inf "
           "for Gaussian rows");
  }
  return df->number;
}

Contamination read_contamination(Section& model) {
  const std::optional<Value> share = model.get("contamination");
  if (!share) {
    for (const char* key : {"outliers", "outlier_scale"}) {
      if (model.has(key)) {
        reject(*model.table().find(key), "does nothing by itself; add contamination = 0.05");
      }
    }
    return {};
  }

  const Value unit = model.get("outliers", text_value("rows"));
  const Value scale = model.get("outlier_scale", number_value(Contamination().scale));
  const Contamination contamination{
      .share = as_number(*share), .by_cell = as_text(unit) == "cells", .scale = as_number(scale)};
  if (contamination.share < 0 || contamination.share >= 1) {
    reject(*share, "must be a share, at least 0 and below 1");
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

std::vector<std::string> sampling_keys() {
  return {"df", "contamination", "outliers", "outlier_scale"};
}

Sampling read_sampling(Section& model) {
  return {.df = read_df(model), .contamination = read_contamination(model)};
}

void define_sampling(Definitions& definitions, const std::string& prefix,
                     const Sampling& sampling) {
  if (sampling.df) {
    definitions[prefix + "df"] = fmt::format("{}", *sampling.df);
  }
  if (const auto& [share, by_cell, scale] = sampling.contamination; share > 0) {
    definitions[prefix + "contamination"] = fmt::format("{}", share);
    definitions[prefix + "outliers"] = by_cell ? "cells" : "rows";
    definitions[prefix + "outlier_scale"] = fmt::format("{}", scale);
  }
}

}  // namespace eagl::jobs
