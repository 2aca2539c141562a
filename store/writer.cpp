#include "store/writer.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

#include "store/hdf5.hpp"

namespace eagl::store {
namespace {

using hdf5::check;
using hdf5::Handle;

// A quarter of the chunk cache that readers have by default.
constexpr std::int64_t kChunkBytes = 256 << 10;

const Column* find_column(const Table& table, const std::string& name) {
  const auto found = std::find_if(table.begin(), table.end(),
                                  [&](const auto& column) { return column.first == name; });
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

class ColumnWriter {
 public:
  ColumnWriter(hid_t group, Schema::Field field)
      : group_(group),
        field_(std::move(field)),
        capacity_(std::max<std::int64_t>(1, kChunkBytes / field_.width)),
        chunk_(capacity_ * field_.width) {}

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

  void close() {
    if (held_ > 0) {
      flush();
    }
    dataset_.close();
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

  // Made at the first flush, so that a short column has one chunk of its own length.
  void create() {
    const hsize_t chunk = held_;
    const hsize_t unlimited = H5S_UNLIMITED;
    const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_chunk(properties, 1, &chunk));
    check(H5Pset_obj_track_times(properties, false));
    if (field_.kind == Schema::kInteger) {
      check(H5Pset_shuffle(properties));
    }
    // Deflating computed doubles saves a tenth of their size at many times the cost of the rest.
    if (field_.kind != Schema::kDouble) {
      check(H5Pset_deflate(properties, 1));
    }
    check(H5Pset_fletcher32(properties));

    // Without a cache each chunk is written at once, so that a full disk is noticed at once.
    const Handle access(H5Pcreate(H5P_DATASET_ACCESS));
    check(H5Pset_chunk_cache(access, 0, 0, 1));
    const Handle space(H5Screate_simple(1, &chunk, &unlimited));
    dataset_ = Handle(
        H5Dcreate2(group_, field_.name.c_str(), type(), space, H5P_DEFAULT, properties, access));
  }

  void flush() {
    if (written_ == 0) {
      create();
    }
    const hsize_t total = written_ + held_;
    check(H5Dset_extent(dataset_, &total));
    check(H5Dwrite(dataset_, type(), hdf5::vector_space(held_),
                   hdf5::slice(dataset_, written_, held_), H5P_DEFAULT, chunk_.data()));
    written_ += std::exchange(held_, 0);
  }

  hid_t group_;
  Schema::Field field_;
  std::int64_t capacity_;
  std::vector<char> chunk_;
  std::int64_t held_ = 0;
  std::int64_t written_ = 0;
  Handle dataset_;
};

struct TableWriter {
  Handle group;
  std::vector<ColumnWriter> columns;
  std::int64_t rows = 0;
};

TableWriter create_table(hid_t file, const std::string& path,
                         const std::vector<Schema::Field>& fields) {
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(link, 1));
  const Handle properties(H5Pcreate(H5P_GROUP_CREATE));
  check(H5Pset_link_creation_order(properties, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));

  TableWriter table{Handle(H5Gcreate2(file, path.c_str(), link, properties, H5P_DEFAULT))};
  for (const Schema::Field& field : fields) {
    table.columns.emplace_back(table.group, field);
  }
  return table;
}

}  // namespace

struct Writer::State {
  const Draft& draft;
  Schema schema;
  Handle file;
  std::map<std::string, TableWriter> tables;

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
      state_->tables[path] = create_table(state_->file, path, state_->schema.tables().at(path));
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
        column.close();
      }
      table.group.close();
    }
    state_->file.close();
  });
}

}  // namespace eagl::store
