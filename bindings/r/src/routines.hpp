#pragma once

// The entry points of .Call. The R functions have already given each value its type.

#include <cpp11/R.hpp>

namespace eagl::r {

SEXP call_variables(SEXP data, SEXP arguments);
SEXP call_fit(SEXP data, SEXP arguments, SEXP running);
SEXP call_path(SEXP data, SEXP arguments, SEXP running);
SEXP call_options();
SEXP call_tables();  // whether each table of a fit is slow, by name
SEXP call_table(SEXP record, SEXP name);
SEXP call_summary(SEXP record);
SEXP call_report(SEXP record, SEXP groups);
SEXP call_drawing(SEXP record, SEXP style);
SEXP call_lasso(SEXP problem, SEXP gamma, SEXP start, SEXP running);
SEXP call_ebic(SEXP problem, SEXP search, SEXP running);

}  // namespace eagl::r
