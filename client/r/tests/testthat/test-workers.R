task <- function(number, stream) {
  rng <- headwater::hw_reader(stream, headwater::hw_claim(stream, paste0("task-", number)))
  before <- headwater::hw_use(rng)
  on.exit(headwater::hw_use(before))
  keyed <- headwater::hw_at(stream, 1:3, "workers", substream = number)
  list(headwater::hw_rgamma(rng, 2, 2.5), sample(9), headwater::hw_rbinom(keyed, size = 1:3, prob = 0.5))
}
kind_of_error <- function(number, rng) class(tryCatch(headwater::hw_runif(rng, 1), error = identity))[1]
environment(task) <- environment(kind_of_error) <- baseenv()
expected <- lapply(1:3, task, stream)

test_that("forked workers agree, and cannot use their parent's reader", {
  for (stream in streams) {
    expect_identical(parallel::mclapply(1:3, task, stream, mc.cores = 2), expected)
    rng <- hw_reader(stream, 0)
    inherited <- parallel::mclapply(1:2, kind_of_error, rng, mc.cores = 2)
    put_off <- parallel::mclapply(1:2, kind_of_error, hw_reader(stream, 0), mc.cores = 2)
    expect_identical(unlist(c(inherited, put_off)), rep("headwater_shared_reader", 4))
    expect_identical(lapply(1:3, task, stream), expected)
  }
})

test_that("a task may make its reader in a script", {
  script <- function(i) eval(bquote(headwater::hw_runif(headwater::hw_reader(.(stream), .(i)), 1)), globalenv())
  expect_identical(parallel::mclapply(1:2, script, mc.cores = 2), lapply(1:2, script))
})

test_that("a forked worker cannot use its parent's generator", {
  for (reseeded in c(TRUE, FALSE)) {
    said <- with_reader(fresh(), parallel::mclapply(1:2, function(i) {
      tryCatch(runif(1), error = conditionMessage)
    }, mc.cores = 2, mc.set.seed = reseeded))
    expect_match(unlist(said), "inherited across a fork")
  }
  expect_identical(with_reader(fresh(), parallel::mclapply(1:3, task, stream, mc.cores = 2)), expected)
})

test_that("a forked worker can connect, and gets the server's errors and warnings", {
  skip_without_server()
  said <- parallel::mccollect(parallel::mcparallel({
    client <- hw_connect(test_server)
    rng <- hw_reader(hw_checkout(client, "r-tests/x"), 0)
    list(
      tryCatch(hw_checkout(client, paste0(basename(tempfile()), "/x")), headwater_warning = conditionMessage),
      tryCatch(hw_rpois(rng, 2, c(1, -1)), headwater_invalid_argument = conditionMessage),
      gc(), hw_runif(rng, 2e5)
    )
  }))[[1]]
  expect_match(said[[1]], "is new")
  expect_match(said[[2]], "^lambda: .*element 2")
  expect_identical(said[[4]], hw_runif(fresh(), 2e5))
})

test_that("a cluster agrees, as do futures, with a seed that was made here", {
  cluster <- parallel::makePSOCKcluster(2)
  on.exit(parallel::stopCluster(cluster))
  made <- stream_of("chacha20", seed = 9)
  for (stream in c(streams, made)) {
    expect_identical(parallel::clusterApply(cluster, 1:3, task, stream), lapply(1:3, task, stream))
    expect_identical(unique(parallel::parSapply(cluster, 1:2, kind_of_error, hw_reader(stream, 0))), "headwater_shared_reader")
  }
  skip_if_not_installed("future")
  on.exit(future::plan("sequential"), add = TRUE, after = FALSE)
  for (plan in list(future::sequential, future::tweak(future::multicore, workers = I(2)), future::tweak(future::cluster, workers = cluster))) {
    future::plan(plan)
    for (stream in streams) {
      expect_identical(future::value(lapply(1:3, function(i) future::future(task(i, stream)))), expected)
    }
  }
})

test_that("a reader that R puts off is refused through other functions, and in mcparallel", {
  make <- function() fresh()
  forked <- function(rng) parallel::mccollect(parallel::mcparallel(kind_of_error(1, rng)))[[1]]
  expect_identical(forked(make()), "headwater_shared_reader")
  for (ahead in c(TRUE, FALSE)) {
    kinds <- parallel::mclapply(1:2, kind_of_error, make(), mc.cores = 2, mc.preschedule = ahead)
    expect_identical(unlist(kinds), rep("headwater_shared_reader", 2))
    own <- parallel::mclapply(1:2, function(i) kind_of_error(i, fresh(i)), mc.cores = 2, mc.preschedule = ahead)
    expect_identical(unlist(own), rep("numeric", 2))
  }
  expect_identical(parallel::mccollect(parallel::mcparallel(kind_of_error(1, make())))[[1]], "numeric")
})
