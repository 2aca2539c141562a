#include "jobs/kinds/kinds.hpp"

#include "core/notes/suggestion.hpp"

namespace eagl::jobs {

const Kind& kind_named(const std::string& name) {
  static const std::vector<Kind> kinds = {
      {.name = "simulation",
       .keys = {"replications", "estimates", "reference", "n", "p", "truth", "metrics", "auc",
                "target_mcse", "model", "metric", "python", "rscript"},
       .make_job = simulation_job,
       .default_scale = Scale::none},
      {.name = "classification",
       .keys = {"replications", "estimates", "reference", "data", "name", "label", "positive",
                "train", "screen", "python", "rscript"},
       .make_job = classification_job,
       .needs_units = true},
      {.name = "portfolio",
       .keys = {"replications", "estimates", "reference", "data", "name", "window", "python",
                "rscript"},
       .make_job = portfolio_job},
      {.name = "fit", .keys = {"data"}, .make_job = fit_job}};

  std::vector<std::string> names;
  for (const Kind& kind : kinds) {
    if (kind.name == name) {
      return kind;
    }
    names.push_back(kind.name);
  }
  throw std::invalid_argument(unknown_name("kind", name, names));
}

}  // namespace eagl::jobs
