#pragma once

#include <memory>
#include <vector>

#include "jobs/kinds/truth_cache.hpp"
#include "jobs/study/models.hpp"
#include "jobs/study/study.hpp"

namespace eagl::jobs {

using Truths = std::vector<std::shared_ptr<const Truth>>;

// As the tables `truth` and `true_lags`.
void append_truths(Tables& tables, const Truths& truths);

// What a simulation draws from: its models at each n and p, which are its settings.
class Populations {
 public:
  Populations(Study& study, const std::vector<std::string>& filter, Definitions& definitions);

  // Reads n and p. It comes before all of the following.
  std::vector<Setting> lay_out_settings();

  // Refuses a model that is too large or not positive definite, before any work starts.
  void check() const;

  const std::vector<StudyModel>& models() const { return models_; }
  const StudyModel& model_of(std::size_t setting) const;

  // Null if the model has a new one each time, or if this command does not compute it.
  std::shared_ptr<const Truth> fixed_truth(std::size_t setting) const;

  std::shared_ptr<const Truth> truth(std::size_t setting, const ReplicationId& id) const;

  // The same model with fewer variables. A band stands in for a user's function.
  std::shared_ptr<const Truth> smaller_truth(std::size_t setting, int p) const;

  // The truth of each of the model's networks, with any lagged effects, given one of the above.
  Truths networks_from(std::shared_ptr<const Truth> first, std::size_t setting,
                       const ReplicationId& id) const;

  // The rows of one network in a replication of size n. With `validation`, they are independent of
  // the replication's own.
  Matrix draw(const Truths& truths, std::size_t network, std::size_t setting,
              const ReplicationId& id, std::int64_t n, bool validation) const;

 private:
  // What a true matrix depends on. Settings that differ only in n share one.
  struct Shape {
    std::size_t model = 0;
    std::int64_t p = 0;
  };

  std::uint64_t seed() const { return study_.options.data.seed; }
  SparseSymmetric generate(const Shape& shape, const ReplicationId& id) const;
  TruthSize size_of(const Shape& shape) const;
  void require_room_for_truths() const;
  void check_truths() const;

  Study& study_;
  std::vector<StudyModel> models_;
  std::vector<Shape> shapes_;
  std::vector<std::size_t> shape_of_setting_;
  std::unique_ptr<TruthCache> truths_;  // of the first replication, if each has its own
};

}  // namespace eagl::jobs
