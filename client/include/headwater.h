// Headwater's C interface. Link headwater::c, which also reaches a server, or headwater::c_local,
// which needs no gRPC. With pkg-config they are `headwater` and `headwater-local`.
//
//   hw_client* client;  hw_stream* stream;  double shocks[1000];
//   if (hw_connect_local(NULL, 0, NULL, 0, &client) ||
//       hw_checkout(client, "pricing-2027/paths", &stream) ||
//       hw_draw(stream, "normal(sd=2)", 0, 0, NULL, HW_FLOAT64, shocks, 1000)) {
//     fprintf(stderr, "%s\n", hw_last_error());
//   }
//
// No exception leaves a function. After an error a new handle or text is NULL, a reader has not
// moved, and values in `out` are unspecified. Threads may share a client or a stream, but not a
// reader. Handles may be freed in any order, and freeing NULL does nothing. Text is UTF-8.
#ifndef HEADWATER_H_
#define HEADWATER_H_

// NOLINTBEGIN(modernize-deprecated-headers): this is C.
#include <stddef.h>
#include <stdint.h>
// NOLINTEND(modernize-deprecated-headers)

#ifdef __cplusplus
extern "C" {
#endif

// The numbers are gRPC's. A later release may return others.
typedef enum hw_code {
  HW_OK = 0,
  HW_CANCELLED = 1,  // Only by a stop check.
  HW_INVALID_ARGUMENT = 3,
  HW_NOT_FOUND = 5,
  HW_ALREADY_EXISTS = 6,
  HW_PERMISSION_DENIED = 7,
  HW_RESOURCE_EXHAUSTED = 8,
  HW_FAILED_PRECONDITION = 9,
  HW_OUT_OF_RANGE = 11,
  HW_UNIMPLEMENTED = 12,
  HW_INTERNAL = 13,
  HW_UNAVAILABLE = 14,
  HW_DATA_LOSS = 15,
  HW_UNAUTHENTICATED = 16
} hw_code;

// Of values: double, float, int64_t and uint64_t. HW_TEXT, a `const char*`, is for keys only.
typedef enum hw_type {
  HW_FLOAT64 = 1,
  HW_FLOAT32 = 2,
  HW_INT64 = 3,
  HW_UINT64 = 4,
  HW_TEXT = 16
} hw_type;

typedef struct hw_client hw_client;
typedef struct hw_stream hw_stream;
typedef struct hw_reader hw_reader;

// A named setting, as text. An unknown name is refused.
typedef struct hw_setting {
  const char* name;
  const char* value;
} hw_setting;

// One parameter's value for each variate, which replaces what the spec gives.
typedef struct hw_column {
  const char* parameter;  // "mean", or "of.mean" for the law inside another.
  hw_type type;           // HW_FLOAT64 or HW_INT64.
  const void* values;
  size_t rows;
  size_t width;  // Numbers in a row, for a list such as multinomial's p. 0 stands for 1.
} hw_column;

// As a column's `rows`: its one row of doubles serves every variate. This is for long lists, such
// as weights, which are slow as text. The spec itself may then hold only single numbers and words.
#define HW_EVERY_ROW SIZE_MAX

// One part of each key. A single item stands for every key.
typedef struct hw_key_part {
  hw_type type;  // HW_INT64, HW_UINT64 or HW_TEXT.
  const void* items;
  size_t count;
} hw_key_part;

// NULL, or all zeros, is a plain draw.
typedef struct hw_draw_options {
  const hw_column* columns;
  size_t column_count;
  uint64_t first_variate;  // Variates to skip after the position. For hw_draw only.
  int antithetic;          // Use 1 - u for each uniform u.
  // The most threads that may make a large draw in this process, up to 1024; 0 stands for 1. No
  // value or error depends on it, and a served draw has no use for it.
  uint64_t threads;
  uint64_t reserved[3];  // Must be 0.
} hw_draw_options;

// What one variate of a law is on a stream.
typedef struct hw_layout {
  hw_type type;
  uint64_t values;
  uint64_t positions;
} hw_layout;

const char* hw_version(void);

// The message of this thread's latest error, which names the field and its range. It lasts until
// the thread's next error.
const char* hw_last_error(void);

// The server's reason for that error, such as "ledger_full", or "" where the code says enough.
// These are the names of ErrorReason in errors.proto. It lasts as long as the message.
const char* hw_last_reason(void);

// Each distinct warning of a client goes to the handler, in the thread that made the call. Without
// one, or after NULL, it goes to standard error.
typedef void (*hw_warning_handler)(const char* warning, void* context);
void hw_on_warning(hw_warning_handler handler, void* context);

// Lets this thread's calls be interrupted, until it is set to NULL. A call asks the check about
// every 100 us while it computes, and every 2 s or sooner while it waits for a server. Any answer
// but 0 ends it with HW_CANCELLED. The check must return, and must not use that call's handles.
typedef int (*hw_stop_check)(void* context);
void hw_on_stop_check(hw_stop_check check, void* context);

// For each `char**` that a function sets.
void hw_text_free(char* text);

// Clients.

// `server` is HOST:PORT, unix:PATH, or NULL for HEADWATER_SERVER. The settings are compute
// ("server" or "local"), token, token_file, tls ("0" or "1"), tls_ca, tls_cert and tls_key, which
// default to their HEADWATER_ variables, and connect_timeout, retry_timeout and reply_timeout in
// seconds. HW_UNIMPLEMENTED in the library without gRPC.
hw_code hw_connect(const char* server, const hw_setting* settings, size_t setting_count,
                   hw_client** client);

// With no server: nothing tests the values. `exports` are paths of files from `headwater export`.
// The setting implicit_seeds ("0" or "1") says whether other seeds take the defaults, which
// otherwise they do only when there are no exports.
hw_code hw_connect_local(const char* const* exports, size_t export_count,
                         const hw_setting* settings, size_t setting_count, hw_client** client);

void hw_client_free(hw_client* client);

// Seeds.

// Idempotent. The settings are engine, seed, state, like, spacing, on_failure and description, as
// for `headwater seed create`.
hw_code hw_create_seed(const hw_client* client, const char* id, const hw_setting* settings,
                       size_t setting_count);

// An export file's content, from the client's ledger or into it.
hw_code hw_export(const hw_client* client, const char* id, char** json);
hw_code hw_import(const hw_client* client, const char* json);

// Streams.

// `name` is "SEED_ID/NAME".
hw_code hw_checkout(const hw_client* client, const char* name, hw_stream** stream);
// The settings are description, which the first checkout keeps, and fingerprint, with which a
// stream of another definition is HW_FAILED_PRECONDITION.
hw_code hw_checkout_with(const hw_client* client, const char* name, const hw_setting* settings,
                         size_t setting_count, hw_stream** stream);
void hw_stream_free(hw_stream* stream);

// These last as long as the stream.
const char* hw_stream_name(const hw_stream* stream);
const char* hw_stream_fingerprint(const hw_stream* stream);

// The contract's StreamDescriptor as JSON.
hw_code hw_describe(const hw_stream* stream, char** json);

// A substream that no other worker's key has. The same key gets the same one again.
hw_code hw_claim(const hw_stream* stream, const char* worker, uint64_t* substream);

// The contract's StreamHealth as JSON. It needs a server.
hw_code hw_health(const hw_stream* stream, char** json);

hw_code hw_layout_of(const hw_stream* stream, const char* spec, hw_layout* layout);

// The same where columns give some of the parameters. `shape` takes a variate's extents, row-major,
// and then zeros.
hw_code hw_shape_of(const hw_stream* stream, const char* spec, const hw_draw_options* options,
                    hw_layout* layout, uint64_t shape[4]);

// Fills `out` with `count` values at an address. Vectors and paths lie one after another.
hw_code hw_draw(const hw_stream* stream, const char* spec, uint64_t substream, uint64_t position,
                const hw_draw_options* options, hw_type type, void* out, size_t count);

// The same at the server's cursor, with no columns. `position`, unless NULL, tells where that was.
hw_code hw_draw_next(const hw_stream* stream, const char* spec, uint64_t substream,
                     const hw_draw_options* options, hw_type type, void* out, size_t count,
                     uint64_t* position);

// Where an ordinary draw has the values of each of the `count` keys.
hw_code hw_address_of(const hw_stream* stream, const hw_key_part* key, size_t part_count,
                      uint64_t substream, uint64_t* substreams, uint64_t* positions, size_t count);

// Readers, which move on with each draw and so use no uniform twice.

hw_code hw_reader_open(const hw_stream* stream, uint64_t substream, uint64_t position,
                       hw_reader** reader);

// A reader for keys of 1 to 4 parts, which it copies. A read gives each key the same number of
// variates, key after key. It cannot skip or be saved.
hw_code hw_at(const hw_stream* stream, const hw_key_part* key, size_t part_count,
              uint64_t substream, hw_reader** reader);

void hw_reader_free(hw_reader* reader);

hw_code hw_read(hw_reader* reader, const char* spec, const hw_draw_options* options, hw_type type,
                void* out, size_t count);

// Moves on as if this many variates had been read.
hw_code hw_reader_skip(hw_reader* reader, const char* spec, uint64_t variates);

// Goes to a position, which for keys is within each slot. Going back gives the same uniforms again.
hw_code hw_reader_seek(hw_reader* reader, uint64_t position);

// HW_OUT_OF_RANGE once all 2^64 positions have been read.
hw_code hw_reader_position(const hw_reader* reader, uint64_t* position);

// One line of text, which every client of this or a later release goes on from.
hw_code hw_reader_save(const hw_reader* reader, char** saved);
hw_code hw_reader_restore(const hw_client* client, const char* saved, hw_reader** reader);

// The values that a draw gives for these uniforms, and at 0 and 1 the ends of the support. `type`
// is HW_FLOAT64, or HW_INT64 for counts.
hw_code hw_quantile(const char* spec, const double* uniforms, hw_type type, void* out,
                    size_t count);

#ifdef __cplusplus
}
#endif

#endif
