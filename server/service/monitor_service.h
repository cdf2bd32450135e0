#pragma once

#include "headwater/v1/monitor_service.grpc.pb.h"
#include "server/ledger/ledger.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"
#include "server/service/gate.h"

namespace headwater::server {

class MonitorService final : public v1::MonitorService::Service {
 public:
  MonitorService(Gate& gate, Ledger& ledger, Registry& registry, Monitor& monitor)
      : gate_(gate), ledger_(ledger), registry_(registry), monitor_(monitor) {}

  grpc::Status GetHealth(grpc::ServerContext* context, const v1::GetHealthRequest* request,
                         v1::GetHealthResponse* reply) override;
  grpc::Status ListHealth(grpc::ServerContext* context, const v1::ListHealthRequest* request,
                          v1::ListHealthResponse* reply) override;
  grpc::Status LiftBlock(grpc::ServerContext* context, const v1::LiftBlockRequest* request,
                         v1::LiftBlockResponse* reply) override;
  grpc::Status Audit(grpc::ServerContext* context, const v1::AuditRequest* request,
                     v1::AuditResponse* reply) override;

 private:
  absl::StatusOr<StreamPtr> FindFor(const Grant& grant, Permission needed, absl::string_view name);
  absl::StatusOr<v1::ListHealthResponse> List(const Grant& grant,
                                              const v1::ListHealthRequest& request);

  Gate& gate_;
  Ledger& ledger_;
  Registry& registry_;
  Monitor& monitor_;
};

}  // namespace headwater::server
