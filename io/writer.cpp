#include "io/writer.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <array>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <system_error>

#include "io/cell.hpp"
#include "records/variable_column.hpp"

namespace eagl::io {
namespace {

namespace fs = std::filesystem;

// Such as a group's name. No spreadsheet takes it for a formula.
bool is_negative_number(std::string_view text) {
  return text.size() > 1 && text.front() == '-' &&
         std::isdigit(static_cast<unsigned char>(text[1])) != 0 &&
         text.find_first_not_of("0123456789.", 1) == std::string_view::npos;
}

// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe,
// which the reader removes.
std::string csv_text(std::string_view text) {
  std::string cell = is_formula(text) && !is_negative_number(text) ? "'" : "";
  if (text.find_first_of("\",;\t\r\n") == std::string_view::npos && !text.starts_with('#')) {
    return cell.append(text);
  }
  for (const char c : text) {
    cell.append(c == '"' ? 2 : 1, c);
  }
  return '"' + cell + '"';
}

void append(std::string& line, double value) {
  if (std::isnan(value)) {
    line += "nan";
    return;
  }
  std::array<char, 32> digits;
  line.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

void append(std::string& line, std::int64_t value) {
  line += std::to_string(value);
}

void append(std::string& line, const std::string& text) {
  line += csv_text(text);
}

// Replaces the comma after the last cell.
void end_row(std::ostream& out, std::string& line) {
  if (!line.empty()) {
    line.back() = '\n';
  }
  out << line;
  line.clear();
}

std::vector<std::string> csv_names(std::span<const std::string> names, std::size_t count) {
  std::vector<std::string> cells(count);
  for (std::size_t j = 0; j < count; ++j) {
    cells[j] = names.empty() ? fmt::format("V{}", j + 1) : csv_text(names[j]);
  }
  return cells;
}

std::string reason() {
  return std::generic_category().message(errno);
}

void write_directly(const fs::path& file, const fs::path& shown,
                    const std::function<void(std::ostream&)>& write) {
  std::ofstream out(file, std::ios::binary);
  if (!out) {
    throw std::invalid_argument(fmt::format("cannot write {}: {}", shown.string(), reason()));
  }
  write(out);
  out.close();
  if (!out) {
    throw std::runtime_error(fmt::format("writing {} failed: {}", shown.string(), reason()));
  }
}

void sync(const fs::path& file) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CLOEXEC);
  const bool failed = descriptor < 0 || (fsync(descriptor) != 0 && errno != EINVAL);
  const std::string why = reason();
  if (descriptor >= 0) {
    close(descriptor);
  }
  if (failed) {
    throw std::runtime_error(fmt::format("writing {} failed: {}", file.string(), why));
  }
}

}  // namespace

void write_csv(std::ostream& out, const Table& table, std::span<const std::string> names) {
  const std::vector<std::string> name_cells = csv_names(names, names.size());
  std::string line;
  std::vector<const Integers*> variables;
  for (const auto& named : table) {
    line += csv_text(named.first) + ',';
    variables.push_back(variables_in(named));
  }
  end_row(out, line);

  for (std::int64_t i = 0, rows = row_count(table); i < rows; ++i) {
    for (std::size_t j = 0; j < table.size(); ++j) {
      if (variables[j] != nullptr) {
        line += name_cells.at(variables[j]->at(i));
      } else {
        std::visit([&](const auto& cells) { append(line, cells.at(i)); }, table[j].second);
      }
      line += ',';
    }
    end_row(out, line);
  }
}

void write_rows_csv(std::ostream& out, std::span<const double> values, std::size_t columns,
                    std::span<const std::string> names) {
  out << fmt::format("{}\n", fmt::join(csv_names(names, columns), ","));
  const std::size_t rows = columns == 0 ? 0 : values.size() / columns;
  std::string line;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      if (const double value = values[j * rows + i]; std::isnan(value)) {
        line += "NA";  // R would take NaN for a level of an item
      } else {
        append(line, value);
      }
      line += ',';
    }
    end_row(out, line);
  }
}

void write_matrix_csv(std::ostream& out, const SparseSymmetric& matrix,
                      std::span<const std::string> names) {
  // Entries come by column and then row, so each row's list is in order.
  std::vector<std::vector<std::pair<int, double>>> rows(matrix.size);
  for (const Entry& entry : matrix.entries) {
    rows[entry.column].emplace_back(entry.row, entry.value);
    if (entry.row != entry.column) {
      rows[entry.row].emplace_back(entry.column, entry.value);
    }
  }
  std::string zeros;
  for (int j = 0; j < matrix.size; ++j) {
    zeros += "0,";
  }

  const std::vector<std::string> cells = csv_names(names, matrix.size);
  out << fmt::format(",{}\n", fmt::join(cells, ","));
  std::string line;
  for (int i = 0; i < matrix.size; ++i) {
    line += cells[i] + ',';
    std::size_t next = 0;
    for (const auto& [column, value] : rows[i]) {
      line.append(zeros, 0, 2 * (column - next));
      append(line, value);
      line += ',';
      next = column + 1;
    }
    line.append(zeros, 2 * next);
    end_row(out, line);
  }
}

void write_matrix_market(std::ostream& out, const SparseSymmetric& matrix,
                         std::span<const std::string> names) {
  out << "%%MatrixMarket matrix coordinate real symmetric\n";
  for (std::size_t j = 0; j < names.size(); ++j) {
    out << fmt::format("% {} {}\n", j + 1, to_label(names[j]));
  }
  out << fmt::format("{0} {0} {1}\n", matrix.size, matrix.entries.size());
  for (const Entry& entry : matrix.entries) {
    std::string line = fmt::format("{} {} ", entry.column + 1, entry.row + 1);
    append(line, entry.value);
    out << line << '\n';
  }
}

void write_file(const fs::path& file, const std::function<void(std::ostream&)>& write) {
  // Renaming would replace a link, such as /dev/stdout, in place of writing through it.
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(file, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    write_directly(file, file, write);
    return;
  }

  const fs::path aside = fmt::format("{}.{}.tmp", file.string(), getpid());
  try {
    write_directly(aside, file, write);
    sync(aside);
    fs::rename(aside, file);
  } catch (...) {
    fs::remove(aside, ignored);
    throw;
  }
}

void write_file(const fs::path& file, std::string_view text) {
  write_file(file, [&](std::ostream& out) { out << text; });
}

}  // namespace eagl::io
