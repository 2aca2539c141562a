#include "io/groups.hpp"

#include <doctest/doctest.h>

#include <stdexcept>

#include "saved_file.hpp"

TEST_CASE("groups are read with or without a header, and as R and pandas write them") {
  const std::vector<std::string> names = {"A1", "x", "C1"};
  for (const char* text : {
           "A1,warm\nC1,\"neat, tidy\"\n",
           "item;group;text\nC1;neat, tidy;A1\nA1;warm;b\nZ9;other;c\n",
           "\"\",\"item\",\"group\"\n\"1\",\"A1\",\"warm\"\n\"2\",\"C1\",\"neat, tidy\"\n",
           "\"\",\"x\",\"group\"\n\"A1\",\"A1\",\"warm\"\n\"C1\",\"C1\",\"neat, tidy\"\n",
           "\"\",\"x\"\n\"A1\",\"warm\"\n\"C1\",\"neat, tidy\"\n",
           "\"\",\"group\",\"keyed\"\n\"A1\",\"warm\",-1\n\"C1\",\"neat, tidy\",1\n",
           ",item,group\n0,A1,warm\n1,C1,\"neat, tidy\"\n",
           "Scales, as of May, 2024\n\nitem,group\nA1,warm\nC1,\"neat, tidy\"\n\nSource: us\n",
           "\"item\" \"group\"\n\"1\" \"A1\" \"warm\"\n\"2\" \"C1\" \"neat, tidy\"\n",
           "\"group\"\n\"A1\" \"warm\"\n\"C1\" \"neat, tidy\"\n",
           "A1,warm,\nC1,\"neat, tidy\",reversed\n",
           "item,group,text\nA1,warm,\"a; b\nc; d\ne; f\ng; h\"\nC1,\"neat, tidy\",i; j\n",
           "row,item,group\n1,A1,warm\n2,C1,\"neat, tidy\"\n",
       }) {
    CAPTURE(text);
    CHECK(eagl::io::read_groups(SavedFile(text).path(), names) ==
          std::vector<std::string>{"warm", "", "neat, tidy"});
  }
}

TEST_CASE("a table of groups that is of no use is refused with its fault") {
  const auto refused = [](const char* text, const char* fault) {
    CHECK_THROWS_WITH_AS(eagl::io::read_groups(SavedFile(text).path(), {"A1", "C1"}),
                         doctest::Contains(fault), std::invalid_argument);
  };
  refused("A1\nC1\n", "fewer than two columns");
  refused("\"\",\"x\"\n\"1\",\"warm\"\n\"2\",\"neat\"\n", "names, such as A1, C1");
  refused("A1,warm\nC1,neat\nA1,cold\n", "line 3");
  refused("A1,warm\nC1,neat, tidy\n", "line 2: 3 cells");
}
