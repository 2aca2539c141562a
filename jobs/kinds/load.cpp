#include <fmt/format.h>

#include <filesystem>

#include "io/writer.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/study/reference.hpp"

namespace eagl::jobs {
namespace {

namespace fs = std::filesystem;

// Copies the file that `path` names to directory/PREFIX-NAME, and points `path` at the copy.
void copy_beside(Value& path, const std::string& prefix, const fs::path& directory) {
  if (path.type == Value::Type::list) {
    for (std::size_t i = 0; i < path.items.size(); ++i) {
      copy_beside(path.items[i], fmt::format("{}-{}", prefix, i + 1), directory);
    }
    return;
  }
  const fs::path source = path.text;
  path.text = fmt::format("{}-{}", prefix, source.filename().string());
  fs::remove(directory / path.text);
  fs::copy_file(source, directory / path.text);
}

std::unique_ptr<StudyJob> load_study_job(const StudyRequest& request) {
  Study study = read_study(request);
  const Section keys = study.section;
  const Kind& kind = kind_named(study.kind);
  return keys.blame_for([&] { return kind.make_job(std::move(study), request.models); });
}

}  // namespace

std::unique_ptr<Job> load_job(const StudyRequest& request, bool log_notes) {
  std::unique_ptr<StudyJob> job = load_study_job(request);
  if (log_notes) {
    job->log_notes();
  }
  return job;
}

std::string freeze_study(const StudyRequest& request, const std::string& directory) {
  Value study = load_study_job(request)->resolved();
  const fs::path file = fs::path(directory) / "study.toml";
  std::error_code absent;
  if (fs::equivalent(file, request.study, absent)) {
    throw std::invalid_argument(fmt::format(
        "the copy of the study would replace {} itself; choose another directory", request.study));
  }

  try {
    fs::create_directories(directory);
    for (const char* key : {"data", "groups"}) {
      if (Value* path = study.find(key)) {
        copy_beside(*path, key, directory);
      }
    }
    Value* reference = study.find("reference");
    if (reference != nullptr && !reference->text.empty() &&
        !is_bundled_reference(reference->text)) {
      copy_beside(*reference, "reference", directory);
    }
    for (const auto& [group, key] : {std::pair("model", "file"), {"method", "weights"}}) {
      Value* tables = study.find(group);
      for (std::size_t i = 0; tables != nullptr && i < tables->items.size(); ++i) {
        if (Value* path = tables->items[i].find(key);
            path != nullptr && !names_function(tables->items[i])) {
          copy_beside(*path, fmt::format("{}-{}", group, i + 1), directory);
        }
      }
    }
    freeze_functions(study, directory);
  } catch (const fs::filesystem_error& error) {
    throw std::invalid_argument(
        fmt::format("cannot copy the study into {}: {}", directory, error.code().message()));
  }

  io::write_file(file, [&](std::ostream& out) { out << document_to_toml(study); });
  return file;
}

}  // namespace eagl::jobs
