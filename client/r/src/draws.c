// Draws. A law comes as a name or a spec, its parameters, and NULL or a width for each of these:
//   NA   a number goes in the spec, and several make a column
//   0    one list for every variate
//   k    a column with k numbers in a row
#include <math.h>
#include <stdio.h>

#include "bridge.h"

// Recycles as R does.
static hw_column column_of(SEXP x, const char* name, size_t rows, size_t width) {
  const R_xlen_t given = XLENGTH(x), wanted = (R_xlen_t)((rows == HW_EVERY_ROW ? 1 : rows) * width);
  const bool real = Rf_isReal(x) && !is_integer64(x);
  hw_column column = {name, real ? HW_FLOAT64 : HW_INT64, NULL, rows, width};
  if (Rf_isReal(x) && given >= wanted) {
    column.values = wanted == 0 ? NULL : REAL_RO(x);
    return column;
  }
  int64_t* words = new_words(wanted);
  R_xlen_t done = given < wanted ? given : wanted;
  if (Rf_isReal(x)) {
    memcpy(words, REAL_RO(x), done * sizeof *words);
  } else {
    const int* items = INTEGER_RO(x);
    for (R_xlen_t i = 0; i < done; ++i) words[i] = items[i];
  }
  for (; done < wanted; done *= 2) {
    memcpy(words + done, words, (done < wanted - done ? done : wanted - done) * sizeof *words);
  }
  column.values = words;
  return column;
}

// Returns the spec, and puts the columns in `options`.
static const char* read_law(SEXP law, SEXP parameters, SEXP widths, R_xlen_t rows,
                            hw_draw_options* options) {
  enum { kSpecBytes = 512 };  // Enough for the names of this package, with a few numerals.
  char* spec = R_alloc(kSpecBytes, 1);
  const char* start = text_of(law, "spec");
  const int count = Rf_length(parameters);
  hw_column* columns = (hw_column*)R_alloc(count + 1, sizeof(hw_column));
  int used = 0;
  options->columns = columns;
  for (int i = 0; i < count; ++i) {
    SEXP x = VECTOR_ELT(parameters, i);
    const char* name = CHAR(STRING_ELT(Rf_getAttrib(parameters, R_NamesSymbol), i));
    const int width = Rf_isNull(widths) ? NA_INTEGER : INTEGER(widths)[i];
    const char* owner = width > 0 ? "each" : start;
    const bool is_word = Rf_inherits(x, "hw_word");
    if (!is_word) {
      check_numbers(x, width != NA_INTEGER ? R_XLEN_T_MAX : rows == 0 ? 1 : rows, owner, name);
      if (XLENGTH(x) == 0 && rows != 0) REFUSE("%s.%s: must not be empty", owner, name);
    }
    if (width == 0) {
      columns[options->column_count++] = column_of(x, name, HW_EVERY_ROW, XLENGTH(x));
    } else if (width != NA_INTEGER || XLENGTH(x) != 1) {
      columns[options->column_count++] = column_of(x, name, rows, width == NA_INTEGER ? 1 : width);
    } else {
      char numeral[kNumeralBytes];
      if (!is_word) write_numeral(x, 0, numeral);
      used += snprintf(spec + used, kSpecBytes - used, "%s%c%s=%s", used == 0 ? start : "",
                       used == 0 ? '(' : ',', name, is_word ? CHAR(STRING_ELT(x, 0)) : numeral);
    }
  }
  if (used == 0) return start;
  strcpy(spec + used, ")");
  return spec;
}

// The type, the positions and then the extents of one variate.
SEXP r_shape(SEXP stream, SEXP law, SEXP parameters, SEXP widths) {
  hw_draw_options options = {0};
  const char* spec = read_law(law, parameters, widths, 0, &options);
  hw_layout layout;
  uint64_t shape[4];
  CALL(hw_shape_of(object_of(stream), spec, &options, &layout, shape));
  int axes = 0;
  while (axes < 4 && shape[axes] != 0) ++axes;
  SEXP found = Rf_allocVector(REALSXP, 2 + axes);
  REAL(found)[0] = layout.type;
  REAL(found)[1] = (double)layout.positions;
  for (int i = 0; i < axes; ++i) REAL(found)[2 + i] = (double)shape[i];
  return found;
}

