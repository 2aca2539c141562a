#include "jobs/fit/job.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/dense.hpp"
#include "core/sample/folds.hpp"
#include "jobs/cost.hpp"
#include "jobs/definitions.hpp"
#include "jobs/fit/input.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/document.hpp"

namespace eagl::jobs {
namespace {

// Not the file's name: the same values under another name are the same fit.
constexpr const char* kModel = "data";

// The local FDR learns its null law from the pairs, and needs a few hundred of them.
constexpr Index kFewestToSparsify = 20;

bool is_singular(Sample sample) {
  if (sample.rows.size() > 0 && sample.n() <= sample.p() && !sample.rows.hasNaN()) {
    return true;
  }
  sample.scale = Scale::correlation;
  Matrix correlations;
  compute_covariance(make_fold(sample, 0), correlations);
  const Vector values = eigenvalues(correlations);
  return values(0) <= values.maxCoeff() * static_cast<double>(sample.p()) * 4 *
                          std::numeric_limits<double>::epsilon();
}

class FitJob final : public Job {
 public:
  explicit FitJob(const FitRequest& request) : request_(request), method_(request.method) {
    selection_.selectors = {request.selector};
    selection_.ebic_xi = request.ebic_xi.value_or(selection_.ebic_xi);
    folds_ = needs_folds(method_, selection_.selectors) ? static_cast<int>(request.folds) : 0;
    if (folds_ > 0 && request.input == Input::covariance) {
      throw std::invalid_argument(
          "this fit needs folds, and a covariance matrix has no rows to split; " + without_folds());
    }

    input_ = read_fit_input(request, folds_);
    complete_method();
    refuse_unsolvable();

    Sample& sample = input_.sample;
    if (takes_option(method_.type, "sparsify") && method_.sparsify &&
        sample.p() < kFewestToSparsify) {
      input_.warnings.push_back(
          fmt::format("with under {} variables, the local FDR may drop even strong edges; try "
                      "--no-sparsify, or a sparse method such as eagl",
                      kFewestToSparsify));
    }
    if (folds_ > 0) {
      sample.folds = assign_folds(static_cast<int>(sample.n()), folds_, {},
                                  RandomStream(request.seed, kModel, {sample.n()}, "folds"));
    }
    plan_ = {{{kModel, sample.n(), sample.p()}}, {1}, {{method_.type}}, {method_.type}};
  }

  void log() const {
    for (const std::string& remark : input_.remarks) {
      spdlog::info("{}: {}", input_.source, remark);
    }
    for (const std::string& warning : input_.warnings) {
      spdlog::warn("{}: {}", input_.source, warning);
    }
  }

  const Plan& plan() const override { return plan_; }

  Cost cost(std::size_t /*setting*/, std::size_t /*family*/) const override {
    return family_cost({&method_, 1}, selection_, folds_, input_.sample.n(), input_.sample.p(), 1);
  }

  Definitions definitions() const override {
    const Sample& sample = input_.sample;
    const Matrix& values = sample.rows.size() > 0 ? sample.rows : sample.covariance;
    Definitions definitions = {{"kind", "fit"},
                               {"data", hash_of(std::span(values.data(), values.size()))},
                               {"variables", hash_of(input_.names)},
                               {"input", input_name()},
                               {"n", std::to_string(sample.n())},
                               {"scale", request_.scale},
                               {"method", method_.type}};
    if (folds_ > 0) {
      definitions["seed"] = std::to_string(request_.seed);
    }
    define_method(definitions, method_.type, method_, selection_, folds_);
    return definitions;
  }

