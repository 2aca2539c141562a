#include "jobs/functions/function.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace eagl::jobs {
namespace {

// Relative to the diagonal. An iterative solver leaves this much: R's glasso up to 3e-4.
constexpr double kMostAsymmetry = 1e-3;
constexpr std::size_t kLongestFailure = 3000;

// The length of the UTF-8 character that `text` starts with, or 0.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t k) { return static_cast<unsigned char>(text[k]); };
  if (byte(0) < 0x80) {
    return std::isprint(byte(0)) != 0 || text[0] == '\n' ? 1 : 0;
  }
  const std::size_t length = byte(0) >= 0xf0 ? 4 : byte(0) >= 0xe0 ? 3 : 2;
  for (std::size_t k = 1; k < length; ++k) {
    if (k >= text.size() || (byte(k) & 0xc0) != 0x80) {
      return 0;
    }
  }
  return byte(0) >= 0xc2 && byte(0) <= 0xf4 ? length : 0;
}

// It is stored as UTF-8 of the longest one's width, and shown on terminals.
std::string readable(std::string text) {
  if (text.size() > kLongestFailure) {
    text.replace(kLongestFailure / 3, text.size() - kLongestFailure, "\n...\n");
  }
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = character_length(std::string_view(text).substr(at));
    text[at] = length > 0 ? text[at] : ' ';
    at += std::max<std::size_t>(length, 1);
  }
  return text.erase(text.find_last_not_of(" \n") + 1);
}

bool is_program_path(const Value& program) {
  return as_text(program).find('/') != std::string::npos;
}

}  // namespace

std::optional<Language> language_of(const Value& type) {
  if (type.type == Value::Type::text && (type.text == "python" || type.text == "r")) {
    return type.text == "r" ? Language::r : Language::python;
  }
  return std::nullopt;
}

bool names_function(const Value& table) {
  const Value* type = table.find("type");
  return type != nullptr && language_of(*type);
}

std::shared_ptr<Interpreters> read_interpreters(Section& study, const FunctionPolicy& policy) {
  std::map<Language, std::string> programs;
  for (const Language language : {Language::python, Language::r}) {
    std::optional<Value> program = study.get(interpreter_key(language));
    if (const std::string& site = language == Language::r ? policy.rscript : policy.python;
        !program && !site.empty()) {
      program = study.get(interpreter_key(language), text_value(site));
    }
    if (program) {
      const std::string path = as_path(*program);
      programs[language] = is_program_path(*program) ? path : program->text;
      study.resolved().set(program->key, text_value(programs[language]));
    }
  }
  return std::make_shared<Interpreters>(policy, std::move(programs));
}

Value read_function_options(Section& section) {
  Value options = section.get("options").value_or(Value());
  if (options.type != Value::Type::table) {
    reject(options, "must be a table, such as { shrink = 0.3 }");
  }
  for (const Value& option : options.items) {
    if (to_toml(option).starts_with('{') ||
        std::ranges::count(option.items, Value::Type::table, &Value::type) > 0) {
      reject(option, R"(must not be a table. A name with a dot goes in quotes: "max.it" = 100)");
    }
  }
  return options;
}

Function::Function(Section& section, const std::string& key, Value options,
                   std::shared_ptr<Interpreters> interpreters)
    : interpreters_(std::move(interpreters)), options_(std::move(options)) {
  const Value type = section.require("type", "\"python\"");
  const std::optional<Language> language = language_of(type);
  if (!language) {
    reject(type, R"(must be "python" or "r")");
  }
  path_ = section.require_path("file", language == Language::r ? "\"mine.R\"" : "\"mine.py\"");
  name_ = section.require(key, "\"name_in_that_file\"");
  name_.text = as_name(name_);
  if (const std::optional<Value> timeout = section.get("timeout")) {
    timeout_ = as_number(*timeout);
    if (timeout_ <= 0) {
      reject(*timeout, "must be a number of seconds above 0");
    }
  }
  const std::string path = as_path(path_);
  file_ = checked_at(path_, [&] { return interpreters_->file(path, *language); });
}

void Function::check(const std::vector<std::string>& arguments) const {
  const std::string path = file_->path;
  const Interpreters::Call call = {.heading = "checking " + path, .seconds = timeout_};
  try {
    if (interpreters_->use() != FunctionPolicy::read) {
      checked_at(path_, [&] { interpreters_->prepare(*file_, call); });
    }
  } catch (const FunctionError& error) {
    refuse_at(path_, readable(fmt::format("{} {}", path, error.what())));
  }

  if (!executes()) {
    if (!may_define(file_->text, language(), name_.text)) {
      refuse_at(name_, fmt::format("{} has no function {}", path, name_.text));
    }
    return;
  }
  Request names;
  for (const std::string& argument : arguments) {
    names.text(argument);
  }
  Request request;
  request.text("check").list(
      Request().text(file_->path.filename().string()).text(name_.text).list(names).value(options_));
  try {
    interpreters_->ask(*file_, request, {}, {.heading = call.heading});
  } catch (const FunctionError& error) {
    refuse_at(name_, readable(fmt::format("{} {}", path, error.what())));
  }
}

