// Calls all of headwater.h on the seed "tour", and prints a named line for each result.
//
//   tour server | local       with values served, or computed here
//   tour EXPORT               with no server
#include <headwater.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void must(hw_code code) {
  if (code == HW_OK) return;
  fprintf(stderr, "error %d: %s\n", code, hw_last_error());
  exit(1);
}

static void print_reals(const char* name, const double* values, size_t count) {
  printf("%s:", name);
  for (size_t i = 0; i < count; ++i) printf(" %.17g", values[i]);
  printf("\n");
}

static void print_refusal(const char* name, hw_code code) {
  printf("%s: %d %s\n", name, code, hw_last_error());
}

static void print_warning(const char* warning, void* name) {
  printf("%s: %s\n", (const char*)name, warning);
}

static void draw_and_read(const hw_client* client, const hw_stream* stream) {
  double values[4];
  const hw_draw_options mirrored = {.first_variate = 2, .antithetic = 1};
  must(hw_draw(stream, "normal(sd=2)", 3, 5, &mirrored, HW_FLOAT64, values, 3));
  print_reals("draw", values, 3);

  hw_reader* reader = NULL;
  char* saved = NULL;
  uint64_t position = 0;
  must(hw_reader_open(stream, 1, 0, &reader));
  must(hw_read(reader, "dirichlet(alpha=[1,2])", NULL, HW_FLOAT64, values, 4));
  must(hw_reader_skip(reader, "uniform", 6));
  print_refusal("bad law", hw_read(reader, "normal(sd=-1)", NULL, HW_FLOAT64, values, 1));
  print_refusal("no room", hw_read(reader, "normal", NULL, HW_FLOAT64, NULL, 1));
  print_refusal("negative", hw_read(reader, "normal", NULL, HW_FLOAT64, values, (size_t)-1));
  must(hw_reader_save(reader, &saved));
  hw_reader_free(reader);
  must(hw_reader_restore(client, saved, &reader));
  must(hw_reader_position(reader, &position));
  must(hw_read(reader, "exponential", NULL, HW_FLOAT64, values, 2));
  printf("position: %" PRIu64 "\n", position);
  print_reals("restored", values, 2);
  hw_reader_free(reader);
  hw_text_free(saved);

  hw_layout layout;
  must(hw_layout_of(stream, "multinomial(n=5,p=[1,2,3])", &layout));
  printf("layout: %d %" PRIu64 " %" PRIu64 "\n", layout.type, layout.values, layout.positions);
}

static void draw_by_keys(const hw_stream* stream) {
  const int64_t ids[] = {17, -4, 900};
  const char* const event[] = {"births"};
  const hw_key_part key[] = {{HW_INT64, ids, 3}, {HW_TEXT, event, 1}};
  double means[] = {0.5, 20, 3000};
  const hw_column column = {.parameter = "mean", .type = HW_FLOAT64, .values = means, .rows = 3};
  const hw_draw_options each = {.columns = &column, .column_count = 1};
  int64_t counts[3];
  double values[3];
  hw_reader* keyed = NULL;
  must(hw_draw(stream, "normal", 0, 0, &each, HW_FLOAT64, values, 3));
  print_reals("columns", values, 3);
  must(hw_at(stream, key, 2, 6, &keyed));
  must(hw_read(keyed, "poisson", &each, HW_INT64, counts, 3));
  printf("keys: %" PRId64 " %" PRId64 " %" PRId64 "\n", counts[0], counts[1], counts[2]);
  means[2] = -1;
  print_refusal("bad row", hw_read(keyed, "poisson", &each, HW_INT64, counts, 3));
  hw_reader_free(keyed);

  uint64_t substreams[3];
  uint64_t positions[3];
  must(hw_address_of(stream, key, 2, 6, substreams, positions, 3));
  printf("address: %" PRIu64 " %" PRIu64 "\n", substreams[1], positions[1]);
}

static int stop_at_third(void* asked) { return ++*(int*)asked == 3; }

