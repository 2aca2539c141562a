#include "store/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "records/scores.hpp"
#include "store/outcome_reader.hpp"
#include "store/paused_merge.hpp"
#include "store/reader.hpp"
#include "store/writer.hpp"

namespace eagl::store {
namespace {

constexpr const char* kFunctions = "functions";
constexpr std::string_view kIndex = "/index";
constexpr std::string_view kEntries = "/entries";

Table key_columns(const Catalog& catalog, const Key& key) {
  Table columns = to_table(std::vector{catalog.settings[key.setting]});
  columns.emplace_back("method", Strings{catalog.methods[key.method]});
  columns.emplace_back("replication", Integers{key.replication});
  return columns;
}

// Where an outcome was computed.
Table source_columns(const ShardFile& shard) {
  return {{"host", Strings{shard.origin.host}}, {"rank", Integers{shard.rank}}};
}

// Adds the tables of `parts` as results.h5 has them: with their keys, and indexes filled in.
void add_keyed(Schema& schema, const Schema& parts, const Table& keys, bool with_result,
               std::int64_t most_rows) {
  Schema key_schema;
  for (const auto& column : keys) {
    key_schema.include("", Table{column});
  }

  for (const auto& [path, fields] : parts.tables()) {
    if (!path.ends_with(kEntries)) {
      for (const Schema::Field& key : key_schema.tables().at("")) {
        schema.include(path, key);
      }
    }
    for (const Schema::Field& field : fields) {
      if (path.ends_with(kIndex) && field.name == "count") {
        if (with_result) {
          schema.include(path, {"result", Schema::kInteger, integer_width(most_rows)});
        }
        schema.include(path, {"start", Schema::kInteger, integer_width(most_rows)});
      }
      schema.include(path, field);
    }
  }
}

// The users' functions behind all stored results. The newest run that has a name describes it.
Table all_functions(const Catalog& catalog, Path& reading) {
  Table all;
  std::set<std::string> settled;
  for (auto newer = catalog.manifests.rbegin(); newer != catalog.manifests.rend(); ++newer) {
    reading = newer->file;
    const bool has_any = newer->study_schema.tables().contains(kFunctions);
    Table own = has_any ? newer->study_tables().at(kFunctions) : Table();
    const std::int64_t count = row_count(own);
    column<std::string>(own, "source").resize(count);  // earlier versions kept none
    std::set<std::string> named;
    for (std::int64_t row = 0; row < row_count(own); ++row) {
      const std::string& role = values_of<Strings>(own, "role")[row];
      const std::string owner = fmt::format("{}.{}.", role == "sample" ? "model" : role,
                                            values_of<Strings>(own, "name")[row]);
      named.insert(owner);
      for (std::size_t k = 0; k < own.size() && !settled.contains(owner); ++k) {
        std::visit([&](const auto& values) { append(all, own[k].first, values[row]); },
                   own[k].second);
      }
    }
    settled.merge(named);
    std::ranges::transform(newer->methods, std::inserter(settled, settled.end()), method_owner);
    for (const Setting& setting : newer->settings) {
      settled.insert(model_owner(setting.model));
    }
  }
  return all;
}

// Scores that were added later become the last columns of /results.
Schema outcomes_schema(const Schema& shards) {
  Schema schema;
  for (const auto& [path, fields] : shards.tables()) {
    for (const Schema::Field& field : fields) {
      schema.include(path == kScores ? "results" : path, field);
    }
  }
  return schema;
}

Schema merged_schema(const Catalog& catalog, const Table& functions) {
  Schema outcomes = outcomes_schema(catalog.schema);
  std::int64_t bytes = 0;
  std::int64_t replications = 0;
  for (const Entry& entry : catalog.entries) {
    bytes += entry.size;
    for (const Record& addition : entry.additions) {
      bytes += addition.size;
    }
    replications = std::max(replications, entry.key.replication);
    if (!entry.failure.empty()) {
      outcomes.include("failures", {"reason", Schema::kString, std::ssize(entry.failure)});
    }
  }
  for (const ShardFile& shard : catalog.shards) {
    outcomes.include("outcomes", source_columns(shard));
    if (outcomes.tables().contains("failures")) {
      outcomes.include("failures", source_columns(shard));
    }
  }
  Schema schema = catalog.manifests.back().study_schema;
  schema.include(kFunctions, functions);
  Schema settings;
  for (const StoredManifest& manifest : catalog.manifests) {
    settings.include(manifest.setting_schema);
    bytes += manifest.offsets.back();
  }

  // A row of entries takes a double and an integer in its record, which bounds `start`.
  const std::int64_t most_rows = bytes / (sizeof(double) + sizeof(std::int16_t));
  Table keys = to_table(catalog.settings);
  add_keyed(schema, settings, keys, false, most_rows);
  keys.emplace_back("method", catalog.methods);
  keys.emplace_back("replication", Integers{replications});
  add_keyed(schema, outcomes, keys, true, most_rows);
  return schema;
}

// For each row of an index, the row of /results with its selector, or 0.
Integers result_rows(const Table& index, const Tables& tables, std::int64_t rows_before) {
  Integers rows(row_count(index));
  const auto results = tables.find("results");
  if (results == tables.end() || !has_column(index, "selector")) {
    return rows;
  }
  const auto& selected = values_of<Strings>(results->second, "selector");
  const auto& selectors = values_of<Strings>(index, "selector");
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const auto found = std::find(selected.begin(), selected.end(), selectors[row]);
    rows[row] = found == selected.end() ? 0 : rows_before + (found - selected.begin()) + 1;
  }
  return rows;
}

void fill_indexes(Tables& tables, const Writer& writer) {
  for (auto& [path, table] : tables) {
    if (path.ends_with(kIndex) && row_count(table) > 0) {
      std::int64_t next = writer.rows(path.substr(0, path.rfind('/')).append(kEntries));
      Integers starts;
      for (const std::int64_t count : values_of<Integers>(table, "count")) {
        starts.push_back(std::exchange(next, next + count));
      }
      table.emplace_back("start", std::move(starts));
      table.emplace_back("result", result_rows(table, tables, writer.rows("results")));
    }
  }
}

void append_tables(Writer& writer, const Table& key, Tables tables) {
  fill_indexes(tables, writer);
  for (const auto& [path, table] : tables) {
    writer.append(path, key, table);
  }
}

std::string distinct_lines(const Catalog& catalog, std::string Origin::*field) {
  std::set<std::string> lines;
  for (const ShardFile& shard : catalog.shards) {
    lines.insert(shard.origin.*field);
  }
  return fmt::format("{}", fmt::join(lines, "\n"));
}

// Other runs may have chosen other models and methods, which the newest study does not define.
std::string earlier_studies(const Catalog& catalog) {
  Strings studies;
  for (auto newer = catalog.manifests.rbegin(); newer != catalog.manifests.rend(); ++newer) {
    const auto study = newer->attributes.find("study");
    if (study != newer->attributes.end() && std::ranges::count(studies, study->second) == 0) {
      studies.push_back(study->second);
    }
  }
  return fmt::format(
      "{}", fmt::join(studies.begin() + (studies.empty() ? 0 : 1), studies.end(), "\n---\n"));
}

void write_attributes(Writer& writer, const Catalog& catalog) {
  writer.attribute("format_version", kFormatVersion);
  for (const auto& [name, value] : catalog.manifests.back().attributes) {
    writer.attribute(name, value);
  }
  if (const std::string earlier = earlier_studies(catalog); !earlier.empty()) {
    writer.attribute("earlier_studies", earlier);
  }
  writer.attribute("planned", catalog.planned_count());
  writer.attribute("done", catalog.done_count());
  if (catalog.records != catalog.done_count()) {
    writer.attribute("records", catalog.records);
  }
  writer.attribute("failed", catalog.failed_count());
  writer.attribute("complete", catalog.done_count() == catalog.planned_count() ? 1 : 0);

  writer.attribute("version", distinct_lines(catalog, &Origin::version));
  writer.attribute("commit", distinct_lines(catalog, &Origin::commit));
  writer.attribute("libraries", distinct_lines(catalog, &Origin::libraries));
  if (const Strings kernels = catalog.kernels(); !kernels.empty()) {
    writer.attribute("kernels", fmt::format("{}", fmt::join(kernels, "\n")));
  }
  if (const Strings packages = catalog.lines_of(&Origin::packages); !packages.empty()) {
    writer.attribute("packages", fmt::format("{}", fmt::join(packages, "\n")));
  }
  writer.attribute("hosts", distinct_lines(catalog, &Origin::host));
  const std::string starts = distinct_lines(catalog, &Origin::started);
  const std::string ends = distinct_lines(catalog, &Origin::finished);
  writer.attribute("started", starts.substr(0, starts.find('\n')));
  writer.attribute("finished", ends.substr(ends.rfind('\n') + 1));
}

// Each table comes from the newest manifest that has it. `reading` names the file being read.
void write_manifest_tables(Writer& writer, const Catalog& catalog, const Table& functions,
                           Path& reading) {
  reading = catalog.manifests.back().file;
  Tables tables = catalog.manifests.back().study_tables();
  tables[kFunctions] = functions;
  append_tables(writer, {}, std::move(tables));

  for (const Setting& setting : catalog.settings) {
    for (auto newer = catalog.manifests.rbegin(); newer != catalog.manifests.rend(); ++newer) {
      const std::size_t place =
          std::ranges::find(newer->settings, setting) - newer->settings.begin();
      if (place < newer->settings.size() && newer->has_setting_tables(place)) {
        reading = newer->file;
        append_tables(writer, to_table(std::vector{setting}), newer->setting_tables(place));
        break;
      }
    }
  }
}

// Each outcome with estimates holds its replication's own true matrix, and results.h5 needs it
// once. `holder` is the last outcome that gave one.
void drop_repeated_truth(Tables& tables, const Key& key, std::optional<Key>& holder) {
  if (holder && holder->setting == key.setting && holder->replication == key.replication) {
    for (const char* name :
         {"truth/index", "truth/entries", "true_lags/index", "true_lags/entries"}) {
      tables.erase(name);
    }
  } else if (tables.contains("truth/index")) {
    holder = key;
  }
}

// A paused merge does not know its holder, so it looks again at what it wrote of this replication.
std::optional<Key> holder_before(OutcomeReader& reader, const Catalog& catalog, std::size_t next) {
  std::optional<Key> holder;
  for (std::size_t index = next; index-- > 0 && !holder;) {
    const Entry& earlier = catalog.entries[index];
    if (earlier.key <
        Key{catalog.entries[next].key.setting, catalog.entries[next].key.replication, 0}) {
      break;
    }
    const auto is_it = [&](const Entry& entry) { return &entry == &earlier; };
    drop_repeated_truth(reader.read_from(index, is_it).front(), earlier.key, holder);
  }
  return holder;
}

}  // namespace

