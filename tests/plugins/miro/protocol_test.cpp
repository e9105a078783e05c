#include "ros/protocol.hpp"

#include <gmock/gmock.h>

#include "ros/checked.hpp"

namespace tactus::miro {
namespace {

using ros::message_traits::md5sum;
using ros::serialization::serializationLength;
using testing::Each;
using testing::ElementsAre;
using testing::FloatNear;

TEST(MiroMessages, HaveTheVendorsSumsAndSizes) {
  EXPECT_STREQ(md5sum<miro_msgs::platform_control>(), "772dcaa16082fd0df16a4baa9867cf17");
  EXPECT_STREQ(md5sum<miro_msgs::platform_sensors>(), "547d0cf6cf799e035dff5847bb95c9dd");
  EXPECT_STREQ(md5sum<miro_msgs::platform_state>(), "09c2ef52295e8a4f8b13c274212a1728");
  EXPECT_STREQ(md5sum<miro_msgs::core_config>(), "5266ec95e82c31fd16cf7510eab84b6e");
  EXPECT_EQ(serializationLength(miro_msgs::platform_control()), 197);
  EXPECT_EQ(serializationLength(miro_msgs::platform_sensors()), 1468);
  EXPECT_EQ(serializationLength(miro_msgs::platform_state()), 76);
  EXPECT_EQ(serializationLength(miro_msgs::core_config()), 64);
}

TEST(MiroControl, NeverCarriesAnAngleOutsideItsRange) {
  const auto message = encode({.neck = {{0, 42, -43}, {1, 2, 1}}});
  EXPECT_THAT(message.body_config,
              ElementsAre(FloatNear(-0.0873F, 1e-4F), FloatNear(0.2967F, 1e-4F),
                          FloatNear(1.0472F, 1e-4F), FloatNear(-0.2618F, 1e-4F)));
  EXPECT_THAT(message.body_config_speed, ElementsAre(0, 1, 2, 1));
}

TEST(MiroControl, StandingKeepsTheAppearanceAndNothingThatMoves) {
  const Command busy{.sync_platform = true,
                     .base = {0.2, 1},
                     .neck = {.speed_rad_s = {1, 2, 1}},
                     .move_step = MoveStep::start,
                     .move_goal = {1, 1, 1},
                     .appearance = {.tail = -1},
                     .pulse = {.blink_s = 1, .sound_p1 = 1}};
  const auto message = encode(busy.standing());
  EXPECT_EQ(message.body_vel, geometry_msgs::Twist());
  EXPECT_THAT(message.body_config_speed, Each(0));
  EXPECT_EQ(message.body_move_flags, 0);
  EXPECT_EQ(message.blink_time, 0);
  EXPECT_EQ(message.sound_index_P1, 0);
  EXPECT_EQ(message.tail, -1);
  EXPECT_EQ(message.msg_flags, 1);
}

TEST(MiroSensors, ImpossibleMotionIsRefusedAndAMissingEchoIsZero) {
  miro_msgs::platform_sensors message;
  EXPECT_THROW(decode(message), std::runtime_error);
  message.joint_state.position = {0, 0.3, 0, 0};
  message.sonar_range.range = INFINITY;
  EXPECT_EQ(decode(message).sonar_m, 0);
  for (const double speed_mm_s : {std::nan(""), -25000.0}) {
    message.odometry.twist.twist.linear.x = speed_mm_s;
    EXPECT_THROW(decode(message), std::runtime_error);
  }
}

TEST(Unchecked, ParsesExactlyOneMessage) {
  using Bytes = std::vector<std::uint8_t>;
  EXPECT_EQ(Unchecked<miro_msgs::platform_state>{Bytes(76)}.parse(), miro_msgs::platform_state());
  for (const std::size_t count : {0, 75, 77}) {
    EXPECT_THROW(Unchecked<miro_msgs::platform_state>{Bytes(count)}.parse(), std::runtime_error);
  }
}

TEST(Mismatch, ListsAPeersOwnFields) {
  EXPECT_EQ(fields_of("# about\nHeader header\n\n  float32 volts # V\n====\nMSG: a/B\nint8 c"),
            "Header header, float32 volts");
  EXPECT_FALSE(subscriber_mismatch("Client [/a] wants topic /b"));
}

}  // namespace
}  // namespace tactus::miro
