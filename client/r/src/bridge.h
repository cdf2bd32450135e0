// What the routines share. R's errors jump over these frames, so they hold only R's memory.
#ifndef HEADWATER_R_BRIDGE_H_
#define HEADWATER_R_BRIDGE_H_

#define R_NO_REMAP
#include <R.h>
#include <Rinternals.h>
#include <headwater.h>
#include <stdbool.h>
#include <string.h>

// A reader's position, as R holds it in a raw vector. `ended` stands for 2^64.
typedef struct {
  uint64_t position;
  uint64_t ended;
} Place;

typedef enum { kClient, kStream, kReader, kToken } Kind;

// calls.c

// Calls the library, and once that has returned raises its interrupt, warnings and error in R.
#define CALL(call) (enter(), leave(call))
void enter(void);
void leave(hw_code code);
void start_calls(void);
void print_warnings(void);
void fail(hw_code code, const char* format, ...) __attribute__((noreturn, format(printf, 2, 3)));
#define REFUSE(...) fail(HW_INVALID_ARGUMENT, __VA_ARGS__)

// An unprotected handle with no object yet. The library sets `*slot_of(handle)`.
SEXP new_handle(Kind kind);
void* slot_of(SEXP handle);
void* object_of(SEXP handle);
Kind kind_of(SEXP handle);

// numbers.c

enum { kNumeralBytes = 32 };
#define TWO_TO_53 9007199254740992.0

const char* text_of(SEXP x, const char* name);
uint64_t wide_of(SEXP x, const char* name);
SEXP decimal_of(uint64_t number);  // An item of a character vector.
SEXP raw_of(Place place);
Place place_of(SEXP raw);
void check_numbers(SEXP x, R_xlen_t count, const char* law, const char* name);
void write_numeral(SEXP x, R_xlen_t index, char text[kNumeralBytes]);
bool is_integer64(SEXP x);
int64_t integer64_at(SEXP x, R_xlen_t index);
SEXP new_vector(SEXPTYPE type, R_xlen_t length);
void* new_words(R_xlen_t count);  // Lasts until the routine returns.
SEXP counts_of(const int64_t* words, R_xlen_t count, bool is_signed, const char* as);

// The routines that R calls, with their numbers of arguments.
// clang-format off
#define ROUTINES(X) \
  X(alive, 1) X(token, 0) X(decimal, 2) X(numerals, 2) X(place, 1) X(place_text, 1) \
  X(connect, 2) X(connect_local, 1) X(create_seed, 3) X(export, 2) X(import, 2) X(checkout, 3) \
  X(describe, 1) X(health, 1) X(claim, 2) X(open, 2) X(at, 4) X(address_of, 5) X(shape, 4) \
  X(draw, 10) X(skip, 4) X(quantile, 2) X(move, 2) X(switching, 1) X(use, 3) X(spawn, 1) \
  X(send, 2) X(receive, 1) X(detached, 1)
// clang-format on
#define ARGUMENTS_0 void
#define ARGUMENTS_1 SEXP
#define ARGUMENTS_2 SEXP, SEXP
#define ARGUMENTS_3 SEXP, SEXP, SEXP
#define ARGUMENTS_4 ARGUMENTS_2, ARGUMENTS_2
#define ARGUMENTS_5 ARGUMENTS_2, ARGUMENTS_3
#define ARGUMENTS_10 ARGUMENTS_5, ARGUMENTS_5
#define DECLARE(name, count) SEXP r_##name(ARGUMENTS_##count);
ROUTINES(DECLARE)

#endif
