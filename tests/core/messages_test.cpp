// The socket between the engine and a device's process, and when that process is started again.
#include <sys/socket.h>

#include <random>

#include "core/isolation/backoff.hpp"
#include "core/isolation/message_socket.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace std::chrono_literals;

Value value_of_every_kind() {
  return Value::record({{"none", {}},
                        {"flag", true},
                        {"whole", -7},
                        {"number", unlimited},
                        {"text", std::string("a\0\xff", 3)},
                        {"list", Value::list({1, Value::record(), Value::list()})}});
}

std::vector<Message> sample_messages() {
  Description robot = six_joint_arm();
  robot.actions = {{"say", "", {Field::records("lines", "", {Field::text("text", "").secret()})}}};
  return {message::Described{robot}, message::Logged{0, LogLevel::error, "a line"},
          message::Answered{0, 1, 2, {.value = value_of_every_kind()}}, message::Started{}};
}

TEST(Messages, AValueKeepsItsKindsAndBytes) {
  const auto event = std::get<message::EventEmitted>(
      decode(encode(message::EventEmitted{1, 2, value_of_every_kind()})));
  EXPECT_EQ(event.data, value_of_every_kind());
  EXPECT_EQ(event.data["whole"].kind(), Value::Kind::integer);
  EXPECT_EQ(event.index, 2U);
}

TEST(Messages, DescriptionsDifferInANamedPart) {
  Description changed =
      std::get<message::Described>(decode(encode(message::Described{test_arm()}))).description;
  EXPECT_EQ(first_difference(test_arm(), changed), "");
  changed.simulated = false;
  EXPECT_EQ(first_difference(test_arm(), changed), "make, model or kind");
  changed.joints[2].reduced_jerk = 1;
  EXPECT_EQ(first_difference(test_arm(), changed), "joints");
}

TEST(Messages, SpoiltBytesAreAnErrorOrAMessageThatCanBeSentOn) {
  std::mt19937 random(1);
  int refused = 0;
  for (const Message& sample : sample_messages()) {
    const std::string sound = encode(sample);
    for (int round = 0; round < 1500; ++round) {
      std::string bytes = round % 5 == 0 ? sound.substr(0, 1 + random() % sound.size()) : sound;
      for (auto count = 1 + random() % 8; count > 0; --count)
        bytes[random() % bytes.size()] = static_cast<char>(random());
      try {
        ASSERT_EQ(encode(decode(bytes)).size(), bytes.size());
      } catch (const MessageError&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 2000);
}

TEST(Messages, WhatIsTooDeepOrTooLongIsRefusedByName) {
  const auto sending = [](const Value& value) {
    return [value] { encode(message::EventEmitted{0, 0, value}); };
  };
  Value deep;
  for (std::size_t depth = 0; depth <= max_message_depth; ++depth) deep = Value::list({deep});
  EXPECT_THAT(sending(deep), testing::ThrowsMessage<MessageError>(HasSubstr("deeper than 32")));
  EXPECT_THAT(sending(std::string(max_message_bytes, 'x')),
              testing::ThrowsMessage<MessageError>(HasSubstr("33554432 bytes")));

  std::string endless = encode(message::EventEmitted{0, 0, Value::list()});
  endless.replace(endless.size() - 4, 4, "\xff\xff\xff\xff");
  EXPECT_THAT([&] { decode(endless); }, testing::ThrowsMessage<MessageError>(HasSubstr("items")));
}

class SocketPair : public testing::Test {
 protected:
  static std::array<int, 2> open_pair() {
    std::array<int, 2> pair{};
    socketpair(AF_UNIX, SOCK_STREAM, 0, pair.data());
    return pair;
  }

  std::array<int, 2> ends = open_pair();
  MessageSocket one{Descriptor(ends[0], "")};
  MessageSocket other{Descriptor(ends[1], "")};
};

TEST_F(SocketPair, ASenderNeverWaitsAndAllArrivesInOrderBeforeTheEnd) {
  const std::string long_text(1 << 20, 'x');
  one.send(message::Logged{0, LogLevel::info, long_text});
  one.send(message::Started{});
  EXPECT_GT(one.unsent_bytes(), 0U);

  std::vector<Message> arrived;
  while (!other.is_closed()) {
    one.wait(0ms);
    if (one.unsent_bytes() == 0) one.hang_up();
    other.wait(0ms);
    while (auto message = other.receive()) arrived.push_back(*message);
  }
  ASSERT_EQ(arrived.size(), 2U);
  EXPECT_EQ(std::get<message::Logged>(arrived[0]).text, long_text);
}

TEST_F(SocketPair, StrayBytesShowAtOnce) {
  ASSERT_EQ(write(ends[0], "\x10\0\0\0junk", 8), 8);
  other.wait(0ms);
  EXPECT_THROW(other.receive(), MessageError);
}

TEST(Backoff, GrowsAndThenGivesUpUnlessTheFailuresAreFarApart) {
  const Backoff::Clock::time_point start;
  Backoff quick;
  for (const auto delay : {0ms, 200ms, 600ms, 1400ms})
    EXPECT_EQ(quick.after_failure(start), start + delay);
  EXPECT_EQ(quick.after_failure(start + 60s), std::nullopt);

  Backoff slow;
  for (int count = 0; count < 20; ++count) EXPECT_TRUE(slow.after_failure(start + count * 16s));
}

}  // namespace
}  // namespace tactus::core
