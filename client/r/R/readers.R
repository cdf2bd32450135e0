# Readers, in order or by keys. A reader's handle lives only in the process that made it, while
# its address is plain data, which a copy keeps.

new_reader <- function(stream, substream, position, method, threads, key = NULL,
                       family = c("0", "0")) {
  from <- stream_handle(stream)
  if (missing(substream)) {
    fail("substream: must be given, such as the replication's number, so that tasks differ")
  }
  rng <- new_object("hw_reader",
    stream = stream, substream = .Call(C_decimal, substream, "substream"),
    position = .Call(C_place, position), method = check_method(method),
    threads = check_whole(threads, "threads", 1, 1024), key = key, family = family,
    keys = if (!is.null(key)) count_keys(key), quasi = stream$quasi
  )
  rng$handle <- if (is.null(key)) {
    native(C_open, from, rng$substream)
  } else {
    native(C_at, from, rng$substream, key, native_is_utf8())
  }
  rng
}

check_method <- function(method) check_choice(method, "method", c("inversion", "direct"))

check_reader <- function(rng) check_class(rng, "hw_reader", "rng", "hw_reader or hw_at")

reader_handle <- function(rng) {
  check_reader(rng)
  handle <- .subset2(rng, "handle")
  if (!.Call(C_alive, handle)) {
    fail(
      "rng: this reader is a copy, from another process or a file, and would repeat the numbers ",
      "of the original. Send workers the stream, and give each task a substream. To go on from a ",
      "checkpoint, use hw_resume(rng)",
      kind = "shared_reader"
    )
  }
  handle
}

# In mclapply(tasks, f, hw_reader(stream, 0)), R puts the argument off until after the fork. Each
# worker would then make the same reader. The chain of callers of such a call skips the fork.
check_not_put_off <- function() {
  if (session$loaded_by == Sys.getpid() || !isNamespaceLoaded("parallel")) return()
  frames <- c(globalenv(), as.list(sys.frames()))
  parents <- sys.parents()
  at <- sys.nframe()
  while (at > 0L && parents[at] < at) { # Or else the caller has returned, and nothing is known.
    # The latest frame counts, since eval makes another for the same environment.
    caller <- max(which(vapply(frames[seq_len(at)], identical, NA, frames[[parents[at] + 1L]]))) - 1L
    for (frame in caller + seq_len(at - caller - 1L)) {
      skipped <- sys.function(frame)
      # The task of mcparallel is itself put off, from where that was called.
      if (identical(skipped, parallel::mclapply) ||
        identical(skipped, parallel::mcparallel) && parents[frame] != parents[at]) {
        fail(
          "rng: this reader is an argument that R put off until after the fork, and would be the ",
          "same in every worker. Send workers the stream, and give each task a substream",
          kind = "shared_reader"
        )
      }
    }
    at <- caller
  }
}

hw_reader <- function(stream, substream, position = 0, method = "inversion", threads = 1) {
  check_not_put_off()
  new_reader(stream, substream, position, method, threads)
}

# In the C locale, which says nothing of bytes above 127, they are taken as UTF-8.
native_is_utf8 <- function() {
  l10n_info()[["UTF-8"]] || Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
}

read_key <- function(...) {
  key <- list(...)
  if (length(key) < 1L || length(key) > 4L) fail("key: must have 1 to 4 parts; got ", length(key))
  for (name in names(key)[nzchar(names(key))]) {
    fail("key: its parts count by their order, and take no names; got ", name)
  }
  for (i in seq_along(key)) {
    part <- key[[i]]
    if (is.factor(part)) {
      key[[i]] <- as.character(part) # Codes change with the levels that a scenario happens to have.
    } else if (!is.character(part) && !is.numeric(part) && !identical(part, NA)) {
      fail("key part ", i, ": must be whole numbers, strings or a factor; got ", class(part)[1L])
    }
  }
  key
}

