#include "store/writer.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cstring>
#include <limits>

#include "store/chunk.hpp"
#include "store/hdf5.hpp"

namespace eagl::store {
namespace {

using hdf5::check;
using hdf5::Handle;

// A quarter of the chunk cache that readers have by default.
constexpr std::int64_t kChunkBytes = 256 << 10;
constexpr std::size_t kMostWaitingChunks = 64;

const Column* find_column(const Table& table, const std::string& name) {
  const auto found = std::ranges::find(table, name, &Table::value_type::first);
  return found == table.end() ? nullptr : &found->second;
}

Column blank(Schema::Kind kind) {
  switch (kind) {
    case Schema::kInteger:
      return Integers{0};
    case Schema::kDouble:
      return Doubles{std::numeric_limits<double>::quiet_NaN()};
    default:
      return Strings{""};
  }
}

class ChunkQueue {
 public:
  // `field` must last until the next drain().
  void add(hid_t dataset, hsize_t first_row, const Schema::Field& field, std::string bytes) {
    chunks_.push_back({dataset, first_row, &field, std::move(bytes)});
    if (chunks_.size() == kMostWaitingChunks) {
      drain();
    }
  }

  void drain() {
    tbb::parallel_for(std::size_t{0}, chunks_.size(), [&](std::size_t index) {
      Chunk& chunk = chunks_[index];
      chunk.bytes = filtered(std::move(chunk.bytes), *chunk.field);
    });
    for (const Chunk& chunk : std::exchange(chunks_, {})) {
      check(H5Dwrite_chunk(chunk.dataset, H5P_DEFAULT, 0, &chunk.first_row, chunk.bytes.size(),
                           chunk.bytes.data()));
    }
  }

 private:
  struct Chunk {
    hid_t dataset = H5I_INVALID_HID;
    hsize_t first_row = 0;
    const Schema::Field* field = nullptr;
    std::string bytes;
  };

  std::vector<Chunk> chunks_;
};

class ColumnWriter {
 public:
  ColumnWriter(hid_t group, Schema::Field field, ChunkQueue& queue)
      : group_(group),
        field_(std::move(field)),
        queue_(queue),
        capacity_(std::max<std::int64_t>(1, kChunkBytes / field_.width)),
        chunk_(capacity_ * field_.width, '\0') {}

  std::string held() const { return chunk_.substr(0, held_ * field_.width); }

  void resume(std::int64_t rows, const std::string& held) {
    held_ = std::ssize(held) / field_.width;
    written_ = rows - held_;
    held.copy(chunk_.data(), chunk_.size());
    if (written_ > 0) {
      dataset_ = Handle(H5Dopen2(group_, field_.name.c_str(), H5P_DEFAULT));
    }
  }

  const Schema::Field& field() const { return field_; }

  // With a stride of 0, repeats the first value.
  void append(const Column& column, std::int64_t count, std::int64_t stride) {
    for (std::int64_t done = 0; done < count;) {
      const std::int64_t taken = std::min(count - done, capacity_ - held_);
      std::visit([&](const auto& values) { hold(&values[done * stride], taken, stride); }, column);
      held_ += taken;
      done += taken;
      if (held_ == capacity_) {
        flush();
      }
    }
  }

  // The last chunk is padded, unless it is the first, which then has its own length.
  void flush() {
    if (held_ == 0) {
      return;
    }
    std::string bytes = held();
    if (written_ == 0) {
      create();
    } else {
      bytes.resize(chunk_.size());
    }
    const hsize_t total = written_ + held_;
    check(H5Dset_extent(dataset_, &total));
    queue_.add(dataset_, written_, field_, std::move(bytes));
    written_ += std::exchange(held_, 0);
  }

  void close() {
    if (written_ > 0) {
      dataset_.close();
    }
  }

 private:
  template <typename Stored, typename Value>
  void hold_as(const Value* values, std::int64_t count, std::int64_t stride) {
    char* next = &chunk_[held_ * sizeof(Stored)];
    for (std::int64_t row = 0; row < count; ++row) {
      const auto stored = static_cast<Stored>(values[row * stride]);
      std::memcpy(next + row * sizeof stored, &stored, sizeof stored);
    }
  }

  void hold(const std::int64_t* values, std::int64_t count, std::int64_t stride) {
    if (field_.width == sizeof(std::int32_t)) {
      hold_as<std::int32_t>(values, count, stride);
    } else {
      hold_as<std::int64_t>(values, count, stride);
    }
  }

  void hold(const double* values, std::int64_t count, std::int64_t stride) {
    hold_as<double>(values, count, stride);
  }

  void hold(const std::string* values, std::int64_t count, std::int64_t stride) {
    char* next = &chunk_[held_ * field_.width];
    std::memset(next, 0, count * field_.width);
    for (std::int64_t row = 0; row < count; ++row) {
      values[row * stride].copy(next + row * field_.width, field_.width);
    }
  }

  Handle type() const {
    if (field_.kind == Schema::kString) {
      return hdf5::string_type(field_.width);
    }
    const hid_t integer = field_.width == sizeof(std::int32_t) ? H5T_STD_I32LE : H5T_STD_I64LE;
    return Handle(H5Tcopy(field_.kind == Schema::kDouble ? H5T_IEEE_F64LE : integer));
  }

