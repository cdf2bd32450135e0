// Pieces that the pages share. Links are relative, so that a proxy may serve them below a path.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "core/plots/html.h"
#include "core/streams/seed.h"
#include "google/protobuf/timestamp.pb.h"
#include "headwater/v1/health.pb.h"

namespace headwater::server {

using plots::Classed;
using plots::Element;
using plots::Grouped;
using plots::Html;

inline constexpr uint32_t kRowsAPage = 50;
// Of a list that has a page of its own.
inline constexpr uint32_t kRowsInBrief = 5;

// Parameters with an empty value are left out.
using Query = std::vector<std::pair<const char*, std::string>>;
Html Link(const Html& text, const char* page, const Query& query = {}, const char* anchor = "");
Html SeedLink(const std::string& id);
Html StreamLink(const std::string& name);

// Links to the first page unless this `is_first`, and to the next unless `next` has no value.
Html Pager(const char* page, Query query, bool is_first, const Query& next,
           const char* anchor = "");

// Whether `c` can be part of "SEED_ID/NAME".
bool IsNameCharacter(char c);
// For a parameter that goes to the ledger: a name, the start of one, or nothing.
absl::Status CheckStartOfName(const char* parameter, const std::string& text);

Html Heading(const Html& text, const char* anchor);
Html Remark(const Html& text);
// Nothing if there is no `text`, which is as for WithCode.
Html NextStep(absl::string_view text);
// The section, or in its place the reason why it is missing.
Html OrReason(const absl::StatusOr<Html>& section);

Html StatusBadge(const v1::StreamHealth& health);
Html GradeBadge(const core::Seed& seed);

// What stands between backticks becomes code.
Html WithCode(absl::string_view text);
// The start of a long text, such as a spec with its data.
std::string Abridged(const std::string& text);
// "1 stream", "2,000 streams".
std::string Counted(uint64_t count, const char* thing);
// "12.5%"
std::string Share(uint64_t part, uint64_t whole);
// "substream 0, position 4096"
std::string Place(uint64_t substream, uint64_t position);
Html Moment(const google::protobuf::Timestamp& time);

}  // namespace headwater::server
