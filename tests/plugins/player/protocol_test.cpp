#include "protocol.hpp"

#include <gmock/gmock.h>

#include <limits>

namespace tactus::player {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Address base3d{30, 0};
constexpr Address base2d{4, 0};
constexpr std::array dialects{Dialect::v1_5, Dialect::v1_6, Dialect::v3};

auto is_refused_with(const std::string& text) {
  return ThrowsMessage<ProtocolError>(HasSubstr(text));
}

std::int32_t word(const Message& message, std::size_t index) {
  return Reader(Dialect::v1_5, std::string_view(message.payload).substr(4 * index)).i32();
}

Command turning_at(double rate_rad_s) { return {.speed = {0, 0, 0, 0, 0, rate_rad_s}}; }

TEST(PlayerBanner, SelectsTheDialectWhateverFollowsTheVersion) {
  const auto dialect = [](const char* text) { return decode_banner(encode_banner(text)).dialect; };
  EXPECT_EQ(dialect("1.5"), Dialect::v1_5);
  EXPECT_EQ(dialect("1.5 (stage)"), Dialect::v1_5);
  EXPECT_EQ(dialect("1.6"), Dialect::v1_6);
  EXPECT_EQ(dialect("1.6.5 (stage)"), Dialect::v1_6);
  EXPECT_EQ(dialect("3.0.2"), Dialect::v3);
  EXPECT_EQ(dialect("3.1.1-dev"), Dialect::v3);
}

TEST(PlayerBanner, RefusesAnyOtherVersionByName) {
  for (const std::string version : {"1.4rc2", "1.50", "1.7", "2.0.5", "2.1.3", "30.1", "4.0"}) {
    EXPECT_THAT([&] { decode_banner(encode_banner(version)); },
                is_refused_with("Player " + version + ";"));
  }
}

TEST(PlayerBanner, QuotesAnotherKindOfServerWithoutItsControlCharacters) {
  EXPECT_THAT([] { decode_banner("SSH-2.0\r\n\x1b[2J\xff and enough to fill a banner"); },
              is_refused_with("not a Player server: it began with 'SSH-2.0???[2J? and"));
}

TEST(PlayerFraming, AnAbsurdSizeIsRefusedFromTheHeaderAlone) {
  for (const Dialect dialect : dialects) {
    std::string header = frame(dialect, {Message::Type::data, base3d});
    header.replace(header.size() - 4, 4, 4, '\xff');
    Deframer deframer(dialect);
    deframer.feed(header);
    EXPECT_THAT([&] { deframer.next(); }, is_refused_with("claims 4294967295 bytes"));
  }
}

TEST(PlayerFraming, TheSizeLimitIsExact) {
  Message message{Message::Type::data, base3d, 0, std::string(max_payload_size, 'x')};
  Deframer deframer(Dialect::v3);
  deframer.feed(frame(Dialect::v3, message));
  EXPECT_TRUE(deframer.next() == message);
  message.payload += 'x';
  deframer.feed(frame(Dialect::v3, message));
  EXPECT_THROW(deframer.next(), ProtocolError);
}

TEST(PlayerFraming, LostFramingIsNoticed) {
  for (const Dialect dialect : dialects) {
    Deframer deframer(dialect);
    deframer.feed(std::string(40, '\0'));
    EXPECT_THROW(deframer.next(), ProtocolError);
  }
}

TEST(PlayerUnits, OneRadianASecondInEachDialect) {
  const Command command = turning_at(1);
  EXPECT_EQ(word(Codec(Dialect::v1_5).encode_command(base3d, command), 11), 206265);
  EXPECT_EQ(word(Codec(Dialect::v1_5).encode_command(base3d, turning_at(-1)), 11), -206265);
  EXPECT_EQ(word(Codec(Dialect::v1_5).encode_command(base2d, command), 5), 57);
  EXPECT_EQ(word(Codec(Dialect::v1_6).encode_command(base3d, command), 11), 1000);
  EXPECT_EQ(word(Codec(Dialect::v1_6).encode_command(base2d, command), 5), 57);
  EXPECT_EQ(word(Codec(Dialect::v1_6).encode_command({48, 0}, command), 5), 1000);
}

TEST(PlayerUnits, TheSegwayOverrideChangesOnlyTheCommandsOfVersion15) {
  const Codec segway(Dialect::v1_5, true);
  EXPECT_EQ(word(segway.encode_command(base3d, turning_at(1)), 11), 57);
  EXPECT_EQ(word(segway.encode_state(base3d, {.speed = turning_at(1).speed}), 11), 206265);
  EXPECT_EQ(word(Codec(Dialect::v1_6, true).encode_command(base3d, turning_at(1)), 11), 1000);
}

TEST(PlayerUnits, NegativeAnglesBecomePositiveInTheUnsignedFieldsAlone) {
  const Command command{.pose = {-1, 0, 0, -pi / 180, -pi / 2, -3 * pi}};
  const Message v15 = Codec(Dialect::v1_5).encode_command(base3d, command);
  EXPECT_EQ(word(v15, 0), -1000);
  EXPECT_EQ(word(v15, 3), 359 * 3600);
  EXPECT_EQ(word(v15, 4), 270 * 3600);
  EXPECT_EQ(word(v15, 5), 180 * 3600);
  EXPECT_EQ(word(Codec(Dialect::v1_6).encode_command(base3d, command), 4), -1571);
}

TEST(PlayerUnits, WhatDoesNotFitSaturatesRatherThanChangesSign) {
  EXPECT_EQ(word(Codec(Dialect::v1_5).encode_command(base3d, turning_at(1e5)), 11),
            std::numeric_limits<std::int32_t>::max());
}

TEST(PlayerCommands, NeverOutgrowWhatAVersion15ServerSurvives) {
  const Codec codec(Dialect::v1_5);
  for (const bool flag : {false, true}) {
    const Command command{.motors_on = flag, .goes_to_pose = flag};
    EXPECT_EQ(codec.encode_command(base3d, command).payload.size(), 48U);
    EXPECT_EQ(codec.encode_command(base2d, command).payload.size(), 26U);
  }
}

TEST(PlayerRequests, OdometryResetHasItsOwnNumberOnEachInterface) {
  EXPECT_EQ(Codec(Dialect::v3).request(Query::reset_odometry, base3d).subtype, 5U);
  EXPECT_EQ(Codec(Dialect::v3).request(Query::reset_odometry, base2d).subtype, 6U);
  EXPECT_EQ(Codec(Dialect::v1_6).request(Query::reset_odometry, base2d).payload, "\4");
}

TEST(PlayerStates, OfTheWrongSizeAreRefused) {
  for (const Dialect dialect : dialects) {
    const Codec codec(dialect);
    Message message = codec.encode_state(base3d, {});
    message.payload += '\0';
    EXPECT_THAT([&] { codec.decode_state(message); }, is_refused_with("bytes where"));
    message.payload.resize(message.payload.size() - 2);
    EXPECT_THAT([&] { codec.decode_state(message); }, is_refused_with("too short"));
  }
}

TEST(PlayerStates, WithAnUnusableNumberAreRefused) {
  const Codec codec(Dialect::v3);
  for (const double number : {std::nan(""), unlimited, -1e300}) {
    const Message message = codec.encode_state(base2d, {.speed = {number}});
    EXPECT_THAT([&] { codec.decode_state(message); }, is_refused_with("not a usable number"));
  }
}

TEST(PlayerStates, AGeometryNoticeIsNotOne) {
  EXPECT_FALSE(Codec(Dialect::v3).is_state({Message::Type::data, base3d, 2}));
}

TEST(PlayerReplies, CountsBeyondThePayloadAreRefused) {
  const Codec codec(Dialect::v3);
  const Message reply{Message::Type::ack, server_address, 1, std::string(40, '\xff')};
  EXPECT_THROW(codec.decode_device_list(reply), ProtocolError);
  EXPECT_THROW(codec.decode_grant(reply), ProtocolError);
}

}  // namespace
}  // namespace tactus::player
