// fit() of include/eagl/fit.hpp.
#include "bindings/cpp/interface.hpp"

#include <algorithm>
#include <cmath>

#include "bindings/cpp/record.hpp"
#include "bindings/cpp/watch.hpp"
#include "core/estimators/registry.hpp"
#include "core/fit/arguments.hpp"
#include "core/fit/fit.hpp"
#include "core/linalg/parallel.hpp"
#include "core/resampling/case_dropping.hpp"
#include "core/resampling/resampler.hpp"
#include "eagl/fit.hpp"
#include "records/tables_in_memory.hpp"

namespace eagl {
namespace {

// Those that fail are left out, and counted in a note.
void record_resamples(const Resampler& resampler, const PreparedFit& fit, Work& work,
                      RecordWriter& record, Notes& notes) {
  const int count = resampler.count(fit.options);
  work.begin(resampler.name.c_str(), count);
  std::vector<Tables> tables(count);
  std::vector<std::string> reasons(count);
  for_each_index(count, true, [&](std::size_t k) {
    try {
      tables[k] = run_resample(resampler, fit.fitted(), fit.options,
                               static_cast<std::int64_t>(k) + 1, work.stop);
    } catch (const std::invalid_argument& error) {
      reasons[k] = error.what();
    } catch (const std::runtime_error& error) {
      reasons[k] = error.what();
    }
    ++work.done;
  });
  for (int k = 0; k < count; ++k) {
    record.add(resampler.name, k + 1, std::move(tables[k]), reasons[k]);
  }

  std::erase(reasons, "");
  if (!reasons.empty()) {
    add_note(notes, Note::Level::warning, "failed-resamples", reasons.size(), " of the ", count,
             " resamples of ", Mention{resampler.name},
             " failed and are left out; the first failed because ", reasons.front());
  }
}

// Result has fields for two resamplers. What any other finds is in its record.
void add_summaries(const Tables& record, const SparseSymmetric& graph, Result& result) {
  for (ResampleSummary& summary : summarise_resamples(TablesInMemory(record), graph)) {
    if (summary.name == "bootstrap") {
      result.bootstrap = std::any_cast<std::vector<BootstrappedPair>>(std::move(summary.details));
    } else if (summary.name == "stability") {
      result.stability = std::any_cast<const CaseDropping&>(summary.details).coefficients();
    }
  }
}

std::optional<NetworkTests> tests_of(const Selection& selection) {
  const auto table = std::ranges::find(selection.tables, "tests", &LayerTable::name);
  if (table == selection.tables.end()) {
    return std::nullopt;
  }
  const Table& facts = selection.facts.at("tests");
  NetworkTests tests = {values_of<Doubles>(facts, "fdr")[0], values_of<Strings>(facts, "test")[0],
                        values_of<Integers>(facts, "significant")[0]};
  for (std::size_t k = 0; k < table->pairs.size(); ++k) {
    const auto layer = [&](int place) { return table->layers[place].values[k]; };
    tests.pairs.push_back({table->pairs[k].row, table->pairs[k].column, layer(0), layer(1),
                           layer(2), layer(3), layer(4), layer(5) != 0});
  }
  return tests;
}

Result result_of(Selection& selection, const CleanData& data, Notes notes) {
  notes.insert(notes.end(), selection.notes.begin(), selection.notes.end());
  return {.precision = std::move(selection.precision),
          .names = data.names,
          .columns = input_columns(data),
          .n = selection.rows,
          .gamma = selection.gamma,
          .alpha = selection.alpha,
          .converged = selection.status == Status::converged,
          .kkt = selection.kkt,
          .tests = tests_of(selection),
          .notes = std::move(notes)};
}

Networks fit_dataset(const Dataset& data, const Arguments& arguments, const Control& control) {
  const FitOptions options = options_of(arguments, data.covariance_n > 0);
  Networks all;
  Result& result = all.whole;
  run_controlled(control, is_brief(data, options), [&](Work& work) {
    const PreparedFit prepared = prepare_local_fit(clean(data, options.data), options, work.stop);
    if (const Method& method = options.method; is_sampled(method)) {
      work.begin("sweeps", std::int64_t{method.chains} * method.sweeps);
    } else {
      work.begin("gammas", std::ssize(method.grid));
    }
    MethodResult found = finish_fit(prepared, {.stop = work.stop, .scanned = &work.done});
    Selection& selection = found.selections.front();

    RecordWriter record(prepared, arguments, control.spelling);
    if (control.record) {
      record.add("data", 1, result_tables(found, true, control.spelling), failure_of(found));
    }
    const SparseSymmetric graph =
        is_sampled(options.method) ? on_graph(selection) : SparseSymmetric();
    result = result_of(selection, prepared.data, prepared.data.notes);
    result.n = prepared.data.sample.n();
    for (Selection& network : selection.networks) {
      all.each.push_back({network.name, result_of(network, prepared.data, network.data_notes)});
    }

    for (const Resampler& resampler : resamplers()) {
      if (resampler.summarise != nullptr && resampler.count(options) > 0) {
        record_resamples(resampler, prepared, work, record, result.notes);
      }
    }
    Tables tables = record.take();
    if (all.each.empty()) {
      add_summaries(tables, graph.size > 0 ? graph : result.precision, result);
    }
    result.record = control.record ? std::move(tables) : Tables();
  });
  return all;
}

}  // namespace

Result fit(const Dataset& data, const Arguments& arguments, const Control& control) {
  return fit_dataset(data, arguments, control).whole;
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
  return !is_sampled(options.method) && !options.data.by && options.data.lags == 0 &&
         data.width() <= 16 && data.rows <= 2000 && options.selection.folds <= 10 &&
         options.method.grid.size() <= 200 &&
         std::ranges::none_of(resamplers(), [&](const Resampler& resampler) {
           return resampler.summarise != nullptr && resampler.count(options) > 0;
         });
}

Result fit(const Rows& rows, const Arguments& arguments, const Control& control) {
  return fit_dataset(dataset_of(rows), arguments, control).whole;
}

Networks fit_networks(const Rows& rows, const Arguments& arguments, const Control& control) {
  if (!arguments.contains("by")) {
    refuse_input("by", "name the column of the groups with ", Mention{"by"});
  }
  return fit_dataset(dataset_of(rows), arguments, control);
}

Result fit(const Covariance& covariance, const Arguments& arguments, const Control& control) {
  return fit_dataset(dataset_of(covariance), arguments, control).whole;
}

}  // namespace eagl
