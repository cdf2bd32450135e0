// Keeps R's jumps out of the library's C++ frames, and owns the library's handles.
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "bridge.h"

enum { kMostWarnings = 64 };

static char* warnings[kMostWarnings];
static int warning_count, printed_count;
static bool in_library, interrupted;
static SEXP jump;  // Where R was going when it was interrupted.

static void keep_warning(const char* warning, void* unused) {
  (void)unused;
  char* copy = warning_count < kMostWarnings ? strdup(warning) : NULL;
  if (copy != NULL) warnings[warning_count++] = copy;
}

// For where no R code may run. They are still raised by the next call.
void print_warnings(void) {
  while (printed_count < warning_count) REprintf("headwater: %s\n", warnings[printed_count++]);
}

static void report(hw_code code, const char* message, const char* reason) {
  SEXP said = PROTECT(Rf_allocVector(STRSXP, 2));
  SET_STRING_ELT(said, 0, Rf_mkCharCE(message, CE_UTF8));
  SET_STRING_ELT(said, 1, Rf_mkChar(reason));
  SEXP warned = PROTECT(Rf_allocVector(STRSXP, warning_count));
  for (int i = 0; i < LENGTH(warned); ++i) {
    SET_STRING_ELT(warned, i, Rf_mkCharCE(warnings[i], CE_UTF8));
  }
  while (warning_count > 0) free(warnings[--warning_count]);
  printed_count = 0;
  SEXP number = PROTECT(Rf_ScalarInteger(code));
  SEXP call = PROTECT(Rf_lang4(Rf_install("report"), number, said, warned));
  Rf_eval(call, R_FindNamespace(PROTECT(Rf_mkString("headwater"))));
  UNPROTECT(5);
}

void fail(hw_code code, const char* format, ...) {
  char message[2048];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  report(code, message, "");
  Rf_error("%s", message);
}

static SEXP check_interrupt(void* unused) {
  (void)unused;
  R_CheckUserInterrupt();
  return R_NilValue;
}

static void come_back(void* back, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf*)back, 1);
}

// Holds back the jump of an interrupt or a time limit until the library has returned.
static int stop_check(void* unused) {
  (void)unused;
  static double asked;
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  const double now = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
  if (now - asked < 0.002) return 0;
  asked = now;
  jmp_buf back;
  if (setjmp(back)) return interrupted = true;
  R_UnwindProtect(check_interrupt, NULL, come_back, &back, jump);
  return 0;
}

void enter(void) {
  if (in_library) Rf_error("headwater cannot be called while it handles an interrupt");
  in_library = true;
  hw_on_stop_check(stop_check, NULL);
}

void leave(hw_code code) {
  hw_on_stop_check(NULL, NULL);
  in_library = false;
  if (interrupted) {
    interrupted = false;
    R_ContinueUnwind(jump);
  }
  if (code != HW_OK) {
    report(code, hw_last_error(), hw_last_reason());
  } else if (warning_count != 0) {
    report(code, "", "");
  }
}

void start_calls(void) {
  jump = R_MakeUnwindCont();
  R_PreserveObject(jump);
  hw_on_warning(keep_warning, NULL);
}

// A handle is an external pointer to one of these, so a copy that was serialised points to none.
typedef struct {
  void* object;
  Kind kind;
  pid_t process;
} Owned;

static Owned* owned_here(SEXP handle) {
  Owned* owned = TYPEOF(handle) == EXTPTRSXP ? R_ExternalPtrAddr(handle) : NULL;
  return owned != NULL && owned->process == getpid() ? owned : NULL;
}

// A forked child leaves its parent's objects alone: they may wait for threads that it lacks.
static void free_handle(SEXP handle) {
  Owned* owned = owned_here(handle);
  if (owned == NULL) return;
  R_ClearExternalPtr(handle);
  if (owned->kind == kClient) hw_client_free(owned->object);
  if (owned->kind == kStream) hw_stream_free(owned->object);
  if (owned->kind == kReader) hw_reader_free(owned->object);
  R_Free(owned);
}

SEXP new_handle(Kind kind) {
  SEXP handle = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
  R_RegisterCFinalizer(handle, free_handle);
  Owned* owned = R_Calloc(1, Owned);
  *owned = (Owned){NULL, kind, getpid()};
  R_SetExternalPtrAddr(handle, owned);
  UNPROTECT(1);
  return handle;
}

// These three take a handle that R has found to be alive.
void* slot_of(SEXP handle) { return &((Owned*)R_ExternalPtrAddr(handle))->object; }
void* object_of(SEXP handle) { return ((Owned*)R_ExternalPtrAddr(handle))->object; }
Kind kind_of(SEXP handle) { return ((Owned*)R_ExternalPtrAddr(handle))->kind; }

SEXP r_alive(SEXP handle) { return Rf_ScalarLogical(owned_here(handle) != NULL); }

SEXP r_token(void) { return new_handle(kToken); }
