#include "link.hpp"

#include <gmock/gmock.h>

#include <stdexcept>

#include "polls.hpp"

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// The test plays the robot, and gives its replies ahead of the requests.
class LinkTest : public testing::Test {
 protected:
  support::TcpListener commands{"127.0.0.1", 0};
  support::TcpListener events{"127.0.0.1", 0};
  PushPort push_port{"127.0.0.1", 0};
  PushPort::Mailbox mailbox{push_port, "127.0.0.1"};
  Link link{{"127.0.0.1", commands.port(), events.port()},
            mailbox,
            {[](const auto&, auto) {}, [](auto) {}}};
  support::TcpStream robot = commands.accept(20s).value();
};

TEST_F(LinkTest, TakesAlreadyInSdkModeInAnyCaseAndAfterAnUnnumberedError) {
  robot.send("command format error: command parse erroralready in SDK mode seq 100000");
  link.enter_sdk_mode(20s);
  EXPECT_EQ(robot.receive(20s), " ?;command seq 100000;");
}

TEST_F(LinkTest, GivesUpOnSilence) {
  EXPECT_THAT([&] { link.enter_sdk_mode(10ms); },
              ThrowsMessage<std::runtime_error>(HasSubstr("did not answer 'command'")));
}

TEST_F(LinkTest, SendsAnUnansweredStopWholeAndWithoutAQuitThatWouldOvertakeIt) {
  EXPECT_THROW(link.send_last({"chassis wheel w1 0", "robotic_arm stop"}), std::runtime_error);
  EXPECT_EQ(robot.receive(20s), "chassis wheel w1 0 seq 100000;robotic_arm stop seq 100001;");
}

TEST_F(LinkTest, SendsWithoutWaitingAndMatchesRepliesThatOvertake) {
  std::vector<std::string> answers;
  for (const char* line : {"robot battery ?", "game_msg on"}) {
    link.send(line, 20s, [&](const Answer& answer) { answers.push_back(answer.complaint()); });
  }
  EXPECT_FALSE(link.has_room(Clock::now()));
  robot.send("error seq 100001;87  seq 100000;");
  while (answers.size() < 2) link.listen(Clock::now() + 1s);
  EXPECT_THAT(answers, testing::ElementsAre(HasSubstr("'error' to 'game_msg on'"),
                                            HasSubstr("'87' to 'robot battery ?'")));
}

TEST(Window, FillsASlowLinkButNeverTheRobotsQueue) {
  Window window;
  window.observe(40ms);
  window.observe(340ms);
  EXPECT_TRUE(window.admits(4, 60ms));
  EXPECT_FALSE(window.admits(5, 60ms));
  EXPECT_FALSE(window.admits(1, 100ms));
  window.observe(2ms);
  EXPECT_FALSE(window.admits(1, 1ms));
}

TEST(Polls, KeepTheirRateThroughAGapAndRestAModuleThatIsAlwaysSlow) {
  const Table table{{.role = Role::input, .name = "", .meaning = "", .wire = "", .poll_s = 0.1}};
  const auto count_in_ten_seconds = [&](int slow_answers) {
    Polls polls(table);
    int count = 0;
    for (Clock::time_point now(100s); now < Clock::time_point(110s); now += 7ms) {
      if (Polls::Poll* poll = polls.next(now)) {
        EXPECT_EQ(polls.next(now + 1s), nullptr);
        Polls::answered(*poll, ++count <= slow_answers ? 300ms : 0ms, now);
      }
    }
    return count;
  };
  EXPECT_EQ(count_in_ten_seconds(1), 100);
  EXPECT_EQ(count_in_ten_seconds(100), 6);
}

TEST_F(LinkTest, GetsOnlyItsOwnRobotsPushes) {
  support::UdpSocket("127.0.0.2", 0).send({"127.0.0.1", push_port.port(), "a stranger's"});
  support::UdpSocket("127.0.0.1", 0).send({"127.0.0.1", push_port.port(), "its own"});
  std::deque<Push> pushes;
  while (pushes.empty() && support::wait_readable({mailbox.descriptor()}, 20s))
    pushes = mailbox.collect();
  ASSERT_EQ(pushes.size(), 1);
  EXPECT_EQ(pushes.front().bytes, "its own");
  EXPECT_THROW(PushPort::Mailbox(push_port, "127.0.0.1"), std::runtime_error);
}

}  // namespace
}  // namespace tactus::robomaster
