#include "jobs/fit/input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/linalg/dense.hpp"
#include "core/sample/nonparanormal.hpp"
#include "core/selection/estimate.hpp"
#include "io/labels.hpp"
#include "jobs/cost.hpp"
#include "jobs/definitions.hpp"

namespace eagl::jobs {
namespace {

using Places = std::vector<std::size_t>;

Places first_places(std::size_t count) {
  Places places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

Matrix submatrix(const io::Data& data, const Places& rows, const Places& columns) {
  Matrix matrix(rows.size(), columns.size());
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      matrix(i, j) = data.at(rows[i], columns[j]);
    }
  }
  return matrix;
}

// Square and symmetric, or with one triangle left empty.
bool looks_like_covariance(const io::Data& data) {
  if (data.rows != data.columns() || data.rows < 2) {
    return false;
  }
  for (std::int64_t j = 0; j < data.rows; ++j) {
    for (std::int64_t i = 0; i < j; ++i) {
      const double size = std::sqrt(std::abs(data.at(i, i))) * std::sqrt(std::abs(data.at(j, j)));
      if (std::abs(data.at(i, j) - data.at(j, i)) > 1e-3 * size) {
        return false;
      }
    }
  }
  return true;
}

double range_of(const io::Data& data, const Places& rows, std::size_t column) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const std::size_t row : rows) {
    const double value = data.at(row, column);
    least = value < least ? value : least;
    most = value > most ? value : most;
  }
  return most > least ? most - least : 0;
}

// Leaves out the variables whose spread is 0. Unless the estimate is that of the correlations, its
// entries are near 1 / spread², which must be a double.
template <typename Spread>
void keep_varying(const io::Data& data, const FitRequest& request, FitInput& input,
                  Spread spread_of) {
  std::vector<std::string> constant;
  std::erase_if(input.kept, [&](std::size_t j) {
    const double spread = spread_of(j);
    if (spread == 0) {
      constant.push_back(data.names[j]);
    } else if ((spread < 1e-140 || spread > 1e140) && input.sample.scale != Scale::correlation &&
               !request.nonparanormal) {
      throw std::invalid_argument(fmt::format(
          "{}: {} has a spread of {:.2g}, so its precision is past the range of double precision; "
          "try --scale correlation",
          data.source, quote(data.names[j]), spread));
    }
    return spread == 0;
  });

  if (input.kept.empty()) {
    throw std::invalid_argument(
        fmt::format("{}: no variable varies, so there is nothing to estimate", data.source));
  }
  if (!constant.empty()) {
    input.warnings.push_back("left out as constant: " + list_names(constant));
  }
}

Places usable_rows(const io::Data& data, bool pairwise, FitInput& input) {
  std::vector<std::size_t> gaps(data.rows);
  std::pair<std::int64_t, std::size_t> worst;  // the most missing values, and their column
  for (const std::size_t j : input.kept) {
    std::int64_t missing = 0;
    for (std::int64_t i = 0; i < data.rows; ++i) {
      if (std::isnan(data.at(i, j))) {
        ++gaps[i];
        ++missing;
      }
    }
    worst = missing > worst.first ? std::pair(missing, j) : worst;
  }

  Places rows = first_places(data.rows);
  std::erase_if(rows, [&](std::size_t i) { return gaps[i] >= (pairwise ? input.kept.size() : 1); });
  const std::int64_t lost = data.rows - std::ssize(rows);
  const std::string most =
      fmt::format("{} lacks the most, {}", quote(data.names[worst.second]), worst.first);
  if (!pairwise && 2 * lost > data.rows) {
    throw std::invalid_argument(fmt::format(
        "{}: {} of {} rows have missing values, and dropping them would lose more than half ({}); "
        "try --missing pairwise, or --ignore",
        data.source, lost, data.rows, most));
  }

  if (lost > 0) {
    input.warnings.push_back(
        pairwise ? fmt::format("{} of {} rows were dropped for having no values", lost, data.rows)
                 : fmt::format("{} of {} rows were dropped for missing values ({}); --missing "
                               "pairwise keeps them",
                               lost, data.rows, most));
  }
  if (pairwise && worst.first > lost) {
    input.warnings.push_back(fmt::format(
        "values are missing ({}), so each covariance comes from the rows that have both variables",
        most));
  }
  return rows;
}

void warn_of_duplicates(FitInput& input) {
  constexpr std::size_t kNamed = 8;
  const Matrix& rows = input.sample.rows;
  std::unordered_map<std::string, Index> firsts;
  std::size_t copies = 0;
  for (Index j = 0; j < rows.cols(); ++j) {
    const auto [first, is_new] =
        firsts.emplace(hash_of(std::span(rows.col(j).data(), rows.rows())), j);
    if (!is_new && ++copies <= kNamed) {
      input.warnings.push_back(fmt::format(
          "{} is a duplicate of {}, which distorts the network and the choice of gamma; "
          "--ignore leaves one out",
          quote(input.names[j]), quote(input.names[first->second])));
    }
  }
  if (copies > kNamed) {
    input.warnings.push_back(fmt::format("{} more variables are duplicates", copies - kNamed));
  }
}

