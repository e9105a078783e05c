#include <tactus/robot_state.hpp>

#include <algorithm>
#include <map>
#include <utility>

#include "commands.hpp"
#include "csv.hpp"
#include "recording.hpp"
#include "repair.hpp"

namespace tactus::recorder {
namespace {

using nlohmann::json;

/// One step into a JSON value: a member's name, or else a place in an array.
struct Step {
  Step(const char* member) : name(member) {}
  Step(std::size_t place) : index(place) {}

  const char* name = nullptr;
  std::size_t index = 0;
};

struct Column {
  std::string header;
  std::vector<Step> steps;
  const json* message = nullptr;  // the newest of its topic
};

const json* value_in(const Column& column) {
  const json* value = column.message;
  for (const Step& step : column.steps) {
    if (step.name == nullptr) {
      if (!value->is_array() || step.index >= value->size()) return nullptr;
      value = &(*value)[step.index];
    } else {
      const auto member = value->find(step.name);
      if (member == value->end()) return nullptr;
      value = &*member;
    }
  }
  return value;
}

void add_cell(CsvLine& line, const json* value) {
  if (value == nullptr || value->is_null() || value->is_structured()) {
    line.add_empty();
  } else if (value->is_string()) {
    line.add_text(value->get_ref<const std::string&>());
  } else if (value->is_boolean()) {
    line.add_integer(value->get<bool>() ? 1 : 0);
  } else if (value->is_number_unsigned()) {
    line.add_integer(value->get<std::uint64_t>());
  } else {
    line.add_number(value->get<double>());
  }
}

template <typename Part>
const Part& choose(const std::vector<Part>& parts, const std::string& name,
                   const std::string& kind) {
  std::vector<std::string> names;
  for (const Part& part : parts) {
    if (part.name == name || (name.empty() && parts.size() == 1)) return part;
    names.push_back(part.name);
  }
  throw UsageError((name.empty() ? "choose a " + kind + " with --" + kind
                                 : "there is no " + kind + " named " + name) +
                   ". The recording has: " + joined(names));
}

/// One row for each of a robot's states.
class Table {
 public:
  Table(const RecordedRobot& robot, const std::vector<std::string>& signals)
      : state_topic_('/' + robot.name + "/state") {
    add_state_columns(robot);
    for (const std::string& name : signals) {
      add_signal_columns(robot, choose(robot.signals, name, "signal"));
    }
  }

  void print_header() {
    line_.add_text("time_s");
    line_.add_text("unix_time_s");
    for (const Column& column : columns_) line_.add_text(column.header);
    print(line_.take());
  }

  void print_rows(mcap::Reader& reader) {
    while (reader.next()) {
      for (const mcap::Message& message : reader.messages()) {
        const std::string& topic = reader.preamble().channels[message.channel].topic;
        if (topic == "/gaps") ++gap_count_;
        const auto newest = newest_.find(topic);
        if (newest == newest_.end()) continue;
        newest->second = parse_message(reader, message);
        if (topic == state_topic_) print_state(message.unix_time_ns, newest->second);
      }
    }
  }

  std::uint64_t gap_count() const { return gap_count_; }

 private:
  void add_state_columns(const RecordedRobot& robot) {
    const auto add = [state = &newest_[state_topic_], this](std::string header,
                                                            std::vector<Step> steps) {
      columns_.push_back({std::move(header), std::move(steps), state});
    };
    add("seqno", {"seqno"});
    for (std::size_t i = 0; i < robot.joints.size(); ++i) {
      for (const char* member :
           {"joint_position", "joint_velocity", "joint_effort", "joint_position_command",
            "joint_velocity_command", "joint_effort_command"}) {
        add(robot.joints[i] + '.' + std::string(member).erase(0, sizeof "joint"), {member, i});
      }
    }
    for (std::size_t i = 0; i < robot.chains.size(); ++i) {
      const std::string tcp = robot.chains[i] + ".tcp.";
      for (const char* axis : {"x", "y", "z"}) {
        add(tcp + axis, {"kin_chain_tcp", i, "position", axis});
      }
      for (const char* axis : {"w", "x", "y", "z"}) {
        add(tcp + 'q' + axis, {"kin_chain_tcp", i, "orientation", axis});
      }
    }
    for (const char* member :
         {"command_mode", "operational_mode", "controller_state", "robot_state_flags",
          "speed_ratio", "speed_override", "trajectory_running", "trajectory_id",
          "trajectory_time_s", "controller"}) {
      add(member, {member});
    }
  }

  void add_signal_columns(const RecordedRobot& robot, const RecordedSignal& signal) {
    const json* message = &newest_['/' + robot.name + "/signals/" + signal.name];
    for (std::size_t i = 0; i < signal.length; ++i) {
      std::string header = signal.name;
      if (i < signal.element_names.size()) {
        header += '.' + signal.element_names[i];
      } else if (signal.length > 1) {
        header += '.' + std::to_string(i);
      }
      columns_.push_back({std::move(header), {"values", i}, message});
    }
  }

  void print_state(std::uint64_t unix_time_ns, const json& state) {
    if (const auto flags = state.find("robot_state_flags");
        flags != state.end() && flags->is_number_unsigned() &&
        (flags->get<std::uint64_t>() & flag::communication_failure) != 0) {
      forget_signals();
    }
    first_ns_ = std::min(first_ns_, unix_time_ns);
    line_.add_seconds(unix_time_ns - first_ns_);
    line_.add_seconds(unix_time_ns);
    for (const Column& column : columns_) add_cell(line_, value_in(column));
    print(line_.take());
  }

  void forget_signals() {
    for (auto& [topic, message] : newest_) {
      if (topic != state_topic_) message = nullptr;
    }
  }

  std::string state_topic_;
  std::map<std::string, json> newest_;  // by topic
  std::vector<Column> columns_;
  CsvLine line_;
  std::uint64_t first_ns_ = UINT64_MAX;
  std::uint64_t gap_count_ = 0;
};

}  // namespace

void print_csv(const std::filesystem::path& path, const ExportOptions& options) {
  const std::vector<RecordedRobot> robots = robots_in(mcap::Reader(path));
  Table table(choose(robots, options.robot, "robot"), options.signals);
  const Run run = options.single_file ? Run{{path}} : run_of(path);
  table.print_header();
  for (const std::filesystem::path& file : run.files) {
    mcap::Reader reader(file);
    table.print_rows(reader);
    if (reader.is_torn() && !is_being_written(file)) {
      print_note(file.string() + " was cut off within a write, whose messages are left out");
    }
  }
  for (const std::filesystem::path& file : run.missing) {
    print_note("rows may be lacking: " + file.string() + " is gone, unreadable or of another run");
  }
  if (table.gap_count() > 0) print_note("the recording has gaps, which its topic /gaps describes");
}

}  // namespace tactus::recorder
