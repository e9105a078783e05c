// The codec against bytes recorded from real Player servers. What each message should decode to is
// read from the comment above it.
#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "protocol.hpp"

namespace tactus::player {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using testing::StartsWith;
using Type = Message::Type;

constexpr Address base3d{30, 0};
constexpr Address base2d{4, 0};
constexpr Address missing{30, 7};
constexpr double degree = pi / 180;
constexpr double arcsecond = degree / 3600;

struct Record {
  char sender = 0;
  std::vector<std::string> comments;
  std::string bytes;

  bool is_banner() const { return comments.front().starts_with("banner"); }
};

std::vector<Record> records_of(const std::string& capture, char sender) {
  std::ifstream file("captures/" + capture + ".hex");
  EXPECT_TRUE(file) << capture;
  std::vector<Record> records(1);
  for (std::string line; std::getline(file, line);) {
    if (line.empty()) {
      records.emplace_back();
    } else if (line[0] == '#') {
      records.back().comments.push_back(line.substr(line.find_first_not_of("# ")));
    } else {
      records.back().sender = line[0];
      std::string hex = line.substr(1, line.find('#') - 1);
      std::erase(hex, ' ');
      for (std::size_t i = 0; i < hex.size(); i += 2) {
        records.back().bytes += static_cast<char>(std::stoi(hex.substr(i, 2), nullptr, 16));
      }
    }
  }
  std::erase_if(records, [&](const Record& record) { return record.sender != sender; });
  return records;
}

Dialect dialect_of(const std::string& capture) {
  if (capture == "player15_versus_165") return Dialect::v1_6;
  return capture.starts_with("player15") ? Dialect::v1_5 : Dialect::v3;
}

std::vector<std::string> all_captures() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator("captures")) {
    names.push_back(entry.path().stem());
  }
  return names;
}

std::vector<Message> split(Deframer deframer, std::string_view stream, std::size_t piece_size) {
  std::vector<Message> messages;
  for (std::size_t start = 0; start < stream.size(); start += piece_size) {
    deframer.feed(stream.substr(start, piece_size));
    while (auto message = deframer.next()) messages.push_back(*message);
  }
  return messages;
}

std::string address_text(Address address) {
  return std::to_string(address.interface) + ":" + std::to_string(address.index);
}

/// As the captures write it: "DATA 30:0 subtype 1, 100 payload bytes".
std::string headline(Dialect dialect, const Message& message) {
  const std::array names{"", "DATA", "CMD", "REQ", "ACK", "SYNCH", "NACK", "ERR"};
  return names.at(static_cast<std::size_t>(message.type)) + (" " + address_text(message.address)) +
         (dialect == Dialect::v3 ? " subtype " + std::to_string(message.subtype) : "") + ", " +
         std::to_string(message.payload.size()) + " payload bytes";
}

/// From the numbers on the wire: "1500 -2250 ... -108000, stall 0".
State state_from(Dialect dialect, Address device, const std::string& comment) {
  const std::map<Dialect, double> units_3d{{Dialect::v1_5, arcsecond}, {Dialect::v1_6, 1e-3}};
  const bool is_3d = device.interface == base3d.interface;
  const double length_unit = dialect == Dialect::v3 ? 1 : 1e-3;
  double angle_unit = 1;
  if (dialect != Dialect::v3) angle_unit = is_3d ? units_3d.at(dialect) : degree;
  std::istringstream numbers(comment);
  State state{.stalled = comment.ends_with("stall 1")};
  for (Axes* axes : {&state.pose, &state.speed}) {
    for (std::size_t slot = 0; slot < axes->size(); ++slot) {
      if (is_3d || is_planar(slot)) numbers >> (*axes)[slot];
      (*axes)[slot] *= is_angle(slot) ? angle_unit : length_unit;
    }
  }
  EXPECT_TRUE(numbers) << comment;
  return state;
}

void expect_as_commented(const Codec& codec, const Message& message, const Record& record) {
  EXPECT_THAT(record.comments.front(), StartsWith(headline(codec.dialect(), message)));
  const std::string& detail = record.comments.back();
  if (codec.is_state(message)) {
    const State expected = state_from(codec.dialect(), message.address, detail);
    const State state = codec.decode_state(message);
    EXPECT_THAT(state.pose, Pointwise(DoubleNear(1e-12), expected.pose));
    EXPECT_THAT(state.speed, Pointwise(DoubleNear(1e-12), expected.speed));
    EXPECT_EQ(state.stalled, expected.stalled);
    EXPECT_EQ(codec.encode_state(message.address, state), message);
  } else if (detail.starts_with("device ")) {
    const Grant grant = codec.decode_grant(message);
    const std::string codes = codec.dialect() == Dialect::v3 ? "1?23" : "arce";
    EXPECT_EQ(detail, "device " + address_text(grant.device) + " access " +
                          codes.at(static_cast<std::size_t>(grant.access)) + " driver \"" +
                          grant.driver + '"');
  }
}

