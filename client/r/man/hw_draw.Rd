\name{hw_draw}
\alias{hw_draw}
\alias{hw_draw_next}
\alias{hw_spec}
\alias{hw_quantile}
\title{Any Law of the Catalogue}
\description{
  \code{hw_draw} draws any law of \command{headwater list distributions}. \code{hw_draw_next} does so at
  a cursor that the server keeps, so that no two callers get the same range. \code{hw_spec} writes a
  spec with every number exact, which \code{paste} does not. \code{hw_quantile} gives the values that a
  draw has for given uniforms.
}
\usage{
hw_draw(rng, spec, n, each = list(), antithetic = FALSE, as = "numeric")

hw_draw_next(stream, spec, n, substream, antithetic = FALSE, as = "numeric")

hw_spec(.name, ...)

hw_quantile(spec, p)
}
\arguments{
  \item{rng}{from \code{\link{hw_reader}} or \code{\link{hw_at}}.}
  \item{spec}{a law as text, such as \code{"pert(low=1,mode=2,high=5)"}. It has the catalogue's
    parameters and meanings, so indices count from 0.}
  \item{n}{the number of variates. In \code{hw_draw} the default is the number of keys, or else of rows
    in \code{each}, or else 1.}
  \item{each}{a named list or data frame of parameters, each with one row, or one for each variate or key. A
    parameter that is a list takes a matrix, with a list of two or more in each row.
    \code{of.mean} names one of the law inside another.}
  \item{antithetic}{whether to use \eqn{1 - u} for each uniform \eqn{u}.}
  \item{as}{\code{"numeric"}, or for whole numbers that a double would round, \code{"character"} or
    \code{"integer64"}.}
  \item{stream, substream}{as for \code{\link{hw_reader}}.}
  \item{.name}{the name of a law or an engine.}
  \item{...}{its parameters: numbers, words, specs, matrices, or vectors or lists of these. Give a
    whole-number parameter of \eqn{2^{53}}{2^53} or more as digits or, here and in \code{each}, as
    \code{integer64}.}
  \item{p}{probabilities. 0 and 1 give the ends of the support.}
}
\value{
  \code{hw_draw} gives a vector. For a law of vectors or paths, and for quasi-random points, it gives a
  matrix or array whose first index is the variate. \code{hw_draw_next} gives a list of such
  \code{values} and the \code{position} at which a reader has them again.
}
\examples{
rng <- hw_reader(hw_checkout(hw_connect_local(), "model/psa"), substream = 0)
hw_draw(rng, "pert(low=0,high=9)", each = list(mode = c(2, 3, 7)))
hw_draw(rng, hw_spec("dirichlet", alpha = c(85, 10, 5)), 2)

# One cycle of a Markov cohort: a row of chances for each state.
moves <- rbind(c(0.85, 0.1, 0.05), c(0.2, 0.6, 0.2), c(0, 0, 1))
colSums(hw_draw(rng, "multinomial", each = list(n = c(900, 80, 20), p = moves)))

hw_quantile("lognormal(mean=1200,sd=400)", c(0.025, 0.975))
}
\keyword{distribution}
