#include <algorithm>
#include <cmath>

#include "reading.hpp"

namespace eagl::io {
namespace {

bool says(const Names& notes, std::string_view part) {
  return std::ranges::any_of(
      notes, [&](const std::string& note) { return note.find(part) != std::string::npos; });
}

// The clean table with these labels under this name.
std::string labelled(const std::string& name, const Names& labels, const std::string& codes = "") {
  return name + ",a,b,c\n" + codes + labels[0] + ",1.5,-2.25,3\n" + labels[1] + ",0.5,4.75,-6\n" +
         labels[2] + ",-7.5,8.5,2\n";
}

// Rows `from`, from + 1, ... of a table whose cell (i, j) is 10 i + j + 0.5.
std::string numbered_rows(int from, int count, int columns) {
  std::string text;
  for (int i = from; i < from + count; ++i) {
    for (int j = 0; j < columns; ++j) {
      text += std::to_string(10 * i + j) + (j + 1 < columns ? ".5," : ".5\n");
    }
  }
  return text;
}

void check_clean(const std::string& file, const char* note, const ReadOptions& options = {}) {
  INFO(file.substr(0, 200));
  Data data;
  CHECK_NOTHROW(data = read(file, options));
  CHECK(data.names == Names{"a", "b", "c"});
  CHECK(data.values == clean_values());
  CHECK(says(data.notes, note));
}

TEST_CASE("a row whose date cell is no date is no observation") {
  const Names days = {"1/1/2000", "2/1/2000", "3/1/2000"};
  check_clean(labelled("sasdate", days, "Transform:,5,5,2\n"), "line 2 without a date");
  check_clean(labelled("when", days, "factors,0,1,1\ntransform,5,5,2\n"),
              "'factors' and 'transform'");
  check_clean(labelled("", {"199001", "199002", "199003"}, "code 2,5,5,2\n"), "'code 2'");
  check_clean(labelled("year", {"1990", "1991", "1992"}) + "1990-92 average,1,2,3\n", "line 5");
  check_clean("Price,Close,Close,Close\n" + labelled("Ticker", days, "Date,,,\n"), "'Date'");
  check_clean(labelled(",date", {"1,2000Q1", "2,2000Q2", "3,2000Q3"}, "0,code,5,5,2\n"), "'code'");
  check_clean(labelled("date", days, ",5,5,2\n"), "line 2 without a date");
  check_clean(labelled("who,date", {"x,1/1/2000", "y,2/1/2000", "z,3/1/2000"}, ",code,5,5,2\n"),
              "'code'");
}

TEST_CASE("months written as numbers are dates under any name, and numbers of that size are not") {
  std::string months = "X1,a,size\n";
  for (int i = 1; i <= 9; ++i) {
    months += "19900" + std::to_string(i) + (i % 2 == 0 ? ",2," : ",5,") +
              std::to_string(199000 + 7 * i) + "\n";
  }
  CHECK(read(months).names == Names{"a", "size"});
}

TEST_CASE("an identifier's name may be one word in capitals, and a date's its pattern") {
  CHECK(read("CASEID,yyyyq,LIPID\n13,19904,2\n7,19911,5\n30,19912,1\n").names == Names{"LIPID"});
}

TEST_CASE("a missing date, a foreign month and a date that does not lead the row keep their rows") {
  check_clean(labelled("date", {"2000-01-01", "", "2000-03-01"}), "date is empty, from line 3");
  check_same_as_clean({labelled("date", {"", "2000-02-01", "2000-03-01"}),
                       labelled("subject", {"001-001", "pilot", "001-002"}),
                       labelled("date", {"Sep 2000", "Okt 2000", "Nov 2000"}),
                       labelled("who,born", {"x,1950-01-01", "y,unknown", "z,1960-01-01"})});
}

TEST_CASE("summaries at the bottom are skipped, and rows that only have such names are not") {
  const std::string table = labelled("who", {"x", "y", "z"});
  check_clean(table + "Mean,1,2,3\nSD,4,5,6\n", "'Mean' and 'SD'");
  check_clean(table + "\nN,3,3,3\nAverage,1,2,3\n", "2 rows as summaries");
  check_clean(table + "no_feature,1,2,3\nambiguous,4,5,6\n__other,7,8,9\n", "3 rows as summaries");
  check_same_as_clean(
      {labelled("who", {"Min", "SD", "Max"}), labelled("share", {"x", "SUM", "z"})});
  CHECK(read(table + "mean,1,2,3\n", {.transpose = true}).columns() == 4);
}

TEST_CASE("places on a genome are not samples") {
  const std::string counts =
      "Geneid\tChr\tStart\tEnd\tLength\ts1\ts2\n71\t1\t5\t9\t4\t1\t2\n32\t2;2\t3;7\t5;8\t3\t3\t4\n";
  const Data data = read(counts, {.transpose = true});
  CHECK(data.names == Names{"71", "32"});
  CHECK(data.values == Values{1, 2, 3, 4});
  CHECK(says(data.notes, "left out as annotations: 'Chr', 'Start', 'End' and 'Length'"));

  CHECK(read("# Program:featureCounts v2\nGeneid\tLength\t1\t2\ng\t40\t1\t2\nh\t30\t3\t4\n",
             {.transpose = true})
            .values == Values{1, 2, 3, 4});
  CHECK(read("start,end,length\n1,5,4\n3,4,1\n").columns() == 3);
  const std::string peaks = "chr,start,length,gc\nX,5,4,0.5\nX,3,1,0.2\n";
  CHECK(read(peaks).names == Names{"length", "gc"});
  CHECK(read(peaks, {.columns = {"start", "gc"}}).names == Names{"start", "gc"});
}

TEST_CASE("a GCT file's annotations are not data, but can be asked for") {
  const std::string rows = "a\t7\t1.5\t0.5\t-7.5\nb\t8\t-2.25\t4.75\t8.5\nc\t9\t3\t-6\t2\n";
  const std::string top = "id\tgene\t1\t2\t3\n";
  const std::string gct =
      "#1.3\n3\t3\t1\t2\n" + top + "dose\tna\t1\t10\t1\narm\tna\tu\tv\tw\n" + rows;
  check_clean(gct, "'dose' and 'arm'", {.transpose = true});
  check_clean("#1.2\t\t\r\n3\t3\t\n" + top + rows, "'gene'", {.transpose = true});
  CHECK(read(gct, {.transpose = true, .text = {"dose"}}).text.at("dose") == Names{"1", "10", "1"});
  check_refusal(gct.substr(0, gct.rfind("c\t")), "3 rows are declared and 2 follow");
  check_refusal("#1.3\n3\t3\t2\t0\n" + top + rows, "5 columns, but line 2 declares 6");
}

TEST_CASE("GEO's tables are those between its markers, after any amount of metadata") {
  std::string file = "^DATASET = GDS1\n!summary = a \"quote that stays open\n";
  for (int i = 0; i < 500; ++i) {
    file += "!Sample_age\t\"30\"\t\"40\"\n";
  }
  file += "!dataset_table_begin\nID_REF\tGSM1\tGSM2\tGene ID\n78\t1\t2\t5\n56\t3\t4\t6\n";
  const std::string both =
      file +
      "!dataset_table_end\n^SAMPLE = 1\n!sample_table_begin\nID_REF\tx\ty\n1\t5\t6\n"
      "!sample_table_end\n";
  const Data data = read(both, {.transpose = true});
  CHECK(data.names == Names{"78", "56"});
  CHECK(data.values == Values{1, 2, 3, 4});
  CHECK(says(data.warnings, "table 1 of 2"));
  CHECK(read(both, {.format = {.table = 2}}).values == Values{5, 6});
  check_refusal(both, "has 2 tables", {.format = {.table = 3}});
  check_refusal(file, "no end marker");
  check_refusal("!Series_title\tx\n!Sample_age\t30\t40\n", "no table");
  check_refusal("!platform_table_begin\nID\tgene\n1\tx\n!platform_table_end\n" + both,
                "try --table 2");
}

TEST_CASE("a footer is left out, and noted") {
  const std::string clean(kClean);
  for (const char* footer : {"Source: us\n", "\nCopyright 2020 Nobody", "END\n", "(3 rows)\n",
                             "Source: us,,\n", ",,\nNotes,,\nby hand,,\n", "a,b,c\n",
                             "Note: red, green, blue\n", "\nOne, two, three, four, five\n"}) {
    check_clean(clean + footer, "below the table");
    check_clean(labelled("who", {"x", "y", "z"}) + footer, "below the table");
    CHECK(read(clean + footer).warnings.empty());
  }
  check_clean("a b c\n1.5 -2.25 3\n0.5 4.75 -6\n-7.5 8.5 2\n\nCopyright 2020 Nobody\n", "line 6");

  std::string prose = clean;
  for (int i = 0; i < 300; ++i) {
    prose += "These words; and those\n";
  }
  check_clean(prose, "lines 5 to 304");
}

TEST_CASE("notes scattered below a table are a footer, and a stray word is still refused") {
  const std::string table = "who,a,b,c,d,e\nx,1,2,3,4,5\ny,2,4,1,7,3\nz,5,1,8,2,9\n";
  const Data data = read(table + "Some,,,,,\n,,at the,foot,,\n,,,,,too\n");
  CHECK(data.rows == 3);
  CHECK(data.values == read(table).values);
  CHECK(data.notes.back().starts_with("left out lines 5 to 7"));

  check_refusal(table + "w,,oops,,,\n", "'oops' is not a number");
  check_refusal(table + "w,,not asked,,,\nv,3,3,3,3,3\n", "'not asked' is not a number");
}

TEST_CASE("in a transposed file, a sample's name is not that of a covariate") {
  check_refusal("gene,s1,s2,s3\nx,1,2,3\ny,4,6,5\n", "s2", {.transpose = true, .text = {"s2"}});
}

TEST_CASE("each of several tables can be read, however long and wide they are") {
  for (const int rows : {2, 12, 190, 450}) {
    for (const char* between : {"\n", "\n\n  Annual: by year\n", "Annual\n", ",,\nAnnual,,\n"}) {
      INFO(rows, " rows, then ", between);
      const std::string file = "Made in 2020\n\na,b,c\n" + numbered_rows(1, rows, 3) + between +
                               "d,e,f,g\n" + numbered_rows(500, rows, 4) + between + "h,i\n" +
                               numbered_rows(1000, 30, 2) + "\nCopyright 2020\n";
      const Data first = read(file, {.spelling = spell_flag});
      CHECK(first.values == read("a,b,c\n" + numbered_rows(1, rows, 3)).values);
      CHECK(says(first.warnings, "read table 1 of 3; try --table 2"));

      const Data second = read(file, {.format = {.table = 2}});
      CHECK(second.names == Names{"d", "e", "f", "g"});
      CHECK(second.values == read(numbered_rows(500, rows, 4)).values);
      CHECK(read(file, {.format = {.table = 3}}).rows == 30);
      check_refusal(file, "has 3 tables, so there is no table 4", {.format = {.table = 4}});
    }
  }
  CHECK(says(read(std::string(kClean) + std::string(kClean)).warnings, "table 1 of 2"));
}

TEST_CASE("the details of an export are not the first table") {
  const std::string clean(kClean);
  check_same_as_clean({"Gain,3\nOffset,2\nWells,96\n\n" + clean,
                       "Setting,Value\nGain,3\nOffset,2\n" + clean,
                       "Made on 3 May 2020\nSent on 5 May 2021\n\na b c\n1.5 -2.25 3\n0.5 4.75 -6\n"
                       "-7.5 8.5 2\n"});
}

TEST_CASE("empty lines and rows without values do not end a table") {
  CHECK(read("who,a,b\nx,1,2\ny,2,4\n\nPatients of ward two,,\nz,3,5\n").rows == 4);
  CHECK(read("who,a,b\nx,1,2\ny,2,4\n\nz,NA,NA\n").rows == 3);
  CHECK(read("who,a,b\n\nx,1,2\n\ny,2,4\n\nz,,\n").rows == 3);
  CHECK(read("a,b\n1,2\n2,4\n\nno,never\n3,5\n", {.missing = {"no", "never"}}).rows == 4);
}

TEST_CASE("a faulty row is never taken for the end of the table") {
  const std::string table = labelled("who", {"x", "y", "z"});
  check_refusal(table + "w,1", "cut short");
  check_refusal(table + "Mr_Sm", "cut short");
  check_refusal(table + "w,1,2\n", "line 5: 3 cells");
  check_refusal(table + "w,no,no,no\n", "--na no");
  check_refusal(table + "\nw,1,oops,2\n", "'oops' is not a number");
  check_refusal(labelled("day", {"2000-01-01", "2000-01-02", "2000-01-03"}) + "2000-01\n",
                "1 cell");

  for (const char* doubt :
       {"Ward two\nw,1,2,3\n", "\nw,1\nv,1,2,3\n", "who,d,e,f\nw,1,2,3\n", "\nN,3\n"}) {
    check_refusal(table + doubt, "try --table 1");
    check_clean(table + doubt, "below the table", {.format = {.table = 1}});
  }
}

TEST_CASE("the separator is the one that gives the header and the rows one width") {
  check_same_as_clean({
      "a\tb\tc\tids\n1.5\t-2.25\t3\t11;12;13;14;15;16\n0.5\t4.75\t-6\t21;22;23;24;25;26\n"
      "-7.5\t8.5\t2\t31;32;33;34;35;36\n",
      "a,ids,b,c\n1.5,11|12|13|14|15|16,-2.25,3\n0.5,21|22|23|24|25|26|27,4.75,-6\n"
      "-7.5,31|32|33|34|35|36|37|38,8.5,2\n",
      "a,b,c,note\n1.5,-2.25,3,x\n0.5,4.75,-6,y\n-7.5,8.5,2,\"z\n1;2;3\n4;5;6\n7;8;9\n1;2;3\"\n",
  });
  check_refusal("a;b\n1,5;2,5\n3,5;4,5\n1,5;2,5;7\n3,5;4,5\n5,5;6,5\n", "line 4: 3 cells");

  std::string question = "\"Please read";
  for (int i = 0; i < 400; ++i) {
    question += "\nthese many words";
  }
  check_same_as_clean({"a,b,c\n" + question + "\",Two,Three\n" + std::string(kClean.substr(6))});
}

TEST_CASE("numbers after the name of an identifier are the samples' names") {
  for (const std::string corner : {"#OTU ID", "#OTUID", "#NAME", "gene_id"}) {
    const Data data =
        read(corner + "\t001.55\t002.56\n302\t1\t2\n212\t3\t4\n", {.transpose = true});
    CHECK(data.names == Names{"302", "212"});
    CHECK(data.row_labels == Names{"001.55", "002.56"});
  }
  check_refusal("#DIV/0!,2,1\n3,4,1\n5,6,2\n", "'#DIV/0!' is not a number");
}

TEST_CASE("a triangle's rows may stop at the diagonal, or start there") {
  for (const std::string file :
       {"a b c\n4\n1 5\n2 3 6\n", "4\n1,5\n2,3,6\n", "a 4\nb 1 5\nc 2 3 6\n",
        "Covariances\na,4\nb,1,5\nc,2,3,6\n\nNote: n is 50\n", ",a,b,c\na,4\nb,1,5\nc,2,3,6\n",
        "a b c\n4 1 2\n5 3\n6\n", "item a b c\na 4 1 2\nb 5 3\nc 6\n",
        "a;b;c\n4,0\n1,0;5\n2;3,0;6\n", "1 4\n2 1 5\n3 2 3 6\n"}) {
    INFO(file);
    Data data;
    CHECK_NOTHROW(data = read_symmetric(SavedFile(file).path()));
    CHECK(data.values == Values{4, 1, 2, 1, 5, 3, 2, 3, 6});
    CHECK((!data.named || data.names == Names{"a", "b", "c"} || data.names[0] == "1"));
  }

  std::string large;
  for (int i = 0; i < 300; ++i) {
    large += numbered_rows(i, 1, i + 1);
  }
  const Data data = read_symmetric(SavedFile(large).path());
  CHECK(data.rows == 300);
  CHECK(data.at(7, 290) == 2907.5);

  check_refusal("a b c\n4\n1 5\n2 3 6\n", "--input covariance");
  check_refusal("a b c\n4\n1 5\n", "is missing", {}, read_symmetric);
  check_refusal("a b c\na 4\nb 1 5\n", "3 names, but the triangle below has 2 rows", {},
                read_symmetric);
  check_refusal("a,b,c,d\n4,1,2,7\n5,3,8\n6,9\n", "3 rows of a triangular matrix that needs 4", {},
                read_symmetric);
  check_refusal("a,b\n4,1\n1", "1 cell", {}, read_symmetric);
  check_refusal("a b\nb 1\nc 2 3\n", "is missing", {}, read_symmetric);
}

TEST_CASE("a diagonal that has no effect may be blank") {
  for (const std::string file :
       {",a,b,c\na,,1,2\nb,1,,3\nc,2,3,\n", ",1,2,3\n1,,1,2\n2,1,,3\n3,2,3,\n",
        "a b c\nNA 1 2\n1 NA 3\n2 3 NA\n", ",a,b,c\na,,,\nb,1,,\nc,2,3,\n",
        ",a,b,c\na,,1,2\nb,,,3\nc,,,\n", "a b c\n1\n2 3\n", "a b c\na\nb 1\nc 2 3\n",
        "a b\nb 1\nc 2 3\n", "a,b,c\n-\n1,-\n2,3,-\n"}) {
    INFO(file);
    Data data;
    CHECK_NOTHROW(data = read_symmetric(SavedFile(file).path(), {.any_diagonal = true}));
    std::ranges::replace_if(
        data.values, [](double value) { return std::isnan(value); }, 0);
    CHECK(data.values == Values{0, 1, 2, 1, 0, 3, 2, 3, 0});
  }
  CHECK(read_symmetric(SavedFile(",1,5\n1,,3\n5,3,\n").path(), {.any_diagonal = true}).rows == 3);
  check_refusal(",a,b\na,,1\nb,1,\n", "is missing", {}, read_symmetric);
}

TEST_CASE("a text table may have all that surrounds data") {
  const TextTable table =
      read_text_table(SavedFile("Table 2, as printed, page "
                                "3\n\nname,mean,sd\n1,x,\"1,234.5\",2\n2,y,3.5,4\n\nSource: us\n")
                          .path());
  CHECK(table.rows.size() == 2);
  CHECK(table.rows[1][table.find("name")] == "y");
  CHECK(table.number(0, table.find("mean")) == 1234.5);
  CHECK(says(table.notes, "below the table"));
  CHECK(read_text_table(SavedFile("model method mean\nband x 1.5\n1 x 2.5\n2 x 3\n").path())
            .rows.size() == 3);
}

TEST_CASE("a header of two rows names each column, whichever row has more names") {
  CHECK(read("Age,Week,Liking,\n,Response,Pay,Team\n31,1,2,4\n45,5,4,3\n").names ==
        Names{"Age", "Week", "Pay", "Team"});
  const Data items = read(
      "Respondent ID,Age,Week,Liking,,,\n,,Response,Pay,Team,Desk,Hours\n"
      "700,31,1,2,4,1,2\n737,45,5,4,3,2,2\n");
  CHECK(items.names == Names{"Age", "Week", "Pay", "Team", "Desk", "Hours"});
  CHECK(items.row_labels == Names{"700", "737"});
  CHECK(read("Age,Height,,Weight,\n,pre,post,pre,post\n9,1.5,1.6,40,42\n7,1.2,1.3,30,33\n").names ==
        Names{"Age", "Height pre", "Height post", "Weight pre", "Weight post"});
}

TEST_CASE("a title or a row of units gives no column its name") {
  check_same_as_clean({"Made by,the lab,,\n,a,b,c\n5,1.5,-2.25,3\n9,0.5,4.75,-6\n7,-7.5,8.5,2\n",
                       "a,b,c\nkg,,cm\n1.5,-2.25,3\n0.5,4.75,-6\n-7.5,8.5,2\n"});
}

TEST_CASE("a matrix from a paper is read without its marks of significance and its numbering") {
  for (const char* text :
       {"Variable,1,2,3\n1. Mood,1,,\n2. Sleep,.45**,1,\n3. Worry,-.31***,-.22 *,1\n",
        "Variable,1,2,3\n1 Mood,1\n2 Sleep,.45†,1\n3 Worry,−.31 (ns),-.22b,1\n",
        ";Mood;Sleep;Worry\nMood;1;,45**;-,31*\nSleep;,45**;1;-,22+\nWorry;-,31*;-,22+;1\n",
        "Mood Sleep Worry\n1\n.45** 1\n-.31n.s. -.22* 1\n\nNote. * p < .05, ** p < .01\n"}) {
    INFO(std::string(text));
    const Data data = read_symmetric(SavedFile(text).path());
    CHECK(data.names == Names{"Mood", "Sleep", "Worry"});
    CHECK(data.values == Values{1, .45, -.31, .45, 1, -.22, -.31, -.22, 1});
  }
  CHECK(read_symmetric(SavedFile("65+,2.1b\n2,1\n1,2\n").path()).names == Names{"65+", "2.1b"});
  check_refusal("a,b\n1,.45**\n.45**,1\n", "try --input covariance");
  check_refusal("a,b\n1,.45kg\n.45kg,1\n", "is not a number", {}, read_symmetric);
}

}  // namespace
}  // namespace eagl::io
