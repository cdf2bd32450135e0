// The catalogues of core as messages, for the listing call and the command line.
#pragma once

#include "headwater/v1/catalogue_service.pb.h"

namespace headwater::mapping {

google::protobuf::RepeatedPtrField<v1::EngineInfo> ListEngines();
google::protobuf::RepeatedPtrField<v1::DistributionInfo> ListDistributions();
google::protobuf::RepeatedPtrField<v1::TestInfo> ListTests();

}  // namespace headwater::mapping
