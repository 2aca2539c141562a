#include "jobs/study/weights.hpp"

#include <spdlog/spdlog.h>

#include <numeric>
#include <optional>
#include <unordered_map>

#include "core/notes/suggestion.hpp"
#include "io/reader.hpp"
#include "jobs/study/weight_list.hpp"

namespace eagl::jobs {
namespace {

std::vector<int> places_in(const io::Data& matrix, const CleanData* data) {
  std::vector<int> places(data == nullptr ? matrix.names.size() : data->names.size());
  if (data == nullptr) {
    std::iota(places.begin(), places.end(), 0);
    return places;
  }
  if (!matrix.named) {
    if (matrix.names.size() != data->offered.size()) {
      refuse_input("weights", Mention{"weights", matrix.source}, " has ", matrix.names.size(),
                   " unnamed variables, and the data have ", data->offered.size(),
                   "; give the matrix a header of names");
    }
    return data->kept;
  }

  std::unordered_map<std::string_view, int> place_of;
  for (const std::string& name : matrix.names) {
    place_of.emplace(name, place_of.size());
  }
  for (std::size_t j = 0; j < places.size(); ++j) {
    if (!place_of.contains(data->names[j])) {
      refuse_input("weights", Mention{"weights", matrix.source}, " has ",
                   no_such_column(data->names[j], matrix.names));
    }
    places[j] = place_of[data->names[j]];
  }
  return places;
}

Weights from_matrix(const io::Data& matrix, const CleanData* data) {
  for (const auto& notes : {matrix.notes, matrix.warnings}) {
    for (const std::string& note : notes) {
      spdlog::info("{}: {}", matrix.source, note);
    }
  }
  const std::vector<int> places = places_in(matrix, data);

  auto weights = std::make_shared<PairWeights>();
  weights->matrix.reserve(places.size() * places.size());
  for (const int j : places) {
    for (const int i : places) {
      weights->matrix.push_back(i == j ? 1 : matrix.at(i, j));
      if (weights->matrix.back() < 0) {
        refuse_input("weights", Mention{"weights", matrix.source}, ": the weight of ",
                     quote(matrix.names[i]), " and ", quote(matrix.names[j]), " is ",
                     weights->matrix.back(), ", but must be 0 or more, or inf");
      }
    }
  }
  return weights;
}

}  // namespace

Weights read_weights(const std::string& file, const CleanData* data) {
  std::optional<io::Data> matrix;
  try {
    matrix = io::read_symmetric(file, {.allow_infinite = true, .any_diagonal = true});
  } catch (const std::invalid_argument&) {
    if (Weights list = read_weight_list(file, data)) {
      return list;
    }
    throw;
  }

  // A list of one pair passes for a matrix of one variable.
  const Weights list = matrix->columns() == 1 ? read_weight_list(file, data) : nullptr;
  return list ? list : from_matrix(*matrix, data);
}

}  // namespace eagl::jobs
