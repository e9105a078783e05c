#include "stream.hpp"

#include <gmock/gmock.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "fake_engine.hpp"
#include "limits.hpp"

namespace tactus::web {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

testing::Matcher<std::string> voided(const std::string& id) {
  return AllOf(HasSubstr(id), HasSubstr("aborted"), HasSubstr("a stop came after this command"));
}

class WebStream : public testing::Test {
 protected:
  WebStream() { open(25); }

  void open(std::uint64_t rate_hz) {
    stream.emplace(
        engine, feed, notices, stops,
        Stream::Options{"test", rate_hz, 1s,
                        [this](Stream::Job job) { jobs.push_back(std::move(job)); }},
        [this](const std::string& message) { replies.push_back(message); }, start);
  }

  void send(const std::string& command, const std::string& robot = "arm") {
    const std::string arguments = command == "queue_trajectory" ? R"({"waypoints":[]})" : "{}";
    stream->receive(R"({"id":")" + command + R"(","robot":")" + robot + R"(","command":")" +
                        command + R"(","arguments":)" + arguments + "}",
                    start);
  }

  void finish_job() {
    jobs.back()();
    stream->resume();
  }

  void show_arm(CommandMode mode, Clock::time_point time) {
    RobotState state;
    state.robot = 1;
    state.command_mode = mode;
    state.time_ns = std::chrono::nanoseconds(time.time_since_epoch()).count();
    stops.observe(state);
  }

  template <typename Kind>
  bool was_submitted(std::size_t place) const {
    return std::holds_alternative<Kind>(engine.submitted.at(place).command);
  }

  int states_in_a_second() {
    int states = 0;
    for (auto now = start; now < start + 1s; now += tick_period) {
      for (const std::string& message : stream->due_messages(now)) {
        if (message.find(R"("type":"state")") != std::string::npos) ++states;
      }
    }
    return states;
  }

  Clock::time_point start{100s};
  FakeEngine engine;
  Feed feed{engine};
  Notices notices{engine};
  Stops stops{engine};
  std::vector<Stream::Job> jobs;
  std::vector<std::string> replies;
  std::optional<Stream> stream;
};

TEST_F(WebStream, SendsStatesAtTheRateAskedFor) {
  for (const int rate_hz : {0, 1, 25, 30, 100}) {
    open(static_cast<std::uint64_t>(rate_hz));
    EXPECT_NEAR(states_in_a_second(), rate_hz, rate_hz == 30 ? 1 : 0);
  }
}

TEST_F(WebStream, AStopPassesATrajectoryAndVoidsWhatWasSentBeforeItForItsRobot) {
  send("queue_trajectory");
  send("enable");
  send("home", "rover");
  EXPECT_TRUE(engine.submitted.empty());
  send("emergency_stop");
  EXPECT_TRUE(was_submitted<command::EmergencyStop>(0));
  EXPECT_THAT(replies, ElementsAre(voided("enable")));
  send("reset_errors");
  finish_job();
  EXPECT_THAT(replies, ElementsAre(voided("enable"), voided("queue_trajectory")));
  EXPECT_EQ(engine.submitted.size(), 3U);
  EXPECT_TRUE(was_submitted<command::Home>(1));
  EXPECT_TRUE(was_submitted<command::ResetErrors>(2));
}

TEST_F(WebStream, AStopKeepsALowerSpeedAndVoidsAHigherOne) {
  send("queue_trajectory");
  stream->receive(
      R"({"id": "faster", "robot": "arm", "command": "set_speed_ratio", "arguments": {"ratio": 2}})",
      start);
  stream->receive(
      R"({"robot": "arm", "command": "set_speed_override", "arguments": {"ratio": 0.1}})", start);
  send("halt");
  finish_job();
  EXPECT_THAT(replies, testing::Contains(voided("faster")));
  EXPECT_EQ(engine.submitted.size(), 2U);
  EXPECT_TRUE(was_submitted<command::SetSpeedOverride>(1));
}

TEST_F(WebStream, ASpeedIsLowerOrHigherThanTheOneOnItsWay) {
  const auto set = [this](const std::string& ratio) {
    stream->receive(
        R"({"robot":"arm","command":"set_speed_override","arguments":{"ratio":)" + ratio + "}}",
        start);
  };
  const auto survives_a_stop = [&](const std::string& ratio) {
    send("queue_trajectory");
    set(ratio);
    send("halt");
    finish_job();
    return was_submitted<command::SetSpeedOverride>(engine.submitted.size() - 1);
  };
  set("0.1");  // the state still says 1
  EXPECT_FALSE(survives_a_stop("0.5"));

  engine.newest.speed_override = 0.1;
  set("1");
  EXPECT_TRUE(survives_a_stop("0.5"));

  engine.submitted.back().done({});
  engine.newest.speed_override = 0.9;  // by another frontend
  EXPECT_TRUE(survives_a_stop("0.7"));
}

