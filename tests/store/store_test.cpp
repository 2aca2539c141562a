#include <doctest/doctest.h>

#include <chrono>
#include <fstream>
#include <limits>
#include <numeric>

#include "scratch.hpp"
#include "store/claim.hpp"
#include "store/merge.hpp"
#include "store/reader.hpp"

namespace eagl::store {
namespace {

namespace fs = std::filesystem;

// Two selected estimates, and between them a point of the path, with 1, 2 and 3 entries.
Tables estimates(double value) {
  return {{"results", {{"selector", Strings{"cv", "bic"}}}},
          {"estimates/index",
           {{"selector", Strings{"bic", "path", "cv"}}, {"count", Integers{1, 2, 3}}}},
          {"estimates/entries", {{"i", Integers(6, 1)}, {"value", Doubles(6, value)}}}};
}

void flip(const Path& file, std::streamoff offset) {
  std::fstream stream(file, std::ios::in | std::ios::out | std::ios::binary);
  const auto byte = static_cast<char>(stream.seekg(offset).get() ^ 0x10);
  stream.seekp(offset).put(byte);
}

struct Fixture {
  Fixture() {
    write_manifest(directory, claim.token(), manifest, {{"notes", {{"text", Strings{"né"}}}}},
                   [](std::size_t) { return Tables(); });
  }

  ShardWriter writer(int rank) const {
    return {directory, {.run = claim.token(), .manifest = manifest.id()}, rank};
  }

  std::vector<Packed> outcome(std::int64_t replication, const Tables& tables) const {
    return {pack({manifest.settings[0], replication, "a"}, tables)};
  }

  Merged merge_all(const Catalog& catalog) const {
    return merge(directory, claim.token(), catalog, std::atomic<bool>(false));
  }

  Reader merged() const {
    REQUIRE(merge_all(read_catalog(directory)).result == Merged::kWritten);
    return Reader(directory.results());
  }

