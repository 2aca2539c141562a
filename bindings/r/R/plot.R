layout_table <- function(layout, variables) {
  if (is.null(layout)) return(NULL)
  if (is.matrix(layout) && ncol(layout) == 2) {
    unnamed <- is.null(rownames(layout)) && nrow(layout) == length(variables)
    layout <- list(name = if (unnamed) variables else rownames(layout),
                   x = layout[, 1], y = layout[, 2])
  }
  if (!is.list(layout) || is.null(layout[["name"]]) ||
        !all(is.numeric(layout[["x"]]), is.numeric(layout[["y"]]))) {
    refuse_option("layout", "layout must have the columns name, x and y, or be a matrix of x and ",
                  "y with a row for each variable")
  }
  list(name = as.character(layout$name), x = as.double(layout$x), y = as.double(layout$y))
}

# The drawing words its advice for the command.
without_flags <- function(text) {
  text <- sub("--labels numbers$", "labels = \"numbers\"", text)
  sub("^--layout", "layout", sub("--edge-scale", "edge_scale =", text))
}

plot.eagl_fit <- function(x, groups = NULL, threshold = 0, edge_scale = NULL,
                          labels = c("names", "numbers", "none"), layout = NULL, main = NULL,
                          figure = NULL, ...) {
  refuse_others(list(...), "plot() of a fit")
  style <- list(
    groups = groups_for(x, groups),
    threshold = as_number(threshold, "threshold", 0, 1),
    edge_scale = if (!is.null(edge_scale)) as_number(edge_scale, "edge_scale", 0.001, 1),
    labels = match.arg(labels),
    layout = layout_table(layout, x$record$variables$name),
    figure = toString(figure)
  )
  drawing <- tryCatch(.Call(C_drawing, x$record, style), eagl_input_error = function(error) {
    refuse_option(error$option, without_flags(conditionMessage(error)))
  })
  for (text in drawing$warnings) warn("drawing", without_flags(text))

  before <- graphics::par(mar = c(0, 0, if (is.null(main)) 0 else 2, 0))
  on.exit(graphics::par(before))
  grDevices::dev.hold()
  on.exit(grDevices::dev.flush(), add = TRUE)
  draw_svg(drawing$svg)
  graphics::title(main)
  invisible(drawing$layout)
}
