# A matrix or a data frame, described for the engine. A description does not depend on any option:
# what each column is for is decided in core/sample/roles.hpp.

variable_names <- function(names, count) {
  if (is.null(names)) return(sprintf("V%d", seq_len(count)))
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- sprintf("V%d", which(blank))
  make.unique(names)
}

# The cells with NA for the values that SPSS declares missing. The attributes are read directly,
# because a frame from readRDS() can have them without haven being loaded.
without_user_missing <- function(cells, column) {
  if (!inherits(column, "haven_labelled_spss")) return(cells)
  declared <- cells %in% attr(column, "na_values")
  range <- attr(column, "na_range")
  if (!is.null(range)) declared <- declared | (cells >= range[1] & cells <= range[2])
  replace(cells, which(declared), NA)
}

number_column <- function(column) {
  if (inherits(column, "integer64")) loadNamespace("bit64")  # which as.double() needs
  labels <- attr(column, "labels", exact = TRUE)
  labels <- if (is.numeric(labels) && !is.null(names(labels))) labels[!is.na(labels)]
  list(type = if (is.logical(column)) "boolean" else "number",
       values = without_user_missing(as.double(column), column),
       labelled = as.double(labels), labels = names(labels))
}

text_type <- function(column) {
  if (inherits(column, c("Date", "POSIXct"))) return("date")
  if (is.character(column)) "category" else "other"
}

# The type of a column, then its `values` or else its `cells` as text, then any levels or labels.
describe_column <- function(column, rows) {
  if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
  if (is.list(column) || length(column) != rows) {
    return(list(type = "other", cells = character(rows)))
  }
  if (holds_numbers(column) || inherits(column, "difftime")) return(number_column(column))
  if (is.factor(column)) {
    levels <- setdiff(levels(column), c(NA, ""))
    return(list(type = if (is.ordered(column)) "ordered" else "category",
                values = match(column, levels) - 1, levels = levels))
  }
  list(type = text_type(column), cells = without_user_missing(as.character(column), column))
}

frame_data <- function(x) {
  list(columns = lapply(as.list(x), describe_column, nrow(x)),
       names = variable_names(names(x), length(x)))
}

matrix_data <- function(x) {
  x <- plain(x)
  if (!is.matrix(x) || !holds_numbers(x)) {
    refuse_option("x", "x must be a data frame or a matrix of numbers, not ",
                  if (is.matrix(x)) paste("a matrix of type", typeof(x)) else class(x)[1])
  }
  names <- variable_names(colnames(x), ncol(x))
  if (!is.double(x) || is.object(x)) x <- matrix(as.double(x), nrow(x), ncol(x))
  list(values = x, names = names)
}

is_list_of_tables <- function(x) {
  is.list(x) && !is.data.frame(x) && length(x) > 0 && all(lengths(lapply(x, dim)) == 2)
}

# One table under another, with a last column that tells them apart. `tables` is its name.
stacked_data <- function(x) {
  frames <- lapply(x, as.data.frame)
  if (!all(vapply(frames, function(one) setequal(names(one), names(frames[[1]])), NA))) {
    refuse_option("x", "the tables of x must have the same columns")
  }
  labels <- if (is.null(names(x))) seq_along(x) else variable_names(names(x), length(x))
  whole <- do.call(rbind, unname(frames))
  label <- make.unique(c(names(whole), "table"))[length(whole) + 1]
  whole[[label]] <- base::factor(rep(labels, vapply(frames, nrow, 0L)), labels)
  c(frame_data(whole), tables = label)
}

engine_data <- function(x, n, input) {
  describe <- if (is.data.frame(x)) frame_data else matrix_data
  data <- if (is_list_of_tables(x)) stacked_data(x) else describe(x)
  data$n <- if (!is.null(n)) as_number(n, "n", 2, 1e15, whole = TRUE)
  data$input <- toString(input)
  data
}

# The names of the columns that the engine takes as variables, whether they vary or not.
variables_of <- function(data, options) {
  data$names[.Call(C_variables, data, options[!names(options) %in% "weights"])]
}
