#include "client/src/remote/address.h"

#include <arpa/inet.h>

#include <array>
#include <cstdlib>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace headwater::internal {
namespace {

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// Without a "dns://NAME_SERVER/" in front.
std::string HostAndPort(absl::string_view address) {
  return absl::AsciiStrToLower(address.substr(address.rfind('/') + 1));
}

std::string Unbracketed(absl::string_view host) {
  return std::string(absl::StripSuffix(absl::StripPrefix(host, "["), "]"));
}

std::string HostOf(absl::string_view address) {
  const std::string both = HostAndPort(address);
  return Unbracketed(both.substr(0, both.rfind(':')));
}

// An IP address as a string of 0 and 1; empty for a name.
std::string BitsOf(const std::string& host) {
  const bool is_v6 = absl::StrContains(host, ':');
  std::array<unsigned char, 16> bytes = {};
  if (inet_pton(is_v6 ? AF_INET6 : AF_INET, host.c_str(), bytes.data()) != 1) return "";
  std::string bits(is_v6 ? 128 : 32, '0');
  for (size_t bit = 0; bit < bits.size(); ++bit) {
    if ((bytes[bit / 8] << bit % 8 & 0x80) != 0) bits[bit] = '1';
  }
  return bits;
}

// `network` is an IP address, with or without a "/LENGTH".
bool IsInNetwork(const std::string& host, absl::string_view network) {
  const std::pair<absl::string_view, absl::string_view> parts = absl::StrSplit(network, '/');
  const std::string ours = BitsOf(host);
  const std::string theirs = BitsOf(Unbracketed(parts.first));
  size_t length = theirs.size();
  if (!parts.second.empty() && !absl::SimpleAtoi(parts.second, &length)) return false;
  return !ours.empty() && ours.size() == theirs.size() && length <= ours.size() &&
         absl::StartsWith(ours, theirs.substr(0, length));
}

bool IsExempt(absl::string_view address) {
  if (!SocketPathOf(address).empty()) return true;
  std::string listed = Variable("no_grpc_proxy");
  if (listed.empty()) listed = absl::StrCat(Variable("no_proxy"), ",", Variable("NO_PROXY"));
  const std::string entries = absl::AsciiStrToLower(listed) + ",localhost,127.0.0.0/8,::1";
  const std::string host = HostOf(address);
  for (const absl::string_view entry :
       absl::StrSplit(entries, absl::ByAnyChar(", "), absl::SkipEmpty())) {
    const std::string domain =
        absl::StrCat(".", absl::StripPrefix(absl::StripPrefix(entry, "*"), "."));
    if (entry == "*" || IsInNetwork(host, entry) ||
        absl::EndsWith(absl::StrCat(".", host), domain) ||
        absl::EndsWith(absl::StrCat(".", HostAndPort(address)), domain)) {
      return true;
    }
  }
  return false;
}

}  // namespace

absl::string_view SocketPathOf(absl::string_view address) {
  if (!absl::ConsumePrefix(&address, "unix:")) return "";
  while (absl::StartsWith(address, "//")) address.remove_prefix(1);
  return address.find_first_not_of("0123456789") == absl::string_view::npos ? "" : address;
}

std::string TargetOf(absl::string_view address) {
  const absl::string_view path = SocketPathOf(address);
  if (path.empty())
    return absl::StrCat(absl::StartsWith(address, "unix:") ? "dns:///" : "", address);
  std::string target = "unix:";
  for (const char each : path) {
    if (absl::ascii_isalnum(each) || absl::StrContains("/._-", each)) {
      target += each;
    } else {
      absl::StrAppend(&target, "%", absl::Hex(each, absl::kZeroPad2));
    }
  }
  return target;
}

bool MayBeSeveral(absl::string_view address) {
  const std::string host = HostOf(address);
  return SocketPathOf(address).empty() && host != "localhost" && BitsOf(host).empty();
}

std::string ProxyVariableFor(absl::string_view address) {
  // gRPC takes the first that is set, even to nothing, and would go on to http_proxy.
  for (const char* name : {"grpc_proxy", "https_proxy"}) {
    if (std::getenv(name) != nullptr)
      return Variable(name).empty() || IsExempt(address) ? "" : name;
  }
  return "";
}

std::string ProxyHint(absl::string_view address) {
  if (const std::string name = ProxyVariableFor(address); !name.empty()) {
    return absl::StrCat(". Calls go through the proxy in ", name, ", unless NO_PROXY has the host");
  }
  if (Variable("http_proxy").empty() || IsExempt(address)) return "";
  return ". Calls do not use http_proxy: set grpc_proxy if they need it";
}

}  // namespace headwater::internal
