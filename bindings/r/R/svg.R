# Draws the engine's figure on R's device, so that both have one layout and one look. It knows the
# part of SVG that the engine writes, and no more.

unescape_xml <- function(text) {
  entities <- c("&lt;" = "<", "&gt;" = ">", "&quot;" = "\"", "&amp;" = "&")
  for (entity in names(entities)) text <- gsub(entity, entities[[entity]], text, fixed = TRUE)
  text
}

numbers_in <- function(text) as.numeric(strsplit(trimws(text), " +")[[1]])

# Each tag, with its attributes and the text that follows it.
svg_tags <- function(svg) {
  pieces <- strsplit(svg, "<", fixed = TRUE)[[1]][-1]
  tags <- sub(">.*", "", pieces)
  Map(function(name, parts, text) {
    pairs <- seq_len(length(parts) %/% 2)
    values <- as.list(parts[2 * pairs])
    names(values) <- sub(".* ", "", sub("=$", "", parts[2 * pairs - 1]))
    list(name = name, values = values, text = text)
  }, sub("^(/?[a-z]+).*", "\\1", tags), strsplit(tags, "\"", fixed = TRUE),
  sub("^[^>]*>", "", pieces))
}

# The points of a path as the rows of a matrix, with NA between its pieces.
path_points <- function(path) {
  points <- NULL
  here <- c(0, 0)
  for (command in regmatches(path, gregexpr("[A-Za-z][^A-Za-z]*", path))[[1]]) {
    values <- numbers_in(substring(command, 2))
    pairs <- function() matrix(values, ncol = 2, byrow = TRUE)
    along <- seq_len(24) / 24
    more <- switch(substr(command, 1, 1),
      M = rbind(if (!is.null(points)) NA, pairs()),
      L = pairs(),
      Q = cbind((1 - along)^2, 2 * along * (1 - along), along^2) %*% rbind(here, pairs()),
      l = cbind(here[1] + cumsum(pairs()[, 1]), here[2] + cumsum(pairs()[, 2])),
      h = rbind(here + c(values, 0)),
      v = rbind(here + c(0, values)),
      z = points[1, , drop = FALSE],
      stop("cannot draw the path ", path)
    )
    points <- rbind(points, more)
    here <- points[nrow(points), ]
  }
  points
}

paint <- function(colour) {
  if (colour == "none") NA else sub("^#(.)(.)(.)$", "#\\1\\1\\2\\2\\3\\3", colour)
}

# R gives widths in 96ths of an inch, and dashes in widths, which Cairo takes to be 1 or more.
draw_shape <- function(points, style) {
  if (is.null(points)) return()
  scale <- 96 * style$inches
  width <- as.numeric(style[["stroke-width"]]) * scale
  x <- points[, 1] + style$origin[1]
  y <- points[, 2] + style$origin[2]
  if (style$fill != "none") {
    graphics::polygon(x, y, col = paint(style$fill), border = paint(style$stroke), lwd = width)
    return()
  }
  unit <- if (names(grDevices::dev.cur()) %in% c("pdf", "postscript")) width else max(width, 1)
  dashes <- round(numbers_in(style[["stroke-dasharray"]]) * scale / unit)
  type <- paste(sprintf("%X", pmin(pmax(dashes, 1), 15)), collapse = "")
  graphics::lines(x, y, col = paint(style$stroke), lwd = width, lend = "butt",
                  lty = if (nzchar(type)) type else "solid")
}

draw_text <- function(text, style) {
  # The fonts of pdf() lack these two.
  text <- gsub("\u2026", "...", gsub("\u2212", "-", unescape_xml(text)))
  size <- as.numeric(style[["font-size"]]) * 72 * style$inches
  write <- function(dx, dy, colour) {
    graphics::text(as.numeric(style$x) + style$origin[1] + dx,
                   as.numeric(style$y) + style$origin[2] + dy, text, col = paint(colour),
                   adj = c(c(start = 0, middle = 0.5, end = 1)[[style[["text-anchor"]]]], 0),
                   cex = size / graphics::par("ps") / graphics::par("cex"))
  }
  if (style$stroke != "none") {
    reach <- as.numeric(style[["stroke-width"]]) / 2
    write(reach * cospi(1:8 / 4), reach * sinpi(1:8 / 4), style$stroke)
  }
  write(0, 0, style$fill)
}

draw_element <- function(tag, style) {
  size <- function(...) as.numeric(unlist(style[c(...)]))
  turns <- seq_len(64) / 32
  switch(tag$name,
    path = draw_shape(path_points(style$d), style),
    circle = draw_shape(cbind(size("cx") + size("r") * cospi(turns),
                              size("cy") + size("r") * sinpi(turns)), style),
    rect = draw_shape(cbind(size("x") + size("width") * c(0, 1, 1, 0, 0),
                            size("y") + size("height") * c(0, 0, 1, 1, 0)), style),
    text = draw_text(tag$text, style),
    title = NULL,
    stop("cannot draw the element ", tag$name)
  )
}

draw_svg <- function(svg) {
  tags <- svg_tags(svg)
  box <- numbers_in(tags[[1]]$values$viewBox)
  graphics::plot.new()
  graphics::plot.window(c(0, box[3]), c(box[4], 0), asp = 1, xaxs = "i", yaxs = "i")

  # An element inherits from the groups that it is in. The innermost comes first.
  styles <- list(list(
    fill = "none", stroke = "none", "stroke-width" = "1", "stroke-dasharray" = "", origin = c(0, 0),
    inches = graphics::par("pin")[1] / diff(graphics::par("usr")[1:2])
  ))
  for (tag in tags[-1]) {
    style <- styles[[1]]
    style[names(tag$values)] <- tag$values
    if (!is.null(tag$values$transform)) {
      style$origin <- style$origin + numbers_in(gsub("translate|[()]", "", style$transform))
    }
    if (tag$name == "g") {
      styles <- c(list(style), styles)
    } else if (tag$name == "/g") {
      styles <- styles[-1]
    } else if (!startsWith(tag$name, "/")) {
      draw_element(tag, style)
    }
  }
}
