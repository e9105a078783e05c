#include "protocol.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace tactus::player {
namespace {

constexpr double millimetres_per_metre = 1000;
constexpr double milliradians_per_radian = 1000;
constexpr double degrees_per_radian = 180 / pi;
constexpr double arcseconds_per_radian = 3600 * degrees_per_radian;
/// Far beyond any robot, and far below what would overflow a sum.
constexpr double largest_reading = 1e9;

constexpr std::uint32_t state_subtype = 1;
constexpr std::uint32_t speed_command_subtype = 1;
constexpr std::uint32_t pose_command_subtype = 2;

struct QueryCodes {
  Query query;
  std::string_view name;
  std::uint32_t packed;  // 1.x; zero: it has none
  std::uint32_t xdr_3d;
  std::uint32_t xdr_planar;
};

constexpr std::array<QueryCodes, 11> query_codes{{
    {Query::device_list, "device list", 1, 1, 1},
    {Query::driver_name, "driver name", 2, 2, 2},
    {Query::access, "open or close", 3, 3, 3},
    {Query::data_round, "data", 4, 4, 4},
    {Query::data_mode, "data mode", 5, 5, 5},
    {Query::push_rate, "data rate", 6, 0, 0},
    {Query::authenticate, "authentication", 7, 7, 7},
    {Query::replace_rule, "replace rule", 0, 10, 10},
    {Query::geometry, "geometry", 1, 1, 1},
    {Query::motor_power, "motor power", 2, 2, 2},
    {Query::reset_odometry, "odometry reset", 4, 5, 6},
}};

const QueryCodes& codes_of(Query query) {
  return *std::ranges::find(query_codes, query, &QueryCodes::query);
}

std::uint32_t subtype_of(Dialect dialect, Query query, Address to) {
  const QueryCodes& codes = codes_of(query);
  if (dialect != Dialect::v3) return codes.packed;
  return to.interface == interface::planar ? codes.xdr_planar : codes.xdr_3d;
}

/// In the order of Access.
std::array<std::uint32_t, 4> access_codes(Dialect dialect) {
  if (dialect == Dialect::v3) return {1, 1, 2, 3};
  return {'a', 'r', 'c', 'e'};
}

std::uint32_t code_of(Dialect dialect, Access access) {
  return access_codes(dialect).at(static_cast<std::size_t>(access));
}

Access access_from(Dialect dialect, std::uint32_t code) {
  for (const Access access : {Access::open, Access::read_only, Access::closed}) {
    if (code == code_of(dialect, access)) return access;
  }
  return Access::error;
}

std::int32_t nearest_integer(double value) {
  using Limits = std::numeric_limits<std::int32_t>;
  return static_cast<std::int32_t>(
      std::clamp<double>(std::round(value), Limits::min(), Limits::max()));
}

/// How one interface of one dialect lays out a pose or a speed.
class AxesFormat {
 public:
  AxesFormat(Dialect dialect, Address device, bool in_degrees = false)
      : is_xdr_(dialect == Dialect::v3), is_3d_(device.interface == interface::position3d) {
    if (device.interface == interface::planar) {
      units_per_radian_ = degrees_per_radian;
    } else if (dialect == Dialect::v1_5) {
      units_per_radian_ = in_degrees ? degrees_per_radian : arcseconds_per_radian;
    }
  }

  void write(Writer& writer, const Axes& axes) const {
    for (std::size_t slot = 0; slot < axes.size(); ++slot) {
      if (!has(slot)) continue;
      if (is_xdr_) {
        writer.f64(axes[slot]);
      } else {
        writer.i32(nearest_integer(axes[slot] * scale(slot)));
      }
    }
  }

  Axes read(Reader& reader) const {
    Axes axes{};
    for (std::size_t slot = 0; slot < axes.size(); ++slot) {
      if (!has(slot)) continue;
      axes[slot] = is_xdr_ ? reader.f64() : reader.i32() / scale(slot);
      if (std::isnan(axes[slot]) || std::abs(axes[slot]) > largest_reading) {
        throw ProtocolError("received a pose or a speed that is not a usable number");
      }
    }
    return axes;
  }

 private:
  bool has(std::size_t slot) const { return is_3d_ || is_planar(slot); }
  double scale(std::size_t slot) const {
    return is_angle(slot) ? units_per_radian_ : millimetres_per_metre;
  }

