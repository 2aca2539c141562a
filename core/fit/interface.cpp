// fit() of include/eagl/fit.hpp.
#include "core/fit/interface.hpp"

#include <cmath>

#include "core/fit/arguments.hpp"
#include "core/fit/fit.hpp"
#include "core/fit/record.hpp"
#include "core/fit/watch.hpp"
#include "core/inference/bootstrap.hpp"
#include "core/inference/case_dropping.hpp"
#include "core/linalg/parallel.hpp"
#include "eagl/fit.hpp"

namespace eagl {
namespace {

// Those that fail are left empty, and counted in a note.
std::vector<std::optional<ResampleFit>> fit_resamples(const PreparedFit& fit, Resampling kind,
                                                      int count, Notes& notes, Work& work,
                                                      std::optional<RecordWriter>& record) {
  work.begin(to_string(kind).data(), count);
  std::vector<std::optional<ResampleFit>> fits(count);
  std::vector<std::string> reasons(count);
  std::vector<Tables> tables(record ? count : 0);
  for_each_index(count, true, [&](std::size_t k) {
    try {
      fits[k] = fit_resample(fit, kind, static_cast<std::int64_t>(k) + 1, work.stop);
      if (record) {
        tables[k] = resample_tables(kind, fit.data.sample.p(), *fits[k], work.stop);
      }
    } catch (const std::invalid_argument& error) {
      reasons[k] = error.what();
    } catch (const std::runtime_error& error) {
      reasons[k] = error.what();
    }
    ++work.done;
  });
  for (std::int64_t k = 0; k < std::ssize(tables); ++k) {
    record->add(std::string(to_string(kind)), k + 1, std::move(tables[k]), reasons[k]);
  }

  std::erase(reasons, "");
  if (!reasons.empty()) {
    add_note(notes, Note::Level::warning, "failed-resamples", reasons.size(), " of the ", count,
             " resamples of ", Mention{std::string(to_string(kind))},
             " failed and are left out; the first because ", reasons.front());
  }
  return fits;
}

void add_resampling(const PreparedFit& fit, Result& result, Work& work,
                    std::optional<RecordWriter>& record) {
  const DataOptions& options = fit.options.data;
  if (options.bootstrap > 0) {
    const auto fits =
        fit_resamples(fit, Resampling::bootstrap, options.bootstrap, result.notes, work, record);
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
         fit_resamples(fit, Resampling::stability, options.stability, result.notes, work, record)) {
      const int level = drop_level(++number);
      if (one) {
        dropping.add(level, one->partial_correlations,
                     centralities(size, one->partial_correlations, work.stop));
      }
    }
    result.stability = dropping.coefficients();
  }
}

Result fit_dataset(const Dataset& data, const Arguments& arguments, const Control& control) {
  const FitOptions options = options_of(arguments, data.covariance_n > 0);
  Result result;
  run_controlled(control, is_brief(data, options), [&](Work& work) {
    const PreparedFit prepared = prepare_local_fit(clean(data, options.data), options, work.stop);
    work.begin("gammas", std::ssize(options.method.grid));
    FinishedFit finished = finish_fit(prepared, {.stop = work.stop, .scanned = &work.done});
    Selection& selection = finished.result.selections.front();

    std::optional<RecordWriter> record;
    if (control.record) {
      Tables tables = result_tables(finished.result, true, control.spelling);
      if (finished.tests) {
        append_tests(tables, selection.selector, *finished.tests);
      }
      record.emplace(prepared, arguments, control.spelling)
          .add("data", 1, std::move(tables), failure_of(finished.result));
    }

    result = {.precision = std::move(selection.precision),
              .names = prepared.data.names,
              .columns = input_columns(prepared.data),
              .n = prepared.data.sample.n(),
              .gamma = selection.gamma,
              .alpha = selection.alpha,
              .converged = selection.status == Status::converged,
              .kkt = selection.kkt,
              .tests = std::move(finished.tests),
              .notes = prepared.data.notes};
    result.notes.insert(result.notes.end(), selection.notes.begin(), selection.notes.end());
    add_resampling(prepared, result, work, record);
    if (record) {
      result.record = record->take();
    }
  });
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

Dataset dataset_of(const Rows& rows) {
  Dataset data =
      dataset_of(rows.values, rows.n, rows.p, rows.order == Order::row_major, rows.names);
  data.labels = rows.labels;
  for (const auto& [name, cells] : data.labels) {
    if (std::ssize(cells) != rows.n) {
      refuse_input("", quote(name), " has ", cells.size(), " labels for ", rows.n, " rows");
    }
  }
  return data;
}

Dataset dataset_of(const Covariance& covariance) {
  return covariance_dataset(covariance.values, covariance.p, covariance.n, covariance.names);
}

std::vector<int> input_columns(const CleanData& data) {
  std::vector<int> columns;
  columns.reserve(data.kept.size());
  for (const int place : data.kept) {
    columns.push_back(data.offered[place]);
  }
  return columns;
}

bool is_brief(const Dataset& data, const FitOptions& options) {
  return data.names.size() <= 16 && data.rows <= 2000 && options.selection.folds <= 10 &&
         options.method.grid.size() <= 200 && options.data.bootstrap + options.data.stability == 0;
}

Result fit(const Rows& rows, const Arguments& arguments, const Control& control) {
  return fit_dataset(dataset_of(rows), arguments, control);
}

Result fit(const Covariance& covariance, const Arguments& arguments, const Control& control) {
  return fit_dataset(dataset_of(covariance), arguments, control);
}

}  // namespace eagl
