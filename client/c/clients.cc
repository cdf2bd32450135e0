// Clients, seeds and streams.
#include <google/protobuf/util/json_util.h>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/c/bridge.h"
#include "core/base/text.h"
#include "headwater/local.h"
#include "proto/mapping/export_file.h"

namespace headwater::c {
namespace {

absl::Status ReadSeconds(absl::string_view name, const std::string& text,
                         absl::Duration& duration) {
  double seconds = 0;
  if (text.empty()) return absl::OkStatus();
  if (!absl::SimpleAtod(text, &seconds) || !(seconds >= 0)) {
    return core::Invalid(name, "must be a number of seconds, at least 0; got ", core::Quoted(text));
  }
  duration = absl::Seconds(seconds);
  return absl::OkStatus();
}

absl::StatusOr<ClientOptions> ReadClientOptions(std::span<const hw_setting> settings) {
  ClientOptions options{.on_warning = Warn};
  std::string compute, tls = "0", connect, retry, reply;
  HW_RETURN_IF_ERROR(ReadSettings(settings, {{"compute", &compute},
                                             {"token", &options.token},
                                             {"token_file", &options.token_file},
                                             {"tls", &tls},
                                             {"tls_ca", &options.tls_ca},
                                             {"tls_cert", &options.tls_cert},
                                             {"tls_key", &options.tls_key},
                                             {"connect_timeout", &connect},
                                             {"retry_timeout", &retry},
                                             {"reply_timeout", &reply}}));
  HW_ASSIGN_OR_RETURN(options.tls, ReadFlag("tls", tls));
  HW_RETURN_IF_ERROR(ReadSeconds("connect_timeout", connect, options.connect_timeout));
  HW_RETURN_IF_ERROR(ReadSeconds("retry_timeout", retry, options.retry_timeout));
  HW_RETURN_IF_ERROR(ReadSeconds("reply_timeout", reply, options.reply_timeout));
  if (compute == "local" || compute == "server") {
    options.compute = compute == "local" ? Compute::kLocal : Compute::kServer;
  } else if (!compute.empty()) {
    return core::Invalid("compute", "must be server or local; got ", core::Quoted(compute));
  }
  return options;
}

absl::Status CreateSeed(const Client& client, const char* id,
                        std::span<const hw_setting> settings) {
  v1::SeedDefinition seed;
  SeedOptions options;
  std::string state, on_failure = "flag";
  HW_RETURN_IF_ERROR(ReadSettings(settings, {{"engine", seed.mutable_engine()},
                                             {"seed", seed.mutable_value()},
                                             {"state", &state},
                                             {"like", seed.mutable_like()},
                                             {"spacing", seed.mutable_spacing()},
                                             {"on_failure", &on_failure},
                                             {"description", &options.description}}));
  for (const absl::string_view text : absl::StrSplit(state, ',')) {
    uint64_t word = 0;
    if (state.empty()) break;
    if (!absl::SimpleAtoi(text, &word)) {
      return core::Invalid("state", "each word must be from 0 to 2^64-1; got ", core::Quoted(text));
    }
    seed.add_state(word);
  }
  if (on_failure != "flag" && on_failure != "block") {
    return core::Invalid("on_failure", "must be flag or block; got ", core::Quoted(on_failure));
  }
  if (on_failure == "block") options.on_failure = v1::FAILURE_POLICY_BLOCK;
  return client.CreateSeed(id, seed, options).status();
}

absl::Status WriteJson(const google::protobuf::Message& message, char** json) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string text;
  if (!google::protobuf::util::MessageToJsonString(message, &text, options).ok()) {
    return absl::InternalError("json: the reply has no JSON form");
  }
  *json = NewText(text);
  return absl::OkStatus();
}

}  // namespace
}  // namespace headwater::c

using headwater::c::Cleared;
using headwater::c::Guarded;
using headwater::c::NewText;

hw_code hw_connect(const char* server, const hw_setting* settings, size_t setting_count,
                   hw_client** client) {
  return Guarded({{"client", Cleared(client)}, {"settings", settings, setting_count}}, [&] {
    HW_ASSIGN_OR_RETURN(auto options, headwater::c::ReadClientOptions({settings, setting_count}));
    if (server != nullptr) options.server = server;
    HW_ASSIGN_OR_RETURN(auto made, headwater::c::ConnectToServer(std::move(options)));
    *client = new hw_client{std::move(made)};
    return absl::OkStatus();
  });
}

