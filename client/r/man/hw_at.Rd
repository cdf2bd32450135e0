\name{hw_at}
\alias{hw_at}
\alias{hw_address_of}
\title{Draws That Belong to an Agent}
\description{
  A key names a draw by what it is for, such as a patient in a cycle. That patient then has the same
  luck in every scenario, whoever else is alive, in whatever order and on whichever worker.
}
\usage{
hw_at(stream, ..., substream, method = "inversion", threads = 1)

hw_address_of(stream, ..., substream)
}
\arguments{
  \item{stream}{from \code{\link{hw_checkout}}.}
  \item{...}{the key's one to four parts, without names. Each has one element, or one for each key.}
  \item{substream}{the replication. Put the scenario in neither this nor the key.}
  \item{method, threads}{as for \code{\link{hw_reader}}.}
}
\details{
  A part is whole numbers (integer, double or \code{integer64}) or strings. A factor counts by its
  labels as text, so \code{factor(17)} is the key \code{"17"} and not \code{17}. A number's type and a string's encoding do not count, but \code{1} and \code{"1"} differ.
  Missing values, fractions, logicals and dates are refused.

  A draw's \code{n} may be left out, and then each key gives one variate. With a multiple of the number
  of keys, the keys are recycled: each column of \code{matrix(x, nrow = keys)} has every key's next
  variate. A parameter has one element, one for each key, or \code{n}.

  Name the parameters. The second argument is always \code{n}, so \code{hw_rexp(rng, 4)} is four variates
  of rate 1. A vector or a fraction in that place is refused.

  The reader moves on with each draw. A second \code{hw_at} with the same keys starts again with the
  same uniforms, and warns if it draws another law.
}
\value{
  \code{hw_at} gives a reader. \code{hw_address_of} gives a data frame of the \code{substream} and
  \code{position}, as digits, at which an ordinary reader has each key's values.
}
\examples{
stream <- hw_checkout(hw_connect_local(), "trial/infection")
infected <- function(ids, risk) {
  ids[hw_rbinom(hw_at(stream, ids, 3, substream = 0), size = 1, prob = risk) == 1]
}
infected(1:30, risk = 0.4)
infected(11:30, risk = 0.2) # Some of the same people.
}
