# R's r* functions, in terms of the catalogue's laws.

word <- function(text) `class<-`(text, "hw_word")

method_of <- function(rng, method) {
  check_reader(rng)
  word(if (is.null(method)) .subset2(rng, "method") else check_method(method))
}

# R takes a shape of 0 as the limit, which the least shape of the catalogue gives too.
above_zero <- function(shape) {
  if (is.numeric(shape) && any(shape == 0, na.rm = TRUE)) {
    shape <- replace(as.numeric(shape), which(shape == 0), 1e-300)
  }
  shape
}

hw_runif <- function(rng, n, min = 0, max = 1) {
  draw_law(rng, n, "uniform", reals, list(low = min, high = max))
}

hw_rnorm <- function(rng, n, mean = 0, sd = 1) {
  draw_law(rng, n, "normal", reals, list(mean = mean, sd = sd))
}

hw_rlnorm <- function(rng, n, meanlog = 0, sdlog = 1) {
  draw_law(rng, n, "lognormal", reals, list(meanlog = meanlog, sdlog = sdlog))
}

hw_rexp <- function(rng, n, rate = 1) {
  draw_law(rng, n, "exponential", reals, list(rate = rate))
}

hw_rweibull <- function(rng, n, shape, scale = 1) {
  draw_law(rng, n, "weibull", reals, list(shape = shape, scale = scale))
}

hw_rcauchy <- function(rng, n, location = 0, scale = 1) {
  draw_law(rng, n, "cauchy", reals, list(location = location, scale = scale))
}

hw_rlogis <- function(rng, n, location = 0, scale = 1) {
  draw_law(rng, n, "logistic", reals, list(location = location, scale = scale))
}

hw_rgamma <- function(rng, n, shape, rate = 1, scale = 1 / rate, method = NULL) {
  if (!missing(rate)) {
    if (!missing(scale)) fail("rate: give it or scale, but not both")
    check_each(rate, "rate", rate > 0, "above 0")
  }
  given <- list(shape = shape, scale = scale, method = method_of(rng, method))
  draw_law(rng, n, "gamma", reals, given)
}

hw_rbeta <- function(rng, n, shape1, shape2, method = NULL) {
  shapes <- list(a = above_zero(shape1), b = above_zero(shape2), method = method_of(rng, method))
  draw_law(rng, n, "beta", reals, shapes)
}

hw_rchisq <- function(rng, n, df, ncp = 0, method = NULL) {
  if (missing(ncp)) {
    given <- list(df = above_zero(df), method = method_of(rng, method))
    draw_law(rng, n, "chi_square", reals, given)
  } else {
    draw_law(rng, n, "noncentral_chi_square", reals, list(df = df, noncentrality = ncp))
  }
}

hw_rf <- function(rng, n, df1, df2, ncp, method = NULL) {
  if (missing(ncp)) {
    draw_law(rng, n, "f", reals, list(df1 = df1, df2 = df2, method = method_of(rng, method)))
  } else {
    draw_law(rng, n, "noncentral_f", reals, list(df1 = df1, df2 = df2, noncentrality = ncp))
  }
}

# `ncp` holds its place, so that a call that was written for rt cannot mean something else.
hw_rt <- function(rng, n, df, ncp, method = NULL) {
  if (!missing(ncp)) fail("ncp: for this, call hw_use(rng) and then rt", kind = "unimplemented")
  draw_law(rng, n, "student_t", reals, list(df = df, method = method_of(rng, method)))
}

hw_rbinom <- function(rng, n, size, prob) {
  draw_law(rng, n, "binomial", counts, list(n = size, p = prob))
}

hw_rpois <- function(rng, n, lambda) {
  draw_law(rng, n, "poisson", counts, list(mean = lambda))
}

hw_rgeom <- function(rng, n, prob) {
  draw_law(rng, n, "geometric", counts, list(p = prob, count = word("failures")))
}

hw_rhyper <- function(rng, nn, m, n, k) {
  draw_law(rng, nn, "hypergeometric", counts, list(good = m, bad = n, draws = k))
}

