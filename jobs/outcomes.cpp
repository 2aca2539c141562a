#include "jobs/outcomes.hpp"

#include <spdlog/spdlog.h>

#include <new>

namespace eagl::jobs {

Outcome to_outcome(const std::string& method, const MethodResult& result, bool store_estimates,
                   const Spelling& spelling) {
  for (const Task& task : result.tasks) {
    spdlog::debug("{}: fold {}, gamma {:.6g}: {}, kkt {:.2g}, {} edges, {} iterations, {:.3g} s",
                  method, task.fold, task.gamma, to_string(task.status), task.kkt, task.edges,
                  task.iterations, task.seconds);
  }
  for (const Selection& selection : result.selections) {
    spdlog::debug("{}: {} gives gamma {:.6g}: {}", method, to_string(selection.selector),
                  selection.gamma, to_string(selection.status));
  }
  return {.method = method,
          .failure = failure_of(result),
          .tables = result_tables(result, store_estimates, spelling)};
}

std::vector<Outcome> outcomes_of(const std::vector<std::string>& methods, const Compute& compute,
                                 const Spelling& spelling) {
  std::string failure;
  try {
    return compute(methods);
  } catch (const Interrupted&) {
    return {};
  } catch (const std::bad_alloc&) {
    failure = "out of memory; try fewer threads or ranks on a node";
  } catch (const InvalidInput& error) {
    failure = error.message().text(spelling);
  } catch (const std::exception& error) {
    failure = error.what();
  }
  if (methods.size() == 1) {
    return {Outcome{.method = methods.front(), .failure = failure}};
  }

  std::vector<Outcome> outcomes;
  for (const std::string& method : methods) {
    std::vector<Outcome> alone = outcomes_of({method}, compute, spelling);
    if (alone.empty()) {
      return {};
    }
    outcomes.push_back(std::move(alone.front()));
  }
  return outcomes;
}

}  // namespace eagl::jobs
