// The parts of an Office Open XML workbook (ECMA-376) that say what its sheets' cells mean.
#include "io/formats/workbook.hpp"

#ifdef EAGL_HAS_EXPAT

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>

#include "io/formats/sheet.hpp"
#include "io/formats/text_cells.hpp"

namespace eagl::io {
namespace {

constexpr std::size_t kMostSheets = 10'000;
constexpr std::size_t kMostTables = 1'000;  // of one sheet

// The parts that one part points to.
struct Relationships : XmlHandler {
  // An empty `part` stands for the archive as a whole.
  Relationships(const Zip& zip, const std::filesystem::path& part, const Opening& opening)
      : folder(part.parent_path()) {
    const std::string list = zip.find_part(folder / "_rels" / (part.filename() += ".rels"));
    if (!list.empty()) {
      parse_xml(zip, list, *this, opening);
    }
  }

  std::filesystem::path folder;                                // that relative targets start from
  std::map<std::string, std::string, std::less<>> worksheets;  // by their id
  std::vector<std::string> tables;
  std::string document;
  std::string strings;
  std::string styles;

  void open(const Element& element) override {
    const std::string_view type = element["Type"];
    const std::string part = ("/" / folder / element["Target"]).lexically_normal().relative_path();
    if (type.ends_with("/worksheet")) {
      worksheets.emplace(element["Id"], part);
    }
    if (type.ends_with("/table") && tables.size() < kMostTables) {
      tables.push_back(part);
    }
    document = type.ends_with("/officeDocument") ? part : document;
    strings = type.ends_with("/sharedStrings") ? part : strings;
    styles = type.ends_with("/styles") ? part : styles;
  }
};

struct DeclaredTables : XmlHandler {
  TotalsRows totals;

  void open(const Element& element) override {
    if (element.name == "table" && count_in(element["totalsRowCount"]) > 0) {
      if (const std::optional<CellRange> range = range_in(element["ref"])) {
        totals.emplace(range->bottom, *range);
      }
    }
  }
};

TotalsRows read_totals_rows(const Zip& zip, const std::string& sheet, const Opening& opening) {
  DeclaredTables tables;
  for (const std::string& part : Relationships(zip, sheet, opening).tables) {
    if (!zip.find_part(part).empty()) {
      parse_xml(zip, part, tables, opening);
    }
  }
  return tables.totals;
}

void note_totals_rows(const TotalsRows& totals, Opening& opening) {
  if (!totals.empty()) {
    opening.notes.push_back(
        fmt::format("left out the totals that the workbook declares {} row {}",
                    totals.size() == 1 ? "in" : fmt::format("for {} tables, from", totals.size()),
                    totals.begin()->first));
  }
}

struct Contents : XmlHandler {
  struct Entry {
    std::string name;
    std::string id;
    bool hidden = false;
  };
  std::vector<Entry> sheets;
  bool from_1904 = false;
  bool uncalculated = false;

  void open(const Element& element) override {
    if (element.name == "sheet" && sheets.size() < kMostSheets) {
      const std::string_view state = element["state"];
      sheets.push_back({std::string(element["name"]), std::string(element["id"]),
                        !state.empty() && state != "visible"});
    }
    from_1904 = from_1904 || (element.name == "workbookPr" && is_true(element["date1904"]));
    uncalculated = uncalculated || (element.name == "calcPr" && is_true(element["fullCalcOnLoad"]));
  }
};

struct Styles : XmlHandler {
  std::map<std::int64_t, Clock> formats;
  std::vector<std::int64_t> cell_formats;
  std::string list;  // the one that is open; there are others with elements of the same names

  void open(const Element& element) override {
    const std::int64_t id = count_in(element["numFmtId"]);
    if (element.name == "numFmts" || element.name == "cellXfs") {
      list = element.name;
    } else if (element.name == "numFmt" && list == "numFmts") {
      formats[id] = excel_clock(element["formatCode"]);
    } else if (element.name == "xf" && list == "cellXfs") {
      cell_formats.push_back(id);
    }
  }

  void close(std::string_view name, std::string_view /*text*/) override {
    if (name == list) {
      list.clear();
    }
  }

