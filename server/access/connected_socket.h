#pragma once

namespace headwater::server {

// Sets an accepted socket up for quick small replies and for large ones. No failure matters.
void TuneConnectedSocket(int descriptor);

}  // namespace headwater::server
