#include <tactus/support/socket.hpp>

#include <poll.h>

#include <algorithm>
#include <array>
#include <future>
#include <system_error>
#include <thread>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/udp.hpp>

namespace tactus::support {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using asio::ip::udp;
using Clock = std::chrono::steady_clock;
using Buffer = std::array<char, 65536>;

bool wait_for(std::vector<pollfd> descriptors, Timeout timeout) {
  const auto ns = std::max(timeout, Timeout::zero()).count();
  const timespec span{ns / 1'000'000'000, ns % 1'000'000'000};
  return ppoll(descriptors.data(), descriptors.size(), &span, nullptr) > 0;
}

std::string join(const std::string& host, std::uint16_t port) {
  return host + ":" + std::to_string(port);
}

[[noreturn]] void fail(std::errc code, const std::string& context) {
  throw std::system_error(std::make_error_code(code), context);
}

void check(const boost::system::error_code& error, const std::string& context) {
  if (error) throw std::system_error(error, context);
}

// A look-up cannot be interrupted, so it gets a thread that may outlive the wait.
asio::ip::address resolve(const std::string& host, Timeout timeout) {
  boost::system::error_code not_numeric;
  const auto numeric = asio::ip::make_address_v4(host, not_numeric);
  if (!not_numeric) return numeric;

  std::packaged_task look_up([host] {
    asio::io_context context;
    boost::system::error_code error;
    const auto found = tcp::resolver(context).resolve(tcp::v4(), host, "0", error);
    check(error, "cannot find " + host);
    return found.begin()->endpoint().address();
  });
  auto address = look_up.get_future();
  std::thread(std::move(look_up)).detach();
  if (address.wait_for(timeout) != std::future_status::ready)
    fail(std::errc::timed_out, "cannot find " + host);
  return address.get();
}

template <typename Socket>
void bind_to(Socket& socket, const std::string& address, std::uint16_t port) try {
  const typename Socket::endpoint_type endpoint(asio::ip::make_address_v4(address), port);
  socket.open(endpoint.protocol());
  // For UDP, reuse would let two programs share a port and each miss half the datagrams.
  socket.set_option(asio::socket_base::reuse_address(std::is_same_v<Socket, tcp::acceptor>));
  socket.bind(endpoint);
  socket.non_blocking(true);
} catch (const boost::system::system_error& error) {
  check(error.code(), "cannot listen on " + join(address, port));
}

}  // namespace

bool wait_readable(const std::vector<int>& descriptors, Timeout timeout) {
  std::vector<pollfd> wanted;
  wanted.reserve(descriptors.size());
  for (const int descriptor : descriptors) wanted.push_back({descriptor, POLLIN, 0});
  return wait_for(std::move(wanted), timeout);
}

struct TcpStream::Socket {
  asio::io_context context;
  tcp::socket stream{context};
  tcp::endpoint remote;
  std::string peer;
  Buffer buffer;

  void prepare() {
    stream.non_blocking(true);
    stream.set_option(tcp::no_delay(true));
  }
};

TcpStream::TcpStream(const std::string& host, std::uint16_t port, Timeout timeout)
    : socket_(std::make_unique<Socket>()) {
  socket_->peer = join(host, port);
  socket_->remote = {resolve(host, timeout), port};
  boost::system::error_code error = asio::error::timed_out;
  socket_->stream.async_connect(socket_->remote, [&](const auto& result) { error = result; });
  socket_->context.run_for(timeout);
  check(error, "cannot connect to " + socket_->peer);
  // Retrying a closed loopback port can end with the socket connected to itself.
  if (socket_->stream.local_endpoint() == socket_->remote) {
    fail(std::errc::connection_refused, "cannot connect to " + socket_->peer);
  }
  socket_->prepare();
}

TcpStream::TcpStream(std::unique_ptr<Socket> socket) : socket_(std::move(socket)) {}
TcpStream::TcpStream(TcpStream&&) noexcept = default;
TcpStream& TcpStream::operator=(TcpStream&&) noexcept = default;
TcpStream::~TcpStream() = default;

