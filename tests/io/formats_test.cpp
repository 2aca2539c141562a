#include <sstream>

#include "reading.hpp"
#include "workbook_of.hpp"

namespace eagl::io {
namespace {

std::string npy(const std::string& shape, const Values& values, const std::string& order = "False",
                const std::string& type = "<f8") {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': " + order + ", 'shape': " + shape + ", }\n";
  return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(header.size()) + '\0' + header +
         std::string(reinterpret_cast<const char*>(values.data()), sizeof(double) * values.size());
}

std::string market(const std::string& rest) {
  return "%%MatrixMarket matrix " + rest;
}

TEST_CASE("an array of several blocks keeps its places in either order, transposed or not") {
  constexpr int kRows = 701;
  constexpr int kColumns = 303;
  Values stored(std::size_t{kRows} * kColumns);
  for (std::size_t k = 0; k < stored.size(); ++k) {
    stored[k] = static_cast<double>(k) + 0.5;
  }
  for (const bool fortran : {false, true}) {
    for (const auto& [transpose, ignored] :
         {std::pair(false, 0), {false, 1}, {true, 0}, {true, 1}}) {
      const Data data = read(npy("(701, 303)", stored, fortran ? "True" : "False"),
                             {.transpose = transpose, .ignore = Names(ignored, "V2")});
      REQUIRE(data.rows == (transpose ? kColumns : kRows));
      REQUIRE(data.columns() == (transpose ? kRows : kColumns) - ignored);
      int wrong = 0;
      for (int i = 0; i < data.rows; ++i) {
        for (int j = 0; j < data.columns(); ++j) {
          const int variable = j == 0 ? 0 : j + ignored;
          const int row = transpose ? variable : i;
          const int column = transpose ? i : variable;
          wrong +=
              data.at(i, j) != stored[fortran ? column * kRows + row : row * kColumns + column];
        }
      }
      CHECK(wrong == 0);
    }
  }
}

TEST_CASE("an array that is no table of real numbers is refused") {
  check_refusal(npy("(4,)", {1, 2, 3, 4}), "shape is (4)");
  check_refusal(npy("(0, 3)", {}), "empty");
  check_refusal(npy("(1, 2)", {1, 2, 3, 4}, "False", "<c16"), "'c16'");
  check_refusal(npy("(2, 2)", {1, 2, 3}), "cut short");
  check_refusal(npy("(2, x)", {1, 2, 3, 4}), "header cannot be read");
  check_refusal(npy("(9000000000, 9000000000)", {1}), "past the limit");
  check_refusal(npy("(2, 2)", {1, 2, 3, 4}), "no sheet 'a'", {.format = {.sheet = "a"}});
  check_refusal(npy("(2, 2)", {1, 2, 3, 4}), "--skip does not apply", {.format = {.skip = 1}});
}

TEST_CASE("Matrix Market's triangles are mirrored, and repeated entries add up") {
  CHECK(read(market("array real symmetric\n2 2\n1\n2\n3\n")).values == Values{1, 2, 2, 3});
  CHECK(read(market("array real skew-symmetric\n3 3\n1\n2\n3\n")).values ==
        Values{0, 1, 2, -1, 0, 3, -2, -3, 0});
  CHECK(read(market("coordinate pattern symmetric\r\n%\r\n2 2 1\r\n2 1\r\n")).values ==
        Values{0, 1, 1, 0});
  CHECK(read(market("coordinate integer general\n2 2 3\n1 2 5\n2 1 7\n1 2 1\n")).values ==
        Values{0, 7, 6, 0});
}

TEST_CASE("a Matrix Market file that breaks its own declaration is refused") {
  check_refusal(market("coordinate real general\n2 2 2\n1 1 1\n"), "1 of 2 entries");
  check_refusal(market("coordinate real general\n2 2 1\n1 1 1\n2 2 1\n"), "line 4: more entries");
  check_refusal(market("coordinate real general\n2 2 1\n0 1 1\n"), "line 3: the entry is outside");
  check_refusal(market("coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n"), "entries in both");
  check_refusal(market("coordinate complex general\n1 1 1\n1 1 1 0\n"), "'complex'");
}

std::string book_of(const std::string& rows, const std::string& settings = "") {
  return workbook_of(
      "<r><r Id='1' Type='/worksheet' Target='1.xml'/><r Type='/styles' Target='styles.xml'/>"
      "<r Type='/sharedStrings' Target='/xl/strings.xml'/></r>\f<w>" +
      settings +
      "<sheet name='a' r:id='1'/></w>\f"
      "<s><numFmts><numFmt numFmtId='164' formatCode='[$-409]d mmm yy'/>"
      "<numFmt numFmtId='165' formatCode='0.0 \"days\"'/></numFmts><cellXfs><xf numFmtId='0'/>"
      "<xf numFmtId='22'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs></s>\f"
      "<s><si><t>when</t></si><si><r><t>a</t></r><r><t>_x000D_b</t></r><rPh><t>c</t></rPh></si></s>"
      "\f<w><sheetData><row><c t='s'><v>0</v></c><c t='s'><v>1</v></c></row>" +
      rows + "</sheetData></w>");
}

#if defined(EAGL_HAS_LIBARCHIVE) && defined(EAGL_HAS_EXPAT)

TEST_CASE("a workbook's dates are known by their formats, in either of Excel's calendars") {
  const std::string rows =
      "<row><c s='1'><v>36526.5</v></c><c s='3'><v>1.5</v></c></row>"
      "<row><c s='2'><v>36585</v></c><c><v>0.30000000000000004</v></c></row>";
  const Data data = read(book_of(rows));
  CHECK(data.names == Names{"a b"});
  CHECK(data.values == Values{1.5, 0.1 + 0.2});
  CHECK(data.row_labels == Names{"2000-01-01 12:00:00", "2000-02-29"});
  CHECK(read(book_of(rows, "<workbookPr date1904='1'/>")).row_labels[0] == "2004-01-02 12:00:00");
}

// A sheet with the columns a, b and c, and these further parts.
std::string sheet_of(const std::string& rows, const std::string& merges,
                     const std::string& parts = "") {
  std::string cells =
      "<row><c t='str'><v>a</v></c><c t='str'><v>b</v></c><c t='str'><v>c</v></c></row>";
  std::istringstream lines(rows);
  for (std::string line; std::getline(lines, line); cells += "</row>") {
    cells += "<row>";
    for (const char digit : line) {
      cells += digit == ' ' ? "<c/>" : std::string("<c><v>") + digit + "</v></c>";
    }
  }
  return workbook_of(
      "<r Id='1' Type='/worksheet' Target='1.xml'/>\f<sheet name='a' r:id='1'/>\f\f\f"
      "<w><sheetData>" +
      cells + "</sheetData>" + merges + "</w>\f\f" + parts);
}

TEST_CASE("merged cells share their value, down and across, but make no further rows") {
  const auto merge = [](const std::string& range) { return "<mergeCell ref='" + range + "'/>"; };
  CHECK(read(sheet_of("517\n 28\n93 ", merge("A2:A3") + merge("B4:C4"))).values ==
        Values{5, 5, 9, 1, 2, 3, 7, 8, 3});
  CHECK(read(sheet_of("51 \n6  \n932", merge("B2:C3"))).values ==
        Values{5, 6, 9, 1, 1, 3, 1, 1, 2});
  CHECK(read(sheet_of("517\n\n932", merge("A2:A3") + merge("B2:B3") + merge("C2:C3"))).rows == 2);
  CHECK(read(sheet_of("517\n932", merge("A2:XFD9999999") + merge("C9:A1") + merge("7"))).values ==
        Values{5, 9, 1, 3, 7, 2});
}

TEST_CASE("a table's last row is left out only if the workbook declares it to hold totals") {
  const auto rows_with = [](const std::string& attribute) {
    return read(sheet_of("517\n132\n649", "",
                         "<r/>\f<r Type='/table' Target='table.xml'/>\f<table ref='A1:C4' " +
                             attribute + "/>"))
        .rows;
  };
  CHECK(rows_with("totalsRowCount='1'") == 2);
  CHECK(rows_with("totalsRowShown='1'") == 3);
}

TEST_CASE("a damaged workbook is refused") {
  check_refusal(book_of("<row><c t='s'><v>2</v></c></row>"), "A2: its text is not in");
  check_refusal(book_of("<row r='1'/>"), "a row is out of order");
  check_refusal(book_of("<row><c r='B2'/><c r='A2'/></row>"), "a cell is out of order");
  check_refusal(book_of("<row>"), "mismatched tag");
  check_refusal(workbook_of("<!DOCTYPE r [<!ENTITY a 'b'>]><r/>"), "document type");
  std::string changed = book_of("<row><c><v>1</v></c><c><v>777</v></c></row>");
  changed[changed.find("777")] = '8';
  check_refusal(changed, "damaged");
}

#else

TEST_CASE("a build without the libraries for workbooks says so") {
  check_refusal(book_of(""), "built without");
}

#endif

TEST_CASE("a bare signature is damage, or names the library that the build lacks") {
#ifdef EAGL_HAS_HDF5
  check_refusal("\x89HDF\r\n\x1a\n", "HDF5 data are cut short or damaged");
#else
  check_refusal("\x89HDF\r\n\x1a\n", "built without HDF5");
#endif
#ifdef EAGL_HAS_READSTAT
  check_refusal("$FL2", "SPSS data are cut short or damaged");
#else
  check_refusal("$FL2", "built without ReadStat");
#endif
}

}  // namespace
}  // namespace eagl::io
