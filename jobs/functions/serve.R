# Calls users' functions for eagl. request.hpp and interpreter.hpp describe the messages.

files <- new.env()
state <- new.env()
random_kinds <- RNGkind()

read_count <- function() {
  count <- readBin(state$requests, "integer")
  if (length(count) == 0) quit("no")
  count
}

read_text <- function() rawToChar(readBin(state$requests, "raw", read_count()))

read_matrix <- function() {
  shape <- c(read_count(), read_count())
  values <- readBin(state$requests, "double", prod(shape))
  if (anyNA(values)) values[is.na(values)] <- NA # factor() would take NaN for an answer
  dim(values) <- shape
  values
}

read_value <- function() {
  switch(read_count() + 1,
    read_text(),
    as.numeric(read_text()),
    readBin(state$requests, "double"),
    read_count() != 0,
    lapply(seq_len(read_count()), function(item) read_value()),
    read_matrix(),
    NULL,
    NULL,
    by_name(lapply(seq_len(read_count()), function(item) read_value()))
  )
}

# Names and values come in turn.
by_name <- function(items) {
  is_name <- seq_along(items) %% 2 == 1
  structure(items[!is_name], names = unlist(items[is_name]))
}

# Neither pipe is open as a connection while a function runs, since that may close them all.
read_request <- function() {
  state$requests <- file("/dev/fd/3", "rb", raw = TRUE)
  on.exit(close(state$requests))
  list(action = read_value(), arguments = read_value())
}

item <- function(kind, name, numbers = matrix(0, 0, 0)) {
  list(kind = kind, name = name, numbers = numbers)
}

answer <- function(complaint = "", items = list()) {
  answers <- file("/dev/fd/4", "wb", raw = TRUE)
  on.exit(close(answers))
  write_text <- function(text) {
    bytes <- charToRaw(text)
    bytes <- bytes[seq_len(min(length(bytes), 500000))]
    writeBin(length(bytes), answers)
    writeBin(bytes, answers)
  }
  write_text(complaint)
  if (!nzchar(complaint)) writeBin(length(items), answers)
  for (one in items) {
    write_text(one$kind)
    write_text(one$name)
    writeBin(dim(one$numbers), answers)
    # One writeBin() takes less than 2 GB.
    count <- length(one$numbers)
    for (start in 2^27 * (seq_len(ceiling(count / 2^27)) - 1)) {
      part <- if (count > 2^27) one$numbers[(start + 1):min(start + 2^27, count)] else one$numbers
      writeBin(as.double(part), answers)
    }
  }
}

# The versions of R and of the packages that have been loaded since the last answer.
new_packages <- function() {
  loaded <- loadedNamespaces()
  if (length(loaded) == length(state$known)) return(list())
  versions <- lapply(setdiff(loaded, state$known), function(name) {
    if (name == "base") return(paste("R", getRversion()))
    if (!identical(utils::packageDescription(name, fields = "Priority"), "base")) {
      paste(name, getNamespaceVersion(name), "(R)")
    }
  })
  state$known <- loaded
  lapply(unlist(versions), item, kind = "package")
}

# The rest of a sentence that names the file or the function.
complain <- function(...) {
  stop(structure(list(message = paste0(...)), class = c("complaint", "condition")))
}

# A list of single values becomes a vector.
as_options <- function(items) {
  lapply(by_name(items), function(value) {
    if (is.list(value) && !any(vapply(value, is.list, NA))) unlist(value) else value
  })
}

reseed <- function(seed) {
  set.seed(seed, random_kinds[1], random_kinds[2], random_kinds[3])
}

parse_file <- function(folder, file, text) {
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  tryCatch(
    parse(text = lines, srcfile = srcfilecopy(file, lines), keep.source = TRUE),
    error = function(error) complain("has a syntax error: ", conditionMessage(error))
  )
}

load_file <- function(folder, file, text) {
  code <- parse_file(folder, file, text)
  setwd(folder)
  reseed(0)
  home <- new.env(parent = globalenv())
  eval(code, home)
  assign(file, home, files)
  state$folder <- folder
}

function_of <- function(file, name) {
  for (home in list(files[[file]], globalenv())) {
    if (exists(name, home, mode = "function", inherits = FALSE)) return(home[[name]])
  }
  own <- names(Filter(is.function, as.list(files[[file]], sorted = TRUE)))
  complain("has no function ", name, if (length(own) > 0) paste("; it has", toString(own)))
}

check_function <- function(file, name, arguments, options, optional) {
  definition <- args(function_of(file, name))
  call <- as.call(c(as.name(name), lapply(arguments, as.name), as_options(options)))
  tryCatch(match.call(definition, call), error = function(error) {
    complain("has ", name, "(", toString(names(formals(definition))), "), which cannot be called ",
             "as ", deparse(call)[1], ": ", conditionMessage(error))
  })
  if (optional %in% names(formals(definition))[-seq_along(arguments)]) {
    list(item("parameter", optional))
  }
}

