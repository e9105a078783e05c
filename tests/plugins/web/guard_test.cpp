#include "guard.hpp"

#include <gtest/gtest.h>

#include <optional>
#include <string>

#include "fake_engine.hpp"
#include "router.hpp"

namespace tactus::web {
namespace {

Status status_of(const Guard& guard, const RequestHead& head) {
  try {
    route(head, guard, FakeEngine().robots());
    return Status::ok;
  } catch (const Refusal& refusal) {
    return refusal.status();
  }
}

Status visit(const std::string& host, const std::optional<std::string>& origin = {},
             const std::string& local_address = "127.0.0.1") {
  return status_of({"", {"Robot.local", "[2001:db8::7]"}},
                   {"GET", "/api/robots", host, origin, "", local_address});
}

Status with_token(const std::string& target, const std::string& authorization = "") {
  return status_of({"a+b&c", {}}, {"GET", target, "localhost", {}, authorization});
}

TEST(Guard, AcceptsTheServersOwnNamesOnAnyPort) {
  for (const char* host : {"localhost", "LOCALHOST:8080", "127.0.0.1:1", "127.8.9.10", "[::1]",
                           "[::1]:8080", "robot.LOCAL:8080", "[2001:db8::7]:80"}) {
    EXPECT_EQ(visit(host), Status::ok) << host;
  }
}

TEST(Guard, RefusesOtherHosts) {
  for (const char* host : {"", ":80", "example.test", "localhost.example.test", "192.0.2.1",
                           "127.0.0.1.example.test", "localhost:80@example.test", "[::2]", "1"}) {
    EXPECT_EQ(visit(host), Status::forbidden) << host;
  }
}

TEST(Guard, AcceptsTheAddressThatTheClientConnectedTo) {
  EXPECT_EQ(visit("192.0.2.1:8080", {}, "192.0.2.1"), Status::ok);
  EXPECT_EQ(visit("192.0.2.1:8080", {}, "::ffff:192.0.2.1"), Status::ok);
  EXPECT_EQ(visit("192.0.2.2:8080", {}, "192.0.2.1"), Status::forbidden);
}

TEST(Guard, OriginMustMatchHostAndPort) {
  EXPECT_EQ(visit("localhost:8080", "http://localhost:8080"), Status::ok);
  EXPECT_EQ(visit("robot.local", "https://robot.local"), Status::ok);
  for (const char* origin : {"", "null", "http://localhost:8081", "http://localhost",
                             "http://localhost:8080.example.test"}) {
    EXPECT_EQ(visit("localhost:8080", origin), Status::forbidden) << origin;
  }
}

TEST(Guard, OnlyTheWholeTokenWillDo) {
  EXPECT_EQ(with_token("/api/robots", "Bearer a+b&c"), Status::ok);
  EXPECT_EQ(with_token("/api/robots", "bearer a+b&c"), Status::ok);
  for (const char* wrong : {"", "Bearer ", "Bearer a+b&", "Bearer a+b&ca+b&c", "Basic a+b&c"}) {
    EXPECT_EQ(with_token("/api/robots", wrong), Status::unauthorized) << wrong;
  }
}

TEST(Guard, OnlyTheStreamTakesTheTokenInItsUrl) {
  EXPECT_EQ(with_token("/api/stream?rate_hz=1&token=a%2Bb%26c"), Status::ok);
  EXPECT_EQ(with_token("/api/robots?token=a%2Bb%26c"), Status::unauthorized);
}

TEST(Guard, WithoutTheTokenOnlyThePageAndHealthAreTold) {
  for (const char* target : {"/", "/main.js", "/healthz"}) {
    EXPECT_EQ(with_token(target), Status::ok) << target;
  }
  for (const char* target : {"/metrics", "/api", "/api/stream", "/api/robots/nobody"}) {
    EXPECT_EQ(with_token(target), Status::unauthorized) << target;
  }
}

}  // namespace
}  // namespace tactus::web
