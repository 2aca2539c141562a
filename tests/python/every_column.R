# The table of test_front_ends.py in R's types. Writes it as an SPSS file, and then fits it.
#   Rscript every_column.R CORRELATION IGNORED-COLUMN
table <- read.csv("table.csv")
moods <- c("low", "no idea", "middling", "high")
table$day <- as.Date(table$day)
table$smoker <- as.logical(table$smoker)
table$site <- haven::labelled(table$site, c(north = 10, east = 20, west = 30))
table$mood <- ordered(table$mood, moods)
table$height <- haven::labelled_spss(replace(table$height, is.na(table$height), 999),
                                     na_range = c(900, 1000))

# SPSS has no ordered type, and numbers the answers of a scale in their order. Since labelled
# numbers can be variables, the colours stay text there.
scale <- haven::labelled(c(1, 9, 2, 3)[table$mood], setNames(c(1, 9, 2, 3), moods))
haven::write_sav(replace(table, "mood", list(scale)), "table.sav")

table$colour <- factor(table$colour)
table$wait <- as.difftime(table$wait, units = "secs")
fit <- suppressWarnings(eagl::fit(
  table, adjust = c("site", "arm", "batch", "age"), factor = "batch", ordinal = "pain*",
  levels = c("never", "sometimes", "often"), na = c("no idea", "-99.99"),
  correlation = commandArgs(TRUE)[1], ignore = commandArgs(TRUE)[2],
  select = "ebic", grid = c(0.3, 0.2, 0.1)
))
writeBin(c(fit$n, fit$gamma, fit$precision), "numbers.bin")
writeLines(colnames(fit$precision), "names.txt")
write.csv(fit$notes, "notes.csv", row.names = FALSE)