  void create() {
    const hsize_t chunk = held_;
    const hsize_t unlimited = H5S_UNLIMITED;
    const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_chunk(properties, 1, &chunk));
    check(H5Pset_obj_track_times(properties, false));
    if (is_shuffled(field_)) {
      check(H5Pset_shuffle(properties));
    }
    if (is_deflated(field_)) {
      check(H5Pset_deflate(properties, kDeflateLevel));
    }
    check(H5Pset_fletcher32(properties));

    const Handle space(H5Screate_simple(1, &chunk, &unlimited));
    dataset_ = Handle(H5Dcreate2(group_, field_.name.c_str(), type(), space, H5P_DEFAULT,
                                 properties, H5P_DEFAULT));
  }

  hid_t group_;
  Schema::Field field_;
  ChunkQueue& queue_;
  std::int64_t capacity_;
  std::string chunk_;
  std::int64_t held_ = 0;
  std::int64_t written_ = 0;
  Handle dataset_;
};

struct TableWriter {
  Handle group;
  std::vector<ColumnWriter> columns;
  std::int64_t rows = 0;
};

Handle create_group(hid_t file, const std::string& path) {
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(link, 1));
  const Handle properties(H5Pcreate(H5P_GROUP_CREATE));
  check(H5Pset_link_creation_order(properties, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  return Handle(H5Gcreate2(file, path.c_str(), link, properties, H5P_DEFAULT));
}

}  // namespace

struct Writer::State {
  const Draft& draft;
  Schema schema;
  Handle file;
  std::map<std::string, TableWriter> tables;
  ChunkQueue queue;

  TableWriter& add_table(const std::string& path, Handle group) {
    TableWriter& table = tables[path] = {std::move(group)};
    for (const Schema::Field& field : schema.tables().at(path)) {
      table.columns.emplace_back(table.group, field, queue);
    }
    return table;
  }

  void close() {
    queue.drain();
    for (auto& [path, table] : tables) {
      for (ColumnWriter& column : table.columns) {
        column.close();
      }
      table.group.close();
    }
    file.close();
  }

  template <typename Write>
  void guarded(const Write& write) const {
    try {
      write();
    } catch (const hdf5::Error& error) {
      draft.fail(error.what());
    }
  }
};

Writer::Writer(const Draft& draft, const Schema& schema) : state_(new State{draft, schema}) {
  state_->guarded([&] { state_->file = hdf5::create_file(draft.path()); });
}

Writer::Writer(const Draft& draft, const Schema& schema, const Tables& paused)
    : state_(new State{draft, schema}) {
  state_->guarded([&] {
    state_->file = Handle(H5Fopen(draft.path().c_str(), H5F_ACC_RDWR, hdf5::file_access()));
    for (const auto& [path, saved] : paused) {
      TableWriter& table =
          state_->add_table(path, Handle(H5Gopen2(state_->file, path.c_str(), H5P_DEFAULT)));
      table.rows = values_of<Integers>(saved, "rows").at(0);
      for (std::size_t index = 0; index < table.columns.size(); ++index) {
        table.columns[index].resume(table.rows, values_of<Strings>(saved, "held").at(index));
      }
    }
  });
}

Writer::~Writer() = default;

void Writer::attribute(const std::string& name, const std::string& value) {
  state_->guarded([&] { hdf5::write_attribute(state_->file, name, value); });
}

void Writer::attribute(const std::string& name, std::int64_t value) {
  state_->guarded([&] { hdf5::write_attribute(state_->file, name, value); });
}

void Writer::append(const std::string& path, const Table& shared, const Table& rows) {
  const std::int64_t count = row_count(rows);
  if (count == 0) {
    return;
  }
  state_->guarded([&] {
    if (!state_->tables.contains(path)) {
      state_->add_table(path, create_group(state_->file, path));
    }
    TableWriter& table = state_->tables.at(path);
    for (ColumnWriter& column : table.columns) {
      if (const Column* own = find_column(rows, column.field().name)) {
        column.append(*own, count, 1);
      } else if (const Column* repeated = find_column(shared, column.field().name)) {
        column.append(*repeated, count, 0);
      } else {
        column.append(blank(column.field().kind), count, 0);
      }
    }
    table.rows += count;
  });
}

std::int64_t Writer::rows(const std::string& path) const {
  const auto found = state_->tables.find(path);
  return found == state_->tables.end() ? 0 : found->second.rows;
}

void Writer::close() {
  state_->guarded([&] {
    for (auto& [path, table] : state_->tables) {
      for (ColumnWriter& column : table.columns) {
        column.flush();
      }
    }
    state_->close();
  });
}

Tables Writer::pause() {
  Tables paused;
  for (const auto& [path, table] : state_->tables) {
    eagl::append(paused[path], "rows", table.rows);
    for (const ColumnWriter& column : table.columns) {
      eagl::append(paused[path], "held", column.held());
    }
  }
  state_->guarded([&] { state_->close(); });
  return paused;
}

}  // namespace eagl::store
