#include <headwater/headwater.h>
#include <headwater/local.h>

#include <cstdio>
#include <vector>

int main() {
#ifdef IN_PROCESS
  const auto client = headwater::ConnectLocal();
#else
  const auto client = headwater::Client::Connect();
#endif
  const auto stream = client.value().Checkout("outside/x");
  std::vector<double> values(3);
  const absl::Status status = stream.value().Fill(headwater::Normal(1, 2), values);
  for (const double value : values) std::printf("%.17g\n", value);
  return status.ok() ? 0 : 1;
}
