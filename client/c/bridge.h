// What the functions of headwater.h share.
#pragma once

#include <map>
#include <span>
#include <string>
#include <variant>

#include "absl/functional/function_ref.h"
#include "core/base/status.h"
#include "headwater.h"
#include "headwater/headwater.h"

struct hw_client {
  headwater::Client client;
};

struct hw_stream {
  headwater::Client client;
  headwater::Stream stream;
};

struct hw_reader {
  std::variant<headwater::Reader, headwater::KeyedReader> reader;
};

namespace headwater::c {

struct Pointer {
  absl::string_view name;
  const void* value;
  size_t items = 1;  // It may be null if it points to none.
};

// Refuses a null pointer, and else runs `body`. An error or an exception becomes hw_last_error().
hw_code Guarded(std::initializer_list<Pointer> needed,
                absl::FunctionRef<absl::Status()> body) noexcept;

// Sets a result to NULL, as it must be after an error, and returns its place.
template <typename T>
T** Cleared(T** result) {
  if (result != nullptr) *result = nullptr;
  return result;
}

// For hw_text_free.
char* NewText(absl::string_view text);

void Warn(const std::string& warning);

// Puts each setting's value in the string of its name.
absl::Status ReadSettings(std::span<const hw_setting> settings,
                          const std::map<absl::string_view, std::string*>& known);
absl::StatusOr<bool> ReadFlag(absl::string_view name, absl::string_view value);

// The spec, with the one row of each of `lists` for its parameter.
absl::StatusOr<v1::Distribution> LawOf(const char* spec, Columns lists);

// The one thing that differs between the two libraries.
absl::StatusOr<Client> ConnectToServer(ClientOptions options);

}  // namespace headwater::c