static Place where(const hw_reader* reader) {
  Place place = {0, 0};
  place.ended = hw_reader_position(reader, &place.position) != HW_OK;
  return place;
}

// R's position is the true one: it stays behind if a draw's values never reach the caller.
static hw_reader* reader_at(SEXP handle, SEXP position) {
  hw_reader* reader = object_of(handle);
  const Place wanted = place_of(position), now = where(reader);
  if (wanted.ended) fail(HW_OUT_OF_RANGE, "position: all 2^64 of the substream have been read");
  if (now.ended || now.position != wanted.position) CALL(hw_reader_seek(reader, wanted.position));
  return reader;
}

// From a reader at a position, or from a stream at the cursor of a substream. `form` has the type
// and the values in a variate. Returns the values, with the reader's next position or the cursor's
// last one.
SEXP r_draw(SEXP handle, SEXP from, SEXP law, SEXP parameters, SEXP widths, SEXP n, SEXP form,
            SEXP antithetic, SEXP threads, SEXP as) {
  const hw_type type = (hw_type)REAL(form)[0];
  if (Rf_asReal(n) * REAL(form)[1] > 0x1p48) REFUSE("n: a draw may have 2^48 values at most");
  const R_xlen_t rows = (R_xlen_t)Rf_asReal(n), count = rows * (R_xlen_t)REAL(form)[1];
  hw_draw_options options = {.antithetic = Rf_asLogical(antithetic),
                             .threads = Rf_asInteger(threads)};
  SEXP drawn = PROTECT(Rf_allocVector(VECSXP, 2));
  const char* spec = read_law(law, parameters, widths, rows, &options);
  void* out = type == HW_FLOAT64 ? REAL(SET_VECTOR_ELT(drawn, 0, new_vector(REALSXP, count)))
                                 : new_words(count);
  Place place = {0, 0};
  if (kind_of(handle) == kReader) {
    hw_reader* reader = reader_at(handle, from);
    CALL(hw_read(reader, spec, &options, type, out, count));
    place = where(reader);
  } else {
    const uint64_t substream = wide_of(from, "substream");
    CALL(hw_draw_next(object_of(handle), spec, substream, &options, type, out, count,
                      &place.position));
  }
  if (type != HW_FLOAT64) {
    SET_VECTOR_ELT(drawn, 0, counts_of(out, count, type == HW_INT64, text_of(as, "as")));
  }
  SET_VECTOR_ELT(drawn, 1, raw_of(place));
  UNPROTECT(1);
  return drawn;
}

SEXP r_skip(SEXP handle, SEXP position, SEXP law, SEXP n) {
  const char* spec = text_of(law, "spec");
  const uint64_t variates = wide_of(n, "n");
  hw_reader* reader = reader_at(handle, position);
  CALL(hw_reader_skip(reader, spec, variates));
  return raw_of(where(reader));
}

SEXP r_quantile(SEXP law, SEXP p) {
  const char* spec = text_of(law, "spec");
  check_numbers(p, R_XLEN_T_MAX, "", "p");
  SEXP chances = PROTECT(Rf_coerceVector(p, REALSXP));
  SEXP values = PROTECT(new_vector(REALSXP, XLENGTH(p)));
  const double* uniforms = REAL_RO(chances);
  CALL(hw_quantile(spec, uniforms, HW_FLOAT64, REAL(values), XLENGTH(p)));
  for (R_xlen_t i = 0; i < XLENGTH(p); ++i) {
    if (fabs(REAL(values)[i]) < TWO_TO_53 || !R_FINITE(REAL(values)[i])) continue;
    if (hw_quantile(spec, uniforms + i, HW_INT64, &(int64_t){0}, 1) != HW_OK) break;  // No count.
    fail(HW_OUT_OF_RANGE, "p: its count is too large for a double (index %.0f)", (double)i);
  }
  SHALLOW_DUPLICATE_ATTRIB(values, p);
  UNPROTECT(2);
  return values;
}
