\name{hw_sample}
\alias{hw_sample}
\alias{hw_sample_int}
\title{Samples and Permutations}
\description{As \code{\link{sample}} and \code{sample.int}, with Headwater's values.}
\usage{
hw_sample(rng, x, size, replace = FALSE, prob = NULL)

hw_sample_int(rng, n, size = n, replace = FALSE, prob = NULL)
}
\arguments{
  \item{rng}{from \code{\link{hw_reader}} or \code{\link{hw_at}}. Without replacement, it may have one
    key at most.}
  \item{x}{the items. As in \code{sample}, one number of 1 or more stands for \code{1:x}.}
  \item{n}{the number of items.}
  \item{size}{how many to pick: by default all, or with replacement and keys, one for each key.}
  \item{replace}{whether an item may be picked again.}
  \item{prob}{weights, which need not add up to 1. Without replacement, each pick goes by those that
    are left. A server takes 450,000, and this process 30 million.}
}
\value{The items, or their numbers from 1, in the order of the picks.}
\examples{
rng <- hw_reader(hw_checkout(hw_connect_local(), "trial/arms"), substream = 0)
hw_sample(rng, rep(c("drug", "placebo"), 3))
hw_sample(rng, c("well", "sick", "dead"), 5, replace = TRUE, prob = c(7, 2, 1))
}
\keyword{distribution}
