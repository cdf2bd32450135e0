# Draws are by inversion, so R's own quantile functions say what each must be.

cases <- list(
  unif = list(), unif = list(-2, c(3, 5)), norm = list(), norm = list(1:3, c(0.5, 2)),
  lnorm = list(), lnorm = list(c(1, 2), 0.3), exp = list(), exp = list(c(4, 0.1)),
  weibull = list(1.5), weibull = list(c(0.7, 3), 20), cauchy = list(), cauchy = list(3, 1:2),
  logis = list(), logis = list(c(-1, 1), 3), gamma = list(2.5), gamma = list(c(0.5, 9), 4),
  gamma = list(2, scale = c(4, 5)), beta = list(2, c(5, 0.5)), chisq = list(3:4),
  chisq = list(3, 2.5), f = list(3, c(7, 20)), f = list(3, 7, 2), t = list(c(2.5, Inf)),
  binom = list(20, 0.3), binom = list(c(0L, 7L, 4000L), c(0, 0.2, 0.9, 1)), pois = list(3.5),
  pois = list(c(0, 0.1, 800)), geom = list(0.2), geom = list(c(0.01, 1)), hyper = list(10, 7:9, 8),
  nbinom = list(2.5, c(0.3, 1)), nbinom = list(c(0.1, 4), mu = c(2.5, 0, 30)),
  nbinom = list(size = 0.16, mu = 3)
)

for (way in names(streams)) {
  test_that(paste("each law has R's parameters, recycling and type:", way), {
    u <- hw_runif(fresh(), 61)
    for (i in seq_along(cases)) {
      call <- function(prefix, ...) do.call(paste0(prefix, names(cases)[i]), c(list(...), cases[[i]]))
      drawn <- call("hw_r", hw_reader(streams[[way]], 0), 61)
      noncentral <- identical(cases[[i]], list(3, 7, 2)) # R's qf gives fewer digits there.
      expect_equal(drawn, call("q", u), tolerance = if (noncentral) 1e-6 else 1e-11, info = names(cases)[i])
      # R's help promises integers for rnbinom, though with mu some versions give doubles.
      expect_type(drawn, if (names(cases)[i] == "nbinom") "integer" else typeof(call("r", 1)))
    }
  })
}

test_that("arguments have R's names, order and defaults", {
  for (law in setdiff(names(cases), "beta")) {
    ours <- as.list(formals(paste0("hw_r", law)))
    expect_identical(ours[!names(ours) %in% c("rng", "method")], as.list(formals(paste0("r", law))))
  }
})

test_that("the negative binomial keeps its mean up to the Poisson limit", {
  u <- hw_runif(fresh(), 2000)
  mu <- c(0, 0.01, 2.2, 700)
  for (size in c(1e11, 1e15, 1e300, Inf)) {
    expect_equal(hw_rnbinom(fresh(), 2000, size, mu = mu), qpois(u, mu))
  }
})

test_that("a law that shrinks to a point gives it, as in R", {
  for (case in list(
    list("norm", 3, 0), list("unif", 2, 2), list("gamma", 0), list("gamma", 2, Inf),
    list("exp", Inf), list("chisq", 0), list("beta", 0, 2), list("beta", 2, 0), list("lnorm", 0, 0)
  )) {
    expect_identical(
      do.call(paste0("hw_r", case[[1]]), c(list(fresh(), 3), case[-1])),
      do.call(paste0("r", case[[1]]), c(3, case[-1]))
    )
  }
})

test_that("n is read as R reads it", {
  for (n in list(0, 2.9, 3L, c(9, 9), letters, numeric())) {
    expect_length(hw_rnorm(fresh(), n), length(rnorm(n)))
  }
  expect_identical(hw_rpois(fresh(), 0, numeric()), integer())
  expect_identical(hw_rnorm(fresh(), 2, c(1, 2, NA), 0), c(1, 2))
  for (n in list(-1, NA, Inf, "3")) expect_refusal(hw_rnorm(fresh(), n), "n: must be")
  expect_refusal(hw_rnorm(fresh()), "n: must be given")
})

test_that("vectors of parameters equal a loop, bit for bit", {
  shapes <- c(0.3, 2, 1 / 3, 70)
  for (method in c("inversion", "direct")) {
    rng <- fresh(method = method)
    expect_identical(hw_rgamma(fresh(), 4, shapes, method = method), vapply(shapes, hw_rgamma, 0, rng = rng, n = 1))
  }
})

