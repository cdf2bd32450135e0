// gRPC 1.51 serves grpc.health.v1 without telling reflection its schema, so that grpcurl can list
// the service and cannot call it. This adds the schema, as generated code would.
#include <google/protobuf/descriptor.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/text_format.h>

#include <string>

namespace headwater::server {
namespace {

constexpr char kHealthSchema[] = R"(
  name: "grpc/health/v1/health.proto" package: "grpc.health.v1" syntax: "proto3"
  message_type {
    name: "HealthCheckRequest"
    field { name: "service" number: 1 label: LABEL_OPTIONAL type: TYPE_STRING }
  }
  message_type {
    name: "HealthCheckResponse"
    field {
      name: "status" number: 1 label: LABEL_OPTIONAL type: TYPE_ENUM
      type_name: ".grpc.health.v1.HealthCheckResponse.ServingStatus"
    }
    enum_type {
      name: "ServingStatus"
      value { name: "UNKNOWN" number: 0 }
      value { name: "SERVING" number: 1 }
      value { name: "NOT_SERVING" number: 2 }
      value { name: "SERVICE_UNKNOWN" number: 3 }
    }
  }
  service {
    name: "Health"
    method {
      name: "Check" input_type: ".grpc.health.v1.HealthCheckRequest"
      output_type: ".grpc.health.v1.HealthCheckResponse"
    }
    method {
      name: "Watch" input_type: ".grpc.health.v1.HealthCheckRequest"
      output_type: ".grpc.health.v1.HealthCheckResponse" server_streaming: true
    }
  }
)";

// The pool keeps a pointer to these bytes, and must get them before any thread starts.
const std::string kEncodedHealthSchema = [] {
  google::protobuf::FileDescriptorProto file;
  google::protobuf::TextFormat::ParseFromString(kHealthSchema, &file);
  return file.SerializeAsString();
}();

[[maybe_unused]] const bool kHealthSchemaAdded = [] {
  google::protobuf::DescriptorPool::InternalAddGeneratedFile(
      kEncodedHealthSchema.data(), static_cast<int>(kEncodedHealthSchema.size()));
  return true;
}();

}  // namespace
}  // namespace headwater::server
