# A reader as R's own generator. src/generator.c has the callbacks.

# The same stream with no server.
local_twin <- function(stream) {
  given <- stream$definition
  client <- hw_connect_local()
  hw_create_seed(client, sub("/.*", "", stream$name),
    engine = given$engine, seed = given$value, state = unlist(given$state), like = given$like,
    spacing = given$spacing
  )
  check_out(client, stream$name, c(fingerprint = stream$fingerprint))
}

# R takes 27 bits of one uniform for a normal, and 16 at a time for a sample.
check_engine <- function(stream) {
  if (is.null(stream$fits_r)) {
    stream$fits_r <- !stream$quasi &&
      suppressWarnings(shape_of(local_twin(stream), "uint64"))$cost <= 3
  }
  if (!stream$fits_r) {
    fail_precondition(
      "rng: R's samplers need independent uniforms with more bits than ", stream$definition$engine,
      " gives; use the hw_ functions"
    )
  }
}

# A callback cannot wait on a helper process, so a forked worker computes the uniforms itself. One
# served value still brings the server's warning or its block.
generator_handle <- function(rng) {
  handle <- stream_handle(rng$stream)
  if (is.null(attr(handle, "relayed"))) return(handle)
  draw(hw_resume(rng), "uniform", NULL, NULL, 1, reals)
  revive(paste("twin", rng$stream$name, rng$stream$fingerprint), function() {
    suppressWarnings(local_twin(rng$stream))$handle
  })
}

stop_using <- function() {
  .Call(C_use, NULL, NULL, NULL)
  before <- session$before
  session$used <- session$before <- NULL
  if (is.null(before)) {
    if (RNGkind()[1L] == "user-supplied") RNGkind("default")
    return()
  }
  suppressWarnings(do.call(RNGkind, as.list(before$kinds)))
  # Forked workers must not all go back to their parent's seed.
  if (is.null(before$seed) || before$process != Sys.getpid()) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", before$seed, envir = globalenv())
  }
}

hw_use <- function(rng) {
  previous <- if (.Call(C_alive, session$used$handle)) session$used
  if (!is.null(rng)) {
    reader_handle(rng)
    if (!is.null(rng$key)) fail("rng: must be from hw_reader; for a key, see hw_address_of")
    check_engine(rng$stream)
    handle <- generator_handle(rng)
  }
  .Call(C_switching, TRUE)
  on.exit(.Call(C_switching, FALSE))
  if (is.null(rng)) {
    stop_using()
    return(invisible(previous))
  }
  seed <- globalenv()$.Random.seed
  kinds <- RNGkind()
  if (is.null(session$used) || kinds[1L] != "user-supplied") {
    session$before <- list(seed = seed, kinds = kinds, process = Sys.getpid())
  }
  RNGkind("user-supplied", "Inversion", "Rejection")
  if (stats::runif(1L) != 0.5) {
    stop_using()
    fail_precondition("R has taken the user-supplied generator of a package loaded later")
  }
  .Call(C_use, handle, rng$substream, rng$position)
  session$used <- rng
  invisible(previous)
}
