// R's user-supplied generator: see ?Random.user. Callers of unif_rand hold objects that they have
// not protected, so nothing here allocates from R or runs R code, unless it raises an error.
#include <R_ext/Random.h>
#include <pthread.h>
#include <stdlib.h>

#include "bridge.h"

enum { kFewestHeld = 256, kMostHeld = 1 << 15 };

// Where set.seed starts: beyond readers, claims and children. It is 2^63 sqrt(2), rounded up, since
// a congruential engine resembles itself at distances with many factors of 2. It never changes.
static const uint64_t kSeededPosition = 13043817825332782213U;

// R copies this to and from .Random.seed.
static struct {
  uint64_t stream;  // The start of its fingerprint.
  uint64_t substream;
  uint64_t position;
  int32_t ended;
  int32_t follows;  // Whether it moves with the reader, as it does until set.seed.
} state;

static struct {
  SEXP kept;  // The stream's handle and the reader's position, or NULL.
  const hw_stream* stream;
  uint64_t fingerprint;
  uint64_t substream;
  SEXP position;
  Rbyte* place;
  Place floor;  // An earlier .Random.seed leads back no further, or hw_ draws would be repeated.
} used;

static struct {
  uint64_t substream;
  uint64_t first;
  uint64_t count;
  double values[kMostHeld];
} held;

static bool switching, inherited, just_seeded;

static void follow(void) {
  const Place place = place_of(used.position);
  state.stream = used.fingerprint;
  state.substream = used.substream;
  state.position = place.position;
  state.ended = (int32_t)place.ended;
  state.follows = true;
}

static bool is_following(void) {
  return state.follows && state.substream == used.substream && state.stream == used.fingerprint;
}

// Where .Random.seed has been removed, R seeds from the clock. Go on with the reader instead.
static void undo_clock_seed(void) {
  if (just_seeded && !R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol)) follow();
  just_seeded = false;
}

static void check_state(void) {
  if (used.kept == NULL) {
    fail(HW_FAILED_PRECONDITION, "R's generator has no reader; call hw_use(rng) or hw_use(NULL)");
  }
  if (inherited) {
    fail(HW_FAILED_PRECONDITION,
         "R's generator was inherited across a fork, and would repeat its parent's numbers; call "
         "hw_use in each task, with a substream of its own");
  }
  undo_clock_seed();
  if (state.stream != used.fingerprint) {
    fail(HW_FAILED_PRECONDITION, ".Random.seed: it is not of the stream that hw_use was given");
  }
  if (state.ended) fail(HW_OUT_OF_RANGE, "position: all 2^64 of the substream have been read");
}

static void refill(void) {
  const bool reading_on =
      state.substream == held.substream && state.position == held.first + held.count;
  uint64_t count = reading_on && held.count >= kFewestHeld ? 2 * held.count : kFewestHeld;
  if (count > kMostHeld) count = kMostHeld;
  held.count = 0;
  hw_code code;
  // Fewer may be left of the substream.
  while ((code = hw_draw(used.stream, "uniform", state.substream, state.position, NULL, HW_FLOAT64,
                         held.values, count)) == HW_OUT_OF_RANGE &&
         count > 1) {
    count /= 2;
  }
  if (code == HW_OUT_OF_RANGE && !state.follows) {
    fail(code, "set.seed: this engine has no room for that seed's numbers: %s", hw_last_error());
  }
  if (code != HW_OK) fail(code, "%s", hw_last_error());
  print_warnings();
  // R moves the 0 and 1 of its own generators inside by as much, but not those of this one.
  const double margin = 0.5 / 4294967295.0;
  for (uint64_t i = 0; i < count; ++i) {
    if (held.values[i] <= 0) held.values[i] = margin;
    if (held.values[i] >= 1) held.values[i] = 1 - margin;
  }
  held.substream = state.substream;
  held.first = state.position;
  held.count = count;
}

double* user_unif_rand(void) {
  static double half = 0.5;
  if (switching) return &half;  // RNGkind takes a value to seed the next generator.
  if ((state.position < used.floor.position || used.floor.ended) && is_following()) {
    state.position = used.floor.position;
    state.ended |= (int32_t)used.floor.ended;
  }
  if (used.kept == NULL || inherited || just_seeded || state.ended ||
      state.stream != used.fingerprint) {
    check_state();
  }
  if (state.substream != held.substream || state.position - held.first >= held.count) refill();
  double* value = &held.values[state.position - held.first];
  state.ended = ++state.position == 0;
  if (is_following()) memcpy(used.place, &(Place){state.position, state.ended}, sizeof(Place));
  return value;
}

// set.seed(k) goes far into substream k. R has taken 50 steps of x <- 69069 x + 1 from k.
void user_unif_init(Int32 seed) {
  const Int32 inverse_of_69069 = 2783094533U;
  for (int step = 0; step < 50; ++step) seed = (seed - 1) * inverse_of_69069;
  memset(&state, 0, sizeof state);
  state.stream = used.fingerprint;
  state.substream = seed;
  state.position = kSeededPosition;
  just_seeded = true;
}

int* user_unif_nseed(void) {
  static int count = sizeof state / sizeof(int);
  return &count;
}

int* user_unif_seedloc(void) { return (int*)&state; }

SEXP r_switching(SEXP on) {
  switching = Rf_asLogical(on);
  return R_NilValue;
}

static void note_fork(void) { inherited = true; }

// With a NULL stream, lets go of the reader.
SEXP r_use(SEXP stream, SEXP substream, SEXP position) {
  static bool watching;
  if (!watching) watching = pthread_atfork(NULL, NULL, note_fork) == 0;
  if (used.kept != NULL) R_ReleaseObject(used.kept);
  used.kept = NULL;
  if (Rf_isNull(stream)) return R_NilValue;
  char digits[17] = {0};
  used.stream = object_of(stream);
  used.fingerprint = strtoull(memcpy(digits, hw_stream_fingerprint(used.stream), 16), NULL, 16);
  used.substream = wide_of(substream, "substream");
  used.position = position;
  used.place = RAW(position);
  used.floor = place_of(position);
  R_PreserveObject(used.kept = Rf_list2(stream, position));
  held.count = 0;
  inherited = just_seeded = false;
  follow();
  PutRNGstate();
  return R_NilValue;
}

// Whether R's generator was given this reader, and has been seeded away from it.
SEXP r_detached(SEXP position) {
  if (used.kept == NULL || position != used.position) return Rf_ScalarLogical(false);
  GetRNGstate();
  undo_clock_seed();
  return Rf_ScalarLogical(!is_following());
}

// Moves a reader, and R's generator with it. This is in place, so that the two share a position.
SEXP r_move(SEXP position, SEXP to) {
  const Place place = place_of(to);
  const bool shared = used.kept != NULL && position == used.position;
  if (shared) GetRNGstate();
  memcpy(RAW(position), &place, sizeof place);
  if (shared) {
    used.floor = place;
    undo_clock_seed();
    if (is_following()) follow();
    PutRNGstate();
  }
  return R_NilValue;
}
