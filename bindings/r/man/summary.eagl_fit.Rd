\name{summary.eagl_fit}
\alias{summary.eagl_fit}
\alias{print.eagl_fit}
\alias{print.summary.eagl_fit}
\title{Print and Summarise a Fit}
\description{
A fit prints its penalty, certificate, cautions and strongest edges. Its summary adds the
centralities, and notes on how the data were understood.
}
\usage{
\method{print}{eagl_fit}(x, ...)
\method{summary}{eagl_fit}(object, ...)
\method{print}{summary.eagl_fit}(x, digits = 3, rows = 20, ...)
}
\arguments{
  \item{x, object}{A result of \code{\link{fit}}, or its summary.}
  \item{digits, rows}{How many digits and variables to show.}
  \item{...}{For a summary, passed to the printing of the centralities.}
}
\value{\code{summary} gives a list of \code{text}, \code{nodes} in order of strength, and
\code{notes}.}
\examples{
summary(fit(attitude))
}
