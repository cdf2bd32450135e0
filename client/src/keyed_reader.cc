#include "headwater/keyed_reader.h"

#include <bit>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/src/rows.h"

namespace headwater {
namespace {

std::string LawName(const v1::Distribution& distribution) {
  if (distribution.has_spec()) {
    const absl::string_view spec = distribution.spec();
    return std::string(absl::StripAsciiWhitespace(spec.substr(0, spec.find('('))));
  }
  const auto* law = v1::Distribution::descriptor()->FindFieldByNumber(distribution.law_case());
  return law == nullptr ? "uniform" : std::string(law->name());
}

uint64_t DigestOf(const Key& key) {
  uint64_t digest = key.size();
  const auto add = [&digest](const auto& items) {
    using Item = typename std::decay_t<decltype(items)>::value_type;
    for (const Item& item : items) {
      digest = (std::rotl(digest, 23) ^ std::hash<Item>()(item)) * 0x9E3779B97F4A7C15;
    }
  };
  for (const KeyPart& part : key) std::visit(add, part.items());
  return digest;
}

}  // namespace

KeyedReader Stream::At(Key key, uint64_t substream) const {
  return {*this, std::move(key), substream};
}

absl::StatusOr<std::vector<KeyAddress>> Stream::AddressOf(const Key& key,
                                                          uint64_t substream) const {
  const absl::StatusOr<size_t> keys = internal::CountKeys(key);
  if (!keys.ok()) return keys.status();
  const size_t in_call =
      std::max<size_t>(internal::kLargestUnaryBytes / (internal::BytesPerKey(key) + 16), 1);
  std::vector<KeyAddress> addresses;
  do {
    auto request = Addressed<v1::AddressOfRequest>();
    request.set_substream(substream);
    const size_t count = std::min(in_call, *keys - addresses.size());
    internal::AddKeys(key, addresses.size(), addresses.size() + count, *request.mutable_key());
    const absl::StatusOr<v1::AddressOfResponse> reply = transport_->AddressOf(descriptor_, request);
    if (!reply.ok()) return reply.status();
    if (std::cmp_not_equal(reply->substreams_size(), count) ||
        reply->positions_size() != reply->substreams_size()) {
      return absl::DataLossError("the server's reply is not for the keys that were asked for");
    }
    for (int i = 0; i < reply->positions_size(); ++i) {
      addresses.push_back({reply->substreams(i), reply->positions(i)});
    }
  } while (addresses.size() < *keys);
  return addresses;
}

absl::Status KeyedReader::FillEach(const v1::Distribution& distribution, Columns each, Output out,
                                   const FillOptions& options) {
  if (stream_.transport_ == nullptr)
    return absl::FailedPreconditionError("reader: it has been moved from");
  const absl::StatusOr<size_t> keys = internal::CountKeys(key_);
  if (!keys.ok()) return keys.status();
  const DrawOptions from{
      .substream = substream_, .position = position_, .antithetic = options.antithetic};
  const absl::StatusOr<absl::uint128> next = internal::FillRows(
      *stream_.transport_, stream_.descriptor_, stream_.RequestFor(distribution, out, from), each,
      {key_, *keys}, out, options.threads);
  if (!next.ok()) return next.status();
  if (out.size() != 0) WarnOfAnotherLaw(distribution);
  position_ = static_cast<uint64_t>(*next);
  return absl::OkStatus();
}

// Other parameters are another scenario, but another law is more likely a forgotten key part.
void KeyedReader::WarnOfAnotherLaw(const v1::Distribution& distribution) const {
  const std::string& stream = stream_.descriptor().stream();
  const std::string law = LawName(distribution);
  const std::string first = stream_.transport_->FirstLawAt(
      absl::StrCat(stream, "/", substream_, "/", position_, "/", DigestOf(key_)), law);
  if (first == law) return;
  stream_.transport_->Warn(absl::StrCat(
      "these keys of ", stream, " gave ", first, " before, and now give ", law, " from the same ",
      "uniforms; for independent values, go on with one keyed reader or add a part to the key"));
}

}  // namespace headwater
