# Reads the results.h5 of eagl with hdf5r. docs/results-format.md has the format.
# `path` is a results directory, or the file itself.

.eagl_with_file <- function(path, read) {
  if (!requireNamespace("hdf5r", quietly = TRUE)) stop("reading results needs the package hdf5r")
  name <- if (dir.exists(path)) file.path(path, "results.h5") else path
  if (!file.exists(name)) stop(name, " does not exist; `eagl merge` builds it from a run")
  file <- tryCatch(hdf5r::H5File$new(name, mode = "r"), error = function(e) {
    stop(name, " is damaged, or is not an HDF5 file", call. = FALSE)
  })
  on.exit(file$close_all())

  if (!file$attr_exists("format_version")) stop(name, " was not written by eagl")
  about <- function(key) hdf5r::h5attr(file, key)
  if (about("format_version") > 1) stop(name, " needs a newer reader")
  if (about("complete") != 1) {
    warning(name, " is partial: ", about("done"), " of ", about("planned"), " done", call. = FALSE)
  }
  read(file)
}

.eagl_table <- function(file, table, rows = NULL) {
  if (!file$path_valid(table)) return(data.frame())
  group <- file[[table]]
  columns <- sapply(names(group), simplify = FALSE, function(name) {
    values <- if (is.null(rows)) group[[name]]$read() else group[[name]][rows]
    if (is.character(values)) Encoding(values) <- "UTF-8"
    if (inherits(values, "integer64")) as.numeric(values) else values
  })
  data.frame(columns, check.names = FALSE, stringsAsFactors = FALSE)
}

.eagl_matrix <- function(file, group, key) {
  index <- .eagl_table(file, paste0(group, "/index"))
  for (column in names(key)) {
    if (group != "truth" || column != "replication") {
      index <- index[which(index[[column]] == key[[column]]), ]
    } else if (column %in% names(index)) {
      # A matrix that all replications share has the replication 0, or none.
      index <- index[index[[column]] %in% c(0, key[[column]]), ]
    }
  }
  if (nrow(index) != 1) {
    stop(nrow(index), " stored matrices match, but exactly one must. read_results(path, \"", group,
         "/index\") lists them all")
  }

  entries <- .eagl_table(file, paste0(group, "/entries"), index$start + seq_len(index$count))
  kept <- sort(union(entries$i, entries$j))
  known <- .eagl_table(file, "variables")$name
  labels <- if (is.null(known)) paste0("V", kept) else known[kept]

  places <- cbind(match(entries$i, kept), match(entries$j, kept))
  if (length(kept) > 40000) {
    return(Matrix::sparseMatrix(places[, 1], places[, 2], x = entries$value, symmetric = TRUE,
                                dimnames = list(labels, labels)))
  }
  omega <- matrix(0, length(kept), length(kept), dimnames = list(labels, labels))
  omega[places] <- entries$value
  omega[places[, 2:1, drop = FALSE]] <- entries$value
  omega
}

# A table of the file. Rows whose `status` is not "converged" are included.
read_results <- function(path, table = "results") {
  .eagl_with_file(path, function(file) .eagl_table(file, table))
}

# The one estimate with these values of model, method, selector, replication and so on.
read_estimate <- function(.path, ...) {
  .eagl_with_file(.path, function(file) .eagl_matrix(file, "estimates", list(...)))
}

# The one true matrix with these values of model, n and p.
read_truth <- function(.path, ...) {
  .eagl_with_file(.path, function(file) .eagl_matrix(file, "truth", list(...)))
}
