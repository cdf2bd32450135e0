# A stream's health, from the library's JSON.

unescape <- function(text) {
  escapes <- gregexpr("(\\\\u[0-9a-fA-F]{4})+|\\\\.", text)
  regmatches(text, escapes) <- list(vapply(regmatches(text, escapes)[[1L]], function(escape) {
    if (nchar(escape) == 2L) return(chartr("bfnrt", "\b\f\n\r\t", substring(escape, 2L)))
    units <- strtoi(strsplit(escape, "\\u", fixed = TRUE)[[1L]][-1L], 16L)
    intToUtf8(units, allow_surrogate_pairs = TRUE)
  }, ""))
  text
}

# Enough for what Protocol Buffers writes, so that the package needs no other.
parse_json <- function(json) {
  pattern <- '"(?:[^"\\\\]++|\\\\.)*+"|[][{}]|[^][{}",:\\s]+'
  tokens <- regmatches(json, gregexpr(pattern, json, perl = TRUE))[[1L]]
  at <- 0L
  take <- function() {
    token <- tokens[[at <<- at + 1L]]
    if (startsWith(token, '"')) {
      text <- substr(token, 2L, nchar(token) - 1L)
      return(if (grepl("\\", text, fixed = TRUE)) unescape(text) else text)
    }
    if (token %in% c("true", "false")) return(token == "true")
    if (!token %in% c("{", "[")) return(as.numeric(token))
    items <- list()
    while (!tokens[[at + 1L]] %in% c("}", "]")) {
      name <- if (token == "{") take() else length(items) + 1L
      items[[name]] <- take()
    }
    at <<- at + 1L
    items
  }
  take()
}

# A number where a double holds it exactly, and else its digits.
number_or_digits <- function(digits) {
  number <- as.numeric(digits)
  if (number < 2^53) number else digits
}

hw_health <- function(stream) {
  found <- rapply(parse_json(native(C_health, stream_handle(stream))), function(text) {
    if (text %in% c("Infinity", "-Infinity", "NaN")) return(as.numeric(text))
    if (grepl("^[0-9]+$", text)) number_or_digits(text) else text
  }, "character", how = "replace")
  # JSON leaves out what is empty.
  health <- list(
    stream = "", status = "", blocked = FALSE, reason = "", next_step = "", coverage = "",
    served_values = 0, audited_values = 0, screened_values = 0, deep_tested_values = 0,
    evidence = list(), notes = list()
  )
  health[names(found)] <- found
  health$status <- tolower(sub("HEALTH_STATUS_", "", health$status, fixed = TRUE))
  zeros <- list(substream = 0, position = 0, statistic = 0, p_value = 0, p_bound = 0)
  complete <- function(evidence) c(evidence, zeros[!names(zeros) %in% names(evidence)])
  for (name in c("evidence", "history")) health[[name]] <- lapply(health[[name]], complete)
  health$notes <- as.character(health$notes)
  structure(health, class = "hw_health")
}

print.hw_health <- function(x, ...) {
  cat("<Headwater stream ", x$stream, ": ", x$status, if (x$blocked) ", blocked", ">\n", sep = "")
  said <- c(x$reason, x$coverage, x$notes, x$next_step)
  writeLines(strwrap(said[nzchar(said)], indent = 2L, exdent = 2L))
  invisible(x)
}
