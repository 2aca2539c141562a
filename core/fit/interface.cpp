// The functions of include/eagl/fit.hpp.
#include "core/fit/interface.hpp"

#include <cmath>

#include "core/fit/arguments.hpp"
#include "core/fit/fit.hpp"
#include "core/fit/resampling.hpp"
#include "core/inference/bootstrap.hpp"
#include "core/inference/case_dropping.hpp"
#include "core/linalg/parallel.hpp"
#include "eagl/fit.hpp"

namespace eagl {
namespace {

FitOptions options_of(const Arguments& arguments, bool covariance) {
  FitOptions options = default_options(covariance);
  std::vector<std::string> given;
  for (const bool first : {true, false}) {
    for (const auto& [name, value] : arguments) {
      if ((name == "method") == first) {
        set_option(options, name, std::visit([](auto held) { return FieldValue(held); }, value));
        given.push_back(name);
      }
    }
  }
  validate(options, covariance);
  refuse_unused(options, given);
  return options;
}

// Those that fail are left empty, and counted in a note.
std::vector<std::optional<ResampleFit>> fit_resamples(const PreparedFit& fit, Resampling kind,
                                                      int count, Notes& notes,
                                                      const std::atomic<bool>* stop) {
  std::vector<std::optional<ResampleFit>> fits(count);
  std::vector<std::string> reasons(count);
  for_each_index(count, true, [&](std::size_t k) {
    try {
      fits[k] = fit_resample(fit, kind, static_cast<std::int64_t>(k) + 1, stop);
    } catch (const std::invalid_argument& error) {
      reasons[k] = error.what();
    } catch (const std::runtime_error& error) {
      reasons[k] = error.what();
    }
  });
  std::erase(reasons, "");
  if (!reasons.empty()) {
    add_note(notes, Note::Level::warning, "failed-resamples", reasons.size(), " of the ", count,
             " resamples of ", Mention{std::string(to_string(kind))},
             " failed and are left out; the first because ", reasons.front());
  }
  return fits;
}

void add_resampling(const PreparedFit& fit, Result& result, const std::atomic<bool>* stop) {
  const DataOptions& options = fit.options.data;
  if (options.bootstrap > 0) {
    const auto fits =
        fit_resamples(fit, Resampling::bootstrap, options.bootstrap, result.notes, stop);
    result.bootstrap =
        summarise_bootstrap(partial_correlations(result.precision), [&](const auto& visit) {
          for (const std::optional<ResampleFit>& one : fits) {
            if (one) {
              visit(one->partial_correlations);
            }
          }
        });
  }
  if (options.stability > 0) {
    const int size = result.precision.size;
    CaseDropping dropping(size, partial_correlations(result.precision));
    std::int64_t number = 0;
    for (const std::optional<ResampleFit>& one :
         fit_resamples(fit, Resampling::stability, options.stability, result.notes, stop)) {
      const int level = drop_level(++number);
      if (one) {
        dropping.add(level, one->partial_correlations,
                     centralities(size, one->partial_correlations, stop));
      }
    }
    result.stability = dropping.coefficients();
  }
}

Result fit_dataset(const Dataset& data, const Arguments& arguments, const std::atomic<bool>* stop) {
  const FitOptions options = options_of(arguments, data.covariance_n > 0);
  const PreparedFit prepared = prepare_fit(clean(data, options.data), options, stop);
  FinishedFit finished = finish_fit(prepared, stop);
  Selection& selection = finished.result.selections.front();

  Result result{.precision = std::move(selection.precision),
                .names = prepared.data.names,
                .n = prepared.data.sample.n(),
                .gamma = selection.gamma,
                .alpha = selection.alpha,
                .converged = selection.status == Status::converged,
                .kkt = selection.kkt,
                .tests = std::move(finished.tests),
                .notes = prepared.data.notes};
  for (const int place : prepared.data.kept) {
    result.columns.push_back(prepared.data.offered[place]);
  }
  result.notes.insert(result.notes.end(), selection.notes.begin(), selection.notes.end());
  add_resampling(prepared, result, stop);
  return result;
}

}  // namespace

Dataset dataset_of(std::span<const double> values, std::int64_t rows, std::int64_t columns,
                   bool row_major, std::vector<std::string> names) {
  const std::int64_t count = std::ssize(values);
  if (rows < 1 || columns < 1 || count % columns != 0 || count / columns != rows) {
    refuse_input("", "there are ", count, " values, which do not fill ", rows, " rows of ",
                 columns);
  }
  if (!names.empty() && std::ssize(names) != columns) {
    refuse_input("", "there are ", names.size(), " names for ", columns, " columns");
  }
  while (std::ssize(names) < columns) {
    names.push_back('V' + std::to_string(names.size() + 1));
  }
  return {.values = values, .rows = rows, .row_major = row_major, .names = std::move(names)};
}

Dataset covariance_dataset(std::span<const double> values, std::int64_t p, std::int64_t n,
                           std::vector<std::string> names) {
  Dataset data = dataset_of(values, p, p, false, std::move(names));
  data.covariance_n = n;
  if (n < 2) {
    refuse_input("", "n is ", n, ", but a covariance matrix comes from at least 2 rows");
  }
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i <= j; ++i) {
      const double size = std::sqrt(std::abs(data.at(i, i))) * std::sqrt(std::abs(data.at(j, j)));
      if (!(std::abs(data.at(i, j) - data.at(j, i)) <= 1e-8 * size)) {
        refuse_input("", "the covariance matrix must be finite and symmetric, but has ",
                     data.at(i, j), " and ", data.at(j, i), " for ", quote(data.names[i]), " and ",
                     quote(data.names[j]));
      }
    }
  }
  return data;
}

Result fit(const Rows& rows, const Arguments& arguments, const std::atomic<bool>* stop) {
  Dataset data =
      dataset_of(rows.values, rows.n, rows.p, rows.order == Order::row_major, rows.names);
  data.labels = rows.labels;
  for (const auto& [name, cells] : data.labels) {
    if (std::ssize(cells) != rows.n) {
      refuse_input("", quote(name), " has ", cells.size(), " labels for ", rows.n, " rows");
    }
  }
  return fit_dataset(data, arguments, stop);
}

Result fit(const Covariance& covariance, const Arguments& arguments,
           const std::atomic<bool>* stop) {
  return fit_dataset(
      covariance_dataset(covariance.values, covariance.p, covariance.n, covariance.names),
      arguments, stop);
}

}  // namespace eagl