  std::vector<Clock> clocks(bool from_1904) const {
    std::vector<Clock> all;
    for (const std::int64_t id : cell_formats) {
      const Clock clock = formats.contains(id) ? formats.at(id) : excel_clock(static_cast<int>(id));
      all.push_back(from_1904 && clock == Clock::excel_1900 ? Clock::excel_1904 : clock);
    }
    return all;
  }
};

class StringsReader : public XmlHandler {
 public:
  StringsReader(Book& book, const Opening& opening) : book_(book), watch_(opening) {}

  void open(const Element& element) override { item_.open(element.name); }

  void close(std::string_view name, std::string_view text) override {
    item_.close(name, text);
    if (name == "si") {
      book_.strings += item_.take();
      book_.string_ends.push_back(book_.strings.size());
      watch_.grown_to(book_.strings.size() + sizeof(std::size_t) * book_.string_ends.size());
    }
  }

 private:
  Book& book_;
  RichText item_;
  MemoryWatch watch_;
};

Book read_book(const Zip& zip, const Relationships& parts, const Contents& contents,
               const Opening& opening) {
  Book book{.uncalculated = contents.uncalculated, .packed_size = zip.packed_size()};
  if (!zip.find_part(parts.styles).empty()) {
    Styles styles;
    parse_xml(zip, parts.styles, styles, opening);
    book.clocks = styles.clocks(contents.from_1904);
  }
  if (!zip.find_part(parts.strings).empty()) {
    StringsReader reader(book, opening);
    parse_xml(zip, parts.strings, reader, opening);
  }
  return book;
}

}  // namespace

Bytes::Pull workbook_as_text(const Zip& zip, Opening& opening) {
  const std::string usual = zip.usual_workbook();
  const std::string declared = zip.find_part(Relationships(zip, "", opening).document);
  const std::string main = lower_case(declared).ends_with(".xml") ? declared : usual;
  if (main.empty()) {
    return nullptr;
  }
  const Relationships parts(zip, main, opening);
  Contents contents;
  parse_xml(zip, main, contents, opening);
  if (contents.sheets.empty() && usual.empty()) {
    return nullptr;  // a text document or a presentation
  }
  if (parts.worksheets.empty()) {
    opening.refuse_broken("workbook", "damaged", "it points to no worksheet");
  }
  std::erase_if(contents.sheets,
                [&](const auto& entry) { return !parts.worksheets.contains(entry.id); });
  std::ranges::stable_sort(contents.sheets, {}, &Contents::Entry::hidden);
  std::vector<std::string> names;
  for (const Contents::Entry& entry : contents.sheets) {
    names.push_back(entry.name);
  }

  const std::string wanted = opening.options.format.sheet;
  if (!wanted.empty() && !names.empty() && std::ranges::count(names, wanted) == 0) {
    opening.refuse_choice("sheet", names);
  }
  opening.options.format.sheet.clear();

  const Book book = read_book(zip, parts, contents, opening);
  for (const Contents::Entry& entry : contents.sheets) {
    if (!wanted.empty() && entry.name != wanted) {
      continue;
    }
    const std::string& part = parts.worksheets.at(entry.id);
    const TotalsRows totals = read_totals_rows(zip, part, opening);
    const auto sheet = std::make_shared<Sheet>(read_sheet(zip, part, totals, book, opening));
    if (sheet->rows.empty() || (wanted.empty() && !sheet->has_numbers && !opening.wants_labels)) {
      continue;
    }

    if (wanted.empty()) {
      std::erase(names, entry.name);
      opening.note_choice("sheet", entry.name, names);
    }
    note_totals_rows(totals, opening);
    declare_text_cells(opening.options.format, settle(*sheet, entry.name, opening));
    return std::bind_front(&Sheet::pull, sheet);
  }
  opening.refuse(wanted.empty() ? "no sheet of the workbook has a table of numbers"
                                : "the sheet " + quote(wanted) + " is empty");
}

}  // namespace eagl::io

#else

#include "io/formats/foreign.hpp"

eagl::io::Bytes::Pull eagl::io::workbook_as_text(const Zip& zip, Opening& opening) {
  if (zip.usual_workbook().empty()) {
    return nullptr;
  }
  refuse_without("expat", foreign::kXlsx, opening);
}

#endif
