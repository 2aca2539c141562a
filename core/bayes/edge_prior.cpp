#include "core/bayes/edge_prior.hpp"

#include <numeric>
#include <utility>

#include "core/bayes/metropolis.hpp"

namespace eagl::bayes {
namespace {

// The smallest mean of the slab is this many standard errors, 1 / √n. A smaller component could not
// be told from the spike. With very few rows it is held down, to leave the means a range.
constexpr double kSmallestMean = 0.8;
constexpr double kSmallestMeanAtMost = 0.2;
constexpr double kLargestMean = 0.75;
constexpr double kWeightConcentration = 0.5;  // of their Dirichlet prior
constexpr float kLeastWeight = 1e-9F;         // so that an edge of any size can be proposed

// Times 1 / n, which is the product of two values of one standard error.
constexpr double kFirstCut = 0.4;

constexpr double kFirstDegree = 4;  // that the odds imply before anything is learned

// θ is 2 to the power of its level less kPlainLevel. The levels' shares have a Dirichlet prior
// whose low concentration favours one level for all.
constexpr int kLevels = 10;
constexpr int kPlainLevel = 2;
constexpr double kLevelConcentration = 0.3;
constexpr int kLevelSums = 2 * kLevels - 1;

// θ_i θ_j
double hub_product(int level_sum) {
  return static_cast<double>(1 << level_sum) / (1 << 2 * kPlainLevel);
}

}  // namespace

PathClasses::PathClasses(int size, double n)
    : first_cut_(kFirstCut / n), sums_(size), classes_(size), near_(size + 1) {}

// The cuts grow by factors of 3. There are few branches, since they could not be predicted.
void PathClasses::find(const Links& links, int j) {
  for (const int i : near()) {
    classes_[i] = 0;
  }
  count_ = 0;
  const auto classify = [&](int i) {
    const double sum = std::exchange(sums_[i], 0);
    const double size = std::abs(sum);
    const int band = (size > first_cut_) + (size > 3 * first_cut_) + (size > 9 * first_cut_);
    classes_[i] += band + 3 * (sum < -first_cut_);
    near_[count_] = i;
    count_ += band > 0;
  };

  std::size_t paths = 0;
  for (const Link& first : links[j]) {
    paths += links[first.other].size();
    for (const Link& second : links[first.other]) {
      sums_[second.other] += first.value * second.value;
    }
  }
  sums_[j] = 0;
  for (int i = 0; paths >= links.size() && i < std::ssize(links); ++i) {
    classify(i);
  }
  for (std::size_t k = 0; paths < links.size() && k < links[j].size(); ++k) {
    for (const Link& second : links[links[j][k].other]) {
      classify(second.other);
    }
  }
}

struct EdgePrior::Tally {
  struct Near {
    int other;
    int path_class;
  };

  std::vector<Near> near;  // the pairs outside class 0: those of j start at near_starts[j]
  std::vector<std::size_t> near_starts = {0};
  std::array<std::array<int, kComponents>, kPathClasses> edges{};

