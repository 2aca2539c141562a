\name{report}
\alias{report}
\alias{report.eagl_fit}
\title{Write the Report of a Fit}
\description{
Writes one web page with the cautions, the network, the edge tests, the centralities and any
resamples. It needs no other file.
}
\usage{
report(x, ...)
\method{report}{eagl_fit}(x, file, groups = NULL, ...)
}
\arguments{
  \item{x}{A result of \code{\link{fit}}.}
  \item{file}{The page to write. An existing file is replaced.}
  \item{groups}{As for \code{\link{plot.eagl_fit}}.}
  \item{...}{Nothing.}
}
\value{\code{file}, invisibly.}
\examples{
page <- report(fit(attitude), tempfile(fileext = ".html"))
if (interactive()) browseURL(page)
}