static void stop_and_seek(const hw_stream* stream) {
  const size_t many = 4000000;
  double* values = malloc(many * sizeof(double));
  hw_reader* reader = NULL;
  int asked = 0;
  must(hw_reader_open(stream, 1, 0, &reader));
  must(hw_reader_seek(reader, 9));
  must(hw_read(reader, "exponential", NULL, HW_FLOAT64, values, 1));
  hw_on_stop_check(stop_at_third, &asked);
  print_refusal("stopped", hw_read(reader, "exponential", NULL, HW_FLOAT64, values, many));
  hw_on_stop_check(NULL, NULL);
  must(hw_read(reader, "exponential", NULL, HW_FLOAT64, values, 2));
  print_reals("after the stop", values, 2);
  hw_reader_free(reader);
  free(values);
}

static void use_lists(const hw_stream* stream) {
  const double weights[] = {1, 2, 7, 0.5};
  hw_column column = {"weights", HW_FLOAT64, weights, HW_EVERY_ROW, 4};
  const hw_draw_options each = {.columns = &column, .column_count = 1};
  double picks[6];
  must(hw_draw(stream, "sample(n=4,k=3)", 0, 0, &each, HW_FLOAT64, picks, 6));
  print_reals("list", picks, 6);
  print_refusal("no list", hw_draw(stream, "normal", 0, 0, &each, HW_FLOAT64, picks, 6));

  hw_layout layout;
  uint64_t shape[4];
  column = (hw_column){"p", HW_FLOAT64, weights, 2, 2};
  must(hw_shape_of(stream, "multinomial(n=5)", &each, &layout, shape));
  printf("shape: %d %" PRIu64 " %" PRIu64 "\n", layout.type, shape[0], shape[1]);
}

static void move_a_seed(const hw_client* client) {
  const hw_setting weak[] = {{"engine", "randu"}, {"seed", "7"}};
  const hw_setting mistyped = {"engin", "randu"};
  char* json = NULL;
  hw_client* other = NULL;
  hw_stream* stream = NULL;
  must(hw_create_seed(client, "weak", weak, 2));
  print_refusal("mistyped", hw_create_seed(client, "weak", &mistyped, 1));
  print_refusal("redefined", hw_create_seed(client, "weak", weak, 1));
  must(hw_export(client, "weak", &json));
  must(hw_connect_local(NULL, 0, NULL, 0, &other));
  must(hw_import(other, json));
  must(hw_checkout(other, "weak/0", &stream));
  hw_stream* unequal = NULL;
  const hw_setting fingerprint = {"fingerprint", hw_stream_fingerprint(stream)};
  print_refusal("unequal", hw_checkout_with(other, "weak/1", &fingerprint, 1, &unequal));
  hw_client_free(other);
  hw_text_free(json);
  must(hw_describe(stream, &json));
  printf("described: %s\n", json);
  printf("moved: %s %s\n", hw_stream_name(stream), hw_stream_fingerprint(stream));
  hw_stream_free(stream);
  hw_text_free(json);
}

static void use_the_server(const hw_stream* stream) {
  char* json = NULL;
  double value = 0;
  uint64_t position = 0;
  const hw_code health = hw_health(stream, &json);
  const hw_code next = hw_draw_next(stream, "uniform", 9, NULL, HW_FLOAT64, &value, 1, &position);
  printf("server: %d %d %d\n", health, next, json != NULL && strstr(json, "tour/x") != NULL);
  hw_text_free(json);
}

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  hw_client* client = NULL;
  hw_stream* stream = NULL;
  const hw_setting compute = {"compute", argv[1]};
  const char* const export_file = argv[1];
  hw_on_warning(print_warning, "warning");
  if (strcmp(argv[1], "server") == 0 || strcmp(argv[1], "local") == 0) {
    must(hw_connect(NULL, &compute, 1, &client));
  } else {
    must(hw_connect_local(&export_file, 1, NULL, 0, &client));
  }
  must(hw_checkout(client, "tour/x", &stream));

  uint64_t substream = 0;
  double quantiles[] = {0, 0.975};
  must(hw_claim(stream, "task-1", &substream));
  must(hw_quantile("normal", quantiles, HW_FLOAT64, quantiles, 2));
  printf("version: %s\nclaim: %" PRIu64 "\n", hw_version(), substream);
  print_reals("quantiles", quantiles, 2);
  draw_and_read(client, stream);
  draw_by_keys(stream);
  stop_and_seek(stream);
  use_lists(stream);
  move_a_seed(client);
  use_the_server(stream);
  hw_stream_free(stream);
  print_refusal("no client", hw_checkout(NULL, "tour/x", &stream));
  hw_client_free(client);
  return stream == NULL ? 0 : 1;
}
