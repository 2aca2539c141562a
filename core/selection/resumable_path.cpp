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

void ResumablePath::start(bool fast) {
  path_.reset();
  path_ = start_path(method_, data(), fast);
  fast_ = fast;
  begun_ = false;
}

void ResumablePath::set_up() {
  if (path_) {
    return;
  }
  start(false);
  bool touched = false;
  const auto load = [&](StateStream& stream) {
    touched = true;
    transfer(stream);
  };
  if (store_ != nullptr && !store_->load(fold_, load) && touched) {
    answers_.clear();
    start(false);
  }
}

void ResumablePath::transfer(StateStream& stream) {
  stream.length(answers_);
  for (Answer& answer : answers_) {
    stream.value(answer.point);
    stream.value(answer.kind);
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
  if (const bool fast = !answers_.empty() && answers_.back().kind != StepKind::exact;
      fast != fast_) {
    start(fast);
  }
  begun_ = !answers_.empty();
  path_->transfer(stream);
}

// Only a user's function, whose path has no state, can lead to other questions than before. So can
// a lack of memory for the fast scan, and then the exact one starts from the top.
ResumablePath::Answer* ResumablePath::repetition(int point, StepKind kind) {
  set_up();
  if (given_ < answers_.size() && answers_[given_].point == point &&
      answers_[given_].kind == kind) {
    return &answers_[given_++];
  }
  answers_.resize(given_);
  return nullptr;
}

// Variant 0 moves the path to λ, and the others vary what it found.
PointFit ResumablePath::solve(const FoldStep& step, int variant) {
  solving_ = true;
  const StepKind kind = step.kind;
  const bool from_top = step.point == 0 && variant == 0 && kind != StepKind::check;
  if (const bool fast = kind != StepKind::exact;
      fast != fast_ || (from_top && begun_ && path_->warm_starts())) {
    start(fast);
  }
  begun_ = true;
  path_->set_second_penalty(step.second);
  PointFit fit = unless_too_dense([&] {
    return kind == StepKind::check ? path_->certify_at(step.lambda)
           : variant == 0          ? path_->advance(step.lambda)
                                   : path_->vary(variant);
  });
  if (strata_.size() == 1 &&
      !is_joint(method_)) {  // a path over several does this for each of its estimates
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
    known = repetition(step.point, step.kind);
    for (std::size_t v = 0; known == nullptr && v < step.variants.size(); ++v) {
      const bool failed = v > 0 && fits[0].status != Status::converged;
      fits.push_back(failed ? fits[0] : solve(step, step.variants[v]));
    }
  });
  if (known != nullptr) {
    return known->fits;
  }
  for (PointFit& fit : fits) {
    fit.seconds = seconds;
  }
  record({step.point, step.kind, fits});
  return fits;
}

ResumablePath::Solved ResumablePath::solve_estimate(const FoldStep& step, int variant) {
  if (Answer* known = repetition(step.point, step.kind)) {
    return {known->fits.front(),
            known->loaded ? std::move(known->loaded) : std::make_shared<Estimate>()};
  }

  PointFit fit;
  const auto estimate = std::make_shared<Estimate>();
  const double seconds = seconds_of([&] {
    fit = solve(step, 0);
    if (variant > 0 && fit.status == Status::converged) {
      absorb(fit, std::exchange(fit, solve(step, variant)));
    }
    *estimate = path_->estimate();
  });
  fit.seconds = seconds;
  record({step.point, step.kind, {fit}, estimate});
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
                             const std::function<void(int, std::vector<PointFit>)>& done,
                             const FoldStep* of_whole) {
  std::vector<ResumablePath*> asked;
  for (ResumablePath& path : paths_) {
    if (path.fold() > 0 ? step.asks(path.fold()) : of_whole != nullptr) {
      asked.push_back(&path);
    }
  }

  // An approximate path needs the workspace only for its first point.
  if (workspaces_.size() > 1 || (step.kind == StepKind::approximate && step.point > 0)) {
    for_each_index(asked.size(), true, [&](std::size_t i) {
      const int fold = asked[i]->fold();
      done(fold, asked[i]->solve_variants(fold > 0 ? step : *of_whole));
    });
    return;
  }
  std::vector<PointFit> fits;
  for (ResumablePath* path : asked) {
    if (std::ranges::none_of(fits, &PointFit::too_dense)) {
      fits = path->solve_variants(step);
    }
    done(path->fold(), fits);
  }
}

void LocalPaths::save() {
  for (ResumablePath& path : paths_) {
    path.save();
  }
}

}  // namespace eagl
