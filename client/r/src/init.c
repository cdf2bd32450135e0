#include <R_ext/Random.h>
#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "bridge.h"

#define ENTRY(name, function, count) {#name, (DL_FUNC)(void (*)(void))(function), count},
#define ROUTINE(name, count) ENTRY(name, r_##name, count)

static const R_CallMethodDef routines[] = {ROUTINES(ROUTINE){NULL, NULL, 0}};

// R looks for these by name, so symbols cannot be forced.
#define HOOK(name, count) \
  { #name, (DL_FUNC)(void (*)(void))(name), count, NULL }
static const R_CMethodDef generator[] = {HOOK(user_unif_rand, 0),
                                         HOOK(user_unif_init, 1),
                                         HOOK(user_unif_nseed, 0),
                                         HOOK(user_unif_seedloc, 0),
                                         {NULL, NULL, 0, NULL}};

attribute_visible void R_init_headwater(DllInfo* library) {
  R_registerRoutines(library, generator, routines, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
  start_calls();
}
