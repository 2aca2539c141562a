#pragma once

// One Markov chain on the posterior of Ω. A sweep visits every column, moves the strong edges,
// draws what the rows leave open, and then the parameters of the priors. The first half of the
// sweeps is discarded. docs/bayes.md describes the model.

#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

#include "core/bayes/column_moves.hpp"
#include "core/bayes/latent_rows.hpp"

namespace eagl::bayes {

// The place of (row, column) in an upper triangle that is packed by columns, with its diagonal.
inline std::size_t packed_place(std::size_t row, std::size_t column) {
  return column * (column + 1) / 2 + row;
}

// For a matrix that rounding has made singular. Throws InvalidInput.
[[noreturn]] void refuse_collinear();

// What a chain keeps of its sweeps. Its size does not grow with their number.
struct Draws {
  static constexpr int kMostSamples = 200;

  // Sums over all the kept sweeps. The lists are packed.
  int count = 0;
  std::vector<double> covariances;        // of the standardised variables
  std::vector<std::array<int, 2>> edges;  // the negative ones and the positive ones
  std::vector<double> partial_correlations;

  // The partial correlations of evenly spaced sweeps, by column and then row.
  std::vector<std::vector<Entry>> samples;

  void transfer(StateStream& stream);
};

class Chain {
 public:
  // It refers to `observed`. Unless it `learns`, the priors stay as they start and the rows are
  // Gaussian, which is a model whose posterior can be checked by other means.
  Chain(const ObservedRows& observed, int sweeps, const RandomStream& stream, bool learns = true);
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;

  int sweeps_done() const { return sweep_; }
  bool finished() const { return sweep_ == sweeps_; }

  // If it throws Interrupted, the next call goes on from the same place.
  void sweep(const std::atomic<bool>* stop);

  Draws& draws() { return draws_; }

  // resume() must follow when this loads.
  void transfer(StateStream& stream);
  void resume() { rows_.refresh(); }

 private:
  void keep_draw();

  const ObservedRows& observed_;
  const int sweeps_;
  const bool learns_;
  int sweep_ = 0;
  int column_ = 0;  // the next to be visited
  State state_;
  LatentRows rows_;
  ColumnMoves moves_;
  Draws draws_;
};

}  // namespace eagl::bayes
