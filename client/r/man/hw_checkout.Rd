\name{hw_checkout}
\alias{hw_checkout}
\alias{hw_claim}
\alias{hw_health}
\alias{print.hw_stream}
\alias{print.hw_health}
\title{Streams, Claims and Health}
\description{
  A stream is one source of randomness in a model, such as arrivals. It has no position, so it may be
  saved or sent to workers. \code{hw_claim} gives a substream that no other worker's key has, and the
  same one again for the same key. \code{hw_health} asks the server what its tests have found.
}
\usage{
hw_checkout(client, name, description = NULL)

hw_claim(stream, worker)

hw_health(stream)
}
\arguments{
  \item{client}{from \code{\link{hw_connect}} or \code{hw_connect_local}.}
  \item{name}{\code{"SEED_ID/NAME"}.}
  \item{description}{free text, which the first checkout keeps.}
  \item{stream}{from \code{hw_checkout}.}
  \item{worker}{a string that names the task, of the characters \code{A-Z a-z 0-9 . _ = -}.}
}
\value{
  \code{hw_checkout} gives a stream, with \code{name}, \code{fingerprint} and \code{definition}.

  \code{hw_claim} gives the substream as a string of digits, since a double would round it.

  \code{hw_health} gives a list with \code{status} (\code{"untested"}, \code{"healthy"},
  \code{"suspect"} or \code{"failed"}), \code{blocked}, \code{reason}, \code{next_step},
  \code{coverage}, \code{evidence}, \code{notes}, counts such as \code{served_values}, and whatever else
  the server knows of the stream.
}
\examples{
stream <- hw_checkout(hw_connect_local(), "trial/arrivals")
hw_reader(stream, hw_claim(stream, "task-17"))
}
