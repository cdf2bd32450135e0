#include "server/rpc/methods.h"

#include <grpcpp/support/slice.h>

#include "absl/strings/str_cat.h"

namespace headwater::server {

grpc::ByteBuffer Encode(const google::protobuf::Message& message) {
  const grpc::Slice bytes(message.SerializeAsString());
  return {&bytes, 1};
}

const Method* Methods::Find(absl::string_view path) const {
  const auto found = by_path_.find(path);
  return found == by_path_.end() ? nullptr : &found->second;
}

void Methods::Add(const std::string& service, Method method) {
  if (services_.empty() || services_.back() != service) services_.push_back(service);
  std::string path = absl::StrCat("/", service, "/", method.name);
  by_path_.insert({std::move(path), std::move(method)});
}

}  // namespace headwater::server
