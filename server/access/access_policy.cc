#include "server/access/access_policy.h"

#include <openssl/crypto.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/streams/seed.h"
#include "server/access/secret_file.h"

namespace headwater::server {
namespace {

constexpr std::array<absl::string_view, 3> kPermissionNames = {"read", "write", "admin"};
constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 512;

absl::string_view NameOf(Permission permission) {
  return kPermissionNames.at(static_cast<size_t>(permission));
}

// The characters of RFC 6750, section 2.1.
bool IsTokenCharacter(char c) { return absl::ascii_isalnum(c) || absl::StrContains("-._~+/=", c); }

}  // namespace

absl::Status Grant::Check(Permission needed, absl::string_view target) const {
  if (!absl::StartsWith(target.substr(0, target.find('/')), prefix)) {
    return absl::PermissionDeniedError(
        absl::StrCat("token: covers only seeds whose IDs start with '", prefix, "'"));
  }
  if (permission < needed) {
    return absl::PermissionDeniedError(absl::StrCat(
        "token: has ", NameOf(permission), " permission, and this needs ", NameOf(needed)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<AccessPolicy>> AccessPolicy::Load(const std::string& token_file) {
  auto policy = std::make_unique<AccessPolicy>();
  if (token_file.empty()) return policy;
  HW_ASSIGN_OR_RETURN(const std::string text, ReadSecretFile("--tokens", token_file));
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    if (const absl::Status added = policy->AddLine(line.substr(0, line.find('#'))); !added.ok()) {
      return core::Invalid("--tokens", "line ", number, ": ", added.message());
    }
  }
  if (policy->entries_.empty()) {
    return core::Invalid("--tokens", "the file has no line of TOKEN read|write|admin [PREFIX]");
  }
  return policy;
}

// No refusal quotes the line: with its words in the wrong order, any of them may be the token.
absl::Status AccessPolicy::AddLine(absl::string_view line) {
  const std::vector<absl::string_view> words =
      absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
  if (words.empty()) return absl::OkStatus();
  const auto permission = std::ranges::find(kPermissionNames, words.size() > 1 ? words[1] : "");
  if (words.size() > 3 || permission == kPermissionNames.end()) {
    return absl::InvalidArgumentError("must be TOKEN read|write|admin [SEED_ID_PREFIX]");
  }
  const absl::string_view token = words[0];
  if (token.size() < kShortestToken || token.size() > kLongestToken ||
      !std::ranges::all_of(token, IsTokenCharacter)) {
    return core::Invalid("token", "must be ", kShortestToken, " to ", kLongestToken,
                         " characters of A-Z a-z 0-9 - . _ ~ + / =, as from openssl rand -hex 32");
  }
  const absl::string_view prefix = words.size() == 3 && words[2] != "*" ? words[2] : "";
  if (!prefix.empty() && !core::CheckName("prefix", prefix).ok()) {
    return core::Invalid("prefix",
                         "must be the start of a seed ID, with no wildcard, or * for all");
  }
  const core::Sha256Digest digest = core::Sha256(token);
  if (std::ranges::find(entries_, digest, &Entry::digest) != entries_.end()) {
    return core::Invalid("token", "is on an earlier line too");
  }
  entries_.push_back(
      {digest,
       {static_cast<Permission>(permission - kPermissionNames.begin()), std::string(prefix)}});
  return absl::OkStatus();
}

absl::StatusOr<Grant> AccessPolicy::Authenticate(absl::string_view authorization) const {
  if (entries_.empty()) return Grant{};
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) {
    return absl::UnauthenticatedError(
        "token: this server needs a bearer token; give --token-file or set HEADWATER_TOKEN");
  }
  // Digests have one length, and each is compared in full, so timing tells nothing of a token.
  const core::Sha256Digest digest =
      core::Sha256(absl::StripAsciiWhitespace(authorization.substr(kScheme.size())));
  const Entry* match = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0) match = &entry;
  }
  if (match == nullptr) return absl::UnauthenticatedError("token: is not known to this server");
  return match->grant;
}

}  // namespace headwater::server
