# Runs a study with the eagl command.

path_keys <- c("file", "data", "weights", "groups", "reference", "python", "rscript")

toml_text <- function(text) {
  escaped <- gsub("([\"\\\\])", "\\\\\\1", enc2utf8(text))
  paste0("\"", gsub("\n", "\\n", escaped, fixed = TRUE), "\"")
}

toml_scalar <- function(value) {
  if (!is.atomic(value) || is.na(value)) {
    refuse_option("study", "a study cannot hold ", if (is.atomic(value)) "NA" else class(value)[1],
                  "; give numbers, text and lists")
  }
  if (is.logical(value)) return(tolower(value))
  if (!is.numeric(value)) return(toml_text(as.character(value)))
  if (is.infinite(value)) return(tolower(value))
  short <- sprintf("%.15g", value)
  if (as.numeric(short) == value) short else sprintf("%.17g", value)
}

toml_value <- function(value) {
  if (!is.null(names(value))) return(paste0("{", toString(toml_assignments(as.list(value))), "}"))
  if (length(value) == 1 && !is.list(value)) return(toml_scalar(value))
  paste0("[", toString(vapply(value, toml_value, "")), "]")
}

toml_assignments <- function(table) {
  table <- Filter(Negate(is.null), table)
  vapply(seq_along(table), function(k) {
    paste(toml_text(names(table)[k]), "=", toml_value(table[[k]]))
  }, "")
}

# The study is written elsewhere, but its paths start at the working directory.
absolute_path <- function(value) {
  if (!is.character(value) || !all(utils::file_test("-f", value))) return(value)
  file.path(normalizePath(dirname(value)), basename(value))
}

# The table, with each function written into `folder`, and its paths made absolute.
with_files <- function(table, label, folder) {
  if (is.function(table)) table <- list(`function` = table)
  if (!is.list(table) || is.null(names(table))) {
    refuse_option("study", label, " must be a named list or a function")
  }
  paths <- intersect(path_keys, names(table))
  table[paths] <- lapply(table[paths], absolute_path)
  if (is.function(table[["function"]])) {
    name <- name_of_function(table[["function"]], label)
    file <- paste0(label, ".R")
    writeLines(enc2utf8(source_of(table[["function"]], name)), file.path(folder, file),
               useBytes = TRUE)
    table[c("type", "file", "function")] <- list("r", file, name)
  }
  if (is.function(table[["sample"]]) || is.list(table[["sample"]])) {
    table[["sample"]] <- with_files(table[["sample"]], paste0(label, "_sample"), folder)
  }
  table
}

# Each call gets a folder of its own, so that no earlier study is replaced.
write_study <- function(study, out) {
  folder <- tempfile("", file.path(out, "scripts"))
  dir.create(folder, recursive = TRUE)
  top <- with_files(study, "study", folder)
  tables <- character()
  for (group in intersect(c("model", "method", "metric"), names(top))) {
    given <- top[[group]]
    if (is.function(given) || !is.null(names(given))) given <- list(given)
    for (k in seq_along(given)) {
      table <- with_files(given[[k]], paste0(group, "_", k), folder)
      tables <- c(tables, "", paste0("[[", group, "]]"), toml_assignments(table))
    }
    top[[group]] <- NULL
  }
  writeLines(c(toml_assignments(top), tables), file.path(folder, "study.toml"), useBytes = TRUE)
  file.path(folder, "study.toml")
}

# Returns the log and the exit status. The workers use this R and its libraries.
follow_command <- function(words, printed, progress) {
  settings <- c(PATH = paste0(R.home("bin"), ":", Sys.getenv("PATH")),
                R_LIBS = paste(.libPaths(), collapse = ":"))
  log <- pipe(paste("echo $$;", paste0(names(settings), "=", shQuote(settings), collapse = " "),
                    "exec", paste(shQuote(words), collapse = " "), "2>&1 </dev/null >",
                    shQuote(printed)), "r")
  process <- as.integer(readLines(log, 1))
  on.exit({
    tools::pskill(process, tools::SIGINT) # it saves what is finished
    close(log)
  })
  lines <- character()
  while (length(line <- readLines(log, 1)) > 0) {
    lines <- c(lines, line)
    if (progress) message(line)
  }
  on.exit()
  status <- close(log)
  list(log = paste(lines, collapse = "\n"), status = if (status > 255) status %/% 256 else status)
}

raise_run_error <- function(done) {
  reason <- sub("^.*?error: ", "", done$log, perl = FALSE)
  reason <- sub("--recompute ", "recompute = ", sub("another --out", "another out", reason))
  if (done$status == 2) refuse_option("study", reason)
  stop(reason, call. = FALSE)
}

run <- function(study, out, threads = NULL, recompute = NULL, progress = TRUE,
                program = Sys.which("eagl")) {
  if (.Platform$OS.type == "windows") {
    refuse_option("program", "studies need Linux or macOS. On Windows, run them in the Windows ",
                  "Subsystem for Linux; fit() and read_results() work here")
  }
  if (!nzchar(program)) {
    refuse_option("program", "studies need the eagl command; put it on the PATH, or give its ",
                  "path in the argument program")
  }
  if (!requireNamespace("hdf5r", quietly = TRUE)) {
    stop("reading the results needs the package hdf5r; install it first", call. = FALSE)
  }
  out <- path.expand(out)
  file <- if (is.list(study)) write_study(study, out) else path.expand(study)
  printed <- tempfile()
  on.exit(unlink(printed))
  done <- follow_command(c(
    path.expand(program), "run", "--no-mpi", paste0("--out=", out),
    if (!is.null(threads)) paste0("--threads=", as_number(threads, "threads", 1, whole = TRUE)),
    sprintf("--recompute=%s", as.character(recompute)), "--", file
  ), printed, as_flag(progress, "progress"))

  failed <- done$status == 1 && grepl("outcomes failed", done$log, fixed = TRUE)
  if (done$status != 0 && !failed) raise_run_error(done)
  for (line in grep("^Warning: ", readLines(printed, 1), value = TRUE)) {
    warn("study", sub("^Warning: ", "", line))
  }
  if (failed) {
    reasons <- read_results(out, "failures")$reason
    warn("failed", length(reasons), ' outcomes failed; read_results(out, "failures") lists them. ',
         "The first reason: ", reasons[1])
  }
  read_results(out)
}
