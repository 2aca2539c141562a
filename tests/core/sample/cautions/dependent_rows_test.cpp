#include "checked.hpp"

namespace eagl::test {

TEST_CASE("repeated measures are found in runs, or by their identifier in any order") {
  const Matrix subjects = normal_matrix(40, 6, 7);
  const Matrix noise = normal_matrix(160, 6, 8);
  Matrix runs = noise;
  Matrix waves = noise;
  std::vector<int> identifiers(160);
  for (int i = 0; i < 160; ++i) {
    identifiers[i] = i % 40;
    runs.row(i) += subjects.row(i / 4);
    waves.row(i) += subjects.row(i % 40);
  }
  CHECK(checked(runs).codes == "dependent-rows");
  CautionInput input{
      .given = waves, .fitted = waves, .repeated_identifier = "id", .identifiers = identifiers};
  CHECK(checked_with(input).says("--subject id."));
  const Irregularities found = cautions_with(input).irregularities;
  CHECK(found.clusters == identifiers);
  CHECK(found.clustered_by == "id");
  CHECK(!found.serial);
  input.in_fit = false;
  CHECK(checked_with(input).says("--fold_by id."));

  const Checked folded =
      checked_with({.given = waves, .fitted = waves, .fold_by = "id", .groups = identifiers});
  CHECK(folded.says("Cross-validation keeps such rows in one fold"));
  CHECK(folded.says("--subject id."));
  CHECK(checked_with({.given = noise,
                      .fitted = noise,
                      .repeated_identifier = "id",
                      .identifiers = identifiers})
            .codes == "");
}

TEST_CASE("a few large groups are to be a factor, since they are too few to be subjects") {
  const Matrix sites = normal_matrix(4, 6, 9);
  Matrix table = normal_matrix(200, 6, 10);
  std::vector<int> identifiers(200);
  for (int i = 0; i < 200; ++i) {
    identifiers[i] = i / 50;
    table.row(i) += sites.row(i / 50);
  }
  CHECK(checked_with({.given = table,
                      .fitted = table,
                      .repeated_identifier = "id",
                      .identifiers = identifiers})
            .says("--adjust id with --factor id."));
}

}  // namespace eagl::test
