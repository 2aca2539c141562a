#pragma once

// Values to R and back. An error of R within them becomes an exception, so destructors run.

#include <cpp11/protect.hpp>
#include <cpp11/sexp.hpp>
#include <span>
#include <string>
#include <vector>

#include "bindings/cpp/interface.hpp"

namespace eagl::r {

using Object = cpp11::sexp;
using Fields = std::vector<std::pair<std::string, Object>>;

// The element of a list, or NULL.
SEXP field(SEXP list, const char* name);

// These two take NULL for an empty vector. The numbers are not copied, and NA is "".
std::span<const double> numbers(SEXP vector);
std::vector<std::string> strings(SEXP vector);

double number(SEXP scalar);
bool flag(SEXP scalar);
Table table_from(SEXP columns);
Tables tables_from(SEXP list);
Arguments arguments_from(SEXP list);

// From what engine_data() of data.R returns. The numbers are not copied.
Dataset dataset_from(SEXP list);

Object to_r(bool value);
Object to_r(int value);
Object to_r(double value);
Object to_r(const std::string& text);
Object to_r(const std::vector<std::int64_t>& values);
Object to_r(const std::vector<double>& values);
Object to_r(const std::vector<std::string>& texts);
Object to_r(const Tables& tables);

// A data frame, or NULL if it has no columns.
Object to_r(const Table& table);

Object list_of(const std::vector<Object>& items);
Object named_list(const Fields& fields);

// All NA if there are no values.
Object square_matrix(const std::vector<double>& values, int size);
Object dense_matrix(const SparseSymmetric& matrix);

}  // namespace eagl::r
