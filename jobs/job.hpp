#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "eagl/notes.hpp"
#include "jobs/functions/policy.hpp"
#include "jobs/study/document.hpp"
#include "records/setting.hpp"
#include "records/table.hpp"

namespace eagl {
struct BatchHost;
}

namespace eagl::jobs {

// Rough needs of one batch on one core, for ordering and placing work.
struct Cost {
  double seconds = 0;
  double memory_bytes = 0;
  double optional_bytes = 0;  // more, which the batch does without if they are not free
  double stored_bytes = 0;
  double tasks = 0;
  std::int64_t variables = 0;  // that enter an estimate
  bool of_function = false;    // a user's, which `seconds` knows nothing of
  bool scans_fast = false;

  int folds = 0;  // that other ranks can solve
  double bytes_per_fold = 0;
  int screeners = 1;           // ranks that can share the search for the sample's strong pairs
  double seconds_if_weak = 0;  // where all goes to the sparse solver; 0 if that cannot be

  double most_bytes() const { return memory_bytes + optional_bytes; }

  // The memory of each of so many ranks that share the batch.
  double member_bytes(std::size_t members) const {
    const int held = folds / static_cast<int>(members);  // beside one path
    return memory_bytes - (folds - held) * bytes_per_fold;
  }
};

// The work is every setting × its replications × every family.
struct Plan {
  std::vector<Setting> settings;
  std::vector<std::int64_t> replications;          // by setting
  std::vector<std::vector<std::string>> families;  // names of methods that share their solves
  std::vector<std::string> methods;                // all of them, in the study's order

  // Every name in the study, before --models and --methods. They order the rows of results.h5.
  std::vector<std::string> model_order;
  std::vector<std::string> method_order;

  // The study's, where a later run may add others to a stored outcome; else empty. A method's
  // definition has `selector_options` only while one of its selectors uses them.
  std::vector<std::string> selectors;
  std::vector<std::string> selector_options;

  // The estimates of later replications are not stored, and so can gain no metric.
  std::int64_t stored_replications = 0;

  // By column of /results. With any, a setting stops once every method's Monte Carlo standard
  // errors are within these, and `replications` is the most that it has.
  std::map<std::string, double> target_mcse;

  // A setting that does part of the work of setting 0, which therefore waits for it if it can.
  // Only a plan of one method has one.
  std::optional<std::size_t> first_stage;
};

// All folds and all γ of one family's path on one replication: the unit that a worker is given.
struct Batch {
  std::size_t setting = 0;           // index into Plan::settings
  std::int64_t replication = 1;      // from 1
  std::vector<std::string> methods;  // any of one family's

  // In setting 0, whichever outcomes of the first stage are stored. They change no result.
  std::vector<Tables> inputs;

  // For a method whose other selectors are stored: those to compute.
  std::map<std::string, std::vector<std::string>> only;

  // In a team, all but the leader give no outcomes, unless they have failed.
  const BatchHost* host = nullptr;
};

// What one method gave on one replication: the unit that is stored, skipped on resuming, or failed.
struct Outcome {
  std::string method;
  std::string failure;  // why it threw or did not converge; empty if all went well
  Tables tables;        // without the columns model, n, p, method and replication
};

// A validated study, ready to run. Every rank builds the same one.
class Job {
 public:
  virtual ~Job() = default;

  virtual const Plan& plan() const = 0;

  virtual Cost cost(std::size_t setting, std::size_t family) const = 0;

  // Everything that decides results, by dotted name, such as "method.eagl.alpha" -> "0.5". A data
  // file appears as a hash of its values. Two studies are different if they differ on a name of
  // the whole study, or on one of a method or model that both have.
  virtual std::map<std::string, std::string> definitions() const = 0;

  // What a name means where it is absent, as from a store that is older than the option.
  virtual std::map<std::string, std::string> defaults() const { return {}; }

  // The user's files that the job was read from.
  virtual std::vector<std::string> input_files() const { return {}; }

  // For the root of results.h5: "kind", and "study", the TOML with overrides and defaults applied.
  virtual std::map<std::string, std::string> attributes() const = 0;

  // Tables that no replication owns: the variables' names, notes, published figures.
  virtual Tables study_tables() const = 0;

  // Tables that one setting owns, without the columns model, n and p: the true matrix.
  virtual Tables setting_tables(std::size_t setting) const = 0;

  // One outcome per method. Safe to call from several threads, and uses TBB itself.
  // Once `stop` is true it soon returns no outcomes.
  virtual std::vector<Outcome> run(const Batch& batch, const std::atomic<bool>& stop) const = 0;

  // These metrics of the batch's one method, from its stored outcome, as records/scores.hpp has
  // them. Safe in several threads. Throws Interrupted once `stop` is true.
  virtual Tables rescore(const Batch& /*batch*/, const Tables& /*stored*/,
                         const Strings& /*metrics*/, const std::atomic<bool>& /*stop*/) const {
    return {};
  }

  // The interpreters and packages that users' functions have loaded in this process, a line each.
  virtual std::string packages() const { return ""; }

  // The processor seconds, which a busy login node does not inflate, of a batch on at most
  // Cost::variables of its variables, if that can be tried and ends before `stop`. It is not for a
  // batch of a user's function.
  virtual std::optional<double> time_batch(const Batch& /*batch*/, std::int64_t /*variables*/,
                                           const std::atomic<bool>& /*stop*/) const {
    return std::nullopt;
  }
};

inline bool is_fit(const Job& job) {
  return job.attributes().at("kind") == "fit";
}

// Where a study is to run.
struct Venue {
  std::int64_t ranks = 1;  // that can share a batch

  // Set for a job that is only planned here: the memory of its nodes, which is ∞ if unknown.
  // Such a job knows no true matrices.
  std::optional<double> job_bytes;
};

// A study as the command line names it.
struct StudyRequest {
  std::string study;                 // a file, or the name of a bundled study
  std::vector<std::string> sets;     // KEY=VALUE
  std::vector<std::string> models;   // empty means all
  std::vector<std::string> methods;  // likewise

  // In place of `study`: one that flags made, and how messages spell its options.
  std::shared_ptr<const Value> flags;
  Spelling spelling;

  std::map<std::string, std::string> groups;  // by variable, for a fit that is given none

  // Whether a fit is to add to results of the exact scan. It may be null.
  std::function<bool()> stored_exact_scan;

  FunctionPolicy functions;
  Venue venue;
};

// Throws std::invalid_argument with a message for the user. Logs only on `log_notes`.
std::unique_ptr<Job> load_job(const StudyRequest& request, bool log_notes);

// Writes directory/study.toml, with overrides and filters applied, beside copies of the files that
// it names, so that later edits cannot change it. Returns its path.
std::string freeze_study(const StudyRequest& request, const std::string& directory);

}  // namespace eagl::jobs
