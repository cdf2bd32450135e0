#include "server/service/monitor_service.h"

#include "absl/strings/match.h"
#include "core/base/status.h"
#include "proto/mapping/names.h"
#include "server/scheduler/checkpoints.h"

namespace headwater::server {
namespace {

constexpr uint32_t kDefaultHealthPage = 100;
constexpr uint32_t kLargestHealthPage = 1000;
constexpr size_t kHealthPageBytes = size_t{2} << 20;  // Half of what a default client accepts.

}  // namespace

MonitorService::MonitorService(Methods& methods, Ledger& ledger, Registry& registry,
                               Monitor& monitor, UsageBook& usage)
    : ledger_(ledger), registry_(registry), monitor_(monitor), usage_(usage) {
  Methods::Of add(methods, *this, "headwater.v1.MonitorService");
  add.Unary("GetHealth", &MonitorService::GetHealth);
  add.Unary("ListHealth", &MonitorService::ListHealth);
  add.Unary("LiftBlock", &MonitorService::LiftBlock);
  add.Unary("Audit", &MonitorService::Audit);
}

absl::StatusOr<v1::GetHealthResponse> MonitorService::GetHealth(
    const Caller& caller, const v1::GetHealthRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                      FindFor(caller.grant, Permission::kRead, request.stream()));
  AboutToWait();
  absl::StatusOr<v1::StreamUse> use = usage_.Get(stream->name);
  v1::GetHealthResponse response;
  *response.mutable_health() = monitor_.Health(*stream, /*with_history=*/true);
  if (use.ok()) *response.mutable_health()->mutable_use() = *std::move(use);
  return response;
}

absl::StatusOr<v1::LiftBlockResponse> MonitorService::LiftBlock(
    const Caller& caller, const v1::LiftBlockRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                      FindFor(caller.grant, Permission::kAdmin, request.stream()));
  AboutToWait();
  v1::LiftBlockResponse response;
  HW_ASSIGN_OR_RETURN(*response.mutable_health(), monitor_.LiftBlock(*stream));
  return response;
}

absl::StatusOr<v1::AuditResponse> MonitorService::Audit(const Caller& caller,
                                                        const v1::AuditRequest& request) {
  std::vector<StreamPtr> found;
  const auto find = [&](const v1::StreamReport& report) {
    const absl::Status allowed = caller.grant.Check(Permission::kRead, report.stream());
    absl::StatusOr<StreamPtr> stream =
        allowed.ok() ? registry_.Find(report.stream(), report.fingerprint()) : allowed;
    found.push_back(stream.value_or(nullptr));
    // The monitor counts the report once it has found every stream.
    if (std::ssize(found) == request.streams_size()) ForbidRestart();
    return stream;
  };
  HW_ASSIGN_OR_RETURN(v1::AuditResponse reply, monitor_.Audit(request, caller.peer, find));
  for (int i = 0; i < request.streams_size(); ++i) {
    if (found[i] != nullptr) usage_.Add(*found[i], request.streams(i));
  }
  return reply;
}

absl::StatusOr<StreamPtr> MonitorService::FindFor(const Grant& grant, Permission needed,
                                                  absl::string_view name) {
  HW_RETURN_IF_ERROR(mapping::StreamName::Parse(name).status());
  HW_RETURN_IF_ERROR(grant.Check(needed, name));
  return registry_.Find(name, {}, grant.prefix);
}

absl::StatusOr<v1::ListHealthResponse> MonitorService::ListHealth(
    const Caller& caller, const v1::ListHealthRequest& request) {
  const Grant& grant = caller.grant;
  if (request.page_size() > kLargestHealthPage) {
    return core::Invalid("page_size", "must be from 0 to ", kLargestHealthPage, "; got ",
                         request.page_size());
  }
  const size_t size = request.page_size() == 0 ? kDefaultHealthPage : request.page_size();
  std::string prefix = grant.prefix;
  if (const std::string& id = request.seed_id(); !id.empty()) {
    HW_RETURN_IF_ERROR(core::CheckName("seed_id", id));
    HW_RETURN_IF_ERROR(grant.Check(Permission::kRead, id));
    HW_ASSIGN_OR_RETURN(const std::vector<v1::Seed> seeds, ledger_.Seeds(id, "", 1));
    if (seeds.empty() || seeds.front().id() != id) {
      return absl::NotFoundError(absl::StrCat("seed_id: there is no seed '", id, "'"));
    }
    prefix = id + "/";
  }
  // A token is the name of the last stream on its page.
  const std::string& token = request.page_token();
  if (!token.empty() &&
      (!mapping::StreamName::Parse(token).ok() || !absl::StartsWith(token, prefix))) {
    return core::Invalid("page_token", "must be empty, or come from the reply before");
  }

  HW_ASSIGN_OR_RETURN(const std::vector<std::string> names,
                      ledger_.StreamNames(prefix, token, size + 1));
  v1::ListHealthResponse page;
  size_t bytes = 0;
  for (size_t i = 0; i < names.size(); ++i) {
    if (i == size || bytes > kHealthPageBytes) {
      page.set_next_page_token(names[i - 1]);
      break;
    }
    HW_ASSIGN_OR_RETURN(const StreamPtr stream, registry_.Find(names[i]));
    v1::StreamHealth& health = *page.add_streams();
    health = monitor_.Health(*stream, /*with_history=*/false);
    bytes += health.ByteSizeLong();
  }
  return page;
}

}  // namespace headwater::server
