#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "jobs/job.hpp"

// The files that `fit` derives from results.h5, and its summary.
namespace eagl::cli {

// Throws if the directory holds a study, or if one of those files would replace an input or, unless
// `overwrite`, a file that no earlier fit can have written.
void protect_users_files(const std::filesystem::path& directory,
                         const std::vector<std::string>& inputs, bool overwrite);

// The group of each variable, if the fit in the directory was given groups.
std::map<std::string, std::string> stored_groups(const std::filesystem::path& directory);

// For StudyRequest::stored_exact_scan.
std::function<bool()> exact_scan_in(const std::filesystem::path& directory);

void remove_fit_files(const std::filesystem::path& directory);

// Writes the files beside `results`, and prints the summary.
void publish_fit(const std::filesystem::path& results, std::int64_t threads);

}  // namespace eagl::cli
