// Reads HTTP requests from one socket, within the limits, and writes the answers. Part of
// server.cpp.
#pragma once

#include "site.hpp"

#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "limits.hpp"
#include "router.hpp"
#include "websocket_connection.hpp"

namespace tactus::web {

class HttpConnection : public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(Site& site, Socket socket)
      : site_(site),
        is_surplus_(site.connections >= max_connections),
        ticket_(site.connections),
        socket_(std::move(socket)),
        deadline_(site.io) {
    buffer_.reserve(buffer_.max_size());  // Beast reads no more at a time than there is room for
  }

  void read_head() {
    end_response();
    parser_.emplace();
    parser_->header_limit(max_header_bytes);
    parser_->body_limit(std::numeric_limits<std::uint64_t>::max());  // until the route is known
    close_at(Clock::now() + site_.options.request_timeout);
    http::async_read_header(socket_, buffer_, *parser_, then(&HttpConnection::on_head));
  }

 private:
  using Step = void (HttpConnection::*)();

  // The handler of every read and write. Having one type keeps the compiled code small.
  struct Continuation {
    std::shared_ptr<HttpConnection> self;
    Step step;

    void operator()(ErrorCode error, std::size_t /*size*/) const {
      try {
        error ? self->on_error(error) : ((*self).*step)();
      } catch (const Refusal& refusal) {
        self->respond(response_to(refusal));
      }
    }
  };

  Continuation then(Step step) { return {shared_from_this(), step}; }

  void on_head() {
    if (is_surplus_) throw too_many(max_connections, "connections");
    route_ = route(head(), site_.options.guard, site_.engine.robots());
    stops_at_arrival_ = site_.stops.count(route_.robot);
    if (route_.kind == Route::Kind::stream && websocket::is_upgrade(parser_->get())) {
      deadline_.cancel();
      return std::make_shared<WebSocketConnection>(site_, std::move(socket_), std::move(ticket_))
          ->start(parser_->get(), route_.rate_hz);
    }
    if (parser_->is_done()) return serve();

    admit_body(parser_->content_length().value_or(route_.body_limit));
    if (!boost::beast::iequals(parser_->get()[http::field::expect], "100-continue")) {
      return read_body();
    }
    constexpr std::string_view go_on = "HTTP/1.1 100 Continue\r\n\r\n";
    asio::async_write(socket_, asio::buffer(go_on), then(&HttpConnection::read_body));
  }

  RequestHead head() const {
    const auto& request = parser_->get();
    ErrorCode ignored;
    RequestHead head;
    head.method = std::string(request.method_string());
    head.target = std::string(request.target());
    head.host = std::string(request[http::field::host]);
    head.authorization = std::string(request[http::field::authorization]);
    head.local_address = socket_.local_endpoint(ignored).address().to_string();
    if (request.count(http::field::origin) > 0) {
      head.origin = std::string(request[http::field::origin]);
    }
    return head;
  }

  void admit_body(std::uint64_t size) {
    if (size > route_.body_limit) throw too_large();
    parser_->body_limit(route_.body_limit);
    if (size <= max_body_bytes) return;
    if (site_.large_uploads >= max_large_uploads) throw too_many(max_large_uploads, "long uploads");
    large_upload_ = std::make_unique<Ticket>(site_.large_uploads);
    close_at(deadline_.expiry() + std::chrono::seconds(size / mib));
  }

  void admit_download() {
    if (site_.mesh_downloads >= max_mesh_downloads)
      throw too_many(max_mesh_downloads, "mesh downloads");
    download_.emplace(site_.mesh_downloads);
  }

  void read_body() { http::async_read(socket_, buffer_, *parser_, then(&HttpConnection::serve)); }

