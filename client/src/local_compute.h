// How the thin client finds drawing in process, in a program that links headwater::local.
#pragma once

#include <memory>

#include "client/src/transport.h"
#include "headwater/client_options.h"

// Replaces a server's transport with one that makes the values itself. Null if it is not linked.
// `auditor` is another way to the same server, whose calls soon give up.
extern "C" [[gnu::weak]] void headwater_compute_locally(
    const headwater::ClientOptions& options,
    std::shared_ptr<headwater::internal::Transport> auditor,
    std::shared_ptr<headwater::internal::Transport>& transport);
