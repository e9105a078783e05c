#include "server.hpp"

#include "site.hpp"

#include <pthread.h>

#include <exception>
#include <stdexcept>
#include <thread>
#include <utility>

#include "http_connection.hpp"
#include "limits.hpp"

namespace tactus::web {

class Server::Listener {
 public:
  Listener(const ServerOptions& options, Engine& engine, Notices& notices, Stops& stops)
      : site_{options, engine, notices, stops}, acceptor_(site_.io), pause_(site_.io) {
    listen();
    accept();
    thread_ = std::thread([this] { run(); });
  }

  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  ~Listener() {
    site_.slow_lane.join();
    // In its turn, so that the last results are written first.
    asio::post(site_.io, [this] { site_.io.stop(); });
    thread_.join();
  }

  std::uint16_t port() const { return port_; }

 private:
  using Acceptor = asio::basic_socket_acceptor<asio::ip::tcp, Executor>;

  void listen() {
    const ServerOptions& options = site_.options;
    try {
      const asio::ip::tcp::endpoint endpoint(asio::ip::make_address(options.address), options.port);
      acceptor_.open(endpoint.protocol());
      acceptor_.set_option(Acceptor::reuse_address(true));
      acceptor_.bind(endpoint);
      acceptor_.listen();
      port_ = acceptor_.local_endpoint().port();
    } catch (const boost::system::system_error& error) {
      const bool is_taken = error.code() == asio::error::address_in_use;
      throw std::runtime_error(
          "cannot listen on " + options.address + " port " + std::to_string(options.port) + ": " +
          error.code().message() +
          (is_taken ? "; end the program that has it, or set another `port` (0 finds a free one)"
                    : ""));
    }
  }

  void accept() {
    acceptor_.async_accept([this](ErrorCode error, Socket socket) {
      if (error) {  // such as running out of descriptors, which trying at once would not mend
        pause_.expires_after(std::chrono::milliseconds(100));
        return pause_.async_wait([this](ErrorCode) { accept(); });
      }
      accept();
      // Past the limit a client is told why it is refused, and past twice the limit not even that.
      if (site_.connections >= 2 * max_connections) return;
      socket.set_option(asio::ip::tcp::no_delay(true), error);
      std::make_shared<HttpConnection>(site_, std::move(socket))->read_head();
    });
  }

  void run() {
    pthread_setname_np(pthread_self(), "tactus-web");
    while (!site_.io.stopped()) {
      try {
        site_.io.run();
      } catch (const std::exception& error) {
        site_.engine.log(LogLevel::error, std::string("a request failed: ") + error.what());
      }
    }
  }

  Site site_;
  Acceptor acceptor_;
  Timer pause_;
  std::uint16_t port_ = 0;
  std::thread thread_;
};

Server::Server(const ServerOptions& options, Engine& engine, Notices& notices, Stops& stops)
    : listener_(std::make_unique<Listener>(options, engine, notices, stops)) {}

Server::~Server() = default;

std::uint16_t Server::port() const { return listener_->port(); }

}  // namespace tactus::web
