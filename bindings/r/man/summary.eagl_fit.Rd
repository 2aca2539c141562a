\name{summary.eagl_fit}
\alias{summary.eagl_fit}
\alias{print.eagl_fit}
\alias{print.summary.eagl_fit}
\title{Print and Summarise a Fit}
\description{
Printing a fit shows its penalty, whether it converged, any cautions and its strongest edges. The
summary also shows the centralities of the variables, and notes on how the data were read.
}
\usage{
\method{print}{eagl_fit}(x, ...)
\method{summary}{eagl_fit}(object, ...)
\method{print}{summary.eagl_fit}(x, digits = 3, rows = 20, ...)
}
\arguments{
  \item{x, object}{A result of \code{\link{fit}}, or its summary.}
  \item{digits}{The number of significant digits to show for the centralities.}
  \item{rows}{The largest number of variables to list.}
  \item{...}{When a summary is printed, further arguments for printing the table of centralities.}
}
\value{
\code{summary} returns a list. \code{text} is what the fit prints, \code{nodes} is the table of
centralities in order of decreasing strength, and \code{notes} has the notes on the data.
}
\examples{
summary(fit(attitude))
}
