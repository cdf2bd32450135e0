// The whole C++ client.
//
//   auto client = headwater::Client::Connect();
//   auto stream = client->Checkout("pricing-2027/paths");
//   std::vector<double> shocks(1000);
//   absl::Status status = stream->Fill(headwater::Normal(0, 1), shocks);
#pragma once

#include "headwater/bit_generator.h"    // IWYU pragma: export
#include "headwater/buffered_reader.h"  // IWYU pragma: export
#include "headwater/client.h"           // IWYU pragma: export
#include "headwater/distributions.h"    // IWYU pragma: export
#include "headwater/errors.h"
#include "headwater/keyed_reader.h"  // IWYU pragma: export
#include "headwater/reader.h"        // IWYU pragma: export
#include "headwater/stream.h"        // IWYU pragma: export
