#include "core/drawing/request.h"

#include "core/base/sha256.h"
#include "core/base/status.h"

namespace headwater::core {

LawSource LawSource::OfLists(absl::string_view spec, std::vector<NamedList> lists,
                             bool worth_keeping) {
  std::string key;
  std::vector<Argument> arguments;
  for (NamedList& list : lists) {
    // A copy cannot change between its digest and its use.
    const RealList reals = worth_keeping
                               ? RealList(std::vector(list.items.begin(), list.items.end()))
                               : RealList::Borrowing(list.items);
    if (worth_keeping) {
      const std::span<const double> items = reals.items();
      const Sha256Digest digest =
          Sha256({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
      absl::StrAppend(&key, "list/", list.parameter, "/",
                      std::string(digest.begin(), digest.end()));
    }
    arguments.push_back({std::move(list.parameter), reals});
  }
  if (worth_keeping) key += OfText(spec).key;
  return {std::move(key), [spec, arguments = std::move(arguments)]() -> absl::StatusOr<Spec> {
            HW_ASSIGN_OR_RETURN(Spec whole, ParseSpec("distribution", spec));
            whole.arguments.insert(whole.arguments.end(), arguments.begin(), arguments.end());
            HW_RETURN_IF_ERROR(CheckSpecSize("distribution", whole, kMaxHeldNumbers));
            return whole;
          }};
}

}  // namespace headwater::core
