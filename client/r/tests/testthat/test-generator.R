model <- function() list(runif(3), rnorm(3), sample(1000, 5), rgamma(3, 0.5), rwilcox(2, 4, 5))
seeded <- "13043817825332782213"

test_that("on a seed like R's, R's samplers give what they always gave", {
  set.seed(42)
  expected <- model()
  rng <- hw_reader(stream_of("mt19937", like = "r", seed = 42), 0)
  expect_identical(with_reader(rng, model()), expected)
})

test_that("R and the reader share one position", {
  u <- hw_runif(fresh(5), 70004)
  for (stream in streams) {
    rng <- hw_reader(stream, 5)
    drawn <- with_reader(rng, c(runif(1), hw_runif(rng, 2), runif(70000)))
    expect_identical(c(drawn, hw_runif(hw_resume(unserialize(serialize(rng, NULL))), 1)), u)
  }
})

test_that("set.seed(k) goes far into substream k, and .Random.seed leads back", {
  rng <- fresh(5)
  u <- hw_runif(fresh(5), 4)
  with_reader(rng, {
    runif(1)
    seed <- .Random.seed
    for (k in c(0, 5, 123456789, -1)) {
      set.seed(k)
      expect_identical(runif(2), hw_runif(fresh(k %% 2^32, seeded), 2))
    }
    expect_identical(hw_position(rng), 1)
    assign(".Random.seed", seed, globalenv())
    expect_identical(runif(2), u[2:3])
    rm(".Random.seed", envir = globalenv())
    expect_identical(runif(1), u[4])
  })
  with_reader(hw_reader(hw_checkout(clients$local, "r-tests/y"), 0), {
    assign(".Random.seed", seed, globalenv())
    expect_refusal(runif(1), "not of the stream", "failed_precondition")
  })
})

test_that("hw_use(NULL) puts back the generator, its kinds and its seed", {
  on.exit(RNGkind("default", "default", "default"))
  suppressWarnings(set.seed(1, "Wichmann-Hill", "Box-Muller", "Rounding"))
  before <- list(.Random.seed, RNGkind())
  outer <- fresh(1)
  with_reader(outer, {
    expect_identical(RNGkind(), c("user-supplied", "Inversion", "Rejection"))
    with_reader(fresh(2), runif(9))
    expect_identical(runif(1), hw_runif(fresh(1), 1))
  })
  expect_identical(list(.Random.seed, RNGkind()), before)
  rm(".Random.seed", envir = globalenv())
  with_reader(outer, runif(1))
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("R never sees 0, few bits or the far side of a substream's end", {
  zero <- stream_of("lcg(a=69069,c=1,m=2^32)", like = "reference", seed = 1511872763) # The next is 0.
  expect_identical(hw_runif(hw_reader(zero, 0), 1), 0)
  expect_gt(with_reader(hw_reader(zero, 0), runif(1)), 0)
  expect_gt(with_reader(hw_reader(zero, 0), rexp(1)), 20)
  for (engine in c("additive", "halton(dimension=1)")) {
    expect_refusal(hw_use(hw_reader(stream_of(engine), 0)), "more bits", "failed_precondition")
  }
  with_reader(fresh(0, "18446744073709551613"), {
    expect_identical(runif(3), hw_runif(fresh(0, "18446744073709551613"), 3))
    expect_refusal(runif(1), "all 2^64", "out_of_range")
  })
})

test_that("set.seed has the same rule on engines that jump, and fails where there is no room", {
  after_seed <- function(stream) with_reader(hw_reader(stream, 0), c(set.seed(1), runif(2)))
  for (other in list(stream_of("mrg32k3a"), stream_of("pcg64"), stream_of("mt19937", like = "r", seed = 1))) {
    expect_identical(after_seed(other), hw_runif(hw_reader(other, 1, seeded), 2))
  }
  expect_refusal(after_seed(stream_of("taus88")), "no room", "out_of_range")
})

test_that("an earlier .Random.seed does not lead back over the reader's own draws", {
  rng <- fresh()
  drawn <- with_reader(rng, {
    seed <- .Random.seed
    set.seed(42)
    first <- hw_runif(rng, 3)
    assign(".Random.seed", seed, globalenv())
    second <- c(runif(1), hw_runif(rng, 2))
    with_reader(fresh(1), runif(1))
    assign(".Random.seed", seed, globalenv())
    c(first, second, runif(1))
  })
  expect_identical(drawn, hw_runif(fresh(), 7))
})

test_that("a reader is not saved while R's generator is away from it", {
  rng <- fresh()
  with_reader(rng, {
    runif(2)
    saved <- hw_save(rng)
    set.seed(9)
    expect_refusal(hw_save(rng), "has left this reader", "failed_precondition")
    hw_use(rng)
    expect_identical(hw_save(rng), saved)
  })
})
