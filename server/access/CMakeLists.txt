find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)

headwater_library(headwater_access SOURCES *.cc LINKS headwater_core gRPC::grpc++ OpenSSL::SSL)
