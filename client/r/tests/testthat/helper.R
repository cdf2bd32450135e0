# Tests that need a server run where HEADWATER_TEST_SERVER names one that they may write to.
test_server <- Sys.getenv("HEADWATER_TEST_SERVER")
skip_without_server <- function() skip_if(test_server == "", "no server")

clients <- list(local = hw_connect_local())
if (test_server != "") {
  clients$served <- hw_connect(test_server, compute = "server")
  clients$audited <- hw_connect(test_server, compute = "local")
}
for (client in clients) hw_create_seed(client, "r-tests")
streams <- lapply(clients, hw_checkout, "r-tests/x")
stream <- streams$local

fresh <- function(substream = 0, ...) hw_reader(stream, substream, ...)

stream_of <- function(engine, ..., name = "0") {
  client <- hw_connect_local()
  suppressWarnings(hw_checkout(hw_create_seed(client, "other", engine, ...), paste0("other/", name)))
}

expect_refusal <- function(code, pattern, kind = "invalid_argument") {
  expect_error(code, pattern, fixed = TRUE, class = paste0("headwater_", kind))
}

with_reader <- function(rng, code) {
  before <- hw_use(rng)
  on.exit(hw_use(before))
  code
}
