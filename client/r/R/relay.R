# gRPC does not work in the child of a process that has used it. So a worker of mclapply makes its
# calls in a helper process, and holds tokens for that helper's handles.

native <- function(routine, handle, ...) {
  if (!is.null(attr(handle, "relayed"))) return(relay(routine, handle, ...))
  .Call(dontCheck(routine), handle, ...)
}

helper <- function() {
  if (!identical(session$helper$process, Sys.getpid())) {
    library <- dirname(getNamespaceInfo("headwater", "path"))
    socket <- .Call(C_spawn, c(
      "env", "R_TESTS=", paste0("R_LIBS=", library), file.path(R.home("bin"), "Rscript"),
      "--vanilla", "--default-packages=NULL", "-e", "asNamespace('headwater')$serve_relay()"
    ))
    session$helper <- list2env(list(process = Sys.getpid(), socket = socket), parent = emptyenv())
  }
  session$helper
}

send <- function(socket, message) .Call(C_send, socket, serialize(message, NULL, xdr = FALSE))

receive <- function(socket) {
  bytes <- .Call(C_receive, socket)
  if (!is.null(bytes)) unserialize(bytes)
}

new_token <- function(to, id) {
  token <- .Call(C_token)
  attr(token, "relayed") <- id
  reg.finalizer(token, function(token) to$dropped <- c(to$dropped, id))
  token
}

relay <- function(routine, ...) {
  request <- list(routine = paste0("C_", routine$name), arguments = list(...))
  to <- helper()
  if (isTRUE(to$busy)) fail("client: this worker's helper process was lost", kind = "unavailable")
  request$dropped <- to$dropped
  to$dropped <- NULL
  suspendInterrupts({
    to$busy <- TRUE # If a reply is left unread, it must not pass for the next one.
    reply <- if (send(to$socket, request)) receive(to$socket)
    to$busy <- is.null(reply)
  })
  if (to$busy) fail("client: this worker's helper process has ended", kind = "unavailable")
  value <- if (is.null(reply$handle)) reply$value else new_token(to, reply$handle)
  for (said in reply$reports) do.call(report, said)
  value
}

# Answers on standard input until the worker ends.
serve_relay <- function() {
  handles <- new.env(parent = emptyenv())
  session$forward <- function(code, ...) {
    reply$reports <<- c(reply$reports, list(list(code, ...)))
    if (code != 0L) stop("refused")
  }
  while (!is.null(request <- receive(0L))) {
    rm(list = as.character(request$dropped), envir = handles)
    reply <- list(reports = NULL)
    arguments <- request$arguments
    id <- attr(arguments[[1L]], "relayed")
    if (!is.null(id)) arguments[[1L]] <- handles[[id]]
    arguments <- c(list(get(request$routine)), arguments)
    value <- tryCatch(do.call(.Call, arguments), error = function(e) {
      # After a refusal the worker never gets this far.
      reply$reports <<- c(reply$reports, list(list(13L, c(conditionMessage(e), ""), character())))
      NULL
    })
    if (typeof(value) == "externalptr") {
      reply$handle <- new_id()
      handles[[reply$handle]] <- value
    } else {
      reply$value <- value
    }
    send(0L, reply)
  }
}
