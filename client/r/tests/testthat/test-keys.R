keyed <- function(...) hw_runif(hw_at(stream, ..., substream = 0))

test_that("a key has the values of its address, whatever else is in the call", {
  ids <- c(17, -4, 900)
  for (stream in streams) {
    at <- hw_address_of(stream, ids, "day", substream = 2)
    slots <- t(mapply(function(s, p) hw_runif(fresh(s, p), 4), at$substream, at$position, USE.NAMES = FALSE))
    rng <- hw_at(stream, ids, "day", substream = 2)
    expect_equal(hw_rpois(rng, lambda = c(1, 20, 300)), qpois(slots[, 1], c(1, 20, 300)))
    expect_equal(matrix(hw_rnorm(rng, 6, mean = ids, sd = 1:6), 3), ids + 1:6 * qnorm(slots[, 2:3]))
    expect_identical(hw_draw(rng, "uniform"), slots[, 4])
    expect_identical(hw_runif(hw_at(stream, 900, "day", substream = 2), 4), slots[3, ])
    pairs <- hw_draw(hw_at(stream, ids, "day", substream = 2), "multivariate_normal(covariance=[1,0,0,1],mean=[0,0])", 6) |>
      suppressWarnings()
    expect_equal(pairs, qnorm(rbind(slots[, 1:2], slots[, 3:4])))
  }
})

test_that("a key's type and encoding do not count, but text is not a number", {
  expect_identical(keyed(c(5L, -1L)), keyed(c(5, -1)))
  expect_identical(keyed(factor(c("b", "a"), c("z", "b", "a"))), keyed(c("b", "a")))
  expect_identical(keyed(iconv("\u00e9", "UTF-8", "latin1")), keyed("\u00e9"))
  expect_false(keyed("5") == keyed(5))
  expect_identical(keyed(integer(), 3), numeric())
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  Sys.setlocale("LC_CTYPE", "C")
  expect_identical(keyed(rawToChar(as.raw(c(0xc3, 0xa9)))), keyed("\u00e9"))
  expect_refusal(keyed(c("a", rawToChar(as.raw(0xe9)))), "UTF-8 (element 2)")
  skip_if_not_installed("bit64")
  expect_identical(keyed(bit64::as.integer64(c(5, -1))), keyed(c(5, -1)))
  expect_refusal(keyed(bit64::as.integer64(c(5, NA))), "(element 2)")
})

test_that("a doubtful key is refused", {
  for (bad in list(c(1, NA), c(1L, NA), c("a", NA), factor(c("a", NA)), c(1, 1.5), c(1, 2^53), c(1, Inf))) {
    expect_error(keyed(0, bad), "^key part 2: .*[(]element 2[)]$", class = "headwater_invalid_argument")
  }
  for (bad in list(TRUE, NULL, list(1), Sys.Date(), as.raw(1))) expect_refusal(keyed(bad), "key part 1: must be whole numbers")
  expect_refusal(keyed(1:4, 1:2), "as many as the others")
  expect_refusal(keyed(1, methd = "direct"), "take no names")
  expect_refusal(keyed(), "1 to 4 parts")
})

test_that("a draw must fit the keys", {
  rng <- hw_at(stream, 1:3, "fit", substream = 0)
  expect_refusal(hw_runif(rng, 1), "multiple of the number of keys, 3")
  expect_refusal(hw_rpois(rng, lambda = 1:2), "lambda: must have one element, one for each key (3)")
  expect_refusal(hw_rpois(rng, 6, c(1, 1, 1, -1, 1, 1)), "(element 4)")
  expect_refusal(hw_sample(rng, 5, 3), "needs one key")
  expect_length(hw_sample(rng, letters, replace = TRUE), 3)
})

test_that("the same keys with another law warn", {
  keyed(1:3, "again")
  expect_warning(hw_rnorm(hw_at(stream, 1:3, "again", substream = 0)), "same uniforms", class = "headwater_warning")
})

test_that("a parameter cannot pass for n, or be recycled across keys", {
  rng <- hw_at(stream, 1:4, "named", substream = 0)
  expect_refusal(hw_rexp(rng, 1:4 * 100), "name the parameters")
  expect_refusal(hw_rexp(rng, 4.5), "name the parameters")
  expect_refusal(hw_rnbinom(rng, 4, size = 1:2, mu = 1:4), "size: must have one element")
  expect_length(hw_rnbinom(rng, 8, size = 1:4, mu = 1:8), 8)
})
