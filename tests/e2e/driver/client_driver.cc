// The C++ half of either_client.py. It answers each line "ACTION COUNT" with "warning TEXT" for
// each warning, and then "ok DIGEST" or "error CODE REASON MESSAGE".
#include <headwater/headwater.h>

#include <bit>
#include <iostream>
#include <numeric>
#include <optional>

namespace hw = headwater;

namespace {

uint64_t Digest(const std::vector<double>& values) {
  uint64_t digest = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    digest += std::bit_cast<uint64_t>(values[i]) * (2 * i + 1);
  }
  return digest;
}

class Driver {
 public:
  Driver(hw::Client client, std::string name)
      : client_(std::move(client)), name_(std::move(name)) {}

  absl::StatusOr<uint64_t> Do(const std::string& action, size_t count) {
    if (!stream_) {
      const absl::StatusOr<hw::Stream> stream = client_.Checkout(name_);
      if (!stream.ok()) return stream.status();
      stream_ = *stream;
      reader_ = stream->Read();
    }
    if (action == "checkout") return 0;
    if (action == "claim") return stream_->Claim("worker");
    if (action == "advance") return stream_->AdvanceCursor(count);
    std::vector<double> values(count);
    if (absl::Status status = Fill(action, count, values); !status.ok()) return status;
    return Digest(values);
  }

 private:
  absl::Status Fill(const std::string& action, size_t count, std::vector<double>& values) {
    if (action == "draw") return stream_->Fill(hw::Normal(), values, {.first_variate = 3});
    if (action == "read") return reader_->Fill(hw::Normal(), values);
    if (action == "next") return stream_->FillNext(hw::Normal(), values).status();
    if (action == "spec") {
      values.resize(1);
      return stream_->Fill(hw::Spec("normal" + std::string(count, ' ')), values);
    }
    std::vector<int64_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    const std::vector<double> starts(numbers.begin(), numbers.end());
    if (action == "columns") return stream_->FillEach(hw::Normal(), {{"mean", starts}}, values);
    values.resize(100 * count);
    const hw::v1::Distribution path = hw::Spec("brownian(steps=100)");
    if (action == "paths") return stream_->FillEach(path, {{"start", starts}}, values);
    if (action == "keyed_paths") {
      return stream_->At({numbers}, 0).FillEach(path, {{"start", starts}}, values);
    }
    return absl::InvalidArgumentError("unknown action " + action);
  }

  hw::Client client_;
  std::string name_;
  std::optional<hw::Stream> stream_;
  std::optional<hw::Reader> reader_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) {
    std::cerr << "usage: client_driver SERVER STREAM COMPUTE CONNECT RETRY REPLY\n";
    return 2;
  }
  const auto seconds = [argv](int index) { return absl::Seconds(std::atof(argv[index])); };
  const absl::StatusOr<hw::Client> client = hw::Client::Connect(
      {.server = argv[1],
       .connect_timeout = seconds(4),
       .retry_timeout = seconds(5),
       .reply_timeout = seconds(6),
       .on_warning = [](const std::string& text) { std::cout << "warning " << text << std::endl; },
       .compute = std::string(argv[3]) == "local" ? hw::Compute::kLocal : hw::Compute::kServer});
  std::optional<Driver> driver;
  if (client.ok()) driver.emplace(*client, argv[2]);
  std::string action;
  for (size_t count = 0; std::cin >> action >> count;) {
    const absl::StatusOr<uint64_t> result = driver ? driver->Do(action, count) : client.status();
    if (result.ok()) {
      std::cout << "ok " << *result << std::endl;
    } else {
      std::cout << "error " << absl::StatusCodeToString(result.status().code()) << " "
                << hw::v1::ErrorReason_Name(hw::ErrorReasonOf(result.status())) << " "
                << result.status().message() << std::endl;
    }
  }
}