  bool is_xdr_;
  bool is_3d_;
  double units_per_radian_ = milliradians_per_radian;
};

/// 1.5 declares a command's angles unsigned. Within one positive turn they mean the same to a
/// driver that reads them as signed.
Axes with_unsigned_angles(Axes pose) {
  for (std::size_t slot = axis::roll; slot < pose.size(); ++slot) {
    pose[slot] -= 2 * pi * std::floor(pose[slot] / (2 * pi));
  }
  return pose;
}

void expect_end(const Reader& reader, const Message& message) {
  if (reader.rest().empty()) return;
  throw ProtocolError("received " + std::to_string(message.payload.size()) + " bytes where " +
                      std::to_string(message.payload.size() - reader.rest().size()) +
                      " make a Player message of that kind");
}

}  // namespace

std::string_view name_of(Query query) { return codes_of(query).name; }

std::optional<std::string> Codec::name_of_base(Address device) const {
  const std::string index = std::to_string(device.index);
  if (device.interface == interface::position3d) return "position3d:" + index;
  if (device.interface == interface::planar) {
    return (is_xdr() ? "position2d:" : "position:") + index;
  }
  if (device.interface == interface::position2d_of_1_6 && dialect_ == Dialect::v1_6) {
    return "position2d:" + index;
  }
  return std::nullopt;
}

bool Codec::has_pose_commands(Address device) const {
  return dialect_ != Dialect::v1_5 || device.interface != interface::position3d;
}

// ---- Requests ----

Message Codec::request(Query query, Address to, std::string_view arguments) const {
  const std::uint32_t subtype = subtype_of(dialect_, query, to);
  if (is_xdr()) return {Message::Type::request, to, subtype, std::string(arguments)};
  Writer writer(dialect_);
  to == server_address ? writer.u16(subtype) : writer.u8(subtype);
  return {Message::Type::request, to, 0, writer.padded(arguments, arguments.size()).bytes()};
}

Message Codec::driver_name_request(const Listing& listing) const {
  Writer writer(dialect_);
  writer.address(listing.device);
  if (!is_xdr()) writer.u16(listing.port);
  return request(Query::driver_name, server_address, writer.name("").bytes());
}

Message Codec::access_request(Address device, Access access) const {
  Writer writer(dialect_);
  writer.address(device).u8(code_of(dialect_, access));
  if (is_xdr()) writer.name("");
  return request(Query::access, server_address, writer.bytes());
}

Message Codec::data_mode_request(DataMode mode) const {
  const std::uint32_t push = is_xdr() ? 1 : 2;
  const std::uint32_t code = mode == DataMode::push ? push : push + 1;
  return request(Query::data_mode, server_address, Writer(dialect_).u8(code).bytes());
}

Message Codec::push_rate_request(std::uint32_t rate_hz) const {
  return request(Query::push_rate, server_address, Writer(dialect_).u16(rate_hz).bytes());
}

Message Codec::authenticate_request(std::string_view key) const {
  return request(Query::authenticate, server_address,
                 Writer(dialect_).padded(key, key_size).bytes());
}

Message Codec::keep_newest_data_request() const {
  constexpr std::int32_t any = -1;
  constexpr std::int32_t keep_newest = 1;
  constexpr auto data = static_cast<std::int32_t>(Message::Type::data);
  return request(Query::replace_rule, server_address,
                 Writer(dialect_).i32(any).i32(any).i32(data).i32(any).i32(keep_newest).bytes());
}

Message Codec::motor_power_request(Address device, bool on) const {
  return request(Query::motor_power, device, Writer(dialect_).u8(on ? 1 : 0).bytes());
}

std::optional<Query> Codec::query_of(const Message& request) const {
  const bool is_to_server = request.address == server_address;
  Reader reader(dialect_, request.payload);
  std::uint32_t subtype = request.subtype;
  if (!is_xdr()) subtype = is_to_server ? reader.u16() : reader.u8();
  for (const QueryCodes& codes : query_codes) {
    if (subtype != 0 && is_to_server == (codes.query < Query::geometry) &&
        subtype == subtype_of(dialect_, codes.query, request.address)) {
      return codes.query;
    }
  }
  return std::nullopt;
}

Reader Codec::body_of(const Message& message) const {
  Reader reader(dialect_, message.payload);
  if (!is_xdr()) reader.take(message.address == server_address ? 2 : 1);
  return reader;
}

Grant Codec::decode_access_request(const Message& request) const {
  Reader reader = body_of(request);
  return {reader.address(), access_from(dialect_, reader.u8()), is_xdr() ? reader.name() : ""};
}

// ---- Replies ----

