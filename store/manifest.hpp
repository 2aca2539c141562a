#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "records/setting.hpp"
#include "store/archive.hpp"
#include "store/schema.hpp"

namespace eagl::store {

// The columns model, n and p.
Table to_table(const std::vector<Setting>& settings);
std::vector<Setting> to_settings(const Table& table);

// How the definitions of a method or a model begin.
std::string method_owner(const std::string& method);
std::string model_owner(const std::string& model);

// "cv, bic" as a definition or a shard has it.
Strings split_selectors(std::string_view list);

// Outcomes that no longer count: all that these runs stored of these owners. No shard is touched,
// so that writing the manifest is the one step that gives them up.
struct Discards {
  std::set<std::string> owners;
  std::set<std::string> runs;  // their tokens
};

// What one run was asked for: every method on every replication of every setting.
struct Manifest {
  Properties attributes;   // for the root of results.h5
  Properties definitions;  // all that decides results
  std::vector<Setting> settings;
  Integers replications;  // by setting
  Strings methods;
  Doubles seconds;  // estimated for one outcome, by setting and then by method

  // All names of the study in its order, those that this run leaves out included.
  Strings model_order;
  Strings method_order;

  Discards discards;

  // Set if `replications` are only the most that a setting may need. Once that is known, it has how
  // many each did need; until then it is empty.
  std::optional<Integers> stops;

  // Equal for equal requests, whatever they discard and wherever they stop.
  std::string id() const;

  Strings selectors_of(const std::string& method) const;

  // The definition of each metric that the method's outcomes can gain later, by its name.
  Properties metrics_of(const std::string& method) const;
};

struct StoredManifest : Manifest {
  Path file;
  std::string stored_id;
  Schema study_schema;
  Schema setting_schema;
  Integers offsets;  // of the study's record, of each setting's, and of the end

  Tables study_tables() const;
  Tables setting_tables(std::size_t setting) const;
  bool has_setting_tables(std::size_t setting) const;
};

// Adds a manifest that sorts after all others in the directory, and returns its file.
Path write_manifest(const Directory& directory, const std::string& owner, const Manifest& manifest,
                    const Tables& study_tables,
                    const std::function<Tables(std::size_t)>& setting_tables);

// Throws what Archive does.
StoredManifest read_manifest(const Path& file);

}  // namespace eagl::store
