#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <fstream>

#include "server/access/access_policy.h"
#include "server/access/connected_socket.h"
#include "server/access/endpoint.h"
#include "server/access/listening_sockets.h"
#include "server/ledger/postgres_url.h"
#include "tests/unit/ledger/stores.h"

namespace headwater::server {
namespace {

absl::StatusOr<std::unique_ptr<AccessPolicy>> PolicyOf(const std::string& text) {
  const TemporaryFolder folder;
  std::ofstream(folder.path() + "/tokens") << text;
  return AccessPolicy::Load(folder.path() + "/tokens");
}

TEST(Tokens, GiveAPermissionWithinAPrefix) {
  const auto policy =
      Must(PolicyOf("# team\r\nwriter-0123456789\twrite lab- # Ada\r\n\n"
                    "admin-0123456789 admin *"));
  const Grant writer = Must(policy->Authenticate("bearer writer-0123456789"));
  EXPECT_TRUE(writer.Check(Permission::kRead, "lab-1/x").ok());
  EXPECT_TRUE(writer.Check(Permission::kWrite, "lab-1").ok());
  EXPECT_REFUSED(writer.Check(Permission::kAdmin, "lab-1"), kPermissionDenied, "needs admin");
  EXPECT_REFUSED(writer.Check(Permission::kRead, "lab/lab-"), kPermissionDenied, "'lab-'");
  EXPECT_EQ(Must(policy->Authenticate("Bearer admin-0123456789")).prefix, "");
  for (const char* header : {"", "Bearer ", "admin-0123456789", "Bearer admin-012345678"}) {
    EXPECT_REFUSED(policy->Authenticate(header), kUnauthenticated, "token:");
  }
}

TEST(Tokens, ABadFileIsRefusedWithoutBeingQuoted) {
  for (const char* text :
       {"", "# SECRET", "SECRET read", "SECRET-0123456789", "read SECRET-0123456789",
        "SECRET-0123456789 root", "SECRET-0123456789 read a b", "SECRET-0123456789 read SECRET*",
        "SECRET-0123456789 read\nSECRET-0123456789 admin"}) {
    const absl::Status status = PolicyOf(text).status();
    EXPECT_REFUSED(status, kInvalidArgument, "--tokens:");
    EXPECT_THAT(status.ToString(), testing::Not(testing::HasSubstr("SECRET")));
  }
}

TEST(Endpoint, IsAHostAndAPort) {
  for (const char* text : {"localhost:0", "10.0.0.1:65535", "[::1]:80"}) {
    EXPECT_EQ(Endpoint::Parse("--listen", text)->ToString(), text);
  }
  for (const char* text : {"", ":1", "host", "host:", "host:-1", "host:65536", "::1:80", "[]:1",
                           "[host]:1", "unix:/a:1", "ipv4:127.0.0.1:1,0.0.0.0:1"}) {
    EXPECT_REFUSED(Endpoint::Parse("--listen", text), kInvalidArgument, "--listen: must be HOST");
  }
}

TEST(Endpoint, AListMayHoldSockets) {
  const auto list = Endpoint::ParseList("--listen", "[::1]:80, unix:///run/a:1,unix:50051");
  ASSERT_EQ(list->size(), 3U);
  EXPECT_EQ(list->at(0).host, "::1");
  EXPECT_EQ(list->at(1).path, "/run/a:1");
  EXPECT_TRUE(CheckExposure("--listen", list->at(1), false, false, false).ok());
  EXPECT_EQ(list->at(2).host, "unix");
  EXPECT_FALSE(CheckExposure("--listen", list->at(2), false, false, false).ok());
  for (const char* text : {"", "unix:", "unix:/a,", "/a"}) {
    EXPECT_REFUSED(Endpoint::ParseList("--listen", text), kInvalidArgument, "or unix:PATH");
  }
}

TEST(ConnectedSocket, AClientOnThisHostIsNotPaced) {
  const auto listening = ListeningSockets::Open("--listen", {"127.0.0.1"});
  const int door = listening->sockets().front().descriptor;
  sockaddr_in address{};
  socklen_t size = sizeof address;
  ASSERT_EQ(getsockname(door, reinterpret_cast<sockaddr*>(&address), &size), 0);
  const int client = socket(AF_INET, SOCK_STREAM, 0);
  ASSERT_EQ(connect(client, reinterpret_cast<sockaddr*>(&address), size), 0);
  pollfd waiting{door, POLLIN, 0};
  ASSERT_EQ(poll(&waiting, 1, 10'000), 1);
  const int accepted = accept(door, nullptr, nullptr);
  TuneConnectedSocket(accepted);
  std::array<char, 16> algorithm{};
  size = algorithm.size();
  getsockopt(accepted, IPPROTO_TCP, TCP_CONGESTION, algorithm.data(), &size);
  EXPECT_STREQ(algorithm.data(), "reno");
  close(accepted);
  close(client);
}

TEST(Exposure, OnlyLoopbackIsOpenByDefault) {
  for (const char* host : {"127.0.0.1", "127.9.9.9", "localhost", "::1"}) {
    EXPECT_TRUE(CheckExposure("--listen", {host}, false, false, false).ok()) << host;
  }
  for (const char* host :
       {"0.0.0.0", "::", "192.0.2.1", "127.0.0.1.example", "localhost.example"}) {
    const Endpoint open{host};
    EXPECT_REFUSED(CheckExposure("--listen", open, true, false, false), kFailedPrecondition,
                   "--insecure");
    EXPECT_REFUSED(CheckExposure("--listen", open, false, true, false), kFailedPrecondition, "TLS");
    EXPECT_TRUE(CheckExposure("--listen", open, true, true, false).ok());
    EXPECT_TRUE(CheckExposure("--listen", open, false, false, true).ok());
  }
}

TEST(StoreUrl, NoFormShowsItsPassword) {
  for (const char* store :
       {"postgresql://u:SECRET@h/d", "postgres://u@h/d?password=SECRET", "postgresql://u:SECRET",
        "postgresql://u:a@SECRET@h/d", "postgresql://u:1/SECRET@h/d", "postgresql://u:SECRET%zz@h",
        "postgresql://u:%53ECRET@h:1/d", "postgresql://h?password=a@SECRET", "mysql://u:SECRET@h",
        "postgresql://h/d&password=SECRET", "postgresql://h/d?user=u;password=SECRET",
        "postgresql://u:SECRET@[::1/d", "POSTGRESQL://u:SECRET@h", "postgresql:/u:SECRET@h",
        "host=h password = SECRET", "u:SECRET@h/d", "postgresql://h?sslpassword=SECRET"}) {
    EXPECT_TRUE(sql::LooksLikeUrl(store)) << store;
    const absl::StatusOr<sql::PostgresUrl> url = sql::PostgresUrl::Parse(store);
    const std::string shown =
        url.ok() ? url->location() + url->Scrubbed("bad SECRET") : url.status().ToString();
    EXPECT_THAT(shown, testing::Not(testing::HasSubstr("ECRET"))) << store;
  }
  EXPECT_FALSE(sql::LooksLikeUrl("/home/ada@lab/postgres.db"));
}

}  // namespace
}  // namespace headwater::server