Places choose_rows(const io::Data& data, const FitRequest& request, FitInput& input) {
  if (request.input == Input::unstated && looks_like_covariance(data)) {
    throw std::invalid_argument(fmt::format(
        "{} is square and symmetric, like a covariance or correlation matrix; if it is one, add "
        "--input covariance --n ROWS, and if it is rows of data, add --input data",
        data.source));
  }
  if (data.rows < 2) {
    throw std::invalid_argument(
        fmt::format("{} has 1 row of data, and a covariance needs at least 2", data.source));
  }

  // A constant column's gaps should cost no rows, and dropping rows can make a column constant.
  Places rows = first_places(data.rows);
  const auto range = [&](std::size_t j) { return range_of(data, rows, j); };
  keep_varying(data, request, input, range);
  rows = usable_rows(data, request.pairwise, input);
  keep_varying(data, request, input, range);
  return rows;
}

double deviation_of(const io::Data& data, std::size_t j) {
  if (data.at(j, j) < 0) {
    throw std::invalid_argument(
        fmt::format("{}: variable {} has the variance {}, but no variance can be negative; check "
                    "the matrix's diagonal",
                    data.source, quote(data.names[j]), data.at(j, j)));
  }
  return std::sqrt(data.at(j, j));
}

// Eigenvalues are those of the correlations, so that units do not matter.
void make_semidefinite(bool repair, FitInput& input) {
  Matrix& covariance = input.sample.covariance;
  const Vector inverses = covariance.diagonal().cwiseSqrt().cwiseInverse();
  const Matrix correlations = inverses.asDiagonal() * covariance * inverses.asDiagonal();
  if (!correlations.allFinite()) {
    throw std::invalid_argument(
        fmt::format("{} is not a covariance matrix: its entries dwarf its diagonal", input.source));
  }

  const auto p = static_cast<double>(covariance.rows());
  const double smallest = eigenvalues(correlations)(0);
  if (smallest >= -1e-13 * p) {
    return;
  }

  // Rounding each entry to 4 decimals moves an eigenvalue by about 0.6e-4 √p.
  const bool rounded = smallest > -1e-4 * std::sqrt(p);
  if (!repair && !rounded) {
    throw std::invalid_argument(fmt::format(
        "{}: no data can have these correlations: their matrix has the eigenvalue {:.3g}, and none "
        "may be negative; check the entries, or add --nearest-psd to fit the nearest valid matrix",
        input.source, smallest));
  }
  covariance = nearest_psd(covariance);
  input.warnings.push_back(
      fmt::format("the correlations have the eigenvalue {:.3g}{}; fitted the nearest positive "
                  "semidefinite matrix",
                  smallest, rounded ? ", as rounding can cause" : ""));
}

}  // namespace

FitInput read_fit_input(const FitRequest& request, int folds) {
  const bool is_covariance = request.input == Input::covariance;
  io::Data data =
      (is_covariance ? io::read_symmetric : io::read_data)(request.file, request.reading);

  FitInput input;
  input.source = data.source;
  input.remarks = data.notes;
  input.columns_read = data.names.size();
  input.kept = first_places(input.columns_read);
  input.sample.scale = scale_named(request.scale);

  Places rows;
  if (is_covariance) {
    keep_varying(data, request, input, [&](std::size_t j) { return deviation_of(data, j); });
    rows = input.kept;
  } else {
    rows = choose_rows(data, request, input);
  }
  for (const std::size_t j : input.kept) {
    input.names.push_back(data.names[j]);
  }
  require_memory(memory_needed(request.method, std::ssize(rows), std::ssize(input.kept), folds),
                 fmt::format("{} on the {} variables of {}", request.method.type, input.kept.size(),
                             data.source));

  (is_covariance ? input.sample.covariance : input.sample.rows) = submatrix(data, rows, input.kept);
  data = io::Data();
  if (is_covariance) {
    input.sample.covariance_n = request.n;
    make_semidefinite(request.nearest_psd, input);
  } else {
    if (request.nonparanormal) {
      transform_nonparanormal(input.sample.rows);
    }
    warn_of_duplicates(input);
  }
  return input;
}

std::vector<double> read_weights(const std::string& file, const FitInput& input) {
  const io::Data data = io::read_symmetric(file, {.allow_infinite = true});
  Places places = input.kept;
  if (data.named) {
    std::unordered_map<std::string_view, std::size_t> place_of;
    for (const std::string& name : data.names) {
      place_of.emplace(name, place_of.size());
    }
    for (std::size_t j = 0; j < places.size(); ++j) {
      if (!place_of.contains(input.names[j])) {
        io::refuse_unknown_column("--weights " + data.source, input.names[j], data.names);
      }
      places[j] = place_of[input.names[j]];
    }
  } else if (data.names.size() != input.columns_read) {
    throw std::invalid_argument(fmt::format(
        "--weights {} has {} unnamed variables, and {} has {}; give the matrix a header of names",
        data.source, data.names.size(), input.source, input.columns_read));
  }

  std::vector<double> weights;
  weights.reserve(places.size() * places.size());
  for (const std::size_t j : places) {
    for (const std::size_t i : places) {
      weights.push_back(i == j ? 1 : data.at(i, j));
      if (weights.back() < 0) {
        throw std::invalid_argument(fmt::format(
            "--weights {}: the weight of {} and {} is {}, but must be 0 or more, or inf",
            data.source, quote(data.names[i]), quote(data.names[j]), weights.back()));
      }
    }
  }
  return weights;
}

}  // namespace eagl::jobs
