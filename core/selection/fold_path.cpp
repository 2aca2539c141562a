#include "core/selection/fold_path.hpp"

#include <chrono>
#include <utility>

#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"

namespace eagl {
namespace {

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

FoldPath::FoldPath(const Sample& sample, const Method& method, int fold, Workspace& workspace,
                   PathStore* store)
    : sample_(sample), method_(method), fold_(fold), workspace_(workspace), store_(store) {}

FoldMoments& FoldPath::moments() {
  return moments_ ? *moments_ : moments_.emplace(sample_, fold_, workspace_);
}

const Path& FoldPath::path() {
  set_up();
  return *path_;
}

void FoldPath::set_up() {
  if (path_) {
    return;
  }
  path_ = start_path(method_, moments(), fold_);
  bool touched = false;
  const auto load = [&](StateStream& stream) {
    touched = true;
    transfer(stream);
  };
  if (store_ != nullptr && !store_->load(fold_, load) && touched) {
    answers_.clear();
    path_ = start_path(method_, moments(), fold_);
  }
}

void FoldPath::transfer(StateStream& stream) {
  stream.length(answers_);
  for (Answer& answer : answers_) {
    stream.value(answer.point);
    stream.values(answer.fits);

    const auto held = answer.precision.lock();
    SparseSymmetric loaded;
    // Only an answer that is being saved holds an estimate, and saving changes nothing.
    stream.matrix(held ? const_cast<SparseSymmetric&>(*held) : loaded);
    if (loaded.size > 0) {
      answer.loaded = std::make_shared<SparseSymmetric>(std::move(loaded));
      answer.precision = answer.loaded;
    }
  }
  path_->transfer(stream);
}

// Only a user's function can lead to other questions than before, and its path has no state.
FoldPath::Answer* FoldPath::repetition(int point) {
  set_up();
  if (given_ < answers_.size() && answers_[given_].point == point) {
    return &answers_[given_++];
  }
  answers_.resize(given_);
  return nullptr;
}

// Variant 0 moves the path to λ, and the others vary what it found.
PointFit FoldPath::solve(double lambda, int variant) {
  solving_ = true;
  PointFit fit = unless_too_dense(
      [&] { return variant == 0 ? path_->advance(lambda) : path_->vary(variant); });
  moments().leave_out_fixed_direction(path_->precision(), fit.trace, fit.log_det);
  return fit;
}

void FoldPath::record(Answer answer) {
  solving_ = false;
  if (store_ != nullptr) {
    unsaved_seconds_ += answer.fits.front().seconds;
    answers_.push_back(std::move(answer));
    ++given_;
    save();
  }
}

void FoldPath::save() {
  if (!solving_ && unsaved_seconds_ > 0 &&
      store_->save(fold_, unsaved_seconds_, [this](StateStream& stream) { transfer(stream); })) {
    unsaved_seconds_ = 0;
  }
}

std::vector<PointFit> FoldPath::solve_variants(const FoldStep& step) {
  const Answer* known = nullptr;
  std::vector<PointFit> fits;
  const double seconds = seconds_of([&] {
    known = repetition(step.point);
    for (std::size_t v = 0; known == nullptr && v < step.variants.size(); ++v) {
      const bool failed = v > 0 && fits[0].status != Status::converged;
      fits.push_back(failed ? fits[0] : solve(step.lambda, step.variants[v]));
    }
  });
  if (known != nullptr) {
    return known->fits;
  }
  for (PointFit& fit : fits) {
    fit.seconds = seconds;
  }
  record({step.point, fits});
  return fits;
}

FoldPath::Estimate FoldPath::solve_estimate(int point, double lambda, int variant) {
  if (Answer* known = repetition(point)) {
    return {known->fits.front(),
            known->loaded ? std::move(known->loaded) : std::make_shared<SparseSymmetric>()};
  }

  Estimate estimate;
  const double seconds = seconds_of([&] {
    estimate.fit = solve(lambda, 0);
    if (variant > 0 && estimate.fit.status == Status::converged) {
      const PointFit first = std::exchange(estimate.fit, solve(lambda, variant));
      absorb(estimate.fit, first);
    }
    estimate.precision = std::make_shared<SparseSymmetric>(path_->precision());
  });
  estimate.fit.seconds = seconds;
  record({point, {estimate.fit}, estimate.precision});
  return estimate;
}

HeldPaths::HeldPaths(const Sample& sample, Method method, const std::atomic<bool>* stop,
                     const BatchHost& host)
    : method_(std::move(method)) {
  workspaces_.emplace_back().stop = stop;
  for (int fold = 0; fold <= sample.fold_count(); ++fold) {
    if (host.team != nullptr && host.team->holder_of(fold) != host.team->member()) {
      continue;
    }
    if (!paths_.empty() && sample.p() <= kLargestSideBySide) {
      workspaces_.emplace_back().stop = stop;
    }
    paths_.emplace_back(sample, method_, fold, workspaces_.back(), host.store);
  }
}

void HeldPaths::solve_folds(const FoldStep& step,
                            const std::function<void(int, std::vector<PointFit>)>& done) {
  const std::size_t first = !paths_.empty() && paths_.front().fold() == 0 ? 1 : 0;
  if (workspaces_.size() > 1) {
    for_each_index(paths_.size() - first, true, [&](std::size_t i) {
      done(paths_[first + i].fold(), paths_[first + i].solve_variants(step));
    });
    return;
  }
  std::vector<PointFit> fits;
  for (std::size_t i = first; i < paths_.size(); ++i) {
    if (std::ranges::none_of(fits, &PointFit::too_dense)) {
      fits = paths_[i].solve_variants(step);
    }
    done(paths_[i].fold(), fits);
  }
}

void HeldPaths::save() {
  for (FoldPath& path : paths_) {
    path.save();
  }
}

}  // namespace eagl
