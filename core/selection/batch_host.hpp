#pragma once

// What a program can add to one call of estimate(): other processes for its folds, a place for its
// progress, and someone to tell. None of them changes a result.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/estimators/path.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl {

// How a path is to find its estimate. The last two belong to the fast scan.
enum class StepKind { exact, approximate, check };

// The one fold that is asked for checks.
constexpr int kCheckedFold = 1;

// One point of the grid, as a fold is asked for it.
struct FoldStep {
  static constexpr int kScreening = -1;  // no point: asks for the whole sample's pairs above λ

  int point = 0;
  double lambda = 0;
  std::vector<int> variants;
  StepKind kind = StepKind::exact;
  double second = 0;  // the second penalty, if the method has one

  bool asks(int fold) const { return kind != StepKind::check || fold == kCheckedFold; }
};

// Processes that call estimate() on the same sample and share its paths. Member 0, the leader, has
// the whole sample and makes every decision. A call that waits throws Interrupted on a stop.
class Team : public ScreeningTeam {
 public:
  virtual int member() const = 0;
  int holder_of(int fold) const { return fold % size(); }

  // The leader's side. A step goes to all others, and each fold answers its steps in order.
  virtual void ask(const FoldStep& step) = 0;
  virtual std::vector<PointFit> await_answer(int fold) = 0;
  virtual std::string await_chain(int chain) = 0;  // which is held as that fold is, and unasked
  void ask_pairs(double level) override { ask({FoldStep::kScreening, level}); }

  // The others' side. They stop when the leader has finished.
  virtual FoldStep await_step() = 0;
  virtual void answer(int fold, const std::vector<PointFit>& fits) = 0;
  virtual void answer_chain(int chain, std::string draws) = 0;
  virtual void answer_pairs(const PairList& pairs) = 0;
};

// Keeps each path of a batch apart from the others, so that any team can resume them.
class PathStore {
 public:
  using Transfer = std::function<void(StateStream&)>;

  virtual ~PathStore() = default;

  // Returns whether all of the path was loaded.
  virtual bool load(int fold, const Transfer& transfer) = 0;

  // Offers a path that holds so many seconds of unsaved work. Returns whether it was taken.
  virtual bool save(int fold, double seconds, const Transfer& transfer) = 0;
};

// Where a scan has got to.
struct ScanPlace {
  int point = 0;
  double gamma = 0;
  int folds_solved = 0;
  int folds = 0;
  bool certifying = false;  // the fast scan has chosen this point, and is checking it

  // For chains, in place of a point: how far they have got on average.
  int sweeps_done = 0;
  int sweeps = 0;

  double seconds_left = 0;  // or 0 if that is not known
};

struct BatchHost {
  Team* team = nullptr;
  PathStore* store = nullptr;
  std::function<void(const ScanPlace&)> watch;  // called from several threads
};

}  // namespace eagl