  Scratch scratch;
  Directory directory = {scratch.path};
  Claim claim{directory, 1, 1, "id"};
  Manifest manifest = {
      .settings = {{"m", 10, 3}}, .replications = {40}, .methods = {"a"}, .seconds = {1}};
};

TEST_CASE("encoded tables come back equal, and any changed or missing byte is noticed") {
  const Tables tables = {{"a/b",
                          {{"small", Integers{-32768, 32767}},
                           {"medium", Integers{32768, -1}},
                           {"large", Integers{std::numeric_limits<std::int64_t>::min(), 1}},
                           {"doubles", Doubles{5e-324, std::numeric_limits<double>::infinity()}},
                           {"strings", Strings{"", std::string("γ\0x", 4)}}}},
                         {"empty", {{"none", Integers()}}}};
  const std::string bytes = encode(tables);
  CHECK(decode(bytes) == tables);

  for (std::size_t place = 0; place < bytes.size(); ++place) {
    std::string changed = bytes;
    changed[place] ^= 1;
    CHECK_THROWS_AS(decode(changed), Damaged);
    CHECK_THROWS_AS(decode(bytes.substr(0, place)), Damaged);
  }
}

TEST_CASE_FIXTURE(Fixture, "a merge sorts, drops duplicates, and fills in the index") {
  writer(0).write(outcome(2, estimates(0.2)));
  writer(1).write(outcome(1, estimates(0.1)));
  writer(2).write(outcome(2, estimates(0.2)));

  const Reader reader = merged();
  CHECK(reader.columns("results") ==
        Strings{"model", "n", "p", "method", "replication", "selector"});
  CHECK(reader.column("results", "replication") == Column(Integers{1, 1, 2, 2}));
  CHECK(reader.column("estimates/index", "result") == Column(Integers{2, 0, 1, 4, 0, 3}));
  CHECK(reader.column("estimates/index", "start") == Column(Integers{0, 1, 3, 6, 7, 9}));
  CHECK(reader.column("estimates/entries", "value", 5, 2) == Column(Doubles{0.1, 0.2}));
  CHECK(reader.column("notes", "text") == Column(Strings{"né"}));
  CHECK(reader.attributes().at("done") == "2");
  CHECK(reader.attributes().at("complete") == "0");
  CHECK_FALSE(reader.has("truth/index"));
  CHECK_THROWS_AS(reader.column("results", "replication", 3, 2), std::invalid_argument);
}

TEST_CASE_FIXTURE(Fixture, "columns span chunks, and widen to fit a late large value") {
  Integers values(200'000);
  std::iota(values.begin(), values.end(), 0);
  writer(0).write(outcome(1, {{"tasks", {{"edges", values}}}}));
  writer(1).write(outcome(2, {{"tasks", {{"edges", Integers{std::int64_t{1} << 40}}}}}));

  values.push_back(std::int64_t{1} << 40);
  CHECK((merged().column("tasks", "edges") == Column(values)));
}

TEST_CASE_FIXTURE(Fixture, "frequent checkpoints leave few files, and a merge follows the moves") {
  ShardWriter own = writer(0);
  own.write(outcome(1, estimates(1)));
  const Catalog early = read_catalog(directory);
  for (int replication = 2; replication <= 40; ++replication) {
    own.write(outcome(replication, estimates(replication)));
    CHECK(files_in(directory.shards(), ".h5").size() <= ShardWriter::kGatherFiles);
  }

  REQUIRE_FALSE(fs::exists(early.shards[0].file));
  CHECK(merge_all(early).result == Merged::kWritten);
  CHECK(merged().rows("results") == 80);
  CHECK(merge_all(early).result == Merged::kKept);
}

TEST_CASE_FIXTURE(Fixture,
                  "a flipped bit in a shard is noticed, or is in bytes that mean nothing") {
  writer(0).write(outcome(1, estimates(0.5)));
  const Path file = files_in(directory.shards(), ".h5").at(0);
  const Table expected = merged().table("estimates/entries");

  int noticed = 0;
  for (std::uintmax_t offset = 0; offset < fs::file_size(file); offset += 37) {
    flip(file, offset);
    const Catalog catalog = read_catalog(directory);
    if (!catalog.damaged.empty() || merge_all(catalog).result == Merged::kDamaged) {
      ++noticed;
    } else {
      CHECK(Reader(directory.results()).table("estimates/entries") == expected);
    }
    flip(file, offset);
  }
  CHECK(noticed > 0);
}

TEST_CASE_FIXTURE(Fixture, "a merge that is stopped goes on, unless the shards have changed") {
  // Three megabytes each, so that there is room to stop.
  const auto write = [&](int replication) {
    Tables tables = estimates(replication);
    Doubles values(300'001);
    std::iota(values.begin(), values.end(), replication);
    tables["tasks"] = {{"value", values}, {"fold", Integers(values.size(), replication)}};
    writer(replication).write(outcome(replication, tables));
  };
  const auto merge_a_little = [&] {
    return merge(directory, claim.token(), read_catalog(directory), std::atomic<bool>(true));
  };
  for (int replication = 1; replication <= 7; ++replication) {
    write(replication);
  }
  CHECK(merge_a_little().result == Merged::kStopped);
  write(8);
  CHECK(merge_a_little().result == Merged::kStopped);
  CHECK(merge_a_little().result == Merged::kStopped);
  CHECK_FALSE(fs::exists(directory.results()));
  CHECK(merge_a_little().resumed_after == 6);
  CHECK(fs::is_empty(directory.progress()));

  Tables resumed;
  for (const char* path : {"tasks", "results", "estimates/index", "estimates/entries", "notes"}) {
    resumed[path] = Reader(directory.results()).table(path);
  }
  const Reader unbroken = merged();
  for (const auto& [path, table] : resumed) {
    CHECK((unbroken.table(path) == table));
  }
  CHECK(unbroken.rows("tasks") == 8 * 300'001);
}

TEST_CASE_FIXTURE(Fixture, "a missing or foreign file is bad input to the reader") {
  CHECK_THROWS_AS(Reader(directory.results()), std::invalid_argument);
  std::ofstream(directory.results()) << "model,n,p\n";
  CHECK_THROWS_AS(Reader(directory.results()), std::invalid_argument);
}

TEST_CASE("claims exclude each other only where their shards overlap") {
  const Scratch scratch;
  const Claim first({scratch.path}, 1, 2, "id");
  const Claim other({scratch.path}, 2, 4, "id");
  const Claim merging({scratch.path}, 0, 0, "");
  CHECK(live_runs({scratch.path}).size() == 2);
  CHECK_THROWS_AS(Claim({scratch.path}, 3, 4, "id"), std::invalid_argument);
}

TEST_CASE("a claim from another host counts until it is old, and then goes with its drafts") {
  const Scratch scratch;
  const Directory directory = {scratch.path};
  fs::create_directories(directory.running());
  std::ofstream(directory.running() / "0123.claim") << "77 1 1 1 -1 another-host id\n";
  std::ofstream(directory.running() / "0123.4567.tmp") << "half a shard";
  std::ofstream(directory.root / ".0123.results-89.tmp") << "half a merge";
  CHECK(live_runs(directory).at(0).host == "another-host");

  fs::last_write_time(directory.running() / "0123.claim",
                      fs::file_time_type::clock::now() - std::chrono::minutes(1));
  CHECK(live_runs(directory).empty());
  { const Claim claim(directory, 1, 1, "id"); }
  CHECK(fs::is_empty(directory.running()));
  CHECK(drafts_in(directory.root).empty());
}

}  // namespace
}  // namespace eagl::store

// HDF5 1.10 leaks an object header when it rejects a damaged one. LeakSanitizer looks for this
// name.
extern "C" const char* __lsan_default_suppressions() {
  return "leak:libhdf5";
}