count_keys <- function(key) {
  sizes <- lengths(key)
  many <- sizes[sizes != 1L]
  if (any(many != many[1L])) {
    fail("key: each part must have one element, or as many as the others; got ", toString(sizes))
  }
  as.numeric(c(many, 1)[1L])
}

hw_at <- function(stream, ..., substream, method = "inversion", threads = 1) {
  check_not_put_off()
  new_reader(stream, substream, 0, method, threads, read_key(...))
}

hw_address_of <- function(stream, ..., substream) {
  key <- read_key(...)
  keys <- count_keys(key)
  found <- native(C_address_of, stream_handle(stream), substream, key, native_is_utf8(), keys)
  data.frame(substream = found[seq_len(keys)], position = found[keys + seq_len(keys)])
}

position_text <- function(rng) {
  check_reader(rng)
  .Call(C_place_text, rng$position)
}

hw_position <- function(rng) number_or_digits(position_text(rng))

hw_skip <- function(rng, spec, n) {
  .Call(C_move, rng$position, native(C_skip, reader_handle(rng), rng$position, spec, n))
  invisible(rng)
}

# `family` is what Python's format 2 says of spawning, which is only passed on.
hw_save <- function(rng) {
  position <- position_text(rng)
  if (!is.null(rng$key)) fail_precondition("rng: one for keys has no text; use saveRDS")
  if (identical(rng, session$used) &&
    (RNGkind()[1L] != "user-supplied" || .Call(C_detached, rng$position))) {
    fail_precondition(
      "rng: R's generator has left this reader, as after set.seed, so the text would not cover ",
      "it. First call hw_use(rng) to bring it back, or hw_use(NULL)"
    )
  }
  more <- if (rng$method != "inversion" || any(rng$family != "0")) c(rng$method, rng$family)
  format <- paste0("headwater-reader/", if (is.null(more)) 1L else 2L)
  words <- c(format, rng$stream$name, rng$substream, position, more, rng$stream$fingerprint)
  paste(words, collapse = " ")
}

hw_restore <- function(client, saved, threads = 1) {
  check_not_put_off()
  if (!is.character(saved) || length(saved) != 1L) fail("saved: must be one string from hw_save")
  words <- strsplit(trimws(saved), "[[:space:]]+")[[1L]]
  forms <- c(
    "^headwater-reader/1 \\S+( [0-9]+){2} [0-9a-f]{32}$",
    "^headwater-reader/2 \\S+( [0-9]+){2} (inversion|direct)( [0-9]+){2} [0-9a-f]{32}$"
  )
  if (!grepl(paste(forms, collapse = "|"), paste(words, collapse = " "))) {
    if (grepl("^headwater-reader/([2-9]|[0-9]{2,})$", words[1L])) {
      fail_precondition(
        "saved: this reader was saved by a newer release, or its text is damaged; this release ",
        "reads formats 1 and 2"
      )
    }
    fail("saved: must be 'headwater-reader/1 STREAM SUBSTREAM POSITION FINGERPRINT'")
  }
  stream <- check_out(client, words[2L], c(fingerprint = words[length(words)]))
  more <- if (length(words) == 8L) words[5:7] else c("inversion", "0", "0")
  new_reader(stream, words[3L], words[4L], more[1L], threads, family = more[2:3])
}

hw_resume <- function(rng) {
  check_not_put_off()
  position <- position_text(rng)
  check_format(rng)
  new_reader(rng$stream, rng$substream, position, rng$method, rng$threads, rng$key, rng$family)
}

print.hw_reader <- function(x, ...) {
  cat("<Headwater reader of ", x$stream$name, ": substream ", x$substream,
    if (!is.null(x$key)) sprintf(ngettext(min(x$keys, 2), ", %.0f key", ", %.0f keys"), x$keys),
    ", position ", position_text(x), if (x$method == "direct") ", direct method",
    if (!.Call(C_alive, x$handle)) "; a copy, for hw_resume", ">\n",
    sep = ""
  )
  invisible(x)
}
