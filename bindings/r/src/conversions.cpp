#include "conversions.hpp"

#include <algorithm>
#include <climits>
#include <cstring>
#include <stdexcept>

namespace eagl::r {
namespace {

using cpp11::safe;

// A saved fit can have been edited, and R does not check every access.
void require_type(SEXP value, int type) {
  if (TYPEOF(value) != type) {
    throw std::invalid_argument(std::string("expected a vector of type ") + Rf_type2char(type) +
                                ", and got " + Rf_type2char(TYPEOF(value)));
  }
}

Object allocate(SEXPTYPE type, std::size_t length) {
  return safe[Rf_allocVector](type, static_cast<R_xlen_t>(length));
}

// Calls visit(name, element) on a list.
template <class Visit>
void for_each_field(SEXP list, const Visit& visit) {
  if (Rf_xlength(list) > 0) {
    require_type(list, VECSXP);
  }
  const std::vector<std::string> names = strings(Rf_getAttrib(list, R_NamesSymbol));
  for (R_xlen_t k = 0; k < Rf_xlength(list); ++k) {
    visit(names.at(k), VECTOR_ELT(list, k));
  }
}

Column column_from(SEXP vector) {
  if (TYPEOF(vector) == STRSXP) {
    return strings(vector);
  }
  if (TYPEOF(vector) == INTSXP) {
    const int* values = safe[INTEGER_RO](vector);
    return std::vector<std::int64_t>(values, values + Rf_xlength(vector));
  }
  const std::span<const double> values = numbers(vector);
  return std::vector<double>(values.begin(), values.end());
}

DataColumn data_column_from(SEXP described, const std::string& name) {
  const ColumnType type = column_type(strings(field(described, "type")).at(0));
  if (SEXP cells = field(described, "cells"); cells != R_NilValue) {
    return text_column(name, strings(cells), type);
  }
  DataColumn column{.name = name,
                    .type = type,
                    .values = numbers(field(described, "values")).data(),
                    .levels = strings(field(described, "levels"))};
  const std::vector<std::string> labels = strings(field(described, "labels"));
  const std::span<const double> labelled = numbers(field(described, "labelled"));
  for (std::size_t k = 0; k < labelled.size(); ++k) {
    column.value_labels[labelled[k]] = labels.at(k);
  }
  return column;
}

}  // namespace

SEXP field(SEXP list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t k = 0; k < Rf_xlength(names); ++k) {
    if (std::strcmp(CHAR(STRING_ELT(names, k)), name) == 0) {
      return VECTOR_ELT(list, k);
    }
  }
  return R_NilValue;
}

std::span<const double> numbers(SEXP vector) {
  if (Rf_xlength(vector) == 0) {
    return {};
  }
  require_type(vector, REALSXP);
  return {safe[REAL_RO](vector), static_cast<std::size_t>(Rf_xlength(vector))};
}

std::vector<std::string> strings(SEXP vector) {
  std::vector<const char*> texts(Rf_xlength(vector));
  if (!texts.empty()) {
    require_type(vector, STRSXP);
    cpp11::unwind_protect([&] {
      for (R_xlen_t k = 0; k < std::ssize(texts); ++k) {
        SEXP text = STRING_ELT(vector, k);
        texts[k] = text == NA_STRING ? "" : Rf_translateCharUTF8(text);
      }
    });
  }
  return {texts.begin(), texts.end()};
}

double number(SEXP scalar) {
  return safe[Rf_asReal](scalar);
}

bool flag(SEXP scalar) {
  return safe[Rf_asLogical](scalar) == TRUE;
}

Table table_from(SEXP columns) {
  Table table;
  for_each_field(columns, [&](const std::string& name, SEXP column) {
    if (Rf_xlength(column) != Rf_xlength(VECTOR_ELT(columns, 0))) {
      throw std::invalid_argument("the column '" + name + "' is not as long as the others");
    }
    table.emplace_back(name, column_from(column));
  });
  return table;
}

Tables tables_from(SEXP list) {
  Tables tables;
  for_each_field(list,
                 [&](const std::string& name, SEXP table) { tables[name] = table_from(table); });
  return tables;
}

Arguments arguments_from(SEXP list) {
  Arguments arguments;
  for_each_field(list, [&](const std::string& name, SEXP value) {
    if (TYPEOF(value) == LGLSXP) {
      arguments[name] = flag(value);
    } else if (TYPEOF(value) == STRSXP) {
      const std::vector<std::string> texts = strings(value);
      arguments[name] = texts.size() == 1 ? Argument(texts.front()) : Argument(texts);
    } else if (Rf_xlength(value) == 1 && !Rf_isMatrix(value)) {
      arguments[name] = number(value);
    } else {
      const std::span<const double> values = numbers(value);
      arguments[name] = std::vector<double>(values.begin(), values.end());
    }
  });
  return arguments;
}

