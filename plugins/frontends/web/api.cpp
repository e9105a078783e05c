#include "api.hpp"

#include <algorithm>
#include <exception>
#include <new>
#include <string>
#include <utility>

#include "meshes.hpp"
#include "metrics.hpp"
#include "orders.hpp"
#include "translate.hpp"
#include "views.hpp"

namespace tactus::web {
namespace {

Status status_of(const Result& result) {
  if (result.ok()) return Status::ok;
  switch (result.cause) {
    case Cause::invalid_argument:
    case Cause::unsupported: return Status::bad_request;
    case Cause::busy: return Status::unavailable;
    case Cause::failed: return Status::bad_gateway;
    default: return Status::conflict;
  }
}

std::string_view content_type_of(std::string_view file_name) {
  if (file_name.ends_with(".html")) return "text/html; charset=utf-8";
  if (file_name.ends_with(".css")) return "text/css; charset=utf-8";
  if (file_name.ends_with(".svg")) return "image/svg+xml";
  return "text/javascript; charset=utf-8";
}

// It is about the loop alone: restarting the engine would not bring back an offline robot.
Response health(const Engine& engine, std::chrono::steady_clock::time_point now) {
  const std::chrono::duration<double> patience(std::max(1.0, 3 / engine.info().rate_hz));
  const bool is_stalled =
      !engine.robots().empty() &&
      now.time_since_epoch() - std::chrono::nanoseconds(engine.state(0).time_ns) > patience;
  if (is_stalled) return {Status::unavailable, R"({"status":"stalled"})"};
  return {Status::ok, R"({"status":"ok"})"};
}

Response mesh_file(std::string_view path) {
  try {
    return {Status::ok, read_mesh(path), "application/octet-stream"};
  } catch (const Refusal& refusal) {
    return response_to(refusal);
  } catch (const std::bad_alloc&) {
    return response_to(Refusal(Status::unavailable, "there is no memory for the file"));
  }
}

std::string notice_list(const Notices& notices, std::uint64_t after_seqno) {
  std::string items;
  for (const std::string& message : notices.take_after(after_seqno)) {
    items.append(items.empty() ? "" : ",").append(message);
  }
  return "[" + items + "]";
}

}  // namespace

Response response_to(const Refusal& refusal) {
  return {.status = refusal.status(),
          .body = view::result(view::as_result(refusal)),
          .allow = refusal.allow()};
}

Api::Api(Engine& engine, Notices& notices, Stops& stops)
    : engine_(engine),
      notices_(notices),
      stops_(stops),
      client_(engine.open_client("web (HTTP)")) {}

Api::~Api() { engine_.close_client(client_); }

void Api::serve(const Route& route, std::uint64_t stops_at_arrival, std::string_view body,
                std::chrono::steady_clock::time_point now, const Respond& respond) const {
  if (route.kind != Route::Kind::command) return respond(read(route, now));
  const auto answer = [respond](const Result& result) {
    respond({status_of(result), view::result(result)});
  };
  try {
    Order order = order_from_body(route.robot, route.command, body, engine_.robots());
    order.stops_at_arrival = stops_at_arrival;
    submit(engine_, notices_, stops_, client_, std::move(order), answer);
  } catch (const Refusal& refusal) {
    respond(response_to(refusal));
  } catch (const std::exception& error) {
    answer(failure_from(error));
  }
}

Response Api::read(const Route& route, std::chrono::steady_clock::time_point now) const {
  using enum Route::Kind;
  switch (route.kind) {
    case asset:
      return {Status::ok, std::string(route.asset->content), content_type_of(route.asset->name)};
    case health: return web::health(engine_, now);
    case metrics:
      return {Status::ok, web::metrics(engine_), "text/plain; version=0.0.4; charset=utf-8"};
    case engine: return {Status::ok, view::engine_info(engine_)};
    case statistics: return {Status::ok, view::statistics(engine_)};
    case frontends: return {Status::ok, view::frontends(engine_)};
    case notices: return {Status::ok, notice_list(notices_, route.after_seqno)};
    case robots: return {Status::ok, view::robots(engine_)};
    case robot: return {Status::ok, view::robot(engine_, *route.robot)};
    case state: return {Status::ok, view::state(engine_, *route.robot)};
    case mesh: return mesh_file(route.mesh_path);
    case command:
    case stream: break;
  }
  return response_to(Refusal(Status::upgrade_required, "open this address as a WebSocket"));
}

}  // namespace tactus::web
