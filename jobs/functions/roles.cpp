#include "jobs/functions/roles.hpp"

#include <fmt/format.h>

#include <bit>

#include "jobs/functions/returned.hpp"

namespace eagl::jobs {
namespace {

std::string describe_call(std::optional<double> gamma, int fold) {
  const std::string rows = fold == 0  ? "on the whole sample"
                           : fold > 0 ? fmt::format("in fold {}", fold)
                                      : fmt::format("in subsample {}", -fold);
  return gamma ? fmt::format("{} at gamma = {}", rows, *gamma) : rows;
}

// In R the seed is set, and there is no generator to pass.
std::vector<std::string> with_rng(std::vector<std::string> arguments, const Function& function) {
  if (function.language() == Language::python) {
    arguments.emplace_back("rng");
  }
  return arguments;
}

const Request& with_rng(Request& arguments, const Function& function) {
  return function.language() == Language::python ? arguments.generator() : arguments;
}

}  // namespace

Occasion ReplicationId::occasion(const std::string& purpose, const std::string& method,
                                 std::int64_t part, std::int64_t subpart,
                                 std::string detail) const {
  const auto& [model, n, p] = setting;
  return {.stream = {seed, stream_name, {n, p, replication, part, subpart}, purpose},
          .task = fmt::format("{}/{}/{}/{}{}{}", model, n, p, replication,
                              method.empty() ? "" : "/", method),
          .detail = std::move(detail),
          .stop = stop,
          .warning = warning};
}

// The method's name is not in the key, so that the points of a sweep share their random numbers.
std::shared_ptr<const Estimator> as_estimator(const Function& function, const FunctionUse& use,
                                              const std::string& method, const ReplicationId& id) {
  const auto estimate = [&function, use, method, id](const Matrix& rows,
                                                     std::optional<double> gamma, int fold) {
    Request arguments;
    arguments.matrix(rows);
    gamma = use.takes_gamma ? gamma : std::nullopt;
    if (gamma) {
      arguments.number(*gamma);
    }
    const auto gamma_bits = std::bit_cast<std::int64_t>(gamma.value_or(0));
    std::string warning;
    Occasion occasion = id.occasion("method", method, fold, gamma_bits, describe_call(gamma, fold));
    occasion.warning = &warning;
    const Answer answer =
        function.call(arguments, {rows.cols(), rows.cols(), result_fields()}, occasion);
    Estimate found = read_returned(answer, static_cast<int>(rows.cols()), use.level, fold < 0);
    if (found.precision.entries.empty() && !use.has_grid) {
      answer.reject(
          fmt::format("returned nothing, not a {0} x {0} matrix; only a method with a grid may "
                      "return nothing, to skip one of its gammas",
                      rows.cols()));
    }
    found.warning = warning;
    return found;
  };
  return supplied_estimator(method, estimate, use.raw);
}

void check_truth_function(const Function& function) {
  function.check(with_rng({"p"}, function));
}

SparseSymmetric call_truth_function(const Function& function, int p, const Occasion& occasion) {
  Request arguments;
  return function.call(with_rng(arguments.integer(p), function), {p, p}, occasion).symmetric("");
}

std::optional<Function> read_sampler(Section& model,
                                     const std::shared_ptr<Interpreters>& interpreters) {
  const Value* given = model.table().find("sample");
  if (given == nullptr) {
    return std::nullopt;
  }
  if (given->type != Value::Type::table) {
    if (!names_function(model.table())) {
      reject(
          *given,
          R"(must be a table, such as { type = "python", file = "mine.py", function = "draw" })");
    }
    return Function(model, "sample", Value(), interpreters);
  }
  Section own(*given, "sample", model.spelling());
  own.allow({"type", "file", "function", "options", "timeout"});
  Function sampler(own, "function", read_function_options(own), interpreters);
  model.resolved().set("sample", own.resolved());
  return sampler;
}

void check_sampler(const Function& sampler) {
  sampler.check(with_rng({"omega", "n"}, sampler));
}

Matrix call_sampler(const Function& sampler, const SparseSymmetric& truth, std::int64_t n,
                    bool may_have_gaps, const Occasion& occasion) {
  Request arguments;
  with_rng(arguments.matrix(to_dense(truth)).integer(n), sampler);
  return sampler.call(arguments, {n, truth.size}, occasion).matrix("", may_have_gaps);
}

}  // namespace eagl::jobs
