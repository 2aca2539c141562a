#include "core/selection/resumable_path.hpp"

#include <utility>

#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"

namespace eagl {
namespace {

void transfer_estimate(StateStream& stream, Estimate& estimate) {
  stream.matrix(estimate.precision);
  stream.length(estimate.tables);
  for (LayerTable& table : estimate.tables) {
    stream.values(table.name);
    stream.value(table.stratum);
    stream.values(table.pairs);
    stream.length(table.layers);
    for (Layer& layer : table.layers) {
      stream.values(layer.name);
      stream.value(layer.role);
      stream.values(layer.values);
    }
  }
  stream.length(estimate.values);
  for (auto& [name, value] : estimate.values) {
    stream.values(name);
    stream.value(value);
  }
  stream.values(estimate.warning);
}

}  // namespace

ResumablePath::ResumablePath(Strata strata, const Method& method, int fold, Workspace& workspace,
                             PathStore* store)
    : strata_(strata), method_(method), fold_(fold), workspace_(workspace), store_(store) {}

PathData& ResumablePath::data() {
  return data_ ? *data_ : data_.emplace(strata_, fold_, workspace_);
}

const Path& ResumablePath::path() {
  set_up();
  return *path_;
}

void ResumablePath::set_up() {
  if (path_) {
    return;
  }
  path_ = start_path(method_, data());
  bool touched = false;
  const auto load = [&](StateStream& stream) {
    touched = true;
    transfer(stream);
  };
  if (store_ != nullptr && !store_->load(fold_, load) && touched) {
    answers_.clear();
    path_ = start_path(method_, data());
  }
}

void ResumablePath::transfer(StateStream& stream) {
  stream.length(answers_);
  for (Answer& answer : answers_) {
    stream.value(answer.point);
    stream.values(answer.fits);

    const auto held = answer.estimate.lock();
    Estimate loaded;
    // Only an answer that is being saved holds an estimate, and saving changes nothing.
    transfer_estimate(stream, held ? const_cast<Estimate&>(*held) : loaded);
    if (loaded.precision.size > 0) {
      answer.loaded = std::make_shared<Estimate>(std::move(loaded));
      answer.estimate = answer.loaded;
    }
  }
  path_->transfer(stream);
}

// Only a user's function can lead to other questions than before, and its path has no state.
ResumablePath::Answer* ResumablePath::repetition(int point) {
  set_up();
  if (given_ < answers_.size() && answers_[given_].point == point) {
    return &answers_[given_++];
  }
  answers_.resize(given_);
  return nullptr;
}

// Variant 0 moves the path to λ, and the others vary what it found.
PointFit ResumablePath::solve(double lambda, int variant) {
  solving_ = true;
  PointFit fit = unless_too_dense(
      [&] { return variant == 0 ? path_->advance(lambda) : path_->vary(variant); });
  if (strata_.size() == 1) {  // a path over several does this for each of its estimates
    data().only().leave_out_level(path_->precision(), fit.trace, fit.log_det);
  }
  return fit;
}

void ResumablePath::record(Answer answer) {
  solving_ = false;
  if (store_ != nullptr) {
    unsaved_seconds_ += answer.fits.front().seconds;
    answers_.push_back(std::move(answer));
    ++given_;
    save();
  }
}

void ResumablePath::save() {
  if (!solving_ && unsaved_seconds_ > 0 &&
      store_->save(fold_, unsaved_seconds_, [this](StateStream& stream) { transfer(stream); })) {
    unsaved_seconds_ = 0;
  }
}

std::vector<PointFit> ResumablePath::solve_variants(const FoldStep& step) {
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

ResumablePath::Solved ResumablePath::solve_estimate(int point, double lambda, int variant) {
  if (Answer* known = repetition(point)) {
    return {known->fits.front(),
            known->loaded ? std::move(known->loaded) : std::make_shared<Estimate>()};
  }

  PointFit fit;
  const auto estimate = std::make_shared<Estimate>();
  const double seconds = seconds_of([&] {
    fit = solve(lambda, 0);
    if (variant > 0 && fit.status == Status::converged) {
      absorb(fit, std::exchange(fit, solve(lambda, variant)));
    }
    *estimate = path_->estimate();
  });
  fit.seconds = seconds;
  record({point, {fit}, estimate});
  return {fit, estimate};
}

LocalPaths::LocalPaths(Strata strata, Method method, const std::atomic<bool>* stop,
                       const BatchHost& host)
    : method_(std::move(method)) {
  workspaces_.emplace_back().stop = stop;
  for (int fold = 0; fold <= strata.front().fold_count(); ++fold) {
    if (host.team != nullptr && host.team->holder_of(fold) != host.team->member()) {
      continue;
    }
    if (!paths_.empty() && strata.front().p() <= kLargestSideBySide) {
      workspaces_.emplace_back().stop = stop;
    }
    paths_.emplace_back(strata, method_, fold, workspaces_.back(), host.store);
  }
}

void LocalPaths::solve_folds(const FoldStep& step,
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

void LocalPaths::save() {
  for (ResumablePath& path : paths_) {
    path.save();
  }
}

}  // namespace eagl
