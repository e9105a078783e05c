#include <tactus/support/truth_file.hpp>

#include <unistd.h>

#include <chrono>
#include <system_error>

namespace tactus::support {
namespace {

constexpr double shortest_interval_s = 0.005;
constexpr long max_truth_bytes = 64L << 20;

std::string json_key(std::string_view name) {
  std::string key = "\"";
  for (const char letter : name) {
    if (letter == '"' || letter == '\\') key += '\\';
    key += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return key + "\":";
}

std::string by_name(const std::vector<TrueJoint>& joints, double TrueJoint::* member) {
  std::string entries;
  for (const TrueJoint& joint : joints) {
    entries += (entries.empty() ? "" : ",") + json_key(joint.name) + std::to_string(joint.*member);
  }
  return "{" + entries + "}";
}

}  // namespace

double steady_now_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

TruthFile::TruthFile(const std::string& path)
    : file_(path.empty() ? nullptr : std::fopen(path.c_str(), "we"), std::fclose) {
  if (!path.empty() && !file_) {
    throw std::system_error(errno, std::generic_category(), "cannot write the truth file " + path);
  }
}

void TruthFile::write(double now_s, const std::vector<TrueJoint>& joints, const PlanarPose& pose) {
  if (!file_ || now_s < written_s_ + shortest_interval_s) return;
  std::string truth = "\"position\":" + by_name(joints, &TrueJoint::position) +
                      ",\"velocity\":" + by_name(joints, &TrueJoint::velocity) + ",\"pose\":[" +
                      std::to_string(pose.x_m) + "," + std::to_string(pose.y_m) + "," +
                      std::to_string(pose.yaw_rad) + "]";
  if (truth == written_) return;
  std::FILE* file = file_.get();
  if (std::ftell(file) > max_truth_bytes && ftruncate(fileno(file), 0) == 0) {
    std::fseek(file, 0, SEEK_SET);
  }
  std::fprintf(file, "{\"time_s\":%.6f,%s}\n", now_s, truth.c_str());
  std::fflush(file);
  written_s_ = now_s;
  written_ = std::move(truth);
}

}  // namespace tactus::support
