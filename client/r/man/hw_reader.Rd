\name{hw_reader}
\alias{hw_reader}
\alias{hw_position}
\alias{hw_skip}
\alias{hw_save}
\alias{hw_restore}
\alias{hw_resume}
\alias{print.hw_reader}
\title{Read a Substream in Order}
\description{
  A reader moves on with each draw, so it uses no uniform twice, and any split of the same draws into
  calls gives the same values. Like an environment, it is not copied by assignment.
}
\usage{
hw_reader(stream, substream, position = 0, method = "inversion", threads = 1)

hw_position(rng)
hw_skip(rng, spec, n)

hw_save(rng)
hw_restore(client, saved, threads = 1)
hw_resume(rng)
}
\arguments{
  \item{stream}{from \code{\link{hw_checkout}}.}
  \item{substream}{the replication or task: a whole number from 0, or a string of its digits. It has
    no default, so that tasks cannot get the same numbers by leaving it out.}
  \item{position}{how many uniforms into the substream to start.}
  \item{method}{the default of the gamma, beta, chi-squared, t and F laws: see \code{\link{hw_rgamma}}.}
  \item{threads}{the most threads that may make a large draw in this process. No value depends on it.}
  \item{rng}{a reader.}
  \item{spec, n}{a law, as for \code{\link{hw_draw}}, and how many of its variates to pass over.}
  \item{client}{from \code{\link{hw_connect}} or \code{hw_connect_local}.}
  \item{saved}{from \code{hw_save}, or from the Python, C++ or C client.}
}
\details{
  A reader that comes back from \code{readRDS}, or arrives at a worker, is a copy. It refuses to draw,
  since it would repeat the original's numbers. \code{hw_resume} says that this is meant, as after a
  checkpoint, and gives a new reader that goes on from there with the original's client.

  R may put off an argument until a worker uses it, and each worker then makes the same reader. That is
  caught for \code{mclapply} and \code{mcparallel}, but not on a cluster, nor once the function that
  wrote the argument has returned. So call \code{force(rng)} in a function that takes a reader and starts
  workers or returns a function.
}
\value{
  A reader, but for these two. \code{hw_position} gives a number, or from \eqn{2^{53}}{2^53} on a string
  of digits. \code{hw_save} gives one line of text.
}
\examples{
client <- hw_connect_local()
rng <- hw_reader(hw_checkout(client, "trial/arrivals"), substream = 0)
hw_rexp(rng, 3)

saved <- hw_save(rng)
checkpoint <- serialize(rng, NULL)
hw_rexp(rng, 2)
hw_rexp(hw_restore(client, saved), 2)
hw_rexp(hw_resume(unserialize(checkpoint)), 2)
}