  std::map<std::string, std::string> attributes() const override {
    std::string study = fmt::format(
        "kind = \"fit\"\ndata = {}\ninput = \"{}\"\nmissing = \"{}\"\ntransform = \"{}\"\n"
        "scale = \"{}\"\nseed = {}\n\n[[method]]\n",
        to_toml(text_value(input_.source)), input_name(), request_.pairwise ? "pairwise" : "drop",
        request_.nonparanormal ? "nonparanormal" : "none", request_.scale, request_.seed);

    Definitions options;
    define_method(options, method_.type, method_, selection_, folds_);
    for (const auto& [key, value] : options) {
      const bool bare = value == "true" || value == "false" || value.starts_with('[') ||
                        value.find_first_not_of("0123456789.e+-") == std::string::npos;
      study += fmt::format("{} = {}\n", key.substr(key.rfind('.') + 1),
                           bare ? value : to_toml(text_value(value)));
    }
    return {{"kind", "fit"}, {"study", study}};
  }

  Tables study_tables() const override {
    std::vector<std::string> notes = input_.remarks;
    notes.insert(notes.end(), input_.warnings.begin(), input_.warnings.end());
    return {{"variables", {{"name", input_.names}}}, {"notes", {{"text", notes}}}};
  }

  Tables setting_tables(std::size_t /*setting*/) const override { return {}; }

  std::vector<Outcome> run(const Batch& batch, const std::atomic<bool>& stop) const override {
    SelectionOptions selection = selection_;
    selection.stop = &stop;
    return outcomes_of(batch.methods, [&](const std::vector<std::string>& /*methods*/) {
      const MethodResult result = estimate(input_.sample, {&method_, 1}, selection).front();
      const Selection& selected = result.selections.front();
      if (selected.status == Status::converged && !selected.positive_definite) {
        spdlog::warn("the sparsified estimate is not positive definite; that of --no-sparsify is");
      }
      std::vector<Outcome> outcomes;
      outcomes.push_back(to_outcome(method_.type, result, true));
      return outcomes;
    });
  }

 private:
  const char* input_name() const {
    return request_.input == Input::covariance ? "covariance" : "data";
  }

  std::string without_folds() const {
    if (!needs_folds(method_, std::vector{Selector::ebic})) {
      return "try --select ebic or --gamma in place of --select cv";
    }
    return method_.auto_alpha
               ? "try a number in place of --alpha auto"
               : "try another method, since " + method_.type + " always cross-validates";
  }

  // Adds what depends on the variables.
  void complete_method() {
    if (!request_.weights.empty()) {
      method_.weights =
          std::make_shared<const std::vector<double>>(read_weights(request_.weights, input_));
    }
    if (method_.target.size() > 1 && method_.target.size() == input_.columns_read) {
      method_.target.clear();
      for (const std::size_t j : input_.kept) {
        method_.target.push_back(request_.method.target[j]);
      }
    }
    validate(method_, input_.sample.p());
  }

  void refuse_unsolvable() const {
    const Sample& sample = input_.sample;
    if (sample.n() < folds_) {
      throw std::invalid_argument(fmt::format("{} has {} usable rows, too few for {} folds; {}",
                                              input_.source, sample.n(), folds_, without_folds()));
    }
    if (method_.type == "ledoit-wolf" && (sample.rows.size() == 0 || sample.rows.hasNaN())) {
      throw std::invalid_argument(
          "method ledoit-wolf takes its shrinkage from complete rows, so it works with neither "
          "--input covariance nor --missing pairwise; try another method");
    }

    // With edges forbidden, even a singular S can have an unpenalised estimate.
    const auto forbids = [](double weight) { return std::isinf(weight); };
    const bool constrained = method_.weights && std::ranges::any_of(*method_.weights, forbids);
    if (method_.gamma == 0.0 && !constrained && is_singular(sample)) {
      throw std::invalid_argument(fmt::format(
          "--gamma 0 asks for the inverse of the covariance matrix, but that of {} ({} rows, {} "
          "variables) is singular; try a positive --gamma",
          input_.source, sample.n(), sample.p()));
    }
  }

  FitRequest request_;
  Method method_;
  SelectionOptions selection_;
  int folds_ = 0;  // 0 when nothing needs them
  FitInput input_;
  Plan plan_;
};

}  // namespace

std::unique_ptr<Job> load_fit(const FitRequest& request, bool log_notes) {
  auto job = std::make_unique<FitJob>(request);
  if (log_notes) {
    job->log();
  }
  return job;
}

}  // namespace eagl::jobs