void Function::warm_up(const std::atomic<bool>* stop) const {
  try {
    interpreters_->prepare(*file_, {.seconds = timeout_, .stop = stop});
  } catch (const FunctionError& error) {
    throw std::runtime_error(readable(fmt::format("{} {}", file_->path.string(), error.what())));
  }
}

void Function::fail(const std::string& complaint, const Occasion& occasion) const {
  const std::string detail = occasion.detail.empty() ? "" : " " + occasion.detail;
  throw std::runtime_error(readable(fmt::format(
      "{}() of {}{} {}", name_.text, file_->path.filename().string(), detail, complaint)));
}

void Function::call(const Request& arguments, const Request& shape, std::span<double> numbers,
                    const Occasion& occasion) const {
  // Four words, each of which is an integer to R.
  RandomStream stream = occasion.stream;
  Request seed;
  for (int word = 0; word < 4; ++word) {
    seed.integer(static_cast<std::int64_t>(stream.bits() >> 33));
  }

  Request request;
  request.text("call").list(Request()
                                .text(file_->path.filename().string())
                                .text(name_.text)
                                .list(arguments)
                                .value(options_)
                                .list(seed)
                                .list(shape));
  const std::string heading = fmt::format("{}: {}(){}{}", occasion.task, name_.text,
                                          occasion.detail.empty() ? "" : " ", occasion.detail);
  try {
    interpreters_->ask(*file_, request, numbers, {heading, timeout_, occasion.stop});
  } catch (const FunctionError& error) {
    fail(error.what(), occasion);
  }
}

Matrix Function::matrix(const Request& arguments, Index rows, Index columns,
                        const Occasion& occasion) const {
  Matrix result(rows, columns);
  call(arguments, Request().integer(rows).integer(columns), std::span(result.data(), result.size()),
       occasion);
  if (std::isnan((result * 0).sum())) {
    const std::span values(result.data(), result.size());
    const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
    const Index place = bad - values.begin();
    fail(fmt::format("returned {} in row {}, column {}", std::isnan(*bad) ? "NaN" : "infinity",
                     place % rows + 1, place / rows + 1),
         occasion);
  }
  return result;
}

SparseSymmetric Function::symmetric(const Request& arguments, Index size,
                                    const Occasion& occasion) const {
  const Matrix dense = matrix(arguments, size, size, occasion);
  const Vector scales = dense.diagonal().cwiseAbs().cwiseSqrt();

  SparseSymmetric sparse{.size = static_cast<int>(size)};
  for (int column = 0; column < size; ++column) {
    const double* upper = dense.data() + column * size;
    const double* lower = dense.data() + column;
    for (int row = 0; row <= column; ++row) {
      const double above = upper[row];
      const double below = lower[row * size];
      if (above != below &&
          std::abs(above - below) > kMostAsymmetry * scales[row] * scales[column]) {
        fail(fmt::format("returned an asymmetric matrix: entry ({0}, {1}) is {2:.6g}, but ({1}, "
                         "{0}) is {3:.6g}. Return its average with its transpose",
                         row + 1, column + 1, above, below),
             occasion);
      }
      if (const double mean = above + (below - above) / 2; mean != 0 || row == column) {
        sparse.entries.push_back({row, column, mean});
      }
    }
  }
  return sparse;
}

double Function::number(const Request& arguments, const Occasion& occasion) const {
  double result = 0;
  call(arguments, Request(), {&result, 1}, occasion);
  return std::isnan(result) ? std::nan("") : result;  // R's NA is one of many NaNs
}

std::string Function::definition(Extent extent) const {
  const std::string code = fingerprint(*file_, name_.text, extent);
  return options_.items.empty() ? code : code + " and options " + to_toml(options_);
}

void Function::describe(Table& table, const std::string& role, const std::string& name) const {
  append(table, "role", role);
  append(table, "name", name);
  append(table, "type", language() == Language::r ? "r" : "python");
  append(table, "file", file_->path.filename().string());
  append(table, "function", name_.text);
}

void freeze_functions(Value& study, const std::filesystem::path& directory) {
  for (const Language language : {Language::python, Language::r}) {
    if (Value* program = study.find(interpreter_key(language));
        program && is_program_path(*program)) {
      program->text = std::filesystem::absolute(program->text);
    }
  }

  // Files that shared a folder still do, and so may import each other.
  std::map<std::filesystem::path, std::string> folders;
  for (Value& group : study.items) {
    for (Value& table : group.items) {
      const Value* type = table.find("type");
      if (const std::optional<Language> language = type ? language_of(*type) : std::nullopt) {
        std::string& path = table.find("file")->text;
        const SourceFile file = read_source_file(path, *language);
        const std::filesystem::path folder =
            folders.emplace(file.folder(), fmt::format("functions-{}", folders.size() + 1))
                .first->second;
        copy_source_file(file, directory / folder);
        path = folder / file.path.filename();
      }
    }
  }
}

}  // namespace eagl::jobs
