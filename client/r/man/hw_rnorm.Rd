\name{hw_rnorm}
\alias{hw_runif}
\alias{hw_rnorm}
\alias{hw_rlnorm}
\alias{hw_rexp}
\alias{hw_rweibull}
\alias{hw_rcauchy}
\alias{hw_rlogis}
\alias{hw_rgamma}
\alias{hw_rbeta}
\alias{hw_rchisq}
\alias{hw_rf}
\alias{hw_rt}
\alias{hw_rbinom}
\alias{hw_rpois}
\alias{hw_rgeom}
\alias{hw_rnbinom}
\alias{hw_rhyper}
\alias{hw_rmultinom}
\title{R's Distributions}
\description{
  Each has the law, parameters, defaults and recycling of the function of \pkg{stats} whose name it
  ends with. The values are Headwater's, drawn by inversion, so a larger uniform gives a larger value
  and scenarios stay comparable.
}
\usage{
hw_runif(rng, n, min = 0, max = 1)
hw_rnorm(rng, n, mean = 0, sd = 1)
hw_rlnorm(rng, n, meanlog = 0, sdlog = 1)
hw_rexp(rng, n, rate = 1)
hw_rweibull(rng, n, shape, scale = 1)
hw_rcauchy(rng, n, location = 0, scale = 1)
hw_rlogis(rng, n, location = 0, scale = 1)
hw_rgamma(rng, n, shape, rate = 1, scale = 1/rate, method = NULL)
hw_rbeta(rng, n, shape1, shape2, method = NULL)
hw_rchisq(rng, n, df, ncp = 0, method = NULL)
hw_rf(rng, n, df1, df2, ncp, method = NULL)
hw_rt(rng, n, df, ncp, method = NULL)

hw_rbinom(rng, n, size, prob)
hw_rpois(rng, n, lambda)
hw_rgeom(rng, n, prob)
hw_rnbinom(rng, n, size, prob, mu)
hw_rhyper(rng, nn, m, n, k)
hw_rmultinom(rng, n, size, prob)
}
\arguments{
  \item{rng}{from \code{\link{hw_reader}} or \code{\link{hw_at}}.}
  \item{n, nn}{the number of variates, or a vector of that length. With keys it is one whole
    number, or is left out. In
    \code{hw_rhyper}, \code{n} is the number of black balls.}
  \item{min, max, mean, sd, meanlog, sdlog, rate, shape, scale, location, shape1, shape2, df, df1, df2,
    ncp, size, prob, lambda, mu, m, k}{as in \pkg{stats}: see \link[stats]{Distributions}.}
  \item{method}{\code{"inversion"} builds a table for each new shape. \code{"direct"} needs none, so use
    it where a parameter varies. It is as accurate, and its last digits differ. The
    default is the reader's. It has no effect with \code{ncp}.}
}
\details{
  Vectors of parameters give what a loop of single draws would, bit for bit. These differ from R:
  \itemize{
    \item A missing or bad parameter is an error that names its element, where R gives \code{NA} and
      a warning. The ranges are those of \command{headwater list distributions}. Infinity is taken only
      as a \code{rate}, as the \code{df} of t, and as the \code{size} that goes with \code{mu}.
    \item There is no noncentral t or beta, and no \code{rwilcox}, \code{rsignrank} or \code{rWishart}.
      \code{\link{hw_use}} reaches those.
    \item \code{hw_rmultinom} recycles \code{size}, and refuses a matrix as \code{prob}.
      For a \code{prob} that varies, see \code{\link{hw_draw}}.
  }
}
\value{
  A vector, or for \code{hw_rmultinom} a matrix with a column for each variate. Counts are integers,
  or doubles if one is too large for that.
}
\examples{
rng <- hw_reader(hw_checkout(hw_connect_local(), "trial/costs"), substream = 0)
hw_rnorm(rng, 3, mean = 100, sd = 15)
hw_rbinom(rng, 3, size = c(120, 4000, 35), prob = c(0.01, 0.002, 0.3))
hw_rnbinom(rng, 10, size = 0.16, mu = 2.5)
hw_rgamma(rng, 3, shape = c(0.5, 2, 7.5), rate = 0.01, method = "direct")
hw_rmultinom(rng, 2, 1000, c(well = 0.85, sick = 0.1, dead = 0.05))
}
\keyword{distribution}