# Near the Poisson limit, rounding size / (size + mu) would change the mean. There the size is made
# to fit the rounded chance. Its bound adds 1e-12 or mu / 1e14 of itself to the variance.
size_and_prob <- function(size, mu, n) {
  check_each(size, "size", size > 0, "above 0")
  check_each(mu, "mu", mu >= 0 & mu < Inf, "finite and at least 0")
  size <- as.numeric(size)
  mu <- as.numeric(mu)
  if (length(size) > 1L && length(mu) > 1L && length(size) != length(mu)) {
    size <- rep_len(size, n)
    mu <- rep_len(mu, n)
  }
  prob <- size / (size + mu)
  near <- which(size > 1e6 * mu)
  if (length(near) != 0L) {
    size <- rep_len(size, length(prob))
    mu <- rep_len(mu, length(prob))[near]
    bounded <- pmin(size[near], 1e12 * mu, 1e14)
    prob[near] <- ifelse(mu == 0, 1, bounded / (bounded + mu))
    size[near] <- ifelse(mu == 0, 1, mu * prob[near] / (1 - prob[near]))
  }
  list(n = size, p = prob)
}

hw_rnbinom <- function(rng, n, size, prob, mu) {
  if (missing(prob) == missing(mu)) fail("prob: give it or mu, but not both")
  check_reader(rng)
  if (!missing(mu) && !missing(n) && !is.null(rng$keys)) { # Before they are recycled to n.
    rows_by_key(rng$keys, count_of(n, rng$keys), "nbinom", list(size = size, mu = mu), NULL)
  }
  given <- if (missing(mu)) {
    list(n = size, p = prob)
  } else {
    size_and_prob(size, mu, if (missing(n)) fail("size: must be as long as mu") else count_of(n))
  }
  draw_law(rng, n, "negative_binomial", counts, given)
}

as_weights <- function(prob) {
  check_each(prob, "prob", prob >= 0 & prob < Inf, "finite and at least 0")
  as.double(prob)
}

hw_rmultinom <- function(rng, n, size, prob) {
  if (length(dim(prob)) > 1L) fail("prob: must be a vector; for a row for each variate, use hw_draw")
  given <- list(n = size, p = as_weights(prob))
  drawn <- draw_law(rng, n, "multinomial", c(counts[1L], length(prob)), given, c(NA, 0L))
  dim(drawn) <- c(length(prob), length(drawn) / length(prob))
  rownames(drawn) <- names(prob)
  drawn
}

hw_sample_int <- function(rng, n, size = n, replace = FALSE, prob = NULL) {
  reader_handle(rng)
  n <- check_whole(n, "n", 0, 2^53 - 1)
  by_keys <- check_flag(replace, "replace") && missing(size) && !is.null(rng$keys)
  if (by_keys) size <- rng$keys
  size <- check_whole(if (is.numeric(size)) trunc(size) else size, "size", 0, 2^48)
  if (!is.null(prob) && length(prob) != n) {
    fail("prob: must have a weight for each item, ", sprintf("%.0f; got %.0f", n, length(prob)))
  }
  if (size == 0) return(integer())
  if (size > n && (n == 0 || !replace)) {
    fail("size: must be at most the number of items, ", sprintf("%.0f; got %.0f", n, size))
  }
  if (!replace && !is.null(rng$keys) && rng$keys != 1) {
    fail("rng: a sample without replacement needs one key; to pick agents, order them by hw_runif")
  }
  weights <- if (!is.null(prob)) list(weights = as_weights(prob))
  picks <- if (!replace) {
    given <- c(list(n = n, k = size), weights)
    draw_law(rng, 1, "sample", c(counts[1L], size), given, c(NA, NA, 0L)[seq_along(given)])
  } else if (is.null(prob)) {
    draw_law(rng, size, "integers", counts, list(low = 0, high = n - 1))
  } else {
    draw_law(rng, size, "discrete", counts, weights, 0L)
  }
  picks + if (n > .Machine$integer.max) 1 else 1L
}

hw_sample <- function(rng, x, size, replace = FALSE, prob = NULL) {
  is_count <- length(x) == 1L && is.numeric(x) && is.finite(x) && x >= 1
  n <- if (is_count) trunc(x) else length(x)
  picks <- if (missing(size)) {
    hw_sample_int(rng, n, replace = replace, prob = prob)
  } else {
    hw_sample_int(rng, n, size, replace, prob)
  }
  if (is_count) picks else x[picks]
}