Merged merge(const Directory& directory, const std::string& owner, const Catalog& catalog,
             const std::atomic<bool>& stop) {
  Draft draft(owner, directory.results());
  const std::optional<PausedMerge> paused = take_paused_merge(directory, catalog, draft);
  std::optional<Writer> writer;
  Path manifest;
  try {
    const Table functions = all_functions(catalog, manifest);
    if (paused) {
      writer.emplace(draft, merged_schema(catalog, functions), paused->writer);
    } else {
      write_attributes(writer.emplace(draft, merged_schema(catalog, functions)), catalog);
      write_manifest_tables(*writer, catalog, functions, manifest);
    }
  } catch (const Damaged& damage) {
    return {Merged::kDamaged, {{manifest, damage.what()}}};
  }

  OutcomeReader reader(directory, catalog);
  const std::size_t resumed = paused ? paused->entries : 0;
  std::optional<Key> holder = holder_before(reader, catalog, resumed);
  for (std::size_t next = resumed; next < catalog.entries.size();) {
    for (Tables& tables : reader.read_from(next)) {
      const Entry& entry = catalog.entries[next++];
      drop_repeated_truth(tables, entry.key, holder);
      tables["outcomes"] = source_columns(catalog.source_of(entry));
      if (!entry.failure.empty()) {
        tables["failures"] = tables["outcomes"];
        append(tables["failures"], "reason", entry.failure);
      }
      if (reader.damaged().empty()) {  // after that, it reads on only to find all the damage
        append_tables(*writer, key_columns(catalog, entry.key), std::move(tables));
      }
    }
    if (stop && next < catalog.entries.size()) {
      if (reader.damaged().empty()) {
        pause_merge(directory, owner, catalog, draft, {next, writer->pause()});
      }
      return {Merged::kStopped};
    }
  }
  if (!reader.damaged().empty()) {
    return {Merged::kDamaged, reader.damaged()};
  }
  writer->close();

  if (merged_counts(directory).records > catalog.records) {
    return {Merged::kKept};
  }
  draft.publish();
  forget_paused_merge(directory);
  return {.result = Merged::kWritten, .resumed_after = resumed};
}

MergedCounts merged_counts(const Directory& directory) {
  try {
    auto attributes = Reader(directory.results()).attributes();
    attributes.emplace("records", attributes["done"]);
    return {std::stoll(attributes["planned"]), std::stoll(attributes["done"]),
            std::stoll(attributes["records"])};
  } catch (const std::logic_error&) {
    return {};
  }
}

}  // namespace eagl::store
