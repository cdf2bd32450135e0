test_that("any split gives the same values, and laws share no uniform", {
  u <- hw_runif(fresh(3), 10)
  for (stream in streams) {
    rng <- hw_reader(stream, 3)
    expect_identical(c(hw_runif(rng, 1), hw_runif(rng, 2), hw_runif(rng, 1)), u[1:4])
    expect_equal(hw_rexp(rng, 2), qexp(u[5:6]))
    expect_identical(hw_runif(hw_skip(rng, "normal", 3), 1), u[10])
    expect_identical(hw_position(rng), 10)
    expect_identical(hw_runif(hw_reader(stream, "3", position = 8), 2), u[9:10])
  }
})

test_that("addresses are never rounded", {
  for (bad in list(2^53, -1, 0.5, NA, NA_integer_, "1e3", "-1", "", "18446744073709551616", 1:2, TRUE, factor(4))) {
    expect_refusal(fresh(bad), "substream: ")
  }
  expect_refusal(hw_reader(stream), "substream: must be given")
  rng <- fresh("18446744073709551615", "18446744073709551614")
  expect_identical(hw_position(rng), "18446744073709551614")
  expect_refusal(hw_runif(rng, 3), "", "out_of_range")
  expect_length(hw_runif(rng, 2), 2)
  expect_refusal(hw_runif(hw_restore(clients$local, hw_save(rng)), 1), "all 2^64", "out_of_range")
})

test_that("a claim is the same everywhere, and in the upper half", {
  claims <- vapply(streams, hw_claim, "", "task-1")
  expect_length(unique(claims), 1)
  expect_gte(as.numeric(claims[1]), 2^63)
  expect_match(hw_save(fresh(claims[1])), claims[1])
})

test_that("a saved reader goes on", {
  for (client in clients) {
    rng <- fresh(2, method = "direct")
    hw_rnorm(rng, 5)
    expect_match(hw_save(rng), "^headwater-reader/2 r-tests/x 2 5 direct 0 0 [0-9a-f]{32}$")
    restored <- hw_restore(client, hw_save(rng))
    expect_identical(hw_rgamma(restored, 50, 2.5), hw_rgamma(rng, 50, 2.5))
    other <- sub("[0-9a-f]{32}", strrep("0", 32), hw_save(rng))
    expect_refusal(hw_restore(client, other), "fingerprint", "failed_precondition")
  }
  expect_refusal(hw_restore(client, "headwater-reader/3 a"), "newer release", "failed_precondition")
  for (bad in list("", NA_character_, "headwater-reader/1 a/b 0", 1)) expect_refusal(hw_restore(client, bad), "saved: ")
})

test_that("a copy of a reader draws only when it is resumed", {
  for (stream in streams) {
    for (rng in list(hw_reader(stream, 1), hw_at(stream, 1:2, substream = 1))) {
      hw_runif(rng, 2)
      copy <- unserialize(serialize(rng, NULL))
      expect_refusal(hw_runif(copy, 2), "hw_resume", "shared_reader")
      expect_output(print(copy), "a copy")
      expect_identical(hw_runif(hw_resume(copy), 2), hw_runif(rng, 2))
    }
  }
})

test_that("a handler that leaves at a warning leaves the reader where it was", {
  rng <- hw_reader(stream_of("mt19937", like = "r", seed = 1), 0)
  expect_s3_class(tryCatch(hw_rnorm(rng, 3), warning = identity), "headwater_warning")
  set.seed(1)
  expect_identical(hw_runif(rng, 3), runif(3))
})

test_that("a draw can be interrupted, and the reader stays where it was", {
  for (stream in streams) {
    rng <- hw_reader(stream, 0)
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.2, transient = TRUE)
    # Each shape makes a table, so this would take minutes.
    expect_error(suppressWarnings(hw_rgamma(rng, 3e6, seq(1, 2, length.out = 3e6))), "time limit")
    setTimeLimit()
    expect_identical(suppressWarnings(hw_runif(rng, 2)), hw_runif(fresh(), 2))
  }
})

test_that("an export needs no server, and then unknown seeds are refused", {
  file <- tempfile()
  for (client in clients) {
    hw_create_seed(client, "paper", "pcg64", seed = "18446744073709551615")
    alone <- hw_connect_local(hw_export(client, "paper", file))
    unlink(file)
    draw <- function(from) hw_runif(hw_reader(hw_checkout(from, "paper/0"), 0), 3)
    expect_identical(draw(unserialize(serialize(alone, NULL))), draw(client))
    expect_refusal(hw_checkout(alone, "papre/0"), "papre", "not_found")
  }
  expect_refusal(hw_connect_local(file), "exports: must name readable files")
  expect_refusal(hw_create_seed(client, "rounded", seed = 2^60), "seed: must be below 2^53")
})

test_that("health and cursors come from a server", {
  expect_refusal(hw_health(stream), "needs a server", "unimplemented")
  skip_without_server()
  expect_warning(own <- hw_checkout(clients$served, paste0(basename(tempfile()), "/x")), "is new", class = "headwater_warning")
  first <- hw_draw_next(own, "normal", 3, substream = 0)
  second <- hw_draw_next(own, "normal", 2, substream = 0)
  expect_identical(c(first$position, second$position), c(0, 3))
  health <- hw_health(own)
  expect_identical(health$served_values, 5)
  expect_output(print(health), "/x: (untested|healthy)")
  expect_identical(c(first$values, second$values), hw_rnorm(hw_reader(own, 0), 5))
})

test_that("objects print, and hold no token", {
  expect_output(print(clients$local), "no server")
  expect_output(print(stream), "philox4x32")
  expect_output(print(fresh(4, 7)), "r-tests/x: substream 4, position 7")
  skip_without_server()
  client <- hw_connect(test_server, token = "not-for-files")
  expect_length(grepRaw("not-for-files", serialize(client, NULL)), 0)
})

test_that("JSON is read whole", {
  expect_identical(
    parse_json('{"a":[1.5e-3,true,{}],"b":"\\"}\\\\\\n\\u003c\\ud83d\\ude00"}'),
    list(a = list(0.0015, TRUE, list()), b = "\"}\\\n<\U1F600")
  )
})
