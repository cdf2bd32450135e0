\name{hw_use}
\alias{hw_use}
\title{Make a Reader R's Own Generator}
\description{
  After \code{hw_use(rng)}, \code{runif}, \code{rnorm}, \code{sample} and other packages take their
  uniforms from the reader. The samplers are theirs, so the values are not those of
  \code{\link{hw_rnorm}} and its like, and may change with R's version.
}
\usage{
hw_use(rng)
}
\arguments{
  \item{rng}{from \code{\link{hw_reader}}, or \code{NULL} to put back the generator, kinds and seed that
    R had before.}
}
\details{
  R and the reader share one position, so draws of both kinds may be mixed, and \code{\link{hw_save}}
  covers both. \code{normal.kind} and \code{sample.kind} are set to R's defaults.

  \code{set.seed(k)} takes R away from the reader, which stays where it is. R then reads substream
  \code{k} of the same stream from position 13043817825332782213, with a negative \code{k} taken modulo
  \eqn{2^{32}}{2^32}. That is far from numbered readers, claims, keys and spawned children, so a
  package's \code{set.seed(1)} replays no replication. It does give the same numbers in every
  replication, as it would in plain R. This rule will not change. If the engine has no such address, the
  next draw is an error. While R is away, \code{hw_save} refuses the reader; \code{hw_use(rng)} brings
  R back.

  \code{.Random.seed} holds the address, so putting back an earlier one leads back there, but never to
  before the end of the reader's latest \code{hw_} draw or the latest \code{hw_use}. If it is removed, R
  goes on from the reader.

  Each task of a parallel run must call \code{hw_use} itself. A forked worker that has not gets an error,
  but a worker of a cluster has its own ordinary generator. In a forked worker, the uniforms are computed
  in that process, and no server tests them.

  A uniform of exactly 0 or 1 is moved inside, as R does for its own generators. Engines with about 21
  bits or fewer and quasi-random ones are refused. If the substream ends or the server is lost, the
  function that wanted the uniform stops with an error. Warnings are printed when they arise, and are
  raised by the next call of this package that reaches a stream.
}
\value{The reader that was in use before, or \code{NULL}, invisibly.}
\seealso{\code{\link{Random.user}}}
\examples{
stream <- hw_checkout(hw_connect_local(), "trial/bootstrap")
resample <- function(number) {
  before <- hw_use(hw_reader(stream, number))
  on.exit(hw_use(before))
  mean(sample(datasets::precip, replace = TRUE))
}
sapply(c(1, 2, 1), resample)
}
