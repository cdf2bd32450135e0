#include <headwater/headwater.h>

#include <cstdio>
#include <vector>

int main() {
  const auto client = headwater::Client::Connect();
  const auto stream = client.value().Checkout("outside/x");
  std::vector<double> values(3);
  const absl::Status status = stream.value().Fill(headwater::Normal(1, 2), values);
  for (const double value : values) std::printf("%.17g\n", value);
  return status.ok() ? 0 : 1;
}
