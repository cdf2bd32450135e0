// Clients, seeds, streams and keys.
#include <math.h>

#include "bridge.h"

// From a named character vector.
static const hw_setting* settings_of(SEXP given) {
  hw_setting* settings = (hw_setting*)R_alloc(Rf_length(given) + 1, sizeof(hw_setting));
  for (int i = 0; i < Rf_length(given); ++i) {
    settings[i].name = CHAR(STRING_ELT(Rf_getAttrib(given, R_NamesSymbol), i));
    settings[i].value = Rf_translateCharUTF8(STRING_ELT(given, i));
  }
  return settings;
}

// Returns the handle that `call` makes in `slot`.
#define RETURN_HANDLE(kind, call)          \
  SEXP handle = PROTECT(new_handle(kind)); \
  void* slot = slot_of(handle);            \
  CALL(call);                              \
  UNPROTECT(1);                            \
  return handle

// Returns the text that `call` makes in `text`.
#define RETURN_TEXT(call)                                  \
  static char* text; /* A jump leaves it for next time. */ \
  hw_text_free(text);                                      \
  CALL(call);                                              \
  return Rf_ScalarString(Rf_mkCharCE(text, CE_UTF8))

SEXP r_connect(SEXP server, SEXP given) {
  const char* address = text_of(server, "server");
  const hw_setting* settings = settings_of(given);
  RETURN_HANDLE(kClient, hw_connect(address, settings, Rf_length(given), slot));
}

SEXP r_connect_local(SEXP given) {
  const hw_setting* settings = settings_of(given);
  RETURN_HANDLE(kClient, hw_connect_local(NULL, 0, settings, Rf_length(given), slot));
}

SEXP r_create_seed(SEXP client, SEXP id, SEXP given) {
  const char* seed = text_of(id, "id");
  const hw_setting* settings = settings_of(given);
  CALL(hw_create_seed(object_of(client), seed, settings, Rf_length(given)));
  return R_NilValue;
}

SEXP r_export(SEXP client, SEXP id) {
  const char* seed = text_of(id, "id");
  RETURN_TEXT(hw_export(object_of(client), seed, &text));
}

SEXP r_import(SEXP client, SEXP json) {
  const char* whole = text_of(json, "exports");
  CALL(hw_import(object_of(client), whole));
  return R_NilValue;
}

SEXP r_checkout(SEXP client, SEXP name, SEXP given) {
  const char* stream = text_of(name, "name");
  const hw_setting* settings = settings_of(given);
  RETURN_HANDLE(kStream,
                hw_checkout_with(object_of(client), stream, settings, Rf_length(given), slot));
}

SEXP r_describe(SEXP stream) { RETURN_TEXT(hw_describe(object_of(stream), &text)); }

SEXP r_health(SEXP stream) { RETURN_TEXT(hw_health(object_of(stream), &text)); }

SEXP r_claim(SEXP stream, SEXP worker) {
  const char* key = text_of(worker, "worker");
  uint64_t substream = 0;
  CALL(hw_claim(object_of(stream), key, &substream));
  return Rf_ScalarString(decimal_of(substream));
}

SEXP r_open(SEXP stream, SEXP substream) {
  const uint64_t number = wide_of(substream, "substream");
  RETURN_HANDLE(kReader, hw_reader_open(object_of(stream), number, 0, slot));
}

// R would write the bytes that it cannot translate as "<e9>", which is another key. So native text
// goes as it is where it should be UTF-8, and the library checks that.
static const char* key_text(SEXP item, bool native_is_utf8, const char* name, R_xlen_t index) {
  if (item == NA_STRING) REFUSE("%s: must not be NA (index %.0f)", name, (double)index);
  const cetype_t encoding = Rf_getCharCE(item);
  if (encoding == CE_BYTES) REFUSE("%s: must be text, not bytes (index %.0f)", name, (double)index);
  return encoding == CE_NATIVE && native_is_utf8 ? CHAR(item) : Rf_translateCharUTF8(item);
}

static hw_key_part key_part(SEXP x, bool native_is_utf8, const char* name) {
  const R_xlen_t count = XLENGTH(x);
  if (Rf_isString(x)) {
    const char** texts = new_words(count);
    for (R_xlen_t i = 0; i < count; ++i) {
      texts[i] = key_text(STRING_ELT(x, i), native_is_utf8, name, i);
    }
    return (hw_key_part){HW_TEXT, texts, count};
  }
  check_numbers(x, count, "", name);
  if (is_integer64(x)) return (hw_key_part){HW_INT64, REAL_RO(x), count};
  int64_t* numbers = new_words(count);
  if (Rf_isReal(x)) {
    const double* items = REAL_RO(x);
    for (R_xlen_t i = 0; i < count; ++i) {
      if (fabs(items[i]) >= TWO_TO_53 || (double)(numbers[i] = (int64_t)items[i]) != items[i]) {
        REFUSE(
            "%s: must be whole and below 2^53 in size, or else integer64; got %.17g (index %.0f)",
            name, items[i], (double)i);
      }
    }
  } else {
    const int* items = INTEGER_RO(x);
    for (R_xlen_t i = 0; i < count; ++i) numbers[i] = items[i];
  }
  return (hw_key_part){HW_INT64, numbers, count};
}

static const hw_key_part* key_of(SEXP key, SEXP native_is_utf8) {
  hw_key_part* parts = (hw_key_part*)R_alloc(Rf_length(key), sizeof(hw_key_part));
  for (int i = 0; i < Rf_length(key); ++i) {
    char name[kNumeralBytes];
    snprintf(name, sizeof name, "key part %d", i + 1);
    parts[i] = key_part(VECTOR_ELT(key, i), Rf_asLogical(native_is_utf8), name);
  }
  return parts;
}

SEXP r_at(SEXP stream, SEXP substream, SEXP key, SEXP native_is_utf8) {
  const uint64_t number = wide_of(substream, "substream");
  const hw_key_part* parts = key_of(key, native_is_utf8);
  RETURN_HANDLE(kReader, hw_at(object_of(stream), parts, Rf_length(key), number, slot));
}

// The substreams, and then the positions.
SEXP r_address_of(SEXP stream, SEXP substream, SEXP key, SEXP native_is_utf8, SEXP keys) {
  const uint64_t number = wide_of(substream, "substream");
  const hw_key_part* parts = key_of(key, native_is_utf8);
  const R_xlen_t count = (R_xlen_t)Rf_asReal(keys);
  uint64_t* words = new_words(2 * count);
  CALL(
      hw_address_of(object_of(stream), parts, Rf_length(key), number, words, words + count, count));
  return counts_of((const int64_t*)words, 2 * count, false, "character");
}
