#include "store/manifest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "records/scores.hpp"

namespace eagl::store {
namespace {

Tables describe(const Manifest& manifest) {
  return {{"attributes", to_table(manifest.attributes)},
          {"definitions", to_table(manifest.definitions)},
          {"settings", to_table(manifest.settings)},
          {"plan",
           {{"replications", manifest.replications},
            {"methods", manifest.methods},
            {"model_order", manifest.model_order},
            {"method_order", manifest.method_order}}}};
}

Tables read_record(const StoredManifest& manifest, std::size_t record) {
  const std::int64_t offset = manifest.offsets.at(record);
  return Archive(manifest.file).record(offset, manifest.offsets.at(record + 1) - offset);
}

}  // namespace

Table to_table(const std::vector<Setting>& settings) {
  Table table = {{"model", Strings()}, {"n", Integers()}, {"p", Integers()}};
  for (const Setting& setting : settings) {
    append(table, "model", setting.model);
    append(table, "n", setting.n);
    append(table, "p", setting.p);
  }
  return table;
}

std::vector<Setting> to_settings(const Table& table) {
  std::vector<Setting> settings(row_count(table));
  for (std::size_t row = 0; row < settings.size(); ++row) {
    settings[row] = {values_of<Strings>(table, "model")[row], values_of<Integers>(table, "n")[row],
                     values_of<Integers>(table, "p")[row]};
  }
  return settings;
}

std::string method_owner(const std::string& method) {
  return "method." + method + ".";
}

std::string model_owner(const std::string& model) {
  return "model." + model + ".";
}

Strings split_selectors(std::string_view list) {
  Strings selectors;
  for (std::size_t end = 0; (end = list.find(", ")) != std::string::npos;) {
    selectors.emplace_back(list.substr(0, end));
    list.remove_prefix(end + 2);
  }
  selectors.emplace_back(list);
  return selectors;
}

Strings Manifest::selectors_of(const std::string& method) const {
  const auto found = definitions.find(method_owner(method) + "select");
  return split_selectors(found == definitions.end() ? "" : found->second);
}

Properties Manifest::metrics_of(const std::string& method) const {
  const std::string prefix = method_owner(method) + std::string(kMetricPrefix);
  Properties metrics;
  for (auto item = definitions.lower_bound(prefix);
       item != definitions.end() && item->first.starts_with(prefix); ++item) {
    if (const std::string name = item->first.substr(prefix.size());
        name.find('.') == std::string::npos) {
      metrics[name] = item->second;
    }
  }
  return metrics;
}

std::string Manifest::id() const {
  return fmt::format("{:016x}", checksum(encode(describe(*this))));
}

Tables StoredManifest::study_tables() const {
  return read_record(*this, 0);
}

Tables StoredManifest::setting_tables(std::size_t setting) const {
  return read_record(*this, 1 + setting);
}

bool StoredManifest::has_setting_tables(std::size_t setting) const {
  return offsets.at(setting + 2) - offsets.at(setting + 1) > std::ssize(encode({}));
}

Path write_manifest(const Directory& directory, const std::string& owner, const Manifest& manifest,
                    const Tables& study_tables,
                    const std::function<Tables(std::size_t)>& setting_tables) {
  Strings records;
  Integers offsets = {0};
  const auto add = [&](const Tables& tables, Schema& schema) {
    for (const auto& [path, table] : tables) {
      schema.include(path, table);
    }
    records.push_back(encode(tables));
    offsets.push_back(offsets.back() + std::ssize(records.back()));
  };
  Schema study_schema;
  Schema setting_schema;
  add(study_tables, study_schema);
  for (std::size_t setting = 0; setting < manifest.settings.size(); ++setting) {
    add(setting_tables(setting), setting_schema);
  }

  Tables header = describe(manifest);
  header["manifest"] = {
      {"id", Strings{manifest.id()}}, {"seconds", manifest.seconds}, {"offsets", offsets}};
  if (const auto& [owners, runs] = manifest.discards; !owners.empty()) {
    header["discards"] = {{"owners", Strings(owners.begin(), owners.end())},
                          {"runs", Strings(runs.begin(), runs.end())}};
  }
  if (manifest.stops) {
    header["stops"] = {{"replications", *manifest.stops}};
  }
  header["study_schema"] = study_schema.to_table();
  header["setting_schema"] = setting_schema.to_table();

  long last = 0;
  for (const Path& other : files_in(directory.manifests(), ".h5")) {
    last = std::max(last, std::strtol(other.filename().c_str(), nullptr, 10));
  }
  Path file = directory.manifests() / fmt::format("{:06}-{}.h5", last + 1, manifest.id());
  Draft draft(owner, file);
  write_archive(draft, header, records);
  return file;
}

StoredManifest read_manifest(const Path& file) {
  const Tables header = Archive(file).header();
  if (!header.contains("manifest")) {
    throw Damaged("it is not a manifest");
  }
  const Table& plan = header.at("plan");
  const Table& own = header.at("manifest");

  StoredManifest manifest;
  manifest.attributes = to_properties(header.at("attributes"));
  manifest.definitions = to_properties(header.at("definitions"));
  manifest.settings = to_settings(header.at("settings"));
  manifest.replications = values_of<Integers>(plan, "replications");
  manifest.methods = values_of<Strings>(plan, "methods");
  manifest.seconds = values_of<Doubles>(own, "seconds");
  manifest.model_order = values_of<Strings>(plan, "model_order");
  manifest.method_order = values_of<Strings>(plan, "method_order");
  if (header.contains("discards")) {
    const auto& owners = values_of<Strings>(header.at("discards"), "owners");
    const auto& runs = values_of<Strings>(header.at("discards"), "runs");
    manifest.discards = {{owners.begin(), owners.end()}, {runs.begin(), runs.end()}};
  }
  if (header.contains("stops")) {
    manifest.stops = values_of<Integers>(header.at("stops"), "replications");
  }
  manifest.file = file;
  manifest.stored_id = values_of<Strings>(own, "id").at(0);
  manifest.study_schema = Schema::from_table(header.at("study_schema"));
  manifest.setting_schema = Schema::from_table(header.at("setting_schema"));
  manifest.offsets = values_of<Integers>(own, "offsets");
  return manifest;
}

}  // namespace eagl::store