bool Codec::answers(const Message& message, const Message& request) const {
  return message.is_reply() && message.address == request.address &&
         message.subtype == request.subtype;
}

Writer Codec::start_reply(Query query) const {
  Writer writer(dialect_);
  if (!is_xdr()) writer.u16(subtype_of(dialect_, query, server_address));
  return writer;
}

Grant Codec::decode_grant(const Message& reply) const {
  Reader reader = body_of(reply);
  return {reader.address(), access_from(dialect_, reader.u8()), reader.name()};
}

std::string Codec::encode_grant(const Grant& grant) const {
  Writer writer = start_reply(Query::access);
  return writer.address(grant.device)
      .u8(code_of(dialect_, grant.access))
      .name(grant.driver)
      .bytes();
}

std::vector<Listing> Codec::decode_device_list(const Message& reply) const {
  Reader reader = body_of(reply);
  const std::uint32_t count = reader.u16();
  if (is_xdr()) reader.u32();  // the count again
  std::vector<Listing> listings;
  while (listings.size() < count)
    listings.push_back({reader.address(), is_xdr() ? 0 : reader.u16()});
  return listings;
}

std::string Codec::encode_device_list(const std::vector<Listing>& listings) const {
  const auto count = static_cast<std::uint32_t>(listings.size());
  Writer writer = start_reply(Query::device_list).u16(count);
  if (is_xdr()) writer.u32(count);
  for (const Listing& listing : listings) {
    writer.address(listing.device);
    if (!is_xdr()) writer.u16(listing.port);
  }
  constexpr std::size_t slot_size = 6;
  const std::size_t slots = dialect_ == Dialect::v1_5 ? 64 : 256;
  if (!is_xdr()) writer.padded("", (slots - count) * slot_size);
  return writer.bytes();
}

std::string Codec::decode_driver_name(const Message& reply) const {
  Reader reader = body_of(reply);
  reader.address();
  if (!is_xdr()) reader.u16();
  return reader.name();
}

std::string Codec::encode_driver_name(Address device, std::string_view driver) const {
  Writer writer = start_reply(Query::driver_name);
  is_xdr() ? writer.address(device) : writer.address({}).u16(0);  // 1.x does not echo it
  return writer.name(driver).bytes();
}

// ---- States and commands ----

bool Codec::is_state(const Message& message) const {
  return message.type == Message::Type::data && (!is_xdr() || message.subtype == state_subtype);
}

State Codec::decode_state(const Message& message) const {
  const AxesFormat format(dialect_, message.address);
  Reader reader(dialect_, message.payload);
  const State state{format.read(reader), format.read(reader), reader.u8() != 0};
  expect_end(reader, message);
  return state;
}

Message Codec::encode_state(Address device, const State& state) const {
  const AxesFormat format(dialect_, device);
  Writer writer(dialect_);
  format.write(writer, state.pose);
  format.write(writer, state.speed);
  writer.u8(state.stalled ? 1 : 0);
  return {Message::Type::data, device, is_xdr() ? state_subtype : 0, writer.bytes()};
}

Command Codec::decode_command(const Message& message) const {
  const AxesFormat format(dialect_, message.address, commands_in_degrees_);
  Reader reader(dialect_, message.payload);
  Command command{.motors_on = true, .goes_to_pose = message.subtype == pose_command_subtype};
  if (!is_xdr() || command.goes_to_pose) command.pose = format.read(reader);
  command.speed = format.read(reader);
  if (has_pose_commands(message.address)) {
    command.motors_on = reader.u8() != 0;
    if (!is_xdr()) command.goes_to_pose = reader.u8() != 0;
  }
  expect_end(reader, message);
  return command;
}

Message Codec::encode_command(Address device, const Command& command) const {
  const AxesFormat format(dialect_, device, commands_in_degrees_);
  Writer writer(dialect_);
  if (!has_pose_commands(device)) {  // nor a motor flag: two bytes more would abort the server
    format.write(writer, with_unsigned_angles(command.pose));
    format.write(writer, command.speed);
    return {Message::Type::command, device, 0, writer.bytes()};
  }
  if (!is_xdr() || command.goes_to_pose) format.write(writer, command.pose);
  format.write(writer, command.speed);
  writer.u8(command.motors_on ? 1 : 0);
  if (!is_xdr()) {
    return {Message::Type::command, device, 0, writer.u8(command.goes_to_pose ? 1 : 0).bytes()};
  }
  return {Message::Type::command, device,
          command.goes_to_pose ? pose_command_subtype : speed_command_subtype, writer.bytes()};
}

}  // namespace tactus::player
