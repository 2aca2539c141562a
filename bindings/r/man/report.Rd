\name{report}
\alias{report}
\alias{report.eagl_fit}
\title{Write the Report of a Fit}
\description{
Writes one HTML page with the fit's cautions, network, edge tests and centralities, and the results
of any resampling. The page needs no other file and no internet connection.
}
\usage{
report(x, ...)
\method{report}{eagl_fit}(x, file, groups = NULL, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fit}}.}
  \item{file}{The HTML file to write. An existing file is replaced.}
  \item{groups}{The group of each variable, as for \code{\link{plot.eagl_fit}}.}
  \item{...}{Must be empty.}
}
\value{\code{file}, invisibly.}
\examples{
page <- report(fit(attitude), tempfile(fileext = ".html"))
if (interactive()) browseURL(page)
}
