// Numbers between R and the library. None is rounded on the way.
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "bridge.h"

static const char kEnd[] = "18446744073709551616";

bool is_integer64(SEXP x) { return TYPEOF(x) == REALSXP && Rf_inherits(x, "integer64"); }

int64_t integer64_at(SEXP x, R_xlen_t index) {
  int64_t number;
  memcpy(&number, REAL_RO(x) + index, sizeof number);
  return number;
}

const char* text_of(SEXP x, const char* name) {
  if (!Rf_isString(x) || XLENGTH(x) != 1 || STRING_ELT(x, 0) == NA_STRING) {
    REFUSE("%s: must be one string", name);
  }
  return Rf_translateCharUTF8(STRING_ELT(x, 0));
}

uint64_t wide_of(SEXP x, const char* name) {
  if (Rf_xlength(x) != 1) REFUSE("%s: must be one number; got %.0f", name, (double)Rf_xlength(x));
  if (Rf_isString(x)) {
    const char* text = CHAR(STRING_ELT(x, 0));
    errno = 0;
    const uint64_t number = strtoull(text, NULL, 10);
    if (errno == 0 && *text != '\0' && text[strspn(text, "0123456789")] == '\0') return number;
  } else if (is_integer64(x)) {
    if (integer64_at(x, 0) >= 0) return (uint64_t)integer64_at(x, 0);
  } else if (Rf_isReal(x) || Rf_isInteger(x)) {
    const double number = Rf_asReal(x);
    if (number >= TWO_TO_53) {
      REFUSE("%s: a double of 2^53 or more may have been rounded; give it as a string of digits",
             name);
    }
    if (number >= 0 && number == floor(number)) return (uint64_t)number;
  }
  REFUSE("%s: must be a whole number from 0 to 2^64-1, or a string of its digits", name);
}

SEXP decimal_of(uint64_t number) {
  char text[kNumeralBytes];
  snprintf(text, sizeof text, "%" PRIu64, number);
  return Rf_mkChar(text);
}

SEXP r_decimal(SEXP x, SEXP name) {
  return Rf_ScalarString(decimal_of(wide_of(x, text_of(name, "name"))));
}

SEXP raw_of(Place place) {
  SEXP raw = Rf_allocVector(RAWSXP, sizeof place);
  memcpy(RAW(raw), &place, sizeof place);
  return raw;
}

Place place_of(SEXP raw) {
  Place place;
  if (TYPEOF(raw) != RAWSXP || XLENGTH(raw) != sizeof place) REFUSE("rng: it is damaged");
  memcpy(&place, RAW(raw), sizeof place);
  return place;
}

SEXP r_place(SEXP x) {
  const bool ended = Rf_isString(x) && XLENGTH(x) == 1 && strcmp(CHAR(STRING_ELT(x, 0)), kEnd) == 0;
  return raw_of((Place){ended ? 0 : wide_of(x, "position"), ended});
}

SEXP r_place_text(SEXP raw) {
  const Place place = place_of(raw);
  return place.ended ? Rf_mkString(kEnd) : Rf_ScalarString(decimal_of(place.position));
}

// Refuses all but numbers, and a missing one among the first `count`.
void check_numbers(SEXP x, R_xlen_t count, const char* law, const char* name) {
  const char* dot = *law == '\0' ? "" : ".";
  R_xlen_t i = 0;
  if (!Rf_isNumeric(x)) REFUSE("%s%s%s: must be numeric", law, dot, name);
  if (count > XLENGTH(x)) count = XLENGTH(x);
  if (is_integer64(x)) {
    while (i < count && integer64_at(x, i) != INT64_MIN) ++i;
  } else if (Rf_isReal(x)) {
    for (const double* items = REAL_RO(x); i < count && !ISNAN(items[i]);) ++i;
  } else {
    for (const int* items = INTEGER_RO(x); i < count && items[i] != NA_INTEGER;) ++i;
  }
  if (i < count) REFUSE("%s%s%s: must not be NA or NaN (index %.0f)", law, dot, name, (double)i);
}