  void serve() {
    if (route_.kind == Route::Kind::mesh) admit_download();
    close_at(Clock::time_point::max());  // a command takes as long as its motion
    std::string body = std::move(parser_->get().body());
    // The upload counts until its text is freed, not until its trajectory ends.
    auto job = [&api = site_.api, found = route_, stops = stops_at_arrival_, text = std::move(body),
                ticket = std::move(large_upload_),
                answer = site_.hand_back(weak_from_this(), &HttpConnection::respond)] {
      api.serve(found, stops, text, Clock::now(), answer);
    };
    if (route_.command == "queue_trajectory") {
      asio::post(site_.slow_lane, [slow = std::move(job)] { run_guarded(slow); });
    } else if (download_) {
      asio::post(site_.file_lane, [slow = std::move(job)] { run_guarded(slow); });
    } else {
      job();
    }
  }

  void on_error(ErrorCode error) {
    if (error == http::error::body_limit) throw too_large();
    if (error == http::error::header_limit || error == http::error::buffer_overflow) {
      throw Refusal(Status::header_too_large,
                    "headers may hold " + std::to_string(max_header_bytes) + " bytes at most");
    }
    const bool is_malformed = error.category() == ErrorCode(http::error::bad_method).category() &&
                              error != http::error::end_of_stream &&
                              error != http::error::partial_message;
    if (is_malformed) throw Refusal(Status::bad_request, "this is not HTTP: " + error.message());
    close();
  }

  Refusal too_large() const {
    return {Status::content_too_large,
            "this body may hold " + std::to_string(route_.body_limit) + " bytes at most"};
  }

  static Refusal too_many(std::size_t limit, const std::string& what) {
    return {Status::unavailable,
            "the server takes " + std::to_string(limit) + " " + what + " at a time; try again"};
  }

  void respond(Response response) {
    large_upload_.reset();
    const bool goes_on = parser_->is_done() && parser_->keep_alive() && !is_surplus_;
    response_ = {};
    response_.result(static_cast<unsigned>(response.status));
    response_.keep_alive(goes_on);
    response_.set(http::field::content_type, std::string(response.content_type));
    response_.set(http::field::cache_control, "no-store");
    response_.set("X-Content-Type-Options", "nosniff");
    // No script but our own files, and no framing by a page that would steal a click.
    response_.set(
        "Content-Security-Policy",
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
    if (!response.allow.empty()) response_.set(http::field::allow, std::string(response.allow));
    if (response.status == Status::unauthorized) {
      response_.set(http::field::www_authenticate, "Bearer");
    }
    if (response.content_type == Response().content_type) response.body += '\n';  // for a terminal
    response_.content_length(response.body.size());
    if (parser_->get().method() != http::verb::head) response_.body() = std::move(response.body);

    close_at(Clock::now() + site_.options.request_timeout +
             std::chrono::seconds(response_.body().size() / mib));
    http::async_write(socket_, response_,
                      then(goes_on ? &HttpConnection::read_head : &HttpConnection::hang_up));
  }

  // An idle connection must not keep a mesh in memory.
  void end_response() {
    std::string().swap(response_.body());
    download_.reset();
  }

  // Closing with input unread would reset the connection, and the client could lose our answer.
  void hang_up() {
    end_response();
    ErrorCode ignored;
    socket_.shutdown(Socket::shutdown_send, ignored);
    discard_input();
  }

  void discard_input() {
    buffer_.clear();
    socket_.async_read_some(buffer_.prepare(buffer_.max_size()),
                            then(&HttpConnection::discard_input));
  }

  // The wait is also what keeps this object alive while the engine works on its command.
  void close_at(Clock::time_point time) {
    deadline_.expires_at(time);
    deadline_.async_wait([self = shared_from_this()](ErrorCode cancelled) {
      if (!cancelled && self->deadline_.expiry() <= Clock::now()) self->close();
    });
  }

  void close() {
    ErrorCode ignored;
    socket_.close(ignored);
    deadline_.cancel();
  }

  Site& site_;
  bool is_surplus_;  // it is only told that the server is full
  Ticket ticket_;
  std::unique_ptr<Ticket> large_upload_;
  std::optional<Ticket> download_;
  Socket socket_;
  Timer deadline_;
  boost::beast::flat_buffer buffer_{2 * max_header_bytes};
  std::optional<http::request_parser<http::string_body>> parser_;
  Route route_;
  std::uint64_t stops_at_arrival_ = 0;
  http::response<http::string_body> response_;
};

}  // namespace tactus::web
