#include <headwater/headwater.h>
#include <headwater/local.h>

#include <fstream>
#include <iostream>
#include <vector>

namespace {

template <typename T>
bool Write(const char* name, const absl::Status& drawn, const std::vector<T>& values) {
  if (!drawn.ok()) std::cerr << drawn << "\n";
  const auto bytes = static_cast<std::streamsize>(values.size() * sizeof(T));
  return drawn.ok() &&
         std::ofstream(name).write(reinterpret_cast<const char*>(values.data()), bytes);
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<double> means, sds;
  std::vector<int> ids;
  for (int i = 0; i < 200'000; ++i) {
    means.push_back(i / 8.0);
    sds.push_back(1 + i % 7);
    ids.push_back(i - 5);
  }
  const auto client =
      argc > 1 ? headwater::ConnectLocal({.exports = {argv[1]}}) : headwater::Client::Connect();
  const headwater::Stream stream = client.value().Checkout("same/x").value();
  headwater::Reader reader = stream.Read(stream.Claim("worker-1").value());
  headwater::KeyedReader keyed = stream.At({ids, "births"}, 3);

  const headwater::FillOptions two{.threads = 2};
  const auto normal = headwater::Normal(0, 1);
  std::vector<double> reals(ids.size());
  std::vector<int64_t> counts(ids.size());
  const bool written =
      Write("fixed", reader.Fill(headwater::Gamma(2.5), reals, two), reals) &&
      Write("columns", reader.FillEach(normal, {{"mean", means}, {"sd", sds}}, reals, two),
            reals) &&
      Write("keys", keyed.FillEach(headwater::Poisson(1), {{"mean", means}}, counts, two), counts);
  return written ? 0 : 1;
}
