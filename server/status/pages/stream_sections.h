// The sections of a stream's page.
#pragma once

#include "headwater/v1/health.pb.h"
#include "headwater/v1/usage.pb.h"
#include "server/registry/stream.h"
#include "server/status/pages/pages.h"

namespace headwater::server {

plots::Html UseSection(const Stream& stream, const absl::StatusOr<v1::StreamUse>& use);
// Of what the query's `law`, `coordinate` and `against` choose.
plots::Html PlotSection(const PageContext& context, const Stream& stream,
                        const v1::StreamHealth& health, const v1::StreamUse& use);
plots::Html EvidenceSection(const v1::StreamHealth& health);
plots::Html TestSection(const v1::StreamHealth& health);
// The first claims and cursors of `parent`, which may be a seed too.
plots::Html GrantSection(const PageContext& context, const std::string& parent);

}  // namespace headwater::server
