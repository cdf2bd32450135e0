library(headwater)

i <- 0:199999
export <- commandArgs(trailingOnly = TRUE)
client <- if (length(export)) hw_connect_local(export) else hw_connect()
stream <- hw_checkout(client, "same/x")
rng <- hw_reader(stream, substream = hw_claim(stream, "worker-1"), threads = 2)
writeBin(hw_rgamma(rng, length(i), shape = 2.5), "fixed")
writeBin(hw_rnorm(rng, length(i), i / 8, 1 + i %% 7), "columns")
keyed <- hw_at(stream, i - 5L, "births", substream = 3, threads = 2)
# R has no 64-bit integer, so each count gets an upper half of 0.
writeBin(as.integer(rbind(hw_rpois(keyed, length(i), i / 8), 0L)), "keys")