TEST_F(WebStream, AnotherFrontendsStopVoidsWhatWaits) {
  show_arm(CommandMode::trajectory, start);
  send("queue_trajectory");
  send("home");
  show_arm(CommandMode::halt, start + 1ms);
  show_arm(CommandMode::trajectory, start + 2ms);
  finish_job();
  EXPECT_TRUE(engine.submitted.empty());
  EXPECT_THAT(replies, ElementsAre(voided("queue_trajectory"), voided("home")));
}

TEST_F(WebStream, AStopDoesNotVoidLaterCommandsWhenItShowsInTheState) {
  show_arm(CommandMode::trajectory, start);
  stops.add_own(1, start + 1ms);
  send("queue_trajectory");
  show_arm(CommandMode::halt, start + 2ms);
  finish_job();
  EXPECT_TRUE(was_submitted<command::QueueTrajectory>(0));
}

TEST_F(WebStream, ClosingDropsATrajectoryThatWaits) {
  send("queue_trajectory");
  stream.reset();
  jobs.at(0)();
  EXPECT_TRUE(engine.submitted.empty());
}

TEST_F(WebStream, OnlySoManyMessagesAreHeldButAStopStillPasses) {
  send("queue_trajectory");
  for (std::size_t i = 0; i <= max_held_messages; ++i) send("home");
  EXPECT_THAT(replies, ElementsAre(HasSubstr("busy")));
  send("halt");
  EXPECT_TRUE(was_submitted<command::Halt>(0));
  EXPECT_EQ(replies.size(), max_held_messages + 1);
}

TEST_F(WebStream, AJobThatThrowsIsAnsweredAndTheNextMessageRuns) {
  send("queue_trajectory");
  send("home");
  engine.is_out_of_memory = true;
  jobs.at(0)();
  EXPECT_THAT(replies, ElementsAre(HasSubstr(R"("cause":"failed")")));
  engine.is_out_of_memory = false;
  stream->resume();
  EXPECT_TRUE(was_submitted<command::Home>(0));
}

TEST_F(WebStream, ItsClientEndsWithItButALateResultDoesNoHarm) {
  stream->receive(R"({"id":"a","robot":"arm","command":"home"})", start);
  EXPECT_THAT(engine.open_clients, ElementsAre(engine.submitted.at(0).client));
  stream.reset();
  EXPECT_TRUE(engine.open_clients.empty());
  engine.submitted[0].done({});
  EXPECT_THAT(replies, ElementsAre(HasSubstr(R"("id":"a")")));
}

TEST_F(WebStream, AClientThatCommandsMayBeSilentForLessThanOneThatWatches) {
  EXPECT_FALSE(stream->is_silent(start + 29s));
  EXPECT_TRUE(stream->is_silent(start + 31s));
  stream->receive(R"({"robot":"arm","command":"home"})", start);
  EXPECT_FALSE(stream->is_silent(start + 900ms));
  EXPECT_TRUE(stream->is_silent(start + 1100ms));
  stream->heard(start + 900ms);
  EXPECT_FALSE(stream->is_silent(start + 1100ms));
}

TEST_F(WebStream, OnlyAStopMayBeForEveryRobot) {
  stream->receive(R"({"id":7,"command":"enable"})", start);
  EXPECT_THAT(replies, ElementsAre(AllOf(HasSubstr(R"("id":7)"), HasSubstr("needs a 'robot'"))));
  stream->receive(R"({"command":"halt","arguments":3,"note":"now"})", start);
  EXPECT_EQ(engine.submitted.size(), 2U);
}

TEST_F(WebStream, SamplesAreNumberedAndGetNoResult) {
  stream->receive(R"({"robot":"arm","command":"position_command","arguments":{"position":[1]}})",
                  start);
  stream->receive(R"({"robot":"arm","command":"velocity_command","arguments":{"velocity":[2]}})",
                  start);
  EXPECT_EQ(engine.streamed.at(0).kind, StreamCommand::Kind::position);
  EXPECT_THAT(engine.streamed.at(1).values, ElementsAre(2));
  EXPECT_GT(engine.streamed[1].seqno, engine.streamed[0].seqno);
  EXPECT_TRUE(replies.empty());
}

TEST_F(WebStream, OfAFloodOfNoticesTheNewestArriveOnce) {
  open(0);
  for (int i = 0; i < 1000; ++i) notices.add({Notice::Kind::event, 0, 0, "hit", i});
  const auto messages = stream->due_messages(start);
  ASSERT_EQ(messages.size(), kept_notices);
  EXPECT_THAT(messages.back(), HasSubstr(R"("seqno":1000)"));
  EXPECT_TRUE(stream->due_messages(start + 1s).empty());
}

}  // namespace
}  // namespace tactus::web
