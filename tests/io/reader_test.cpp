#include <doctest/doctest.h>
#include <zlib.h>

#include <cmath>

#include "io/describe.hpp"
#include "io/reader.hpp"
#include "reading.hpp"

namespace eagl::io {
namespace {

using namespace std::string_view_literals;

std::string gzip(std::string_view text) {
  const SavedFile file("");
  gzFile out = gzopen(file.path().c_str(), "wb");
  gzwrite(out, text.data(), text.size());
  gzclose(out);
  std::ifstream in(file.path(), std::ios::binary);
  return {std::istreambuf_iterator<char>(in), {}};
}

std::string widen(std::string_view ascii, std::size_t before, std::size_t after) {
  std::string wide;
  for (const char c : ascii) {
    wide.append(before, '\0').append(1, c).append(after, '\0');
  }
  return wide;
}

TEST_CASE("encodings, line ends and compression do not change a table") {
  const std::string clean(kClean);
  check_same_as_clean({clean, "\xef\xbb\xbf" + clean, "\xff\xfe" + widen(clean, 0, 1),
                       "\xfe\xff" + widen(clean, 1, 0), widen(clean, 0, 1), widen(clean, 1, 0),
                       widen("\xff", 0, 0) + widen("\xfe", 0, 2) + widen(clean, 0, 3), gzip(clean),
                       gzip(clean.substr(0, 9)) + gzip(clean.substr(9)) + std::string(5, '\0'),
                       gzip("\xff\xfe" + widen(clean, 0, 1)),
                       "a,b,c\r1.5,-2.25,3\r\n0.5,4.75,-6\r\r\n-7.5,8.5,2\x1a"});
}

TEST_CASE("separators, quotes and notations do not change a table") {
  check_same_as_clean({
      "a\tb\tc\n1.5\t-2.25\t3\n0.5\t4.75\t-6\n-7.5\t8.5\t2\n",
      "a;b;c\n1,5;-2,25;3\n0,5;4,75;-6\n-7,5;8,5;2\n",
      "a b c\n1,5 -2,25 3\n0,5 4,75 -6\n-7,5 8,5 2\n",
      "a|b|c\n1.5|-2.25|3\n0.5|4.75|-6\n-7.5|8.5|2\n",
      "   a     b\t c\n 1.5 -2.25\t 3 \n 0.5  4.75\t-6\n-7.5   8.5\t 2\n",
      "\"a\", \"b\", \"c\"\n\"1,5\", \"-2,25\", 3\n\"0,5\", \"4,75\", -6\n\"-7,5\", \"8,5\", 2\n",
      "sep=:\na:b:c\n1.5:-2.25:3\n0.5:4.75:-6\n-7.5:8.5:2\n",
      "a,b,c\n+1.5,(2.25),$3\n50%,4.75D+00,6-\n−7.5,85e-1,2.\n",
  });
}

TEST_CASE("what surrounds the numbers does not change a table") {
  check_same_as_clean({
      "Ratings, by day\n\na,b,c\n1.5,-2.25,3\n,,\n  \n0.5,4.75,-6\n-7.5,8.5,2\n,,\n",
      "Rows,3,\nBy,me,\na,b,c\n1.5,-2.25,3\n0.5,4.75,-6\n-7.5,8.5,2\n",
      "Left,,Right\na,b,c\nkg,m,s\n1.5,-2.25,3\n0.5,4.75,-6\n-7.5,8.5,2\n",
      "a,b,c\n,kg,\n1.5,-2.25,3\n0.5,4.75,-6\n-7.5,8.5,2\n",
      "# made today\n# a b c\n1.5 -2.25 3\n0.5 4.75 -6\n# 9 9 9\n-7.5 8.5 2\n",
      "```csv\na,b,c\n1.5,-2.25,3,\n0.5,4.75,-6,\n-7.5,8.5,2,\n```\n",
      ",a,b,c\n7,1.5,-2.25,3\n3,0.5,4.75,-6\n9,-7.5,8.5,2\n",
      "a b c\n\"x \\\"1\\\"\" 1.5 -2.25 3\ny 0.5 4.75 -6\nz -7.5 8.5 2\n",
      "a,b,note,c\n1.5,-2.25,\"two\n\nlines, \"\"q\"\"\",3\n0.5,4.75,,-6\n-7.5,8.5,5\" tall,2\n",
      "patientID,a,b,c,Date\n17,1.5,-2.25,3,45000\n4,0.5,4.75,-6,45001\n9,-7.5,8.5,2,45007\n",
      "who,a,b,c,none\nx,1.5,-2.25,3,\ny,0.5,4.75,-6,NA\nz,-7.5,8.5,2,\nTotal,-5.5,11,-1,\n",
  });
}

TEST_CASE("names are decoded, made distinct, and supplied where there are none") {
  CHECK(read("hum\xf6r,\x80\n1,2\n3,5\n").names == Names{"humör", "€"});
  CHECK(read("\x93\xfa,b\n1,2\n3,5\n", {.format = {.encoding = "SHIFT_JIS"}}).names[0] == "日");
  CHECK(read("x,x,x.1,\n1,2,3,4\n3,5,1,1\n").names == Names{"x", "x.2", "x.1", "V4"});
  CHECK(read("1.5,2\n3,5\n").names == Names{"V1", "V2"});
  CHECK(read("0,1,2\n1.5,2.5,0.1\n3.5,5.5,0.2\n").names == Names{"0", "1", "2"});
  CHECK(read(",10,20\n0,1,2\n1,3,5\n").names == Names{"10", "20"});
}

TEST_CASE("dates and identifiers label the rows, and are described as such") {
  Data data = read("when,lipid,IDX,kind\n31.01.2024,1,0.5,u\n29.02.2024,2,0.1,u\n");
  CHECK(data.names == Names{"lipid", "IDX"});
  CHECK(data.row_labels == Names{"31.01.2024", "29.02.2024"});
  const Dataset table = describe(data, {}, {});
  REQUIRE(table.names() == Names{"when", "lipid", "IDX", "kind"});
  CHECK(table.columns[0].type == ColumnType::date);
  CHECK(table.at(1, 2) == 0.1);
  CHECK(table.columns[3].type == ColumnType::text);
  CHECK(read("x,k\n5,1\n3,2\n5,3\n1,4\n2,5\n9,6\n4,7\n4,8\n").names == Names{"x"});
  CHECK(read("id,x\n1,5\n2,3\n", {.format = {.row_names = false}}).names == Names{"id", "x"});
}

TEST_CASE("a transposed file gives the same table, with its text rows") {
  const Data data = read(
      "gene,about,s1,s2,s3\nclass,,u,v,u\na,x,1.5,0.5,-7.5\nb,y,-2.25,4.75,8.5\nd,y,0,0,1\n"
      "c,z,3,-6,2\nTotal,,2.25,-0.75,4\n",
      {.transpose = true, .ignore = {"d"}, .text = {"class"}});
  CHECK(data.names == Names{"a", "b", "c"});
  CHECK(data.values == clean_values());
  CHECK(data.row_labels == Names{"s1", "s2", "s3"});
  CHECK(data.text.at("class") == Names{"u", "v", "u"});
}

TEST_CASE("every number of a table larger than all buffers arrives in its place") {
  constexpr int kRows = 1100;
  constexpr int kColumns = 1001;
  std::string file;
  Values by_row;
  Values by_column(std::size_t{kRows} * kColumns);
  for (int i = 0; i < kRows; ++i) {
    for (int j = 0; j < kColumns; ++j) {
      const int value = -(i * kColumns + j);
      file += std::to_string(value) + (j + 1 < kColumns ? "," : "\r\n");
      by_row.push_back(value);
      by_column[j * kRows + i] = value;
    }
  }
  CHECK(read(file).values == by_column);
  CHECK(read(file, {.transpose = true}).values == by_row);
}

TEST_CASE("the usual spellings of a missing value are NaN, even in the first row") {
  for (const std::string word : {"", "NA", "nan", "N/A", "#N/A", "NULL", ".", "?", "-", "<NA>",
                                 "#NULL!", ".a", ".Z", "._"}) {
    INFO(word);
    const Data data = read("a,b\n" + word + ",2\n3,4\n5,7\n");
    REQUIRE(data.rows == 3);
    CHECK(std::isnan(data.at(0, 0)));
  }
}

TEST_CASE("thousands are read only where the file or the user settles the decimal mark") {
  CHECK(read("a;b\n1.234,5;2.000\n7;8\n").values == Values{1234.5, 7, 2000, 8});
  CHECK(read("a,b\n\"1,234\",2.5\n7,8\n").values == Values{1234, 7, 2.5, 8});
  check_refusal("a;b\n1,234;2,000\n7;8\n", "--decimal");
  CHECK(read("a;b\n1,234;2\n", {.format = {.decimal = ','}}).values == Values{1.234, 2});
  check_refusal("a;b\n1,5;1.234\n2,5;8\n", "line 2, column 2 ('b'): '1.234' is ambiguous");
}

TEST_CASE("an ambiguous layout is refused with the flag that settles it") {
  const std::string years = "2001,2005,2010\n1.5,2.5,3.5\n0.5,0.1,0.2\n";
  check_refusal(years, "--header yes");
  CHECK(read(years, {.format = {.header = true}}).rows == 2);
  CHECK(read(years, {.format = {.header = false}}).rows == 3);
  check_refusal("0,1\n0.5,2.5\n0.3,1.5\n", "--header");
  check_refusal(",b\n1.5,2\n0.3,1\n", "--row_names");
}

TEST_CASE("bad cells and rows are refused with their place") {
  check_refusal("a,b\n1,2\n\n3,oops\n5,6\n", "line 4, column 2 ('b'): 'oops' is not a number");
  check_refusal("a,b\nx,2\n3,4\n5,6\n", "line 2, column 1 ('a'): 'x'");
  check_refusal("a,b\r\n1,2\r\n3,4\r\n5,#DIV/0!", "line 4, column 2");
  check_refusal("a,b\n1,2\n-Inf,4\n", "line 3, column 1 ('a'): '-Inf' is infinite");
  check_refusal("a,b\n1,2 kg\n3,4 kg\n", "line 2, column 2 ('b'): '2 kg' is not a number");
  check_refusal("a,b\n1,1e999\n3,4\n", "infinite");
  check_refusal("a,b,c\n1,2,3\n4,5\n6,7,8\n9,1,2\n", "line 3: 2 cells where the table has 3");
  check_refusal("a,b\n1,2\n4,5,6\n6,7\n9,1\n", "line 3: 3 cells");
  check_refusal("a,b\n1,2\n4,5,6\n", "line 3: 3 cells");
  check_refusal("a,b,c\n1,2,3\n4,5", "line 3: 2 cells");
  check_refusal("a,b\n1,5,2,5\n4,5,6,1\n", "line 2: 4 cells");
  check_refusal("a,b\n1,\"2\n3,4\n", "line 2: a quote");
  check_refusal(kClean, "no column 'B'; did you mean 'b'", {.ignore = {"B"}});
}

TEST_CASE("a line of totals that is named in a column of numbers is to be deleted") {
  check_refusal("a,b\n1,2\n2,4\n4,1\n5,3\n7,2\nTotal,12\n", "holds totals, delete it");
}

TEST_CASE("files that are not tables are refused by name") {
  check_refusal("", "is empty");
  check_refusal("\xef\xbb\xbf\n,,\n", "is empty");
  check_refusal("a,b\n", "no rows");
  check_refusal("a,b\nx,y\n", "no column of numbers");
  check_refusal("PK\x03\x04rest", "workbook or");
  check_refusal("a,b\n1,\0\n"sv, "zero byte");
  check_refusal(gzip(kClean).substr(0, 30), "cut short");
  check_refusal("\xff\xfe" + widen(kClean, 0, 1) + "1", "not valid UTF-16LE");
  CHECK_THROWS_AS(read_data(EAGL_TESTS_DIR "/inputs/absent.csv"), MissingFile);
  CHECK_THROWS_WITH(read_data(EAGL_TESTS_DIR), doctest::Contains("directory"));
}

TEST_CASE("files past a limit are refused, and files at it are read") {
  CHECK(read(kClean, {.limits = {.rows = 3, .columns = 3, .line_bytes = 11}}).rows == 3);
  check_refusal(kClean, "more rows than the limit of 2", {.limits = {.rows = 2}});
  check_refusal(kClean, "more columns than the limit of 2", {.limits = {.columns = 2}});
  check_refusal(kClean, "line 2: longer than the limit", {.limits = {.line_bytes = 10}});
  check_refusal(gzip(std::string(1000000, '\n')), "expand", {.limits = {.line_bytes = 1000}});
}

TEST_CASE("a symmetric matrix may have names on either side, in any order, or one triangle") {
  for (const char* file : {"a,b,c\n0,1,2\n1,0,1\n2,1,0\n", "0,1,2\n1,0,1\n2,1,0\n",
                           ",a,b,c\nc,2,1,0\na,0,1,2\nb,1,0,1\n", "a,0,1,2\nb,1,0,1\nc,2,1,0\n",
                           "a,b,c\n0,,\n1,0,\n2,1,0\n", ",a,b,c\na,0,1,2\nb,,0,1\nc,,,0\n",
                           "a,b,c\n-,-,-\n0,1,2\n1,0,1\n2,1,0\n", "0,1,2\n0,1,2\n1,0,1\n2,1,0\n"}) {
    INFO(file);
    CHECK(read_symmetric(SavedFile(file).path()).values == Values{0, 1, 2, 1, 0, 1, 2, 1, 0});
  }
  CHECK(
      read_symmetric(SavedFile("a,b,c\n4,1,2\n1,5,3\n2,3,6\n").path(), {.ignore = {"b"}}).values ==
      Values{4, 2, 2, 6});
  check_refusal("a,b\n1,0.5\n0.4,1\n", "not symmetric: for 'a' and 'b'", {}, read_symmetric);
  check_refusal("a\n8.8\n", "every variable is ignored", {.ignore = {"a"}}, read_symmetric);
  check_refusal("a,b\n1,NA\nNA,1\n", "is missing", {}, read_symmetric);
  check_refusal("a,b\n1,0\n0,1\n1,1\n", "must be square", {}, read_symmetric);
}

TEST_CASE("a text table keeps its words, and reads numbers on request") {
  const TextTable table =
      read_text_table(SavedFile("Groups;\nName;Mean\n\"a;b\";0,5\nc d;NA\ne;x\n").path());
  CHECK(table.find("mean") == 1);
  CHECK(table.rows[0][0] == "a;b");
  CHECK(table.number(0, 1) == 0.5);
  CHECK(std::isnan(table.number(1, 1)));
  CHECK_THROWS_WITH(table.number(2, 1), doctest::Contains("line 5, column 2"));
}

}  // namespace
}  // namespace eagl::io