hw_code hw_connect_local(const char* const* exports, size_t export_count,
                         const hw_setting* settings, size_t setting_count, hw_client** client) {
  return Guarded({{"client", Cleared(client)},
                  {"exports", exports, export_count},
                  {"settings", settings, setting_count}},
                 [&] {
                   headwater::LocalOptions options{.on_warning = headwater::c::Warn};
                   for (const char* path : std::span(exports, export_count))
                     options.exports.emplace_back(path == nullptr ? "" : path);
                   std::string implicit = export_count == 0 ? "1" : "0";
                   HW_RETURN_IF_ERROR(headwater::c::ReadSettings({settings, setting_count},
                                                                 {{"implicit_seeds", &implicit}}));
                   HW_ASSIGN_OR_RETURN(options.implicit_seeds,
                                       headwater::c::ReadFlag("implicit_seeds", implicit));
                   HW_ASSIGN_OR_RETURN(auto made, headwater::ConnectLocal(options));
                   *client = new hw_client{std::move(made)};
                   return absl::OkStatus();
                 });
}

void hw_client_free(hw_client* client) { delete client; }

hw_code hw_create_seed(const hw_client* client, const char* id, const hw_setting* settings,
                       size_t setting_count) {
  return Guarded({{"client", client}, {"id", id}, {"settings", settings, setting_count}}, [&] {
    return headwater::c::CreateSeed(client->client, id, {settings, setting_count});
  });
}

hw_code hw_export(const hw_client* client, const char* id, char** json) {
  return Guarded({{"json", Cleared(json)}, {"client", client}, {"id", id}}, [&] {
    HW_ASSIGN_OR_RETURN(const auto whole, client->client.Export(id));
    HW_ASSIGN_OR_RETURN(const std::string text, headwater::mapping::WriteExport(whole));
    *json = NewText(text);
    return absl::OkStatus();
  });
}

hw_code hw_import(const hw_client* client, const char* json) {
  return Guarded({{"client", client}, {"json", json}}, [&] {
    HW_ASSIGN_OR_RETURN(const auto whole, headwater::mapping::ReadExport(json));
    return client->client.Import(whole).status();
  });
}

hw_code hw_checkout(const hw_client* client, const char* name, hw_stream** stream) {
  return hw_checkout_with(client, name, nullptr, 0, stream);
}

hw_code hw_checkout_with(const hw_client* client, const char* name, const hw_setting* settings,
                         size_t setting_count, hw_stream** stream) {
  const auto checkout = [&] {
    headwater::CheckoutOptions options;
    HW_RETURN_IF_ERROR(headwater::c::ReadSettings(
        {settings, setting_count},
        {{"description", &options.description}, {"fingerprint", &options.fingerprint}}));
    HW_ASSIGN_OR_RETURN(auto made, client->client.Checkout(name, options));
    *stream = new hw_stream{client->client, std::move(made)};
    return absl::OkStatus();
  };
  return Guarded({{"stream", Cleared(stream)},
                  {"client", client},
                  {"name", name},
                  {"settings", settings, setting_count}},
                 checkout);
}

void hw_stream_free(hw_stream* stream) { delete stream; }

const char* hw_stream_name(const hw_stream* stream) {
  return stream == nullptr ? nullptr : stream->stream.descriptor().stream().c_str();
}

const char* hw_stream_fingerprint(const hw_stream* stream) {
  return stream == nullptr ? nullptr : stream->stream.descriptor().fingerprint().c_str();
}

hw_code hw_describe(const hw_stream* stream, char** json) {
  return Guarded({{"json", Cleared(json)}, {"stream", stream}},
                 [&] { return headwater::c::WriteJson(stream->stream.descriptor(), json); });
}

hw_code hw_claim(const hw_stream* stream, const char* worker, uint64_t* substream) {
  return Guarded({{"stream", stream}, {"worker", worker}, {"substream", substream}}, [&] {
    HW_ASSIGN_OR_RETURN(*substream, stream->stream.Claim(worker));
    return absl::OkStatus();
  });
}

hw_code hw_health(const hw_stream* stream, char** json) {
  return Guarded({{"json", Cleared(json)}, {"stream", stream}}, [&] {
    HW_ASSIGN_OR_RETURN(const auto health, stream->client.Health(hw_stream_name(stream)));
    return headwater::c::WriteJson(health, json);
  });
}
