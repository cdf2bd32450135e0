#pragma once

#include <memory>

#include "client/src/remote/connection.h"

namespace headwater::internal {

// A draw over gRPC. When a call breaks, it asks again from the last position that it received.
std::unique_ptr<PendingDraw> StartRemoteDraw(Connection& connection, DescriptorPtr stream,
                                             v1::DrawRequest request, DrawMode mode);

}  // namespace headwater::internal
