# Clients and streams hold all that is needed to make their handles again, so they can travel.

.onLoad <- function(libname, pkgname) {
  session$loaded_by <- Sys.getpid()
  session$made <- 0
  session$tokens <- new.env(parent = emptyenv())
  session$revived <- new.env(parent = emptyenv())
}

new_object <- function(class, ...) {
  object <- list2env(list(format = 1L, ...), parent = emptyenv())
  class(object) <- class
  object
}

# saveRDS stores an object's fields, so they are a format that later releases must read.
check_format <- function(object) {
  if (!identical(object$format, 1L)) {
    fail_precondition("it was saved by a newer release of Headwater")
  }
}

new_id <- function() {
  session$made <- session$made + 1
  sprintf("%s %d %.6f %.0f", basename(tempdir()), Sys.getpid(), Sys.time(), session$made)
}

# A named character vector of those that are not NULL.
settings <- function(...) {
  given <- Filter(Negate(is.null), list(...))
  vapply(names(given), function(name) {
    x <- given[[name]]
    if (length(x) != 1L || is.na(x)) fail(name, ": must be one value, and not NA")
    if (is.character(x)) x else .Call(C_numerals, x, name)
  }, "")
}

# A worker gets a fresh copy with each task. All those copies share one handle.
revive <- function(key, make) {
  handle <- session$revived[[key]]
  if (!.Call(C_alive, handle)) {
    handle <- make()
    if (length(session$revived) >= 256L) session$revived <- new.env(parent = emptyenv())
    session$revived[[key]] <- handle
  }
  handle
}

connect <- function(client) {
  check_format(client)
  if (is.null(client$server)) {
    handle <- .Call(C_connect_local, client$settings)
    for (export in client$exports) .Call(C_import, handle, export)
    return(handle)
  }
  given <- c(client$settings, session$tokens[[client$id]])
  if (is.null(session$grpc_process)) session$grpc_process <- Sys.getpid()
  if (session$grpc_process == Sys.getpid()) {
    .Call(C_connect, client$server, given)
  } else {
    relay(C_connect, client$server, given)
  }
}

client_handle <- function(client) {
  check_class(client, "hw_client", "client", "hw_connect or hw_connect_local")
  if (!.Call(C_alive, client$handle)) client$handle <- revive(client$id, function() connect(client))
  client$handle
}

stream_handle <- function(stream) {
  check_class(stream, "hw_stream", "stream", "hw_checkout")
  if (!.Call(C_alive, stream$handle)) {
    check_format(stream)
    stream$handle <- revive(paste(stream$client$id, stream$name, stream$fingerprint), function() {
      same <- c(fingerprint = stream$fingerprint)
      native(C_checkout, client_handle(stream$client), stream$name, same)
    })
  }
  stream$handle
}

hw_connect <- function(server = NULL, compute = NULL, token = NULL, token_file = NULL, tls = NULL,
                       tls_ca = NULL, tls_cert = NULL, tls_key = NULL, connect_timeout = NULL,
                       retry_timeout = NULL, reply_timeout = NULL) {
  # Workers must reach the same server in the same way, whatever their environment and folder.
  if (is.null(server)) server <- Sys.getenv("HEADWATER_SERVER")
  if (!is.character(server) || length(server) == 0L || anyNA(server)) {
    fail("server: must be HOST:PORT or unix:PATH")
  }
  if (is.null(compute)) compute <- Sys.getenv("HEADWATER_COMPUTE")
  files <- settings(
    token_file = token_file, tls_ca = tls_ca, tls_cert = tls_cert, tls_key = tls_key
  )
  files[] <- normalizePath(files, mustWork = FALSE)
  client <- new_object("hw_client",
    id = new_id(), server = paste(server, collapse = ","),
    settings = c(files, settings(
      compute = compute, tls = tls, connect_timeout = connect_timeout,
      retry_timeout = retry_timeout, reply_timeout = reply_timeout
    ))
  )
  if (!is.null(token)) session$tokens[[client$id]] <- settings(token = token)
  client$handle <- connect(client)
  client
}

read_export <- function(path) {
  size <- if (is.character(path)) file.size(path) else NA
  if (is.na(size) || dir.exists(path) || size == 0 || size > 2^30) {
    fail("exports: must name readable files of 1 byte to 1 GiB; got '", path, "'")
  }
  bytes <- readBin(path, "raw", size)
  if (any(bytes == 0L)) fail("exports: '", path, "' is not from `headwater export`")
  `Encoding<-`(rawToChar(bytes), "UTF-8")
}

hw_connect_local <- function(exports = character(), implicit_seeds = length(exports) == 0L) {
  client <- new_object("hw_client",
    id = new_id(), exports = lapply(unname(exports), read_export),
    settings = settings(implicit_seeds = check_flag(implicit_seeds, "implicit_seeds"))
  )
  client$handle <- connect(client)
  client
}

# Digits, from numbers that cannot have been rounded or from text.
exact <- function(x, name) {
  if (is.null(x)) return(NULL)
  if (is.double(x) && !inherits(x, "integer64")) {
    check_each(x, name, abs(x) < 2^53, "below 2^53 in size, or else a string of digits")
  }
  paste(if (is.character(x)) x else .Call(C_numerals, x, name), collapse = ",")
}

hw_create_seed <- function(client, id, engine = NULL, seed = NULL, state = NULL, like = NULL,
                           spacing = NULL, on_failure = NULL, description = NULL) {
  given <- settings(
    engine = engine, seed = exact(seed, "seed"), state = exact(state, "state"), like = like,
    spacing = exact(spacing, "spacing"), on_failure = on_failure, description = description
  )
  handle <- client_handle(client)
  # A warning's handler may leave after the seed is made, and copies must have the seed even then.
  if (is.null(client$server)) on.exit(tryCatch(keep_seed(client, id), headwater_error = identity))
  native(C_create_seed, handle, id, given)
  invisible(client)
}

keep_seed <- function(client, id) {
  client$exports[[id]] <- .Call(C_export, client$handle, id)
  client$id <- new_id()
}

hw_export <- function(client, id, file) {
  writeLines(native(C_export, client_handle(client), id), file, sep = "", useBytes = TRUE)
  invisible(file)
}

check_out <- function(client, name, given) {
  handle <- native(C_checkout, client_handle(client), name, given)
  found <- parse_json(native(C_describe, handle))
  new_object("hw_stream",
    client = client, handle = handle, name = found$stream, fingerprint = found$fingerprint,
    definition = found$definition,
    quasi = grepl("^(sobol|halton|faure|van_der_corput|lattice)\\b", found$definition$engine)
  )
}

hw_checkout <- function(client, name, description = NULL) {
  check_out(client, name, settings(description = description))
}

hw_claim <- function(stream, worker) {
  native(C_claim, stream_handle(stream), worker)
}

describe_client <- function(client) {
  if (is.null(client$server)) return("no server, so values are not tested")
  server <- if (nzchar(client$server)) client$server else "the default server"
  audited <- client$settings[["compute"]] == "local"
  paste(if (audited) "computed here, audited by" else "served by", server)
}

print.hw_client <- function(x, ...) {
  cat("<Headwater client: ", describe_client(x), ">\n", sep = "")
  invisible(x)
}

print.hw_stream <- function(x, ...) {
  cat("<Headwater stream ", x$name, ">\n", sep = "")
  cat(sprintf("  %-12s %s\n", c("engine", "fingerprint", "client"),
    c(x$definition$engine, x$fingerprint, describe_client(x$client))
  ), sep = "")
  invisible(x)
}
