#include "server/access/endpoint.h"

#include <arpa/inet.h>

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::server {
namespace {

// The clients read an address in the same way. In unix:50051, "unix" is a host.
absl::StatusOr<Endpoint> ParseHostOrSocket(absl::string_view flag, absl::string_view text) {
  absl::string_view path = text;
  if (!absl::ConsumePrefix(&path, "unix:") ||
      path.find_first_not_of("0123456789") == absl::string_view::npos) {
    absl::StatusOr<Endpoint> endpoint = Endpoint::Parse(flag, text);
    if (endpoint.ok()) return endpoint;
    return core::Invalid(flag, "must be HOST:PORT with a port from 0 to 65535, or unix:PATH, or ",
                         "several with commas between; got ", core::Quoted(text));
  }
  while (absl::StartsWith(path, "//")) path.remove_prefix(1);
  std::error_code error;
  const std::string whole = std::filesystem::absolute(std::string(path), error);
  if (error || absl::StrContains(whole, ',')) {
    return core::Invalid(flag, "a socket needs an absolute path with no comma; got ",
                         core::Quoted(error ? path : whole));
  }
  return Endpoint{.path = whole};
}

}  // namespace

absl::StatusOr<Endpoint> Endpoint::Parse(absl::string_view flag, absl::string_view text) {
  const size_t colon = text.rfind(':');
  absl::string_view host = text.substr(0, colon);
  const bool bracketed = absl::StartsWith(host, "[") && absl::EndsWith(host, "]");
  if (bracketed) host = host.substr(1, host.size() - 2);
  uint32_t port = 0;
  if (colon == absl::string_view::npos || host.empty() ||
      bracketed != absl::StrContains(host, ':') ||
      !absl::SimpleAtoi(text.substr(colon + 1), &port) || port > 65535) {
    return core::Invalid(flag, "must be HOST:PORT with a port from 0 to 65535; got ",
                         core::Quoted(text));
  }
  return Endpoint{std::string(host), static_cast<int>(port)};
}

absl::StatusOr<std::vector<Endpoint>> Endpoint::ParseList(absl::string_view flag,
                                                          absl::string_view text) {
  std::vector<Endpoint> endpoints;
  for (const absl::string_view each : absl::StrSplit(text, ',')) {
    HW_ASSIGN_OR_RETURN(endpoints.emplace_back(),
                        ParseHostOrSocket(flag, absl::StripAsciiWhitespace(each)));
  }
  return endpoints;
}

std::string Endpoint::ToString() const {
  if (!path.empty()) return "unix:" + path;
  return absl::StrContains(host, ':') ? absl::StrCat("[", host, "]:", port)
                                      : absl::StrCat(host, ":", port);
}

bool Endpoint::IsLoopback() const {
  if (!path.empty()) return true;
  if (in6_addr six = {}; inet_pton(AF_INET6, host.c_str(), &six) == 1) {
    return IN6_IS_ADDR_LOOPBACK(&six);
  }
  if (in_addr four = {}; inet_pton(AF_INET, host.c_str(), &four) == 1) {
    return ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET;
  }
  return absl::EqualsIgnoreCase(host, "localhost");
}

absl::Status CheckExposure(absl::string_view flag, const Endpoint& endpoint, bool tls,
                           bool authenticated, bool insecure) {
  if (insecure || (tls && authenticated) || endpoint.IsLoopback()) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      flag, ": ", core::Quoted(endpoint.ToString()), " reaches beyond loopback, which needs ",
      tls ? "" : "TLS (--tls-cert and --tls-key)", tls || authenticated ? "" : " and ",
      authenticated ? "" : "authentication (--tokens or --tls-client-ca)",
      "; to serve without, pass --insecure"));
}

}  // namespace headwater::server
