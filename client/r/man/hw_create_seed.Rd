\name{hw_create_seed}
\alias{hw_create_seed}
\alias{hw_export}
\title{Create or Export a Seed}
\description{
  A seed is an experiment's root. A checkout creates one with the defaults, so \code{hw_create_seed} is
  for other settings. It may be called again with the same ones. \code{hw_export} writes all that is
  needed to draw from a seed with no server.
}
\usage{
hw_create_seed(client, id, engine = NULL, seed = NULL, state = NULL, like = NULL,
               spacing = NULL, on_failure = NULL, description = NULL)

hw_export(client, id, file)
}
\arguments{
  \item{client}{from \code{\link{hw_connect}} or \code{hw_connect_local}.}
  \item{id}{1 to 128 characters of \code{A-Z a-z 0-9 . _ = -}.}
  \item{engine}{one of \command{headwater list engines}. The default is \code{"philox4x32"}.}
  \item{seed, state}{a whole number to make the state from, or the state's own words. By default the
    number comes from \code{id}.}
  \item{like}{whose seeding and uniforms to reproduce: \code{"r"}, \code{"numpy"}, \code{"python"} or
    \code{"reference"}.}
  \item{spacing}{the steps between streams of an engine with a short period, or \code{"none"}.}
  \item{on_failure}{\code{"flag"} or \code{"block"}: what a server does with a stream that fails its tests.}
  \item{description}{free text.}
  \item{file}{a path or a connection.}
}
\value{\code{client} or \code{file}, invisibly.}
\examples{
client <- hw_create_seed(hw_connect_local(), "paper", seed = 2027)
file <- hw_export(client, "paper", tempfile(fileext = ".json"))
hw_checkout(hw_connect_local(file), "paper/costs")
unlink(file)
}
