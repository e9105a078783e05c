#include "transcriber.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <optional>

namespace tactus::recorder {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr std::int64_t ms = 1'000'000;
constexpr std::int64_t unix_offset_ns = 1'700'000'000'000 * ms;

class TranscriberTest : public testing::Test {
 protected:
  TranscriberTest() { begin(1); }

  void begin(std::uint64_t every_nth_cycle) {
    std::vector<RobotInfo> robots{{"arm", "sim_arm"}, {"rover", "player"}};
    robots[1].description.signals = {{"battery", "Its charge"}};
    Description& rover = robots[1].description;
    rover.signals[0].element_names = {"charge"};
    rover.joints = {Joint::base(BaseAxis::forward, 1, 1, 0)};
    rover.chains = {{.name = "base", .is_base = true}};
    rover.origin.position.z = 3;
    transcriber.emplace(
        EngineInfo{"1.2.3", 1000, 0, unix_offset_ns}, robots, every_nth_cycle,
        [this](const mcap::Message& message) {
          const auto& channel = transcriber->preamble().channels[message.channel];
          topics[channel.topic].push_back(message.json);
          cycles[channel.topic].push_back(
              (static_cast<std::int64_t>(message.unix_time_ns) - unix_offset_ns) / ms);
        });
  }

  void deliver(std::int64_t first, std::int64_t last, std::uint64_t flags = flag::ready) {
    for (std::int64_t seqno = first; seqno <= last; ++seqno) {
      RobotState state{.robot = 1, .seqno = static_cast<std::uint64_t>(seqno)};
      state.time_ns = seqno * ms;
      state.robot_state_flags = flags;
      transcriber->add_state(state);
    }
  }

  std::optional<Transcriber> transcriber;
  std::map<std::string, std::vector<std::string>> topics;
  std::map<std::string, std::vector<std::int64_t>> cycles;  // each message's time, in ms
};

TEST_F(TranscriberTest, BeginningAfterTheFirstCycleIsNoGap) {
  deliver(40, 42);
  EXPECT_THAT(cycles["/rover/state"], ElementsAre(40, 41, 42));
  EXPECT_THAT(topics["/gaps"], IsEmpty());
}

TEST_F(TranscriberTest, LostStatesAreAGapAndAreNotFilledIn) {
  deliver(1, 2);
  deliver(10, 11);
  EXPECT_THAT(cycles["/rover/state"], ElementsAre(1, 2, 10, 11));
  EXPECT_THAT(topics["/gaps"],
              ElementsAre(R"({"count":7,"first_seqno":3,"lost":"states","robot":"rover"})"));
  EXPECT_EQ(transcriber->gap_count(), 1U);
}

TEST_F(TranscriberTest, LostNoticesAreAGap) {
  transcriber->add_notice({.kind = Notice::Kind::gap, .data = 12});
  EXPECT_THAT(topics["/gaps"], ElementsAre(R"({"count":12,"lost":"notices"})"));
}

TEST_F(TranscriberTest, DownsamplingIsNoGapAndHidesNone) {
  begin(10);
  deliver(5, 31);
  deliver(34, 40);
  EXPECT_THAT(cycles["/rover/state"], ElementsAre(5, 10, 20, 30, 34, 40));
  EXPECT_THAT(topics["/gaps"], ElementsAre(HasSubstr(R"("count":2,"first_seqno":32)")));
}

TEST_F(TranscriberTest, DownsamplingKeepsAFaultOfOneCycle) {
  begin(10);
  deliver(10, 12);
  deliver(13, 13, flag::error);
  deliver(14, 20);
  EXPECT_THAT(cycles["/rover/state"], ElementsAre(10, 13, 14, 20));
}

TEST_F(TranscriberTest, AnOfflineStateKeepsNothingOfTheOneBefore) {
  transcriber->add_state({.seqno = 1, .joint_position = {0.25}});
  transcriber->add_state({.seqno = 2});
  EXPECT_THAT(topics["/arm/state"], ElementsAre(HasSubstr(R"("joint_position":[0.25])"),
                                                HasSubstr(R"("joint_position":[])")));
}

TEST_F(TranscriberTest, AnEventsTextStaysText) {
  transcriber->add_notice({.name = "chat", .data = Value::record({{"text", "\"}\n\xFF"}})});
  EXPECT_THAT(topics["/arm/events"], ElementsAre(R"({"data":{"text":"\"}\n)"
                                                 "\uFFFD"
                                                 R"("},"kind":"event","name":"chat"})"));
}

TEST_F(TranscriberTest, ASignalIsKeptWhenItChangesAndOnceASecond) {
  for (std::int64_t time_ms = 0; time_ms < 1500; time_ms += 20) {
    transcriber->add_signal(1, 0, time_ms * ms, {time_ms < 100 ? 0.9 : 0.8});
  }
  EXPECT_THAT(cycles["/rover/signals/battery"], ElementsAre(0, 100, 1100));
  EXPECT_THAT(topics, SizeIs(1));
}

TEST_F(TranscriberTest, ASignalsElementsAreNamedInTheMetadata) {
  EXPECT_THAT(transcriber->preamble().metadata.at(1).entries.at("rover"),
              HasSubstr(R"("element_names":["charge"])"));
}

TEST_F(TranscriberTest, ABaseIsShownWhereItHasDrivenAndNotInEveryCycle) {
  deliver(1, 9);  // with no positions
  for (std::uint64_t seqno = 10; seqno < 100; ++seqno) {
    transcriber->add_state({.robot = 1,
                            .seqno = seqno,
                            .time_ns = static_cast<std::int64_t>(seqno) * ms,
                            .joint_position = {5},
                            .joint_velocity = {unlimited},
                            .kin_chain_tcp = {Pose{{1, 0, 0, 0}, {1, 2, 0}}}});
  }
  EXPECT_THAT(cycles["/rover/tf"], ElementsAre(10, 50, 90));
  EXPECT_THAT(topics["/rover/tf"].at(0), HasSubstr(R"("translation":{"x":1.0,"y":2.0,"z":3.0})"));
  EXPECT_THAT(topics["/rover/joint_states"].at(0),
              HasSubstr(R"([{"name":"forward","position":5.0}])"));
}

TEST_F(TranscriberTest, AToolOnABaseDoesNotMoveItsFrames) {
  const Quaternion half_turn{0, 0, 0, 1};
  transcriber->set_base_tool(1, {half_turn, {0.5, 0, 0}});
  transcriber->add_state({.robot = 1,
                          .seqno = 1,
                          .joint_position = {5},
                          .kin_chain_tcp = {Pose{half_turn, {1.5, 2, 0}}}});
  EXPECT_THAT(topics["/rover/tf"].at(0), HasSubstr(R"("rotation":{"w":1.0,)"));
  EXPECT_THAT(topics["/rover/tf"].at(0), HasSubstr(R"("translation":{"x":1.0,"y":2.0,"z":3.0})"));
}

}  // namespace
}  // namespace tactus::recorder
