// What the connections of one server share. Part of server.cpp, as are the two kinds of connection:
// they are headers so that Beast is compiled once.
#pragma once

#include <utility>  // before Asio, which in Boost 1.74 forgets to include it

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>

#include <atomic>
#include <cstddef>
#include <cstdio>
#include <functional>
#include <memory>

#include "api.hpp"
#include "limits.hpp"
#include "server.hpp"
#include "stream.hpp"

namespace tactus::web {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<asio::ip::tcp, Executor>;
using Timer = asio::basic_waitable_timer<Clock, asio::wait_traits<Clock>, Executor>;

/// Counts towards a limit for as long as it exists.
class Ticket {
 public:
  explicit Ticket(std::atomic<std::size_t>& count) : count_(&count) { ++count; }
  Ticket(Ticket&& other) noexcept : count_(std::exchange(other.count_, nullptr)) {}
  Ticket& operator=(Ticket&&) = delete;
  ~Ticket() {
    if (count_ != nullptr) --*count_;
  }

 private:
  std::atomic<std::size_t>* count_;
};

/// For the lanes, where an exception would end the engine. A job answers for its own failure,
/// so this catches only what is thrown while it does, when there may be no memory even for the log.
template <typename Job>
void run_guarded(const Job& job) noexcept {
  try {
    job();
  } catch (...) {
    static_cast<void>(std::fputs("web: a request's answer was lost\n", stderr));
  }
}

/// Connections live on the one thread that runs `io`, and so need no locks.
struct Site {
  ServerOptions options;
  Engine& engine;
  Notices& notices;
  Stops& stops;
  Api api{engine, notices, stops};
  Feed feed{engine};
  std::atomic<std::size_t> connections = 0;
  std::atomic<std::size_t> large_uploads = 0;
  std::atomic<std::size_t> mesh_downloads = 0;
  asio::io_context io{1};  // after what its connections use, so that it is destroyed first
  /// A trajectory can take seconds to read and prepare, which a stop must not have to wait for.
  asio::thread_pool slow_lane{max_large_uploads + 1};
  /// Neither must wait for a disk.
  asio::thread_pool file_lane{1};

  /// A function for any thread, which has `method` called on ours if the connection is still there.
  template <typename Connection, typename Argument>
  std::function<void(Argument)> hand_back(const std::weak_ptr<Connection>& connection,
                                          void (Connection::*method)(Argument)) {
    return [executor = io.get_executor(), connection, method](Argument argument) {
      asio::post(executor, [connection, method, moved = std::move(argument)]() mutable {
        if (const auto alive = connection.lock()) ((*alive).*method)(std::move(moved));
      });
    };
  }
};

}  // namespace tactus::web
