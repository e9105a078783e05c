#include <tactus/support/number_line.hpp>
#include <tactus/support/serial_port.hpp>

#include <gmock/gmock.h>

#include <cstdlib>
#include <optional>
#include <thread>

namespace tactus::support {
namespace {

using namespace std::chrono_literals;

auto complains(const std::string& text) {
  return testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr(text));
}

/// The board's end of a pseudo-terminal.
class FarEnd : public ByteStream {
 public:
  FarEnd()
      : ByteStream(detail::OpenFile(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK)), Kind::terminal,
                   "the driver") {
    EXPECT_EQ(unlockpt(descriptor()), 0);
  }
};

class Serial : public testing::Test {
 protected:
  std::optional<FarEnd> board{std::in_place};
  std::string path = ptsname(board->descriptor());
  SerialPort port{path, 115200};
};

TEST_F(Serial, CarriesEveryByteUnchanged) {
  std::string bytes;
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  const auto carried = [&](ByteStream& from, ByteStream& to) {
    from.send(bytes);
    std::string received;
    while (received.size() < bytes.size()) received += to.receive(10s);
    return received;
  };
  EXPECT_EQ(carried(port, *board), bytes);
  EXPECT_EQ(carried(*board, port), bytes);
}

TEST_F(Serial, JoinsAndSplitsLinesAndGivesUpOnHalfOfOne) {
  board->send("one\r\ntwo\nthr");
  EXPECT_EQ(port.receive_line(10s), "one");
  EXPECT_EQ(port.receive_line(10s), "two");
  EXPECT_THAT([&] { port.receive_line(1ms); }, complains("no answer from " + path));
  board->send("ee\n");
  EXPECT_EQ(port.receive_line(10s), "three");
}

TEST_F(Serial, ALateAnswerIsNotTakenForTheNext) {
  board->send("late\n");
  ASSERT_TRUE(wait_readable({port.descriptor()}, 10s));
  std::thread answering([&] { board->send("to " + board->receive_line(10s) + "\n"); });
  EXPECT_EQ(port.ask("this", 10s), "to this");
  answering.join();
}

TEST_F(Serial, ALineHasALimit) {
  board->send(std::string(4096, 'x') + '\n', 10s);
  EXPECT_EQ(port.receive_line(10s).size(), 4096U);
  board->send(std::string(4097, 'x'), 10s);
  EXPECT_THAT([&] { port.receive_line(10s); }, complains("over 4096 bytes"));
}

TEST_F(Serial, GivesUpOnABoardThatDoesNotRead) {
  EXPECT_THAT([&] { port.send(std::string(1 << 20, 'x'), 1ms); }, complains("timed out"));
}

TEST_F(Serial, NoticesBeingUnplugged) {
  board.reset();
  EXPECT_THAT([&] { port.receive(10s); }, complains(path));
  EXPECT_THAT([&] { port.send("x"); }, complains(path));
}

TEST_F(Serial, SaysWhyItCannotOpen) {
  EXPECT_THAT([&] { SerialPort(path, 115200); }, complains("another driver is using " + path));
  EXPECT_THAT([&] { SerialPort(path + "-absent", 115200); }, complains("No such file"));
  const FarEnd other;
  EXPECT_THAT([&] { SerialPort(ptsname(other.descriptor()), 1234); }, complains("rate: 1234"));
}

TEST(NumberLine, IsReadBackAndHasNoExponent) {
  const std::string line = number_line("V", {-0.25, 1e-5});
  EXPECT_EQ(line, "V -0.250000 0.000010");
  EXPECT_THAT(numbers_after<2>("V", line), testing::ElementsAre(-0.25, 1e-5));
}

TEST(NumberLine, RefusesGarbageAndShowsIt) {
  for (const char* line : {"", "1 2", "W 1 2", "V 1", "V 1 2 3", "V 1 2x", "V 1 nan", "V inf 1",
                           "V 1 1e999", "V 1.2.3"}) {
    EXPECT_THAT([&] { numbers_after<2>("V", line); }, complains('"' + std::string(line) + '"'));
  }
  EXPECT_THAT([] { numbers_after<2>("V", "\x1b\xff"); }, complains("\"??\""));
}

}  // namespace
}  // namespace tactus::support
