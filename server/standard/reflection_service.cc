#include "server/standard/reflection_service.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/descriptor.pb.h>

#include <algorithm>
#include <vector>

#include "server/standard/reflection.pb.h"

namespace headwater::server {
namespace {

using google::protobuf::FileDescriptor;
using grpc::reflection::v1::ServerReflectionRequest;
using grpc::reflection::v1::ServerReflectionResponse;

void AnswerWithError(absl::StatusCode code, const char* message, ServerReflectionResponse& answer) {
  answer.mutable_error_response()->set_error_code(static_cast<int>(code));
  answer.mutable_error_response()->set_error_message(message);
}

// The file comes first, and then all that it imports.
void AnswerWithFile(const FileDescriptor* file, ServerReflectionResponse& answer) {
  if (file == nullptr) return AnswerWithError(absl::StatusCode::kNotFound, "no such file", answer);
  std::vector<const FileDescriptor*> files = {file};
  for (size_t next = 0; next < files.size(); ++next) {
    google::protobuf::FileDescriptorProto described;
    files[next]->CopyTo(&described);
    answer.mutable_file_descriptor_response()->add_file_descriptor_proto(
        described.SerializeAsString());
    for (int i = 0; i < files[next]->dependency_count(); ++i) {
      const FileDescriptor* const imported = files[next]->dependency(i);
      if (std::ranges::count(files, imported) == 0) files.push_back(imported);
    }
  }
}

ServerReflectionResponse Reflect(const ServerReflectionRequest& question, const Methods& methods) {
  const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
  ServerReflectionResponse answer;
  answer.set_valid_host(question.host());
  *answer.mutable_original_request() = question;
  switch (question.message_request_case()) {
    case ServerReflectionRequest::kListServices:
      for (const std::string& name : methods.services()) {
        answer.mutable_list_services_response()->add_service()->set_name(name);
      }
      break;
    case ServerReflectionRequest::kFileByFilename:
      AnswerWithFile(pool.FindFileByName(question.file_by_filename()), answer);
      break;
    case ServerReflectionRequest::kFileContainingSymbol:
      AnswerWithFile(pool.FindFileContainingSymbol(question.file_containing_symbol()), answer);
      break;
    // No message of the contract has extensions.
    case ServerReflectionRequest::kFileContainingExtension:
      AnswerWithFile(nullptr, answer);
      break;
    case ServerReflectionRequest::kAllExtensionNumbersOfType:
      if (const std::string& type = question.all_extension_numbers_of_type();
          pool.FindMessageTypeByName(type) != nullptr) {
        answer.mutable_all_extension_numbers_response()->set_base_type_name(type);
      } else {
        AnswerWithError(absl::StatusCode::kNotFound, "no such type", answer);
      }
      break;
    default:
      AnswerWithError(absl::StatusCode::kUnimplemented, "no such question", answer);
  }
  return answer;
}

}  // namespace

class ReflectionService::Conversation final : public Responder {
 public:
  explicit Conversation(const ReflectionService& service) : methods_(service.methods_) {}

  absl::StatusOr<Step> Next(Exchange& exchange) override {
    if (exchange.requests_ended()) return Step{};
    HW_RETURN_IF_ERROR(exchange.Receive(question_));
    return Step{Encode(Reflect(question_, methods_)), Step::Then::kRead};
  }

 private:
  const Methods& methods_;
  ServerReflectionRequest question_;
};

ReflectionService::ReflectionService(Methods& methods) : methods_(methods) {
  for (const char* version : {"v1", "v1alpha"}) {
    Methods::Of add(methods, *this, absl::StrCat("grpc.reflection.", version, ".ServerReflection"));
    add.Stepwise<Conversation>("ServerReflectionInfo", {.standard = true});
  }
}

}  // namespace headwater::server