  std::span<const Near> near_to(int j) const {
    return std::span(near).subspan(near_starts[j], near_starts[j + 1] - near_starts[j]);
  }
};

EdgePrior::EdgePrior(int size, double n)
    : classes_(size, n), levels_(size, kPlainLevel), log_hubs_(Eigen::ArrayXd::Zero(size)) {
  constexpr int kSizes = kComponents / 2;
  const double smallest = std::min(kSmallestMean / std::sqrt(n), kSmallestMeanAtMost);
  const double log_ratio = std::log(kLargestMean / smallest) / (kSizes - 1);
  Slab first;
  for (int k = 0; k < kComponents; ++k) {
    const double mean = smallest * std::exp(k % kSizes * log_ratio);
    first.means[k] = static_cast<float>(k < kSizes ? mean : -mean);
    first.variances[k] = static_cast<float>(std::pow(mean * log_ratio, 2));
    first.weights[k] = 1.0F / kComponents;
  }
  slabs_.fill(first);
  log_odds_.fill(std::log(std::min(0.5, kFirstDegree / size)));
}

// Each edge is assigned to a component of its slab at random.
EdgePrior::Tally EdgePrior::tally(Links& links, RandomStream& stream) {
  Tally found;
  Components terms;
  for (int j = 0; j < std::ssize(links); ++j) {
    classes_.find(links, j);
    for (const int i : classes_.near()) {
      found.near.push_back({i, classes_[i]});
    }
    found.near_starts.push_back(found.near.size());
    for (Link& link : links[j]) {
      link.path_class = classes_[link.other];
      if (link.other < j) {
        const float total = slab_density(slabs_[link.path_class], link.value, 0, terms);
        ++found.edges[link.path_class][pick(terms, total, stream)];
      }
    }
  }
  return found;
}

// A Gibbs step for each variable's level, with the levels' shares integrated out.
void EdgePrior::learn_hubs(const Links& links, const Tally& tally, RandomStream& stream) {
  using ByLevel = Eigen::Array<double, kLevels, 1>;
  Eigen::Array<double, kLevelSums, kPathClasses> cost;  // log(1 + odds), for each pair
  for (int c = 0; c < kPathClasses; ++c) {
    for (int sum = 0; sum < kLevelSums; ++sum) {
      cost(sum, c) = std::log1p(std::exp(log_odds_[c]) * hub_product(sum));
    }
  }
  ByLevel members = ByLevel::Zero();
  for (const int level : levels_) {
    ++members[level];
  }
  const ByLevel gain = std::numbers::ln2 * ByLevel::LinSpaced(0, kLevels - 1);  // for each edge

  for (int j = 0; j < std::ssize(links); ++j) {
    --members[levels_[j]];
    Eigen::Array<double, kLevels, kPathClasses> others = decltype(others)::Zero();
    others.col(0) = members;
    for (const auto [other, own] : tally.near_to(j)) {
      --others(levels_[other], 0);
      ++others(levels_[other], own);
    }
    ByLevel score = static_cast<double>(links[j].size()) * gain;
    for (int c = 0; c < kPathClasses; ++c) {
      for (int level = 0; level < kLevels; ++level) {
        if (others(level, c) > 0) {
          score -= others(level, c) * cost.col(c).segment<kLevels>(level);
        }
      }
    }
    constexpr double kLeastScore = -100;
    const ByLevel shares =
        (members + kLevelConcentration) * (score - score.maxCoeff()).max(kLeastScore).exp();
    levels_[j] = pick(shares, shares.sum(), stream);
    log_hubs_[j] = (levels_[j] - kPlainLevel) * std::numbers::ln2;
    ++members[levels_[j]];
  }
}

// ρ / (1 + ρ) has the prior Beta(½, 1).
void EdgePrior::learn_odds(const Tally& tally, RandomStream& stream) {
  std::array<std::array<double, kLevelSums>, kPathClasses> pairs{};
  std::array<double, kLevels> earlier{};
  for (int j = 0; j < std::ssize(levels_); ++j) {
    for (int level = 0; level < kLevels; ++level) {
      pairs[0][level + levels_[j]] += earlier[level];
    }
    ++earlier[levels_[j]];
    for (const auto [other, own] : tally.near_to(j)) {
      if (other < j) {
        --pairs[0][levels_[other] + levels_[j]];
        ++pairs[own][levels_[other] + levels_[j]];
      }
    }
  }

  for (int c = 0; c < kPathClasses; ++c) {
    const double edges = std::reduce(tally.edges[c].begin(), tally.edges[c].end());
    const auto log_density = [&](double odds) {
      double value = (edges + 0.5) * std::log(odds) - 1.5 * std::log1p(odds);
      for (int sum = 0; sum < kLevelSums; ++sum) {
        value -= pairs[c][sum] > 0 ? pairs[c][sum] * std::log1p(odds * hub_product(sum)) : 0;
      }
      return value;
    };
    constexpr double kFixedStep = 0.4;  // for a class in which nearly every pair has an edge
    log_odds_[c] = std::log(walk_on_logarithm(std::exp(log_odds_[c]), 2 / std::sqrt(edges + 1),
                                              kFixedStep, log_density, stream));
  }
}

void EdgePrior::learn(Links& links, RandomStream& stream) {
  const Tally found = tally(links, stream);
  learn_hubs(links, found, stream);
  learn_odds(found, stream);
  for (int c = 0; c < kPathClasses; ++c) {
    Eigen::Array<double, kComponents, 1> draws;
    for (int k = 0; k < kComponents; ++k) {
      draws[k] = stream.gamma(found.edges[c][k] + kWeightConcentration);
    }
    Eigen::Map<Eigen::ArrayXf>(slabs_[c].weights.data(), kComponents) =
        (draws / draws.sum()).cast<float>().max(kLeastWeight);
  }
}

void EdgePrior::transfer(StateStream& stream) {
  stream.value(slabs_);
  stream.value(log_odds_);
  stream.values(levels_);
  stream.array(log_hubs_);
}

}  // namespace eagl::bayes