test_that("a bad parameter is refused by R's name and index, and nothing moves", {
  for (stream in streams) {
    rng <- hw_reader(stream, 0)
    expect_refusal(hw_rpois(rng, 3, c(1, 2, -1)), "lambda: must be from 0 to 1e+18; got -1 (element 3)")
    expect_refusal(hw_rbinom(rng, 3, c(1L, NA), 0.5), "size: must not be NA or NaN (element 2)")
    expect_refusal(hw_rbinom(rng, 3, c(1, 2.5), 0.5), "(element 2)")
    expect_refusal(hw_rnorm(rng, 3, c(0, 0, NaN)), "mean: must not be NA or NaN (element 3)")
    expect_refusal(hw_rnorm(rng, 3, NA), "mean: must not be NA")
    expect_refusal(hw_rnorm(rng, 3, numeric()), "mean: must not be empty")
    for (bad in list("1", factor(5), list(1), NULL)) expect_refusal(hw_rnorm(rng, 3, bad), "mean: must be numeric")
    expect_refusal(hw_runif(rng, 1, 2, 1), "max: must be at least min (2); got 1")
    expect_refusal(hw_rgamma(rng, 2, 1, c(1, 0)), "rate: must be above 0; got 0 (element 2)")
    expect_refusal(hw_rgamma(rng, 1, 1, 2, 3), "not both")
    expect_refusal(hw_rnbinom(rng, 2, 1, mu = c(1, NA)), "mu: must be finite and at least 0; got NA (element 2)")
    expect_refusal(hw_rt(rng, 1, 3, 1), "ncp", "unimplemented")
    expect_identical(hw_runif(rng, 2), hw_runif(fresh(), 2))
  }
  expect_identical(conditionCall(tryCatch(hw_rexp(rng, 1, -1), error = identity)), quote(hw_rexp(rng, 1, -1)))
})

test_that("counts are never rounded", {
  expect_type(hw_rpois(fresh(), 2, c(1, 3e9)), "double")
  rng <- fresh()
  expect_refusal(hw_rpois(rng, 1, 1e17), "too large", "out_of_range")
  expect_refusal(hw_draw(rng, "uint64", 9), "too large", "out_of_range")
  expect_identical(hw_position(rng), 0)
  point <- function(x, ...) hw_draw(fresh(), hw_spec("integers", low = x, high = x), ...)
  expect_identical(point(2147483647), 2147483647L)
  expect_identical(point(-2147483648), -2147483648)
  expect_identical(point(1 - 2^53), 1 - 2^53)
  expect_identical(point("-9007199254740993", as = "character"), "-9007199254740993")
  skip_if_not_installed("bit64")
  wide <- bit64::as.integer64("9007199254740993")
  expect_identical(point(wide, as = "integer64"), wide)
  expect_identical(hw_draw(fresh(), "binomial(p=1)", each = list(n = wide), as = "integer64"), wide)
  expect_refusal(point("-9223372036854775808", as = "integer64"), "too large", "out_of_range")
})

test_that("a multinomial has R's shape, and is a chain of binomials", {
  prob <- c(well = 5, sick = 3, dead = 2)
  for (stream in streams) {
    drawn <- hw_rmultinom(hw_reader(stream, 0), 4, c(100, 7), prob)
    expect_identical(attributes(drawn), attributes(rmultinom(4, 100, prob)))
    expect_identical(colSums(drawn), c(100, 7, 100, 7))
    expect_equal(drawn[1, ], qbinom(hw_runif(fresh(), 12)[c(1, 4, 7, 10)], c(100, 7), 0.5))
  }
  expect_refusal(hw_rmultinom(fresh(), 1, 5, c(1, NA)), "prob: must be finite and at least 0; got NA (element 2)")
  expect_refusal(hw_rmultinom(fresh(), 1, 5, numeric()), "prob: must")
})

test_that("hw_sample reads its arguments as sample does", {
  expect_setequal(hw_sample(fresh(), 6), 1:6)
  expect_identical(hw_sample(fresh(), letters), letters[hw_draw(fresh(), "permutation(n=26)") + 1])
  expect_identical(hw_sample(fresh(), c(a = 0.5)), c(a = 0.5))
  expect_identical(hw_sample(fresh(), character()), character())
  expect_setequal(hw_sample(fresh(), 3, 99, TRUE), 1:3)
  expect_length(hw_sample(fresh(), 7, 0.8 * 7), 5)
  expect_gt(max(hw_sample_int(fresh(), 1e15, 5)), 2^31)
  expect_refusal(hw_sample(fresh(), 3, 4), "size: must be at most")
  expect_refusal(hw_sample(fresh(), 3, 1, prob = 1:2), "prob: must have a weight for each")
  expect_refusal(hw_sample(fresh(), 3, prob = c(1, 0, 1)), "size: must be from 1 to the number of weights")
})

test_that("weights count, however many there are", {
  u <- hw_runif(fresh(), 200)
  for (stream in streams) {
    expect_identical(hw_sample(hw_reader(stream, 0), 4, 200, TRUE, c(1, 0, 2, 5)), findInterval(u, c(0, 1, 1, 3) / 8))
  }
  weights <- replace(numeric(5e5), c(7, 5e5), 1)
  expect_setequal(hw_sample_int(fresh(), 5e5, 2, prob = weights), c(7, 5e5))
})

