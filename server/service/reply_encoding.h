#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/slice.h>

#include "headwater/v1/stream_service.pb.h"

namespace headwater::server {

// The wire form of a DrawResponse with these values. Unless `plain`, they are not copied: `data`
// is written by hand, as the last field.
grpc::ByteBuffer EncodeReply(v1::DrawResponse header, const grpc::Slice& values, bool plain);

}  // namespace headwater::server
