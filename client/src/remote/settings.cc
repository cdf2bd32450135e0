#include "client/src/remote/settings.h"

#include <sys/un.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/src/remote/address.h"

namespace headwater::internal {
namespace {

void DefaultFromEnvironment(std::string& field, const char* variable) {
  const char* value = std::getenv(variable);
  if (field.empty() && value != nullptr) field = value;
}

absl::Status CompleteToken(ClientOptions& options) {
  if (options.token.empty() && options.token_file.empty()) {
    DefaultFromEnvironment(options.token, "HEADWATER_TOKEN");
    DefaultFromEnvironment(options.token_file, "HEADWATER_TOKEN_FILE");
  }
  if (options.token.empty()) {
    absl::StatusOr<std::string> content = ReadSetting("token_file", options.token_file);
    if (!content.ok()) return content.status();
    options.token = *std::move(content);
  }
  absl::StripAsciiWhitespace(&options.token);
  if (std::ranges::all_of(options.token, absl::ascii_isgraph)) return absl::OkStatus();
  return absl::InvalidArgumentError("token: must be one word of printable ASCII");
}

absl::Status CompleteCompute(ClientOptions& options) {
  if (options.compute != Compute::kDefault) return absl::OkStatus();
  std::string where;
  DefaultFromEnvironment(where, "HEADWATER_COMPUTE");
  options.compute = where == "local" ? Compute::kLocal : Compute::kServer;
  if (where.empty() || where == "local" || where == "server") return absl::OkStatus();
  return absl::InvalidArgumentError("HEADWATER_COMPUTE: must be server or local; got '" + where +
                                    "'");
}

bool IsHostAndPort(absl::string_view address) {
  if (absl::StartsWith(address, "http://") || absl::StartsWith(address, "https://")) return false;
  const size_t colon = address.rfind(':');
  int port = 0;
  return colon != absl::string_view::npos && colon != 0 &&
         absl::SimpleAtoi(address.substr(colon + 1), &port) && port >= 1 && port <= 65535;
}

absl::StatusOr<std::string> SocketAddress(const std::string& path) {
  constexpr size_t kLongest = sizeof(sockaddr_un::sun_path) - 1;
  std::error_code error;
  const std::string whole = std::filesystem::absolute(path, error);
  if (!error && whole.size() <= kLongest && !absl::StrContains(whole, ',')) return "unix:" + whole;
  return absl::InvalidArgumentError(absl::StrCat("server: a socket's absolute path may have ",
                                                 kLongest, " bytes at most, and no comma; got '",
                                                 error ? path : whole, "'"));
}

}  // namespace

absl::StatusOr<std::vector<std::string>> SplitAddresses(const std::string& server) {
  std::vector<std::string> addresses = absl::StrSplit(server, ',');
  for (std::string& address : addresses) {
    absl::StripAsciiWhitespace(&address);
    if (const absl::string_view path = SocketPathOf(address); !path.empty()) {
      absl::StatusOr<std::string> socket = SocketAddress(std::string(path));
      if (!socket.ok()) return socket.status();
      address = *std::move(socket);
    } else if (!IsHostAndPort(address)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "server: must be HOST:PORT with a port from 1 to 65535, or unix:PATH, or several with ",
          "commas between; got '", address, "'"));
    }
  }
  return addresses;
}

absl::StatusOr<std::string> ReadSetting(absl::string_view field, const std::string& path) {
  if (path.empty()) return "";
  std::string content(size_t{1} << 20, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(content.data(), static_cast<std::streamsize>(content.size()));
  if (!file.eof() || file.gcount() == 0) {
    return absl::InvalidArgumentError(
        absl::StrCat(field, ": must name a readable file of 1 byte to 1 MiB; got '", path, "'"));
  }
  content.resize(file.gcount());
  return content;
}

}  // namespace headwater::internal

namespace headwater {

absl::Status CompleteOptions(ClientOptions& options) {
  using internal::DefaultFromEnvironment;
  DefaultFromEnvironment(options.server, "HEADWATER_SERVER");
  if (options.server.empty()) options.server = "127.0.0.1:50051";
  DefaultFromEnvironment(options.tls_ca, "HEADWATER_TLS_CA");
  DefaultFromEnvironment(options.tls_cert, "HEADWATER_TLS_CERT");
  DefaultFromEnvironment(options.tls_key, "HEADWATER_TLS_KEY");
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return absl::InvalidArgumentError("tls_cert: must be given together with tls_key");
  }
  std::string tls;
  DefaultFromEnvironment(tls, "HEADWATER_TLS");
  const bool tls_asked = tls == "1" || absl::EqualsIgnoreCase(tls, "true");
  if (!tls_asked && !tls.empty() && tls != "0" && !absl::EqualsIgnoreCase(tls, "false")) {
    return absl::InvalidArgumentError("HEADWATER_TLS: must be 0 or 1; got '" + tls + "'");
  }
  options.tls |= tls_asked || !options.tls_ca.empty() || !options.tls_key.empty();
  if (std::min(options.connect_timeout, options.reply_timeout) <= absl::ZeroDuration()) {
    return absl::InvalidArgumentError("connect_timeout, reply_timeout: must be above 0");
  }
  if (absl::Status status = internal::CompleteCompute(options); !status.ok()) return status;
  return internal::CompleteToken(options);
}

}  // namespace headwater
