#include <headwater.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 200000 };
static double means[N], sds[N], reals[N];
static int64_t ids[N], counts[N];

static void must(hw_code code) {
  if (code == HW_OK) return;
  fprintf(stderr, "%s\n", hw_last_error());
  exit(1);
}

static void write_file(const char* name, const void* values) {
  FILE* file = fopen(name, "wb");
  if (file == NULL || fwrite(values, 8, N, file) != N || fclose(file) != 0) exit(1);
}

int main(int argc, char** argv) {
  for (int i = 0; i < N; ++i) {
    means[i] = i / 8.0;
    sds[i] = 1 + i % 7;
    ids[i] = i - 5;
  }
  const char* const export_file = argv[1];
  const char* const event = "births";
  const hw_key_part key[] = {{HW_INT64, ids, N}, {HW_TEXT, &event, 1}};
  const hw_column columns[] = {{"mean", HW_FLOAT64, means, N, 1}, {"sd", HW_FLOAT64, sds, N, 1}};
  hw_client* client;
  hw_stream* stream;
  hw_reader *reader, *keyed;
  uint64_t substream;
  must(argc > 1 ? hw_connect_local(&export_file, 1, NULL, 0, &client)
                : hw_connect(NULL, NULL, 0, &client));
  must(hw_checkout(client, "same/x", &stream));
  must(hw_claim(stream, "worker-1", &substream));
  must(hw_reader_open(stream, substream, 0, &reader));
  must(hw_at(stream, key, 2, 3, &keyed));

  hw_draw_options options = {.columns = columns, .threads = 2};
  must(hw_read(reader, "gamma(shape=2.5)", &options, HW_FLOAT64, reals, N));
  write_file("fixed", reals);
  options.column_count = 2;
  must(hw_read(reader, "normal", &options, HW_FLOAT64, reals, N));
  write_file("columns", reals);
  options.column_count = 1;
  must(hw_read(keyed, "poisson", &options, HW_INT64, counts, N));
  write_file("keys", counts);

  hw_reader_free(reader);
  hw_reader_free(keyed);
  hw_stream_free(stream);
  hw_client_free(client);
  return 0;
}