test_that("any spec takes columns, and a vector is a row", {
  u <- hw_runif(fresh(), 6)
  for (stream in streams) {
    draw <- function(...) hw_draw(hw_reader(stream, 0), ...)
    expect_equal(draw("pert(low=0,high=8)", each = data.frame(mode = 1:6)), 8 * qbeta(u, 1 + 1:6 / 2, 5 - 1:6 / 2))
    expect_equal(draw("truncated(of=normal)", 6, list(of.mean = 1:6, low = 1:6)), 1:6 + qnorm((1 + u) / 2))
    expect_equal(draw("normal", 6, antithetic = TRUE), -qnorm(u))
    spec <- hw_spec("multivariate_normal", mean = 1:3, covariance = diag(3))
    expect_equal(draw(spec, 2), matrix(1:3 + qnorm(u), 2, byrow = TRUE))
    moves <- rbind(c(0, 1, 0), c(1, 0, 0))
    expect_equal(draw("multinomial", each = list(n = c(4, 9), p = moves)), moves * c(4, 9))
    design <- draw("latin_hypercube(n=5,of=[uniform,uniform(low=1,high=2)])", 3)
    expect_equal(apply(floor(5 * design[2, , ]), 2, sort), cbind(0:4, 5:9))
    expect_refusal(draw("poisson", 3, list(mean = 1:2)), "each.mean: must have 1 or 3 rows")
    expect_refusal(draw("poisson", each = list(mean = c(1, NA))), "each.mean: must not be NA or NaN (element 2)")
    expect_refusal(draw("multinomial(n=1)", each = list(p = replace(moves, 2, NA))), "(element 2)")
    expect_refusal(draw("nrmal"), "normal")
  }
})

test_that("specs are exact, and quantiles are R's", {
  expect_identical(
    hw_spec("mixture", of = list(hw_spec("binomial", n = "2305843009213693952", p = 0.1 + 0.2)), weights = list(0.1)),
    "mixture(of=[binomial(n=2305843009213693952,p=0.30000000000000004)],weights=[0.1])"
  )
  expect_identical(hw_spec("x", m = rbind(1:2, 3:4), on = TRUE), "x(m=[1,2,3,4],on=true)")
  p <- c(a = 0, b = 0.025, c = 1)
  expect_equal(hw_quantile("gamma(shape=2.5)", p), qgamma(p, 2.5))
  expect_equal(hw_quantile("binomial(n=9,p=0.5)", p), qbinom(p, 9, 0.5))
  expect_refusal(hw_quantile("normal", c(0.5, NA)), "p: must not be NA or NaN (element 2)")
  expect_refusal(hw_quantile("poisson(mean=1e17)", 0.5), "too large", "out_of_range")
  expect_identical(hw_quantile("normal(mean=1e17,sd=0)", 0.5), 1e17)
})

test_that("quasi-random points come whole, and only from hw_draw", {
  rng <- hw_reader(stream_of("sobol(dimension=2)"), 0)
  expect_identical(hw_draw(rng, "uniform", 3), rbind(c(0, 0), c(0.5, 0.5), c(0.75, 0.25)))
  expect_refusal(hw_runif(rng, 2), "quasi-random", "failed_precondition")
})

test_that("threads change no value", {
  expect_identical(hw_rnorm(fresh(threads = 2), 1e6), hw_rnorm(fresh(), 1e6))
  expect_refusal(fresh(threads = 0), "threads: must be a whole number from 1 to 1024")
})

test_that("a parameter of the wrong shape, or one that may have been rounded, is refused", {
  rng <- fresh()
  expect_refusal(hw_draw(rng, "multinomial(n=100)", each = list(p = c(0.85, 0.1, 0.05))), "each.p: is a list")
  expect_refusal(hw_draw(rng, "discrete", each = list(weights = 1:3)), "each.weights: is a list")
  expect_refusal(hw_draw(rng, "normal", each = list(mean = array(1:8, c(4, 1, 2)))), "got 3 axes")
  expect_refusal(hw_rmultinom(rng, 2, 100, diag(2)), "prob: must be a vector")
  expect_refusal(hw_spec("integers", low = 2^53 + 1), "low: must be below 2^53")
  expect_refusal(hw_spec("lcg", m = 2^61 - 1), "m: must be below 2^53")
  expect_refusal(hw_draw(rng, "integers(low=0)", each = list(high = 2^53 + 1)), "each.high: must be below 2^53")
  expect_identical(hw_spec("uniform", high = 2^53), "uniform(high=9007199254740992)")
})
