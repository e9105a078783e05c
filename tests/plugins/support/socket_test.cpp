#include <tactus/support/socket.hpp>

#include <gmock/gmock.h>

#include <fcntl.h>

#include <system_error>

namespace tactus::support {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(TcpStream, CarriesBytesAndThenReportsTheHangUp) {
  TcpListener listener("127.0.0.1", 0);
  TcpStream client("localhost", listener.port(), 10s);
  std::optional<TcpStream> server = listener.accept(10s);
  ASSERT_TRUE(server);
  EXPECT_EQ(client.receive(), "");
  server->send("hello");
  EXPECT_EQ(client.receive(10s), "hello");
  server.reset();
  EXPECT_THAT([&] { client.receive(10s); }, ThrowsMessage<std::system_error>(HasSubstr("hung up")));
}

TEST(TcpStream, GivesUpOnAPeerThatDoesNotRead) {
  const TcpListener listener("127.0.0.1", 0);
  TcpStream client("127.0.0.1", listener.port(), 10s);
  EXPECT_THROW(client.send(std::string(64 << 20, 'x'), 10ms), std::system_error);
}

TEST(TcpStream, SendingToAPeerThatHasGoneThrowsWithoutASignal) {
  TcpListener listener("127.0.0.1", 0);
  TcpStream client("127.0.0.1", listener.port(), 10s);
  EXPECT_EQ(fcntl(client.descriptor(), F_GETFD), FD_CLOEXEC);
  EXPECT_EQ(listener.accept(10s)->remote_address(), client.local_address());
  const auto send_on = [&] {
    for (;;) client.send("anybody there?", 10s);
  };
  EXPECT_THROW(send_on(), std::system_error);
  EXPECT_THAT(send_on, ThrowsMessage<std::system_error>(HasSubstr("Broken pipe")));
}

TEST(TcpStream, NamesAPeerThatRefuses) {
  const detail::OpenFile deaf(
      socket(AF_INET, SOCK_STREAM, 0));  // holds the port, and never listens
  detail::SocketAddress any_port(*detail::numeric_address("127.0.0.1"), 0);
  ASSERT_EQ(bind(deaf.descriptor(), any_port.raw(), any_port.size), 0);
  const std::uint16_t port = detail::SocketAddress::local_end_of(deaf.descriptor()).port();
  EXPECT_THAT([&] { TcpStream("127.0.0.1", port, 10s); },
              ThrowsMessage<std::system_error>(
                  "cannot connect to 127.0.0.1:" + std::to_string(port) + ": Connection refused"));
}

TEST(TcpListener, NamesAPortInUse) {
  const TcpListener first("127.0.0.1", 0);
  EXPECT_THAT([&] { TcpListener("127.0.0.1", first.port()); },
              ThrowsMessage<std::system_error>(HasSubstr(std::to_string(first.port()))));
}

TEST(UdpSocket, NamesTheSender) {
  UdpSocket sender("127.0.0.1", 0);
  UdpSocket receiver("127.0.0.1", 0);
  ASSERT_TRUE(sender.send({"127.0.0.1", receiver.port(), "push"}));
  const auto datagram = receiver.receive(10s);
  ASSERT_TRUE(datagram);
  EXPECT_EQ(datagram->bytes, "push");
  EXPECT_EQ(datagram->port, sender.port());
}

}  // namespace
}  // namespace tactus::support