void TcpStream::send(std::string_view bytes, Timeout timeout) {
  const auto deadline = Clock::now() + timeout;
  while (!bytes.empty()) {
    boost::system::error_code error;
    bytes.remove_prefix(
        socket_->stream.write_some(asio::buffer(bytes.data(), bytes.size()), error));
    if (error != asio::error::would_block) {
      check(error, "cannot send to " + socket_->peer);
    } else if (!wait_for({{descriptor(), POLLOUT, 0}}, deadline - Clock::now())) {
      fail(std::errc::timed_out, "cannot send to " + socket_->peer);
    }
  }
}

std::string TcpStream::receive(Timeout timeout) {
  if (!wait_readable({descriptor()}, timeout)) return {};
  boost::system::error_code error;
  const std::size_t count = socket_->stream.read_some(asio::buffer(socket_->buffer), error);
  if (error == asio::error::eof) fail(std::errc::connection_reset, socket_->peer + " hung up");
  if (error != asio::error::would_block) check(error, "cannot receive from " + socket_->peer);
  return {socket_->buffer.data(), count};
}

int TcpStream::descriptor() const { return socket_->stream.native_handle(); }

std::string TcpStream::local_address() const {
  return socket_->stream.local_endpoint().address().to_string();
}

std::string TcpStream::remote_address() const { return socket_->remote.address().to_string(); }

struct TcpListener::Socket {
  asio::io_context context;
  tcp::acceptor acceptor{context};
};

TcpListener::TcpListener(const std::string& address, std::uint16_t port)
    : socket_(std::make_unique<Socket>()) {
  bind_to(socket_->acceptor, address, port);
  socket_->acceptor.listen();
}

TcpListener::~TcpListener() = default;

std::optional<TcpStream> TcpListener::accept(Timeout timeout) {
  if (!wait_readable({descriptor()}, timeout)) return std::nullopt;
  auto accepted = std::make_unique<TcpStream::Socket>();
  try {
    socket_->acceptor.accept(accepted->stream, accepted->remote);
    accepted->prepare();
  } catch (const boost::system::system_error&) {
    return std::nullopt;  // the client gave up first
  }
  accepted->peer = join(accepted->remote.address().to_string(), accepted->remote.port());
  return TcpStream(std::move(accepted));
}

int TcpListener::descriptor() const { return socket_->acceptor.native_handle(); }
std::uint16_t TcpListener::port() const { return socket_->acceptor.local_endpoint().port(); }

struct UdpSocket::Socket {
  asio::io_context context;
  udp::socket socket{context};
  Buffer buffer;
};

UdpSocket::UdpSocket(const std::string& address, std::uint16_t port)
    : socket_(std::make_unique<Socket>()) {
  bind_to(socket_->socket, address, port);
}

UdpSocket::~UdpSocket() = default;

void UdpSocket::allow_broadcast() { socket_->socket.set_option(udp::socket::broadcast(true)); }

bool UdpSocket::send(const Datagram& datagram) {
  boost::system::error_code error;
  const udp::endpoint target(asio::ip::make_address_v4(datagram.address, error), datagram.port);
  if (!error) socket_->socket.send_to(asio::buffer(datagram.bytes), target, 0, error);
  return !error;
}

std::optional<Datagram> UdpSocket::receive(Timeout timeout) {
  if (!wait_readable({descriptor()}, timeout)) return std::nullopt;
  boost::system::error_code error;
  udp::endpoint sender;
  const std::size_t count =
      socket_->socket.receive_from(asio::buffer(socket_->buffer), sender, 0, error);
  if (error) return std::nullopt;
  return Datagram{sender.address().to_string(), sender.port(), {socket_->buffer.data(), count}};
}

int UdpSocket::descriptor() const { return socket_->socket.native_handle(); }
std::uint16_t UdpSocket::port() const { return socket_->socket.local_endpoint().port(); }

}  // namespace tactus::support
