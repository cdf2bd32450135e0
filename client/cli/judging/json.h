// JSON in which counts are numbers and keys keep their order, unlike a message's.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace headwater::cli {

using Json = nlohmann::ordered_json;

// Ends with a line break. An indent of -1 gives a single line.
inline std::string JsonText(const Json& json, int indent = 2) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace headwater::cli
