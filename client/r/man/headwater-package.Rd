\name{headwater-package}
\alias{headwater}
\alias{headwater-package}
\title{Random Numbers for Simulations, by Address}
\description{
  Every value has an address: a seed, a stream, a substream and a position. It is the same on any
  machine, with any number of workers, in any later release and in Headwater's other languages.

  Get a client from \code{\link{hw_connect}}, a stream from \code{\link{hw_checkout}}, and a reader
  from \code{\link{hw_reader}} or \code{\link{hw_at}}. Then draw with \code{\link{hw_rnorm}} and its
  like, \code{\link{hw_sample}} or \code{\link{hw_draw}}, or give the reader to R with
  \code{\link{hw_use}}.
}
\section{Workers}{
  Send workers the stream, and give each task a substream: its number, or one from
  \code{\link{hw_claim}}. Clients and streams can be serialised, but a token is left out: another
  process takes its own from \env{HEADWATER_TOKEN} or a token file.

  A reader works only in the process that made it. A copy, or one that a forked worker inherits,
  raises \code{headwater_shared_reader}.

  gRPC does not survive a fork. So a worker of \code{mclapply} whose parent has connected to a server
  starts a helper process, and draws through it. That adds to each call's time.
}
\section{Large numbers}{
  A double holds whole numbers exactly only below \eqn{2^{53}}{2^53}. Give a larger substream,
  position or seed as a string of digits or as \code{integer64}; a double that large is refused. A
  drawn count that large is an error too, unless \code{\link{hw_draw}} is asked for another type.
}
\section{Conditions}{
  A draw that ends in an error or an interrupt, or whose warning is caught by \code{tryCatch}, leaves
  its reader where it was.

  Errors have the class \code{headwater_error}, and \code{headwater_} followed by one of
  \code{invalid_argument}, \code{out_of_range}, \code{not_found}, \code{already_exists},
  \code{failed_precondition}, \code{shared_reader}, \code{unimplemented}, \code{unauthenticated},
  \code{permission_denied}, \code{resource_exhausted}, \code{unavailable}, \code{data_loss} and
  \code{internal}. Their \code{reason} is the server's, such as \code{"ledger_full"}, or empty.

  A client gives each warning once, with the class \code{headwater_warning}. One that a stream has
  failed its tests is also a \code{headwater_health_warning}.
}
\examples{
stream <- hw_checkout(hw_connect_local(), "trial/arrivals")
replicate <- function(number) mean(hw_rexp(hw_reader(stream, number), 1000, rate = 4))
identical(parallel::mclapply(1:4, replicate, mc.cores = 2), lapply(1:4, replicate))
}
\keyword{package}
