// Telling a user that the robot's messages differ from ours. Left to itself, roscpp drops such a
// peer without a word.
#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <ros/message_traits.h>
#include <ros/serialization.h>

namespace tactus::miro {

inline constexpr std::size_t max_message_bytes = 65536;

/// A message that is subscribed to under any md5sum, and left as bytes until its sum is checked.
template <typename Message>
struct Unchecked {
  std::vector<std::uint8_t> bytes;  // empty if there were too many

  /// Throws unless the bytes are exactly one message.
  Message parse() const {
    if (bytes.empty()) throw std::runtime_error("it is empty, or longer than 64 KiB");
    std::vector<std::uint8_t> copy = bytes;
    ros::serialization::IStream stream(copy.data(), static_cast<std::uint32_t>(copy.size()));
    Message message;
    ros::serialization::deserialize(stream, message);
    if (stream.getLength() != 0) throw std::runtime_error("it is longer than its fields");
    return message;
  }
};

inline std::string mismatch_text(const std::string& topic, const std::string& theirs,
                                 const std::string& ours) {
  return topic + " has md5sum " + theirs + " on the robot, but " + ours +
         " here: the robot runs another MDK release";
}

/// A definition's own fields on one line, without its comments or the types that it contains.
inline std::string fields_of(const std::string& definition) {
  std::istringstream lines(definition);
  std::string fields;
  for (std::string line; std::getline(lines, line) && !line.starts_with("==");) {
    std::istringstream words(line.substr(0, line.find('#')));
    if (std::string type, name; words >> type >> name) {
      fields.append(fields.empty() ? "" : ", ").append(type).append(" ").append(name);
    }
  }
  return fields;
}

struct SubscriberMismatch {
  std::string topic;
  std::string text;
};

/// A subscriber with another md5sum shows only in this complaint of roscpp's:
/// "Client [N] wants topic T to have datatype/md5sum [TYPE/SUM], but our version has [TYPE/SUM].
/// ..."
inline std::optional<SubscriberMismatch> subscriber_mismatch(const std::string& complaint) {
  constexpr std::size_t sum_length = 32;
  const std::string before_topic = "] wants topic ";
  const std::size_t topic = complaint.find(before_topic);
  const std::size_t topic_end = complaint.find(" to have datatype/md5sum [", topic);
  const std::size_t theirs_end = complaint.find("], but our version has [", topic_end);
  const std::size_t ours_end = complaint.find("]. Dropping", theirs_end);
  if (ours_end == std::string::npos) return std::nullopt;
  const std::size_t start = topic + before_topic.size();
  const std::string name = complaint.substr(start, topic_end - start);
  return SubscriberMismatch{
      name, mismatch_text(name, complaint.substr(theirs_end - sum_length, sum_length),
                          complaint.substr(ours_end - sum_length, sum_length))};
}

}  // namespace tactus::miro

template <typename Message>
struct ros::message_traits::MD5Sum<tactus::miro::Unchecked<Message>> {
  static const char* value() { return "*"; }
};

template <typename Message>
struct ros::message_traits::DataType<tactus::miro::Unchecked<Message>> {
  static const char* value() { return datatype<Message>(); }
};

template <typename Message>
struct ros::serialization::Serializer<tactus::miro::Unchecked<Message>> {
  static void read(IStream& stream, tactus::miro::Unchecked<Message>& message) {
    if (stream.getLength() > tactus::miro::max_message_bytes) return;
    message.bytes.assign(stream.getData(), stream.getData() + stream.getLength());
  }
};
