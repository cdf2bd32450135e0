# Errors and warnings, in R's terms.

# What belongs to this process, and so does not travel with a client or a stream.
session <- new.env(parent = emptyenv())

error_kinds <- c(
  "3" = "invalid_argument", "5" = "not_found", "6" = "already_exists", "7" = "permission_denied",
  "8" = "resource_exhausted", "9" = "failed_precondition", "11" = "out_of_range",
  "12" = "unimplemented", "14" = "unavailable", "15" = "data_loss", "16" = "unauthenticated"
)

# R's name for each parameter that the catalogue calls otherwise.
r_names <- c(
  uniform.low = "min", uniform.high = "max", beta.a = "shape1", beta.b = "shape2",
  noncentral_chi_square.noncentrality = "ncp", noncentral_f.noncentrality = "ncp",
  poisson.mean = "lambda", binomial.n = "size", binomial.p = "prob", geometric.p = "prob",
  negative_binomial.n = "size", negative_binomial.p = "prob", multinomial.n = "size",
  multinomial.p = "prob", hypergeometric.good = "m", hypergeometric.bad = "n",
  hypergeometric.draws = "k", sample.k = "size", sample.weights = "prob", discrete.weights = "prob"
)

# The innermost call of an exported function.
user_call <- function() {
  for (call in rev(sys.calls())) {
    head <- call[[1L]]
    if (is.call(head) && identical(head[[1L]], quote(`::`))) head <- head[[3L]]
    if (is.name(head) && startsWith(as.character(head), "hw_")) return(call)
  }
}

fail <- function(..., kind = "invalid_argument", reason = "") {
  classes <- paste0("headwater_", c(kind, "error"))
  stop(errorCondition(paste0(...), reason = reason, class = classes, call = user_call()))
}

in_r_names <- function(message) {
  field <- sub(":.*", "", message)
  if (field %in% names(r_names)) {
    message <- sub(field, r_names[[field]], message, fixed = TRUE)
    return(sub("good + bad", "m + n", sub("least low", "least min", message), fixed = TRUE))
  }
  sub("^[a-z_]+[.]([a-z0-9]+:)", "\\1", message)
}

# Replaces the number in a message's "(index 4)" or "(element 5)".
renumber <- function(message, word, element_of) {
  found <- regmatches(message, regexec(paste0("[(]", word, " ([0-9]+)[)]"), message))[[1L]]
  if (length(found) == 0L) return(message)
  element <- element_of(as.numeric(found[2L]))
  sub(found[1L], sprintf("(element %.0f)", element), message, fixed = TRUE)
}

# The C code calls this. `said` has the error's message and reason.
report <- function(code, said, warnings) {
  if (!is.null(session$forward)) return(session$forward(code, said, warnings))
  for (text in warnings) {
    unsound <- grepl("failed its tests", text, fixed = TRUE)
    classes <- c(if (unsound) "headwater_health_warning", "headwater_warning")
    warning(warningCondition(text, class = classes, call = user_call()))
  }
  if (code == 0L) return(invisible())
  message <- renumber(said[1L], "index", function(index) index + 1)
  callers <- lapply(seq_len(sys.nframe()), sys.function)
  if (any(vapply(callers, identical, NA, draw_law))) message <- in_r_names(message)
  kind <- error_kinds[as.character(code)]
  fail(message, kind = if (is.na(kind)) "internal" else kind, reason = said[2L])
}

fail_precondition <- function(...) fail(..., kind = "failed_precondition")

check_class <- function(x, class, name, from) {
  if (!inherits(x, class)) fail(name, ": must come from ", from, "; got ", class(x)[1L])
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) fail(name, ": must be TRUE or FALSE")
  x
}

check_choice <- function(x, name, choices) {
  if (!is.character(x) || length(x) != 1L || !x %in% choices) {
    fail(name, ": must be one of ", toString(dQuote(choices, FALSE)))
  }
  x
}

check_whole <- function(x, name, least, most) {
  if (!is.numeric(x) || length(x) != 1L || is.na(x) || x < least || x > most || x != trunc(x)) {
    fail(name, ": must be a whole number from ", least, " to ", format(most, scientific = FALSE))
  }
  as.numeric(x)
}

# For a parameter that is converted before the library sees it. `valid` has a flag for each element.
check_each <- function(x, name, valid, range) {
  if (!is.numeric(x) && !is.logical(x)) fail(name, ": must be numeric")
  if (!isTRUE(all(valid))) {
    at <- which(!valid | is.na(valid))[1L]
    fail(name, ": must be ", range, "; got ", x[at], sprintf(" (element %.0f)", at))
  }
}
