#include "jobs/functions/function.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "jobs/functions/answer.hpp"

namespace eagl::jobs {
namespace {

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

bool Function::check(const Strings& arguments, const std::string& optional) const {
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
    return false;
  }
  Request names;
  for (const std::string& argument : arguments) {
    names.text(argument);
  }
  Request request;
  request.text("check").list(Request()
                                 .text(file_->path.filename().string())
                                 .text(name_.text)
                                 .list(names)
                                 .value(options_)
                                 .text(optional));
  try {
    return std::ranges::count(interpreters_->ask(*file_, request, 0, {.heading = call.heading}),
                              "parameter", &AnswerItem::kind) > 0;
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

std::string Function::title() const {
  return fmt::format("{}() of {}", name_.text, file_->path.filename().string());
}

std::string Function::heading_of(const Occasion& occasion) const {
  return fmt::format("{}: {}(){}{}", occasion.task, name_.text, occasion.detail.empty() ? "" : " ",
                     occasion.detail);
}

void Function::log(const Occasion& occasion, const std::string& text) const {
  interpreters_->log(heading_of(occasion), text + "\n");
}

void Function::fail(const std::string& complaint, const Occasion& occasion, const Request& call,
                    bool answered) const {
  interpreters_->save_input(*file_, call);
  const std::string detail = occasion.detail.empty() ? "" : " " + occasion.detail;
  const std::string text = readable(fmt::format("{}{} {}", title(), detail, complaint));
  if (answered) {
    throw FunctionFault(text);
  }
  throw std::runtime_error(text);
}

Answer Function::call(const Request& arguments, const Expected& expected, const Occasion& occasion,
                      const Request* result) const {
  // Four words, each of which is an integer to R.
  RandomStream stream = occasion.stream;
  Request seed;
  for (int word = 0; word < 4; ++word) {
    seed.integer(static_cast<std::int64_t>(stream.bits() >> 33));
  }
  Request shape;
  if (expected.rows > 0) {
    shape.integer(expected.rows).integer(expected.columns);
  }
  Request fields;
  for (const std::string& field : expected.fields) {
    fields.text(field);
  }

  Request call;
  call.text(file_->path.filename().string()).text(name_.text).list(arguments).value(options_);
  (result != nullptr ? call.dictionary(*result) : call.nothing())
      .list(seed)
      .list(shape)
      .list(fields);
  std::vector<AnswerItem> items;
  try {
    items = interpreters_->ask(*file_, Request().text("call").list(call),
                               std::max<Index>(expected.rows * expected.columns, 1),
                               {heading_of(occasion), timeout_, occasion.stop});
  } catch (const FunctionError& error) {
    fail(error.what(), occasion, call, error.answered);
  }
  for (const AnswerItem& item : items) {
    if (item.kind == "warning" && occasion.warning != nullptr && occasion.warning->empty()) {
      *occasion.warning = readable(fmt::format("{} warned: {}", title(), item.name));
    }
  }
  return {*this, occasion, std::move(call), std::move(items)};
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

  std::string source = file_->text;
  for (const auto& [path, text] : file_->companions) {
    source += fmt::format("\n# ==== {}\n{}", path, text);
  }
  append(table, "source", source);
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
  const auto freeze = [&](Value* table) {
    const Value* type = table != nullptr ? table->find("type") : nullptr;
    if (const std::optional<Language> language = type ? language_of(*type) : std::nullopt) {
      std::string& path = table->find("file")->text;
      const SourceFile file = read_source_file(path, *language);
      const std::filesystem::path folder =
          folders.emplace(file.folder(), fmt::format("functions-{}", folders.size() + 1))
              .first->second;
      copy_source_file(file, directory / folder);
      path = folder / file.path.filename();
    }
  };
  for (Value& group : study.items) {
    for (Value& table : group.items) {
      freeze(&table);
      freeze(table.find("sample"));
    }
  }
}

}  // namespace eagl::jobs
