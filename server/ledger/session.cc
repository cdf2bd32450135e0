#include "server/ledger/session.h"

#include <iterator>

namespace headwater::server::sql {

absl::StatusOr<Rows> Session::RunInBlocks(absl::string_view before, const Rows& rows,
                                          absl::string_view after) {
  Rows results;
  size_t next = 0;
  // Few sizes, so that few statements are ever prepared.
  for (const size_t size : {100, 10, 1}) {
    if (rows.size() - next < size) continue;
    const std::string statement = absl::StrCat(
        before, " VALUES ",
        Placeholders(static_cast<int>(size), static_cast<int>(rows.front().size())), after);
    while (rows.size() - next >= size) {
      Row values;
      values.reserve(size * rows.front().size());
      for (const size_t end = next + size; next < end; ++next) {
        values.insert(values.end(), rows[next].begin(), rows[next].end());
      }
      HW_ASSIGN_OR_RETURN(Rows more, Run(statement, values));
      std::move(more.begin(), more.end(), std::back_inserter(results));
    }
  }
  return results;
}

}  // namespace headwater::server::sql
