# Every draw goes through `draw`. src/draws.c explains `parameters` and `widths`.

# A form is the library's type, and the number of values in a variate.
reals <- c(1, 1)
counts <- c(3, 1)

# As in R's r* functions, a vector stands for its length, and a fraction is dropped.
# With keys, either is more likely a parameter that has taken the place of n.
count_of <- function(n, keys = NULL) {
  if (!is.null(keys) && (length(n) != 1L || is.numeric(n) && isTRUE(n != trunc(n)))) {
    fail("n: with keys, must be one whole number or left out; name the parameters, as in rate = x")
  }
  if (length(n) != 1L) return(length(n))
  if (!is.numeric(n) || is.na(n) || n < 0 || n > 2^48) fail("n: must be a number from 0 to 2^48")
  trunc(as.numeric(n))
}

# Keys are recycled, so that a parameter with an element for each key stays with its keys.
# The library goes key after key instead. Returns the element of each of its rows.
rows_by_key <- function(keys, n, law, parameters, widths) {
  if (if (keys == 0) n != 0 else n %% keys != 0) {
    fail("n: must be a multiple of the number of keys, ", sprintf("%.0f; got %.0f", keys, n))
  }
  rows <- lengths(parameters) / if (is.null(widths)) 1 else ifelse(is.na(widths), 1, widths)
  for (name in names(parameters)[rows != 1 & rows != keys & rows != n & is.finite(rows)]) {
    fail(in_r_names(sprintf(
      "%s.%s: must have one element, one for each key (%.0f) or one for each variate; got %.0f",
      law, name, keys, rows[[name]]
    )))
  }
  if (n > keys && keys > 1) as.vector(t(matrix(seq_len(n), keys)))
}

take_rows <- function(x, width, rows) {
  if (identical(width, 0L) || length(x) <= 1L) return(x)
  if (is.null(width) || is.na(width)) width <- 1L
  x[(rep((rows - 1) * width, each = width) + seq_len(width) - 1) %% length(x) + 1]
}

# The reader moves only once nothing else can fail, not even a warning's handler.
draw <- function(rng, law, parameters, widths, n, form, antithetic = FALSE, as = "numeric") {
  handle <- reader_handle(rng)
  position <- .subset2(rng, "position")
  keys <- .subset2(rng, "keys")
  threads <- .subset2(rng, "threads")
  rows <- if (!is.null(keys)) rows_by_key(keys, n, law, parameters, widths)
  read <- function() {
    native(C_draw, handle, position, law, parameters, widths, n, form, antithetic, threads, as)
  }
  if (is.null(rows)) {
    drawn <- read()
  } else {
    for (i in seq_along(parameters)) {
      parameters[i] <- list(take_rows(parameters[[i]], widths[i], rows))
    }
    drawn <- tryCatch(read(), headwater_error = function(e) {
      e$message <- renumber(e$message, "element", function(row) rows[min(row, n)])
      stop(e)
    })
    drawn[[1L]] <- take_rows(drawn[[1L]], form[2L], order(rows))
  }
  .Call(C_move, position, drawn[[2L]])
  drawn[[1L]]
}

# For the functions that have R's names and meanings.
draw_law <- function(rng, n, law, form, parameters, widths = NULL) {
  check_reader(rng)
  if (.subset2(rng, "quasi")) {
    fail_precondition("rng: its points are quasi-random, and not independent; use hw_draw")
  }
  if (missing(n) && is.null(rng$keys)) fail("n: must be given, unless the reader is from hw_at")
  draw(rng, law, parameters, widths, if (missing(n)) rng$keys else count_of(n, rng$keys), form)
}

# The type, cost and extents of a variate. The stream keeps the last, since it costs a call.
shape_of <- function(stream, spec, each = list(), widths = NULL) {
  asked <- list(spec, names(each), widths)
  if (!identical(asked, stream$shape$asked)) {
    each[] <- list(numeric())
    found <- native(C_shape, stream_handle(stream), spec, each, widths)
    stream$shape <- list(asked = asked, type = found[1L], cost = found[2L], extents = found[-(1:2)])
  }
  stream$shape
}

form_of <- function(shape, as) {
  check_choice(as, "as", c("numeric", "character", "integer64"))
  if (as != "numeric" && shape$type == reals[1L]) fail("as: must be \"numeric\" for this law")
  if (as == "integer64" && !requireNamespace("bit64", quietly = TRUE)) {
    fail("as: \"integer64\" needs the package bit64")
  }
  c(shape$type, prod(shape$extents))
}

# The library's values are row-major.
arrange <- function(values, n, shape, as) {
  if (length(shape$extents) != 0L) values <- aperm(array(values, c(rev(shape$extents), n)))
  if (as == "integer64") class(values) <- "integer64"
  values
}