TEST(PlayerCaptures, TheServersSideDecodesHoweverItIsSplit) {
  ASSERT_EQ(all_captures().size(), 11U);
  for (const std::string& capture : all_captures()) {
    SCOPED_TRACE(capture);
    std::vector<Record> records = records_of(capture, 'S');
    const Banner banner = decode_banner(records.front().bytes);
    EXPECT_EQ(banner.dialect, dialect_of(capture));
    EXPECT_THAT(records.front().comments.front(), HasSubstr("v." + banner.version + '"'));

    std::string stream = records.front().bytes;
    std::erase_if(records, std::mem_fn(&Record::is_banner));  // one capture connects twice
    for (const Record& record : records) stream += record.bytes;
    const std::vector<Message> messages = split({}, stream, stream.size());
    ASSERT_EQ(messages.size(), records.size());
    for (std::size_t i = 0; i < messages.size(); ++i) {
      expect_as_commented(Codec(banner.dialect), messages[i], records[i]);
    }
    for (std::size_t piece_size = 1; piece_size < stream.size(); ++piece_size) {
      ASSERT_EQ(split({}, stream, piece_size), messages) << "in pieces of " << piece_size;
    }
  }
}

/// The server's messages of one size.
std::vector<Message> sized(const std::string& capture, std::size_t size) {
  std::string stream;
  for (const Record& record : records_of(capture, 'S')) stream += record.bytes;
  std::vector<Message> messages = split({}, stream, stream.size());
  std::erase_if(messages, [&](const Message& message) { return message.payload.size() != size; });
  return messages;
}

TEST(PlayerCaptures, DeviceListsAndDriverNamesDecode) {
  const Codec v15(Dialect::v1_5);
  const Codec v3(Dialect::v3);
  const Message list15 = sized("player15_drive", 388).at(0);
  for (const auto& listings : {v15.decode_device_list(list15),
                               v3.decode_device_list(sized("player3_dummy_push", 40).at(0))}) {
    ASSERT_EQ(listings.size(), 2U);
    EXPECT_EQ(listings[0].device, base3d);
    EXPECT_EQ(listings[1].device, base2d);
  }
  EXPECT_EQ(v15.encode_device_list({{base3d, 6665}, {base2d, 6665}}), list15.payload);
  EXPECT_EQ(v15.decode_driver_name(sized("player15_drive", 72).at(0)), "echo");
  EXPECT_EQ(v3.decode_driver_name(sized("player3_dummy_push", 32).at(0)), "dummy");
}

TEST(PlayerCaptures, AStockDriversUnitsComeBackAsTheSiValuesItWasGiven) {
  const State state = Codec(Dialect::v1_5).decode_state(sized("player15_readlog_units", 49).at(0));
  EXPECT_THAT(state.pose,
              Pointwise(DoubleNear(arcsecond), Axes{1.5, -2.25, 0.125, 0.1, -0.2, pi / 2}));
  EXPECT_THAT(state.speed,
              Pointwise(DoubleNear(arcsecond), Axes{0.5, -0.25, 0.125, 0.01, -0.02, 0.5}));
  EXPECT_TRUE(state.stalled);
}

/// Writes a capture's client side with the codec.
class Script : public Codec {
 public:
  explicit Script(std::string capture) : Codec(dialect_of(capture)), capture_(std::move(capture)) {}

  Message open(Address device) const { return access_request(device, Access::open); }
  Message close(Address device) const { return access_request(device, Access::closed); }
  Message power(Address device, bool on) const { return motor_power_request(device, on); }
  Message pull() const { return data_mode_request(DataMode::pull); }
  Message round() const { return request(Query::data_round); }
  Message drive(Address device, const Axes& speed) const {
    return encode_command(device, {.speed = speed, .motors_on = true});
  }
  Message go_to(Address device, const Axes& pose, const Axes& speed) const {
    return encode_command(device, {pose, speed, true, true});
  }
  /// For the requests that a capture gets wrong on purpose.
  Message words(Query query, std::initializer_list<std::uint32_t> values) const {
    Writer writer(dialect());
    for (const std::uint32_t value : values) writer.u32(value);
    return request(query, server_address, writer.bytes());
  }

  void expect(const std::vector<Message>& messages) const {
    std::vector<Record> records = records_of(capture_, 'C');
    ASSERT_EQ(messages.size(), records.size());
    std::string stream;
    for (std::size_t i = 0; i < messages.size(); ++i) {
      std::string& bytes = records[i].bytes;
      stream += bytes;
      if (capture_ == "player3_reference_client") {  // it fills in a port and a time; we need not
        bytes.replace(4, 4, 4, '\0').replace(24, 8, 8, '\0');
      }
      EXPECT_EQ(frame(dialect(), messages[i]), bytes) << i << ": " << records[i].comments.front();
    }
    for (const std::size_t piece_size : {1U, 7U, 33U, 4096U}) {
      EXPECT_EQ(split(Deframer(dialect()), stream, piece_size), messages);
    }
  }

