\name{hw_connect}
\alias{hw_connect}
\alias{hw_connect_local}
\alias{print.hw_client}
\title{Make a Client}
\description{
  \code{hw_connect} uses a server, which keeps seeds and claims and tests what is drawn.
  \code{hw_connect_local} needs none, and then nothing tests the values. They are the same either way.
}
\usage{
hw_connect(server = NULL, compute = NULL, token = NULL, token_file = NULL,
           tls = NULL, tls_ca = NULL, tls_cert = NULL, tls_key = NULL,
           connect_timeout = NULL, retry_timeout = NULL, reply_timeout = NULL)

hw_connect_local(exports = character(), implicit_seeds = length(exports) == 0L)
}
\arguments{
  \item{server}{\code{"HOST:PORT"}, \code{"unix:PATH"}, or a vector of replicas.
    The default is \env{HEADWATER_SERVER},
    or else \code{"127.0.0.1:50051"}.}
  \item{compute}{\code{"server"}, or \code{"local"} to compute values in this process while the server
    audits them, which is much faster for small draws. The default is \env{HEADWATER_COMPUTE}, or else
    \code{"server"}.}
  \item{token, token_file}{a bearer token, or a file that holds one. These and the four below default
    to their variables, such as \env{HEADWATER_TOKEN}.}
  \item{tls}{whether to use TLS with the system's roots.}
  \item{tls_ca, tls_cert, tls_key}{PEM files, which turn TLS on: the server's authority, and for mutual
    TLS this client's certificate and key.}
  \item{connect_timeout, retry_timeout, reply_timeout}{seconds to wait for a server that has never
    answered (3), for one that has (60), and for one reply (20).}
  \item{exports}{paths of files from \code{\link{hw_export}} or \command{headwater export}. The client
    keeps their content, so workers need no file.}
  \item{implicit_seeds}{whether a seed that is in no export takes the defaults, or is refused.}
}
\value{A client. The server is first reached at a checkout.}
\seealso{\code{\link{hw_checkout}}}
\examples{
hw_connect_local()
\dontrun{
hw_connect("rng.example.org:50051", compute = "local", tls = TRUE)
}
}
