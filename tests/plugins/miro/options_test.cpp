#include "options.hpp"

#include <gtest/gtest.h>

namespace tactus::miro {
namespace {

TEST(MasterAddress, ReadsWhatRosUsersWrite) {
  EXPECT_EQ(MasterAddress::parse("http://localhost:11311/").uri(), "http://127.0.0.1:11311");
  EXPECT_EQ(MasterAddress::parse("http://lab-pc.local:65535").host, "lab-pc.local");
}

TEST(MasterAddress, RefusesTheRest) {
  for (const char* uri : {"", "http://", "http://:1", "localhost:11311", "https://a:1", "http://a",
                          "http://a:", "http://a:0", "http://a:65536", "http://a:99999999999",
                          "http://a:1x", "http://a b:1", "http://a:1/path", "http://[::1]:1"}) {
    EXPECT_THROW(MasterAddress::parse(uri), std::invalid_argument) << uri;
  }
}

TEST(Loopback, IsAnAddressAndNotANameThatLooksLikeOne) {
  EXPECT_TRUE(is_loopback("localhost"));
  EXPECT_TRUE(is_loopback("127.0.1.1"));
  EXPECT_FALSE(is_loopback("127.example.org"));
  EXPECT_FALSE(is_loopback("192.0.2.1"));
}

}  // namespace
}  // namespace tactus::miro