 private:
  std::string capture_;
};

Message raw(Address to, std::uint32_t subtype, std::string payload) {
  return {Type::request, to, subtype, std::move(payload)};
}

constexpr Axes six_speeds{0.5, -0.25, 0.125, 0.01, -0.02, 0.75};

TEST(PlayerClientBytes, Auth15) {
  const Script s("player15_auth");
  s.expect({s.authenticate_request("sesame"), s.open(base3d)});
}

TEST(PlayerClientBytes, Drive15) {
  const Script s("player15_drive");
  s.expect({s.request(Query::device_list), s.driver_name_request({base3d, 6665}), s.open(base3d),
            s.push_rate_request(20), s.power(base3d, true), s.pull(),
            s.go_to(base3d, {1.5, -2.25, 0.125, degree, 2 * degree, pi / 2},
                    {0.5, -0.25, 0.125, -degree, 2 * degree, -pi / 6}),
            s.round(), s.drive(base3d, {}), s.power(base3d, false), s.close(base3d), s.open(base2d),
            s.drive(base2d, {0.5, 0, 0, 0, 0, -pi / 6}), s.round(), s.close(base2d)});
}

TEST(PlayerClientBytes, Errors15) {
  using namespace std::string_literals;
  const Script s("player15_errors");
  s.expect({s.round(), s.pull(), s.request(Query::data_mode, server_address, "\4"),
            s.words(Query::data_mode, {3}), raw(server_address, 0, "\0\x63"s), s.open(missing),
            s.power(base3d, true), raw(server_address, 0, ""),
            s.access_request(base3d, Access::read_only), raw(base3d, 0, "c"),
            s.drive(base3d, {0.5}), s.round(), s.open(base3d),
            Codec(Dialect::v1_6).encode_command(base3d, {.motors_on = true})});
}

TEST(PlayerClientBytes, Readlog15) {
  const Script s("player15_readlog_units");
  s.expect({s.access_request(base3d, Access::read_only)});
}

TEST(PlayerClientBytes, ReferenceClient15) {
  const Script s("player15_reference_client");
  s.expect({s.open(base3d), s.power(base3d, true), s.drive(base3d, {0.5, -0.25, 0.125, 0, 0, -0.5}),
            s.close(base3d)});
}

TEST(PlayerClientBytes, Version165) {
  const Script s("player15_versus_165");
  s.expect({s.pull(), s.open(base3d), s.power(base3d, true), s.drive(base3d, six_speeds), s.round(),
            s.open(missing), s.close(base3d)});
}

TEST(PlayerClientBytes, DrivePull3) {
  const Script s("player3_drive_pull");
  constexpr Axes pose{1.5, -2.25, 3, 0.1, -0.2, -3};
  constexpr Axes limits{0.5, 0, 0, 0, 0, 0.25};
  s.expect({s.pull(), s.keep_newest_data_request(), s.open(base3d), s.power(base3d, true),
            s.request(Query::geometry, base3d), s.request(Query::reset_odometry, base3d),
            s.drive(base3d, six_speeds), s.round(), s.go_to(base3d, pose, limits), s.round(),
            s.drive(base3d, {}), s.power(base3d, false), s.close(base3d),
            // The planar interface.
            s.open(base2d), s.power(base2d, true), s.drive(base2d, six_speeds), s.round(),
            s.go_to(base2d, pose, limits), s.round(), s.close(base2d), s.round()});
}

TEST(PlayerClientBytes, DummyPush3) {
  const Script s("player3_dummy_push");
  s.expect({s.request(Query::device_list), s.driver_name_request({base3d}), s.open(base3d),
            s.power(base3d, true), s.request(Query::geometry, base3d), s.close(base3d),
            s.open(base2d), s.close(base2d)});
}

TEST(PlayerClientBytes, Errors3) {
  const Script s("player3_errors");
  s.expect({s.open(missing), s.words(Query::access, {0, 0, 30, 0, 9, 0, 0}), s.close(base3d),
            s.driver_name_request({missing}), s.words(Query::data_mode, {9}),
            raw(server_address, 6, ""), raw(server_address, 6, Writer(Dialect::v3).u32(50).bytes()),
            raw(server_address, 7, Writer(Dialect::v3).name("key").bytes()), s.power(missing, true),
            s.words(Query::access, {0, 0, 30, 0, 1, 0}), s.power(base3d, true), s.open(base3d),
            s.close(base3d)});
}

TEST(PlayerClientBytes, Overflow3) {
  const Script s("player3_overflow");
  s.expect({s.pull(), s.open({30, 1}), s.round()});
}

TEST(PlayerClientBytes, ReferenceClient3) {
  const Script s("player3_reference_client");
  s.expect({s.pull(), s.open(base3d), s.power(base3d, true), s.drive(base3d, six_speeds), s.round(),
            s.close(base3d)});
}

}  // namespace
}  // namespace tactus::player