numbers_of <- function(result, shape, field = "") {
  value <- if (isS4(result) || is.data.frame(result)) as.matrix(result) else result
  fits <- if (is.null(shape)) length(value) == 1 else identical(dim(value), as.integer(shape))
  if (fits && (is.numeric(value) || is.logical(value))) {
    return(as.matrix(value))
  }
  refuse_value(value, shape, field)
}

refuse_value <- function(value, shape, field) {
  size <- paste(if (is.null(dim(value))) length(value) else dim(value), collapse = " x ")
  wanted <- if (is.null(shape)) "a number" else paste("a", shape[1], "x", shape[2], "matrix")
  found <- paste0("a ", class(value)[1], " of size ", size, " and mode ", mode(value))
  complain("returned ", if (is.null(value)) "NULL" else found,
           if (nzchar(field)) paste0(' in "', field, '"'), ", not ", wanted)
}

has_names <- function(values) !is.null(names(values)) && all(nzchar(names(values)))

named_numbers <- function(values) {
  if (length(values) > 0 && !has_names(values)) complain('returned "values" without names')
  lapply(names(values), function(name) item("value", name, numbers_of(values[[name]], NULL, name)))
}

fields_of <- function(result, shape, fields) {
  unknown <- setdiff(names(result), c(fields, "values"))
  if (length(unknown) > 0) {
    complain('returned the unknown field "', unknown[1], '"; a result may have ', toString(fields),
             " and values")
  }
  given <- Filter(function(field) !is.null(result[[field]]), fields)
  c(lapply(given, function(field) item("result", field, numbers_of(result[[field]], shape, field))),
    named_numbers(result[["values"]]))
}

# A single number can have a name by accident, as a quantile has.
metric_items <- function(result) {
  several <- has_names(result) && (is.list(result) || length(result) > 1)
  if (several) named_numbers(result) else list(item("value", "", numbers_of(result, NULL)))
}

items_of <- function(result, shape, fields) {
  if (is.null(shape)) return(metric_items(result))
  by_field <- is.list(result) && !is.data.frame(result) && has_names(result)
  if (length(fields) > 0 && (is.null(result) || by_field)) return(fields_of(result, shape, fields))
  list(item("result", "", numbers_of(result, shape)))
}

# The call holds names, not matrices, so that a traceback or a warning stays short.
call_function <- function(file, name, arguments, options, result, seed, shape, fields) {
  names(arguments) <- paste0("..", letters[seq_along(arguments)])
  frame <- list2env(c(arguments, list(..result = result)), parent = globalenv())
  assign(name, function_of(file, name), frame)
  call <- as.call(c(lapply(c(name, names(arguments)), as.name), as_options(options),
                    if (!is.null(result)) list(result = as.name("..result"))))
  reseed(seed[[1]])
  first <- character()
  returned <- withCallingHandlers(eval(call, frame), warning = function(warning) {
    first <<- c(first, sub("\n.*", "", conditionMessage(warning)))[1]
  })
  c(items_of(returned, unlist(shape), unlist(fields)), lapply(first, item, kind = "warning"))
}

# Writes what call_function() would give the function, and returns the code that repeats the call.
save_call <- function(file, name, arguments, options, result, seed, shape, fields, path) {
  arguments <- c(arguments, as_options(options), if (!is.null(result)) list(result = result))
  saveRDS(list(arguments = arguments, seed = seed[[1]]), path)
  list(item("line", sprintf(
    "source(%s, chdir = TRUE); it <- readRDS(%s); set.seed(it$seed); do.call(%s, it$arguments)",
    deparse(file.path(state$folder, file)), deparse(path), deparse(name)
  )))
}

# The error, and then the calls that led to it from the user's function.
describe <- function(error, calls) {
  lines <- vapply(calls, function(call) {
    place <- attr(call, "srcref")
    line <- if (!is.null(place)) paste0(" at ", attr(place, "srcfile")$filename, ":", place[1])
    paste0("  ", substr(deparse(call, nlines = 1), 1, 100), line)
  }, "")
  ours <- grepl("^  (eval\\((call, frame|code, home)\\))", lines)
  lines <- lines[seq_along(lines) > max(0, which(ours))]
  lines <- utils::head(lines, -1)
  lines <- lines[!startsWith(lines, "  .handleSimpleError(")]
  paste(c(paste("raised an error:", conditionMessage(error)), "Calls, the innermost last:", lines),
        collapse = "\n")
}

serve <- function() {
  actions <- list(parse = parse_file, load = load_file, check = check_function,
                  call = call_function, save = save_call)
  options(warn = 1, keep.source = FALSE)
  answer()
  repeat {
    request <- read_request()
    calls <- list()
    tryCatch({
      result <- withCallingHandlers(do.call(actions[[request$action]], request$arguments),
                                    error = function(error) calls <<- sys.calls())
      answer(items = c(if (is.list(result)) result, new_packages()))
    }, complaint = function(complaint) {
      answer(conditionMessage(complaint))
    }, error = function(error) {
      answer(describe(error, calls))
    })
  }
}

serve()
