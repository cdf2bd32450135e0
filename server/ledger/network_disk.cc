#include "server/ledger/network_disk.h"

#include <sys/vfs.h>

#include <array>
#include <cstdint>
#include <utility>

namespace headwater::server::sql {

absl::string_view NetworkFileSystemOf(const std::string& path) {
  // The numbers that statfs(2) gives. FUSE carries sshfs, GlusterFS and object stores.
  constexpr std::array<std::pair<uint32_t, absl::string_view>, 14> kNames = {{
      {0x6969, "NFS"},
      {0x517B, "SMB"},
      {0xFF534D42, "SMB"},
      {0xFE534D42, "SMB"},
      {0x00C36400, "CephFS"},
      {0x5346414F, "AFS"},
      {0x6B414653, "AFS"},
      {0x01021997, "9P"},
      {0x0BD00BD0, "Lustre"},
      {0x47504653, "GPFS"},
      {0x19830326, "BeeGFS"},
      {0x7461636F, "OCFS2"},
      {0x01161970, "GFS2"},
      {0x65735546, "FUSE"},
  }};
  struct statfs found = {};
  if (statfs(path.c_str(), &found) != 0) return {};
  for (const auto& [type, name] : kNames) {
    if (static_cast<uint32_t>(found.f_type) == type) return name;
  }
  return {};
}

}  // namespace headwater::server::sql
