#include <spdlog/spdlog.h>

#include <filesystem>
#include <iostream>
#include <memory>
#include <stdexcept>

#include "cli/results_input.hpp"
#include "cli/study_flags.hpp"
#include "io/writer.hpp"
#include "jobs/kinds/simulation.hpp"

namespace eagl::cli {
namespace {

struct SampleFlags {
  jobs::StudyRequest request;
  std::string model;
  std::optional<std::int64_t> replication;
  std::string out;
  std::string truth;
  bool validation = false;
};

int sample(SampleFlags& flags) {
  const std::string& study = flags.request.study;
  const bool study_is_file = std::filesystem::is_regular_file(study);
  if (same_file(flags.out, flags.truth) ||
      (study_is_file && (same_file(flags.out, study) || same_file(flags.truth, study)))) {
    throw std::invalid_argument("the study, --out and --truth must be three different files");
  }
  if (!flags.model.empty()) {
    flags.request.models = {flags.model};
  }
  flags.request.functions.use = jobs::FunctionPolicy::execute;
  const jobs::SimulatedSample drawn =
      jobs::simulated_sample(flags.request, flags.replication.value_or(1), flags.validation);

  const auto write_rows = [&](std::ostream& out) {
    if (drawn.groups.empty()) {
      return io::write_rows_csv(out, drawn.values, drawn.truth.size, drawn.names);
    }
    Doubles values = drawn.values;
    values.insert(values.end(), drawn.groups.begin(), drawn.groups.end());
    Strings names = drawn.names;
    while (std::ssize(names) < drawn.truth.size) {
      names.push_back("V" + std::to_string(names.size() + 1));
    }
    names.emplace_back("network");
    io::write_rows_csv(out, values, names.size(), names);
  };
  if (!flags.truth.empty() && !drawn.groups.empty()) {
    spdlog::info(
        "{} holds the first network only. After a run, `eagl export DIR --what truth "
        "--network K` writes any of them",
        flags.truth);
  }
  if (!flags.truth.empty()) {
    io::write_file(flags.truth,
                   [&](std::ostream& out) { io::write_matrix_csv(out, drawn.truth, drawn.names); });
  }
  if (!flags.out.empty()) {
    io::write_file(flags.out, write_rows);
  } else if (flags.truth.empty()) {
    write_rows(std::cout);
    if (!std::cout.flush()) {
      throw std::runtime_error("cannot write to standard output");
    }
  }
  return kComplete;
}

}  // namespace

Action define_sample(Command& command) {
  auto flags = std::make_shared<SampleFlags>();
  command.add(&flags->request.study, study_argument());
  command.add(&flags->model,
              {.name = "--model",
               .value = "NAME",
               .help = "Draw from this model. It is needed if the study has several"});
  command.add(&flags->replication,
              {.name = "--replication",
               .value = "N",
               .help = "Draw the data of this replication. It may be beyond the study's last one",
               .by_default = "1"});
  command.add(&flags->out, {.name = "--out",
                            .value = "FILE",
                            .help = "Write the data to this CSV file",
                            .by_default = "standard output, unless --truth is given"});
  command.add(&flags->truth, {.name = "--truth",
                              .value = "FILE",
                              .help = "Write the true precision matrix to this CSV file. If the "
                                      "model has several networks, it is that of the first"});
  command.add(&flags->validation,
              {.name = "--validation",
               .help = "Write the extra rows on which the selector `validation` chooses gamma, "
                       "instead of the rows that are fitted"});
  command.add(&flags->request.sets, set_flag());
  command.examples = {
      {"Write the third data set of model 1, and its true matrix",
       "eagl sample paper --model 1 --replication 3 --out x.csv --truth omega.csv"}};
  return [flags] { return sample(*flags); };
}

}  // namespace eagl::cli
