// Carries one Stream over a WebSocket. Part of server.cpp.
#pragma once

#include "site.hpp"

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/websocket/stream.hpp>

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "limits.hpp"

namespace tactus::web {

namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;

class WebSocketConnection : public std::enable_shared_from_this<WebSocketConnection> {
 public:
  WebSocketConnection(Site& site, Socket socket, Ticket ticket)
      : site_(site),
        ticket_(std::move(ticket)),
        label_(label_of(socket)),
        socket_(std::move(socket)),
        timer_(site.io),
        pings_(site.options.silence_timeout / 5) {}

  void start(const http::request<http::string_body>& upgrade, std::uint64_t rate_hz) {
    stream_.emplace(site_.engine, site_.feed, site_.notices, site_.stops,
                    Stream::Options{label_, rate_hz, site_.options.silence_timeout,
                                    [this](Stream::Job job) { run_on_slow_lane(std::move(job)); }},
                    site_.hand_back(weak_from_this(), &WebSocketConnection::send), Clock::now());
    socket_.read_message_max(max_message_bytes);
    socket_.auto_fragment(false);
    socket_.control_callback([this](websocket::frame_type frame, boost::beast::string_view) {
      // A client that says goodbye may still take its time to hang up.
      if (frame == websocket::frame_type::close) stream_.reset();
      if (stream_) stream_->heard(Clock::now());
    });
    socket_.async_accept(upgrade, [self = shared_from_this()](ErrorCode error) {
      if (error || !self->stream_) return self->close();
      self->is_accepted_ = true;
      self->send(self->stream_->hello());
      self->read();
    });
    await_tick();
  }

 private:
  static std::string label_of(const Socket& socket) {
    ErrorCode ignored;
    const auto peer = socket.remote_endpoint(ignored);
    return "web (" + peer.address().to_string() + ":" + std::to_string(peer.port()) + ")";
  }

  void read() {
    socket_.async_read(inbox_, [self = shared_from_this()](ErrorCode error, std::size_t size) {
      if (error || !self->stream_) return self->close();
      self->stream_->receive({static_cast<const char*>(self->inbox_.data().data()), size},
                             Clock::now());
      self->inbox_.clear();
      self->read();
    });
  }

  void run_on_slow_lane(Stream::Job job) {
    asio::post(site_.slow_lane,
               [slow = std::move(job),
                then = site_.hand_back(weak_from_this(), &WebSocketConnection::resume)] {
                 run_guarded(slow);
                 run_guarded([&then] { then({}); });
               });
  }

  void resume(std::monostate /*nothing*/) {
    if (stream_) stream_->resume();
  }

  void await_tick() {
    const Clock::time_point now = Clock::now();
    timer_.expires_at(now - now.time_since_epoch() % tick_period + tick_period);
    timer_.async_wait([self = shared_from_this()](ErrorCode) { self->tick(Clock::now()); });
  }

  void tick(Clock::time_point now) {
    if (!stream_) return close();
    if (stream_->is_silent(now)) return drop("went silent");
    await_tick();
    if (!is_accepted_) return;
    if (!is_pinging_ && pings_.is_due(now)) ping();
    if (!outbox_.empty()) return;
    for (std::string& message : stream_->due_messages(now)) send(std::move(message));
  }

  void ping() {
    is_pinging_ = true;
    socket_.async_ping({}, [self = shared_from_this()](ErrorCode) { self->is_pinging_ = false; });
  }

  void send(std::string message) {
    if (!stream_) return;
    if (unsent_bytes_ > max_unsent_bytes) return drop("does not read its results");
    unsent_bytes_ += message.size();
    outbox_.push_back(std::move(message));
    if (outbox_.size() == 1) write();
  }

  void write() {
    socket_.async_write(asio::buffer(outbox_.front()),
                        [self = shared_from_this()](ErrorCode error, std::size_t) {
                          if (error) return self->stream_.reset();  // the next tick closes
                          self->unsent_bytes_ -= self->outbox_.front().size();
                          self->outbox_.pop_front();
                          if (!self->outbox_.empty()) self->write();
                        });
  }

  void drop(const std::string& reason) {
    site_.engine.log(LogLevel::warning, label_ + " " + reason +
                                            ": its socket is closed and any motion of its stopped");
    close();
  }

  void close() {
    stream_.reset();
    ErrorCode ignored;
    socket_.next_layer().close(ignored);
  }

  Site& site_;
  Ticket ticket_;
  std::string label_;
  websocket::stream<Socket, false> socket_;  // without compression
  Timer timer_;
  Cadence pings_;
  std::optional<Stream> stream_;  // gone once the client is
  boost::beast::flat_buffer inbox_;
  std::deque<std::string> outbox_;
  std::size_t unsent_bytes_ = 0;
  bool is_accepted_ = false;
  bool is_pinging_ = false;
};

}  // namespace tactus::web