# Whether a parameter of the catalogue is a list of numbers.
takes_list <- function(spec, name) {
  always <- "weights|values|sample|edges|counts|x|cdf|density|rates|covariance|correlation|times"
  grepl(paste0("(^|[.])(", always, ")$"), name) ||
    name %in% c("p", "alpha", "mean", "scale") && any(grepl("multi(nomial|variate)|dirichlet", spec))
}

# A double of 2^53 or more may have been rounded, which matters where a whole number is meant.
check_not_rounded <- function(x, spec, name, label = name) {
  if (!is.double(x) || inherits(x, "integer64") || !any(abs(x) >= 2^53, na.rm = TRUE)) return()
  whole <- switch(sub(".*[.]", "", name),
    low = , high = any(grepl("integers", spec)),
    n = !any(grepl("negative_binomial", spec)),
    a = , c = , m = any(grepl("lcg|mrg", spec)),
    good = , bad = , draws = , counts = TRUE,
    FALSE
  )
  if (whole) check_each(x, label, abs(x) < 2^53, "below 2^53 in size, or else digits or integer64")
}

check_column <- function(x, spec, name) {
  label <- paste0("each.", name)
  if (length(dim(x)) > 2L) fail(label, ": must be a vector or a matrix; got ", length(dim(x)), " axes")
  if (NCOL(x) == 1L && takes_list(spec, name)) {
    fail(label, ": is a list, so must be a matrix with a list of 2 or more in each row; see rbind")
  }
  check_not_rounded(x, spec, name, label)
}

hw_draw <- function(rng, spec, n, each = list(), antithetic = FALSE, as = "numeric") {
  reader_handle(rng)
  if (!is.list(each) || sum(nzchar(names(each))) != length(each)) fail("each: must be a named list")
  each <- as.list(each)
  for (i in seq_along(each)) check_column(each[[i]], spec, names(each)[i])
  rows <- vapply(each, NROW, 0)
  n <- if (!missing(n)) count_of(n, rng$keys) else c(rng$keys, rows[rows != 1], 1)[[1L]]
  for (name in names(each)[!rows %in% c(1, n, rng$keys)]) {
    fail("each.", name, sprintf(": must have 1 or %.0f rows; got %.0f", n, rows[[name]]))
  }
  widths <- vapply(each, function(x) max(NCOL(x), 1L), 0L, USE.NAMES = FALSE)
  for (i in which(widths > 1L)) {
    if (anyNA(each[[i]])) {
      row <- which(rowSums(is.na(each[[i]])) != 0)[1L]
      fail("each.", names(each)[i], sprintf(": must not be NA or NaN (element %.0f)", row))
    }
    each[[i]] <- t(each[[i]])
  }
  shape <- shape_of(rng$stream, spec, each, widths)
  form <- form_of(shape, as)
  values <- draw(rng, spec, each, widths, n, form, check_flag(antithetic, "antithetic"), as)
  arrange(values, n, shape, as)
}

hw_draw_next <- function(stream, spec, n, substream, antithetic = FALSE, as = "numeric") {
  handle <- stream_handle(stream)
  n <- count_of(n)
  shape <- shape_of(stream, spec)
  form <- form_of(shape, as)
  check_flag(antithetic, "antithetic")
  drawn <- native(C_draw, handle, substream, spec, NULL, NULL, n, form, antithetic, 1, as)
  position <- number_or_digits(.Call(C_place_text, drawn[[2L]]))
  list(values = arrange(drawn[[1L]], n, shape, as), position = position)
}

hw_quantile <- function(spec, p) .Call(C_quantile, spec, p)

spec_value <- function(x, name) {
  if (is.list(x)) {
    items <- vapply(x, spec_value, "", name)
  } else if (is.character(x) || is.logical(x)) {
    if (anyNA(x)) fail(name, ": must not be NA (element ", which(is.na(x))[1L], ")")
    items <- if (is.logical(x)) tolower(x) else x
  } else {
    items <- .Call(C_numerals, if (is.matrix(x)) t(x) else x, name)
  }
  if (length(x) == 1L && !is.list(x)) items else paste0("[", paste(items, collapse = ","), "]")
}

hw_spec <- function(.name, ...) {
  given <- list(...)
  if (!is.character(.name) || length(.name) != 1L) fail(".name: must be one string")
  if (length(given) == 0L) return(.name)
  if (sum(nzchar(names(given))) != length(given)) fail("...: each parameter must have a name")
  for (i in seq_along(given)) {
    rapply(given[i], check_not_rounded, spec = .name, name = names(given)[i])
  }
  values <- mapply(spec_value, given, names(given))
  paste0(.name, "(", paste0(names(given), "=", values, collapse = ","), ")")
}