// Text that reads back as the same number.
void write_numeral(SEXP x, R_xlen_t index, char text[kNumeralBytes]) {
  const double number = Rf_isReal(x) ? REAL_RO(x)[index] : INTEGER_RO(x)[index];
  if (is_integer64(x)) {
    snprintf(text, kNumeralBytes, "%" PRId64, integer64_at(x, index));
  } else if (number == floor(number) && fabs(number) < 0x1p63) {
    snprintf(text, kNumeralBytes, "%" PRId64, (int64_t)number);
  } else if (fabs(number) >= 0x1p63 && fabs(number) <= 0x1p64) {
    snprintf(text, kNumeralBytes, "%.0f", number);
  } else {
    snprintf(text, kNumeralBytes, "%.15g", number);
    if (strtod(text, NULL) != number) snprintf(text, kNumeralBytes, "%.17g", number);
    char* comma = strchr(text, ',');  // From LC_NUMERIC.
    if (comma != NULL) *comma = '.';
  }
}

SEXP r_numerals(SEXP x, SEXP name) {
  check_numbers(x, R_XLEN_T_MAX, "", text_of(name, "name"));
  SEXP numerals = PROTECT(Rf_allocVector(STRSXP, XLENGTH(x)));
  for (R_xlen_t i = 0; i < XLENGTH(x); ++i) {
    char text[kNumeralBytes];
    write_numeral(x, i, text);
    SET_STRING_ELT(numerals, i, Rf_mkChar(text));
  }
  UNPROTECT(1);
  return numerals;
}

// Faults on small pages would take longer than the draw.
static void* on_large_pages(void* memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t page = 4096, skipped = -(uintptr_t)memory % page;
  if (bytes >= 1 << 22)
    madvise((char*)memory + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
  return memory;
}

SEXP new_vector(SEXPTYPE type, R_xlen_t length) {
  SEXP vector = Rf_allocVector(type, length);
  if (type == REALSXP) on_large_pages(REAL(vector), length * sizeof(double));
  if (type == INTSXP) on_large_pages(INTEGER(vector), length * sizeof(int));
  return vector;
}

void* new_words(R_xlen_t count) { return on_large_pages(R_alloc(count + 1, 8), count * 8); }

static SEXP texts_of(const int64_t* words, R_xlen_t count, bool is_signed) {
  SEXP texts = PROTECT(Rf_allocVector(STRSXP, count));
  for (R_xlen_t i = 0; i < count; ++i) {
    char text[kNumeralBytes];
    snprintf(text, sizeof text, "%" PRId64, words[i]);
    SET_STRING_ELT(texts, i, is_signed ? Rf_mkChar(text) : decimal_of((uint64_t)words[i]));
  }
  UNPROTECT(1);
  return texts;
}

// As R's own counts: integers where all fit, and else doubles.
SEXP counts_of(const int64_t* words, R_xlen_t count, bool is_signed, const char* as) {
  if (strcmp(as, "character") == 0) return texts_of(words, count, is_signed);
  uint64_t sizes = 0;  // Has the highest bit of the largest.
  const uint64_t sign = is_signed;
  for (R_xlen_t i = 0; i < count; ++i) {
    const uint64_t word = (uint64_t)words[i], flip = -(word >> 63 & sign);
    sizes |= (word ^ flip) - flip;
  }
  const bool wide = strcmp(as, "integer64") == 0;
  if (sizes >> (wide ? 63 : 53) != 0) {
    fail(HW_OUT_OF_RANGE,
         "values: one is too large for %s to hold exactly; use hw_draw with as = %s",
         wide ? "integer64" : "a double",
         wide ? "\"character\"" : "\"character\" or \"integer64\"");
  }
  SEXP counts = PROTECT(new_vector(wide || sizes >> 31 != 0 ? REALSXP : INTSXP, count));
  if (wide) {
    if (count != 0) memcpy(REAL(counts), words, count * sizeof *words);
  } else if (Rf_isReal(counts)) {
    double* out = REAL(counts);
    for (R_xlen_t i = 0; i < count; ++i) out[i] = (double)words[i];
  } else {
    int* out = INTEGER(counts);
    for (R_xlen_t i = 0; i < count; ++i) out[i] = (int)words[i];
  }
  UNPROTECT(1);
  return counts;
}
