#include "slurm/script.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <strings.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <stdexcept>

#include "slurm/launcher.hpp"
#include "slurm/shell.hpp"

namespace eagl::slurm {

const std::map<std::string_view, std::string_view>& embedded_files();

namespace {

using Lines = std::vector<std::string>;

constexpr std::int64_t kLargestCount = 1'000'000;
constexpr std::int64_t kMostIdleCores = 32;
constexpr double kShortestWarning = 10;
constexpr double kLongestWarning = 60;

// Of the time from the warning to the limit, what the ranks get to save. The script needs the rest
// to kill them and requeue.
constexpr double kShareForSaving = 0.7;

// A merge is one small task, which these would enlarge.
constexpr std::array kSizeOptions = {"--nodes", "--ntasks", "--cpus-per-task", "--exclusive", "-N",
                                     "-n",      "-c"};

[[noreturn]] void reject(const std::string& name, const std::string& value, const char* rule) {
  throw std::invalid_argument(fmt::format("{} is '{}', but must be {}", name, value, rule));
}

void require_word(const std::string& name, const std::string& value) {
  if (!value.empty() && shell_word(value) != value) {
    reject(name, value, "one word without spaces or quotes");
  }
}

void require_count(const std::string& name, std::optional<std::int64_t> count) {
  if (count && (*count < 1 || *count > kLargestCount)) {
    reject(name, std::to_string(*count), "from 1 to 1000000");
  }
}

void add_directive(Lines& lines, const char* name, const std::string& value) {
  if (!value.empty()) {
    lines.push_back(fmt::format("#SBATCH --{}={}", name, value));
  }
}

void add_directive(Lines& lines, const char* name, std::optional<std::int64_t> value) {
  add_directive(lines, name, value ? std::to_string(*value) : "");
}

void add_site_directives(Lines& lines, const Site& site) {
  add_directive(lines, "partition", site.partition);
  add_directive(lines, "account", site.account);
  add_directive(lines, "time", site.time);
  add_directive(lines, "mem", site.memory);
}

double warning_seconds(const Site& site) {
  const double limit = limit_seconds(site.time).value_or(HUGE_VAL);
  return std::clamp(limit / 10, kShortestWarning, kLongestWarning);
}

Lines site_settings(const Submission& submission) {
  Lines lines;
  if (!submission.site.modules.empty()) {
    lines = {"command -v module >/dev/null || source /etc/profile",
             fmt::format("module load {} || exit 2", shell_words(submission.site.modules)), ""};
  }
  lines.push_back("eagl=" + shell_word(submission.program));
  lines.push_back("out=" + shell_word(submission.directory));
  lines.push_back(fmt::format("requeues={}", submission.site.requeues));
  lines.push_back(fmt::format("grace={:.0f}", kShareForSaving * warning_seconds(submission.site)));
  lines.push_back("mpi=" + shell_word(submission.mpi));
  lines.push_back("default_launcher=" + shell_word(default_launcher(submission.mpi)));
  return lines;
}

// A job of one task needs no MPI.
Lines launcher_of(const Submission& submission) {
  const Site& site = submission.site;
  const bool sized_by_hand = !site.directives.empty();
  if (site.nodes.value_or(1) == 1 && site.ntasks.value_or(sized_by_hand ? 2 : 1) == 1) {
    return {};
  }
  return launcher_words(site.launcher.value_or(default_launcher(submission.mpi)), submission.mpi);
}

const char* log_pattern(const Submission& submission) {
  return submission.array ? "job-%A_%a.log" : "job-%j.log";
}

// A backslash anywhere turns all patterns off, so then the jobs share one log.
bool has_backslash(const Submission& submission) {
  return submission.directory.find('\\') != std::string::npos;
}

std::string output_argument(const Submission& submission, const char* pattern) {
  const char special = has_backslash(submission) ? '\\' : '%';
  std::string argument = "--output=";
  for (const char letter : submission.directory) {
    argument.append(letter == special ? 2 : 1, letter);
  }
  return argument + "/" + (has_backslash(submission) ? "job.log" : pattern);
}

std::string signal_directive(const Site& site) {
  return fmt::format("#SBATCH --signal=B:USR1@{:.0f}", warning_seconds(site));
}

bool needs_escaping(const Submission& submission) {
  return submission.directory.find_first_of("%\\") != std::string::npos;
}

// From the end of the text backwards, since the settings may hold anything.
std::string fill(const char* name, const Lines& directives, const Lines& settings) {
  std::string script(embedded_files().at(name));
  const auto replace = [&](std::string_view marker, const Lines& lines) {
    script.replace(script.find(marker), marker.size(), fmt::format("{}", fmt::join(lines, "\n")));
  };
  const std::string_view attempt = embedded_files().at("attempt.sh");
  const std::size_t start = attempt.find("\n\n") + 2;  // after its line for shellcheck
  replace("@ATTEMPT@", {std::string(attempt.substr(start, attempt.size() - start - 1))});
  replace("@SETTINGS@", settings);
  replace("@DIRECTIVES@", directives);
  return script;
}

}  // namespace

std::optional<double> limit_seconds(const std::string& time) {
  if (strcasecmp(time.c_str(), "unlimited") == 0 || strcasecmp(time.c_str(), "infinite") == 0) {
    return HUGE_VAL;
  }

  // The separators tell the units.
  const std::map<std::string, std::vector<double>> forms = {{"", {60}},
                                                            {":", {60, 1}},
                                                            {"::", {3600, 60, 1}},
                                                            {"-", {86400, 3600}},
                                                            {"-:", {86400, 3600, 60}},
                                                            {"-::", {86400, 3600, 60, 1}}};
  std::string separators;
  std::vector<unsigned> numbers;
  const char* end = time.data() + time.size();
  for (const char* next = time.data();; separators += *next++) {
    const auto parsed = std::from_chars(next, end, numbers.emplace_back());
    if (parsed.ec != std::errc()) {
      return std::nullopt;
    }
    next = parsed.ptr;
    if (next == end) {
      break;
    }
  }
  if (!forms.contains(separators)) {
    return std::nullopt;
  }

  double seconds = 0;
  for (std::size_t part = 0; part < numbers.size(); ++part) {
    seconds += numbers[part] * forms.at(separators)[part];
  }
  return seconds > 0 ? seconds : HUGE_VAL;
}

std::optional<double> memory_bytes(const std::string& memory) {
  std::uint64_t number = 0;
  const auto parsed = std::from_chars(memory.data(), memory.data() + memory.size(), number);
  std::string unit = parsed.ptr;
  std::ranges::transform(unit, unit.begin(),
                         [](unsigned char letter) { return std::toupper(letter); });
  const std::size_t power = std::string_view("KMGT").find(unit.empty() ? 'M' : unit[0]);
  if (parsed.ec != std::errc() || power == std::string::npos ||
      (unit.size() > 1 && unit.substr(1) != "B")) {
    return std::nullopt;
  }
  return number == 0 ? HUGE_VAL : static_cast<double>(number) * std::pow(1024, power + 1);
}

Array parse_array(const std::string& text) {
  const auto count = [&](std::string_view part) {
    std::int64_t number = 0;
    part.remove_prefix(part.starts_with('+') ? 1 : 0);
    const char* end = part.data() + part.size();
    if (std::from_chars(part.data(), end, number).ptr != end || number < 1 ||
        number > kLargestCount) {
      reject("--array", text, "from 1 to 1000000, and may end in how many run at once, as in 20%5");
    }
    return number;
  };
  const std::size_t sign = text.find('%');
  return {count(text.substr(0, sign)),
          sign == std::string::npos ? std::nullopt : std::optional(count(text.substr(sign + 1)))};
}

void validate(const Site& site) {
  require_word("the partition", site.partition);
  require_word("the account", site.account);
  require_count("--nodes", site.nodes);
  require_count("--ntasks", site.ntasks);
  require_count("--cpus-per-task", site.cpus_per_task);

  if (!site.memory.empty() && !memory_bytes(site.memory)) {
    reject("the memory", site.memory, "a whole number with K, M, G or T, such as 16G");
  }
  if (!site.time.empty() && !limit_seconds(site.time)) {
    reject("the time limit", site.time, "MINUTES, HH:MM:SS or DAYS-HH:MM:SS, such as 04:00:00");
  }
  if (site.ntasks && site.ntasks < site.nodes) {
    reject("--ntasks", std::to_string(*site.ntasks), "at least --nodes");
  }
  if (site.requeues < 0) {
    reject("the profile's requeues", std::to_string(site.requeues), "0 or more");
  }
  if (site.launcher && site.launcher->find_first_not_of(" \t\n") == std::string::npos) {
    reject("the profile's launcher", *site.launcher, "a command, such as srun --mpi=pmix");
  }
  for (const std::string& directive : site.directives) {
    if (!directive.starts_with('-') || directive.find_first_of("\r\n") != std::string::npos) {
      reject("a directive", directive, "an option of sbatch on one line, such as --qos=normal");
    }
  }
}

std::int64_t cores_of(const Site& site) {
  return site.ntasks.value_or(site.nodes.value_or(1)) * site.cpus_per_task.value_or(1);
}

bool merges_apart(const Submission& submission) {
  return submission.array || (cores_of(submission.site) > kMostIdleCores && !submission.one_shard);
}

// Of two lines for one option the later counts, so the profile's directives come before what a
// flag may have set.
std::string job_script(const Submission& submission) {
  const Site& site = submission.site;
  Lines directives = {signal_directive(site)};
  add_directive(directives, "output", log_pattern(submission));
  for (const std::string& directive : site.directives) {
    directives.push_back("#SBATCH " + directive);
  }
  add_site_directives(directives, site);
  add_directive(directives, "nodes", site.nodes);
  add_directive(directives, "ntasks", site.ntasks);
  add_directive(directives, "cpus-per-task", site.cpus_per_task);
  if (const std::optional<Array>& array = submission.array) {
    add_directive(directives, "array",
                  fmt::format("1-{}{}", array->tasks,
                              array->at_once ? fmt::format("%{}", *array->at_once) : ""));
  }

  Lines options = submission.options;
  if (merges_apart(submission) && !submission.array) {
    options.insert(options.end(), {"--shard", "1/1"});
  }
  Lines settings = site_settings(submission);
  settings.insert(settings.end(),
                  {"study=" + shell_word(submission.study),
                   fmt::format("launcher=({})", shell_words(launcher_of(submission))),
                   fmt::format("options=({})", shell_words(options)),
                   fmt::format("shards={}", submission.array.value_or(Array()).tasks)});
  return fill("job.sbatch.in", directives, settings);
}

std::string merge_script(const Submission& submission) {
  Lines directives = {signal_directive(submission.site)};
  for (const std::string& directive : submission.site.directives) {
    if (std::ranges::none_of(kSizeOptions,
                             [&](auto size) { return directive.starts_with(size); })) {
      directives.push_back("#SBATCH " + directive);
    }
  }
  add_site_directives(directives, submission.site);
  return fill("merge.sbatch.in", directives, site_settings(submission));
}

std::vector<std::string> job_arguments(const Submission& submission) {
  if (needs_escaping(submission)) {
    return {output_argument(submission, log_pattern(submission)), "job.sbatch"};
  }
  return {"job.sbatch"};
}

std::vector<std::string> merge_arguments(const Submission& submission, const QueuedJob& after) {
  // After any end, since a shard with one failed task exits with 1.
  Lines arguments = {"--dependency=afterany:" + after.id, "--kill-on-invalid-dep=yes",
                     "merge.sbatch"};
  if (!after.cluster.empty()) {
    arguments.insert(arguments.begin(), "--clusters=" + after.cluster);
  }
  if (needs_escaping(submission)) {
    arguments.insert(arguments.begin(), output_argument(submission, "merge-%j.log"));
  }
  return arguments;
}

std::string log_name(const Submission& submission, const std::string& id) {
  return has_backslash(submission) ? "job.log"
                                   : fmt::format("job-{}{}.log", id, submission.array ? "_1" : "");
}

}  // namespace eagl::slurm
