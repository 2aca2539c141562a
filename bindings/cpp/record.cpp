#include "bindings/cpp/record.hpp"

#include "eagl_version.hpp"
#include "records/table_source.hpp"

namespace eagl {
namespace {

// Such as `method = "glasso"`, a line each.
std::string list_arguments(const Arguments& arguments, const Spelling& spelling) {
  std::string text;
  for (const auto& [name, value] : arguments) {
    const std::string shown =
        name == "weights" ? "a matrix"
                          : to_text(*find_option(name),
                                    std::visit([](auto held) { return FieldValue(held); }, value));
    text += compose(Mention{name, shown}, "\n").text(spelling);
  }
  return text;
}

}  // namespace

RecordWriter::RecordWriter(const PreparedFit& fit, const Arguments& arguments,
                           const Spelling& spelling)
    : fit_(fit) {
  record_["attributes"] = {
      {"name", Strings{"format_version", "kind", "complete", "version", "study"}},
      {"value", Strings{std::to_string(kFormatVersion), "fit", "1", EAGL_LIBRARY_VERSION,
                        list_arguments(arguments, spelling)}}};
  record_["variables"] = {{"name", fit.data.names}};
  for (const Note& note : fit.data.notes) {
    append_note(record_["notes"], note, spelling);
  }
}

void RecordWriter::add(const std::string& model, std::int64_t replication, Tables tables,
                       const std::string& failure) {
  if (!failure.empty()) {
    append(tables["failures"], "reason", failure);
  }
  // Each index comes after its entries in the map, and needs their count from before.
  for (auto place = tables.rbegin(); place != tables.rend(); ++place) {
    auto& [name, table] = *place;
    if (name.ends_with("/entries")) {
      append_rows(record_[name], std::move(table));
      continue;
    }
    const std::size_t rows = row_count(table);
    append_rows(record_[name], {{"model", Strings(rows, model)},
                                {"n", Integers(rows, fit_.data.sample.n())},
                                {"p", Integers(rows, fit_.data.sample.p())},
                                {"method", Strings(rows, fit_.options.method.type)},
                                {"replication", Integers(rows, replication)}});
    if (name.ends_with("/index")) {
      std::int64_t start = row_count(record_[name.substr(0, name.find('/')) + "/entries"]);
      for (const std::int64_t count : Integers(values_of<Integers>(table, "count"))) {
        append(table, "result", model == "data" ? 1 : 0);
        append(table, "start", start);
        start += count;
      }
    }
    append_rows(record_[name], std::move(table));
  }
}

}  // namespace eagl