Dataset dataset_from(SEXP list) {
  const std::vector<std::string> names = strings(field(list, "names"));
  Dataset data{.guess_labels = true};
  if (SEXP matrix = field(list, "values"); matrix != R_NilValue) {
    data = dataset_of(numbers(matrix), Rf_nrows(matrix), Rf_ncols(matrix), false, names);
  }
  SEXP columns = field(list, "columns");
  for (R_xlen_t j = 0; j < Rf_xlength(columns); ++j) {
    SEXP described = VECTOR_ELT(columns, j);
    add_column(data, data_column_from(described, names.at(j)),
               Rf_xlength(VECTOR_ELT(described, 1)));
  }
  SEXP n = field(list, "n");
  settle_input(
      data, strings(field(list, "input")).at(0),
      n == R_NilValue ? std::nullopt : std::optional(static_cast<std::int64_t>(number(n))));
  return data;
}

Object to_r(bool value) {
  return safe[Rf_ScalarLogical](static_cast<int>(value));
}

Object to_r(int value) {
  return safe[Rf_ScalarInteger](value);
}

Object to_r(double value) {
  return safe[Rf_ScalarReal](value);
}

Object to_r(const std::string& text) {
  return to_r(std::vector{text});
}

Object to_r(const std::vector<std::int64_t>& values) {
  if (std::ranges::any_of(values, [](std::int64_t value) { return value > INT_MAX; })) {
    throw std::length_error("the fit has more entries than R's integers can count");
  }
  Object vector = allocate(INTSXP, values.size());
  std::ranges::copy(values, INTEGER(vector));
  return vector;
}

Object to_r(const std::vector<double>& values) {
  Object vector = allocate(REALSXP, values.size());
  std::ranges::copy(values, REAL(vector));
  return vector;
}

Object to_r(const std::vector<std::string>& texts) {
  Object vector = allocate(STRSXP, texts.size());
  cpp11::unwind_protect([&] {
    for (R_xlen_t k = 0; k < std::ssize(texts); ++k) {
      SET_STRING_ELT(vector, k,
                     Rf_mkCharLenCE(texts[k].data(), static_cast<int>(texts[k].size()), CE_UTF8));
    }
  });
  return vector;
}

Object to_r(const Table& table) {
  if (table.empty()) {
    return R_NilValue;
  }
  Fields columns;
  for (const auto& [name, column] : table) {
    columns.emplace_back(name, std::visit([](const auto& held) { return to_r(held); }, column));
  }
  Object frame = named_list(columns);

  // R's short form of the row names 1 to n.
  const R_xlen_t rows = Rf_xlength(columns.front().second);
  safe[Rf_setAttrib](
      frame, R_RowNamesSymbol,
      to_r(rows == 0 ? std::vector<std::int64_t>() : std::vector<std::int64_t>{NA_INTEGER, -rows}));
  safe[Rf_setAttrib](frame, R_ClassSymbol, to_r(std::string("data.frame")));
  return frame;
}

Object to_r(const Tables& tables) {
  Fields fields;
  for (const auto& [name, table] : tables) {
    fields.emplace_back(name, to_r(table));
  }
  return named_list(fields);
}

Object list_of(const std::vector<Object>& items) {
  Object list = allocate(VECSXP, items.size());
  for (R_xlen_t k = 0; k < std::ssize(items); ++k) {
    SET_VECTOR_ELT(list, k, items[k]);
  }
  return list;
}

Object named_list(const Fields& fields) {
  Object list = allocate(VECSXP, fields.size());
  std::vector<std::string> names;
  for (const auto& [name, value] : fields) {
    SET_VECTOR_ELT(list, std::ssize(names), value);
    names.push_back(name);
  }
  safe[Rf_setAttrib](list, R_NamesSymbol, to_r(names));
  return list;
}

Object square_matrix(const std::vector<double>& values, int size) {
  Object matrix = safe[Rf_allocMatrix](REALSXP, size, size);
  if (values.empty()) {
    std::fill_n(REAL(matrix), Rf_xlength(matrix), NA_REAL);
  }
  std::ranges::copy(values, REAL(matrix));
  return matrix;
}

Object dense_matrix(const SparseSymmetric& matrix) {
  const R_xlen_t p = matrix.size;
  Object dense = safe[Rf_allocMatrix](REALSXP, matrix.size, matrix.size);
  double* values = REAL(dense);
  std::fill_n(values, p * p, 0.0);
  for (const auto& [row, column, value] : matrix.entries) {
    values[column * p + row] = values[row * p + column] = value;
  }
  return dense;
}

}  // namespace eagl::r
