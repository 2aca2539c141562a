#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "jobs/job.hpp"

namespace eagl::jobs {

// A temporary folder for a study and the files that it names.
class StudyFolder {
 public:
  StudyFolder() : path_(std::filesystem::temp_directory_path() / "eagl-study-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) {
      throw std::runtime_error("cannot create " + path_);
    }
  }
  StudyFolder(const StudyFolder&) = delete;
  StudyFolder& operator=(const StudyFolder&) = delete;
  ~StudyFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string path(const std::string& name) const { return path_ + "/" + name; }

  std::string write(const std::string& name, const std::string& text) const {
    std::ofstream(path(name), std::ios::binary) << text;
    return path(name);
  }

  std::unique_ptr<Job> load(const std::string& text, std::vector<std::string> sets = {}) const {
    return load_job({.study = write("study.toml", text), .sets = std::move(sets)}, false);
  }

  // The message with which the study is refused.
  std::string refusal(const std::string& text, std::vector<std::string> sets = {}) const {
    try {
      load(text, std::move(sets));
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
    return "accepted";
  }

 private:
  std::string path_;
};

inline const std::string kSmallStudy = R"(seed = 7
replications = 3
n = 30
p = 8

[[model]]
name = "4"
type = "rotations"

[[method]]
type = "glasso"

[[method]]
type = "eagl"
)";

}  // namespace eagl::jobs
