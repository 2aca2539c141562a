#pragma once

#include <memory>
#include <optional>

#include "core/simulation/areas.hpp"
#include "jobs/kinds/populations.hpp"
#include "jobs/kinds/replication.hpp"
#include "jobs/kinds/scoring.hpp"

namespace eagl::jobs {

// Why the method cannot use rows that are drawn like this, and what to do, if it cannot.
std::optional<Message> why_unsuited(const StudyMethod& method, bool has_gaps);

// One replication of a simulation, for one family of methods. The truth and the rows are drawn when
// they are first needed, since a user's function that draws them must be able to stop.
class SimulatedReplication final : public SampleReplication {
 public:
  SimulatedReplication(const Populations& populations, const Scoring& scoring, std::size_t setting,
                       ReplicationId id, const RandomStream& fold_stream, bool with_areas);

  void use_truth(std::shared_ptr<const Truth> truth) { first_truth_ = std::move(truth); }

  std::vector<MethodResult> run(std::span<const Method> methods,
                                const SelectionOptions& selection) override;
  void score(const Selection& selection, Tables& tables) const override;

  // As Job::rescore(), once `method` is set.
  Tables rescore(const Tables& stored, const Strings& metrics);

 private:
  // What one network's estimates are compared with.
  struct Reference {
    std::optional<SparseSymmetric> standardised;  // its truth, for estimates of the correlations
    std::vector<Entry> lags;                      // on the same scale
    std::optional<Sample> validation;
    std::optional<LayerTable> tests;
  };

  void draw_truths();
  void draw_strata();
  Scored scored(const std::string& selector, const Estimate& estimate, std::size_t network) const;
  Sample drawn_sample(std::size_t network, std::int64_t n, bool validation);
  Sample cleaned(const Matrix& rows) const;
  double oracle_loss(Estimate estimate, int network) const;
  void test_if_needed(const Strings& metrics);
  void add_warnings(Selection& selection) const;
  void score_areas(const Selection& selection, Tables& tables) const;
  void score_further(std::span<const Scored> networks, const Strings& metrics,
                     Tables& tables) const;

  const Populations& populations_;
  const Scoring& scoring_;
  std::size_t setting_;
  const Sampling& sampling_;
  ReplicationId id_;
  bool with_areas_;
  std::string warning_;  // of the functions that draw

  std::shared_ptr<const Truth> first_truth_;
  Truths truths_;
  std::vector<Reference> references_;
  Areas areas_;
};

}  // namespace eagl::jobs
