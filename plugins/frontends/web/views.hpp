// Every JSON text that the server sends.
#pragma once

#include <tactus/frontend.hpp>

#include <cstddef>
#include <cstdint>
#include <string>

#include "http.hpp"

namespace tactus::web::view {

// Bodies of HTTP responses.
std::string engine_info(const Engine& engine);
std::string robots(const Engine& engine);
std::string robot(const Engine& engine, std::size_t index);
std::string state(const Engine& engine, std::size_t index);
std::string statistics(const Engine& engine);
std::string frontends(const Engine& engine);
std::string result(const Result& result);

/// A refusal of the server's own, in the shape of one by the engine.
Result as_result(const Refusal& refusal);

// WebSocket messages, each with its `type`.
std::string hello_message(const Engine& engine, ClientId client);
std::string state_message(const Engine& engine);
std::string statistics_message(const Engine& engine);
std::string notice_message(const Engine& engine, const Notice& notice, std::uint64_t seqno);
std::string result_message(const Value& id, const Result& result);

}  // namespace tactus::web::view
