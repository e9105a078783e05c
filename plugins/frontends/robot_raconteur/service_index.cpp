#include "service_index.hpp"

#include <RobotRaconteur/ServiceIndexer.h>

#include <utility>

namespace tactus::raconteur {
namespace {

class FilteredIndex final : public rr::ServiceIndexer {
  using Services = rr::RRMapPtr<std::int32_t, RobotRaconteurServiceIndex::ServiceInfo>;

 public:
  FilteredIndex(const rr::RobotRaconteurNodePtr& owner, std::set<std::string> hidden)
      : ServiceIndexer(owner), hidden_(std::move(hidden)) {}

  Services GetLocalNodeServices() override {
    const Services all = ServiceIndexer::GetLocalNodeServices();
    Services shown =
        rr::AllocateEmptyRRMap<std::int32_t, RobotRaconteurServiceIndex::ServiceInfo>();
    for (const auto& [number, service] : *all) {
      if (hidden_.count(service->Name) != 0) continue;
      shown->insert({static_cast<std::int32_t>(shown->size()), service});
    }
    return shown;
  }

 private:
  std::set<std::string> hidden_;
};

}  // namespace

void hide_from_discovery(const rr::RobotRaconteurNodePtr& node, std::set<std::string> services) {
  const std::string index = "RobotRaconteurServiceIndex";  // both the service and its type
  node->CloseService(index);
  node->RegisterService(index, index, boost::make_shared<FilteredIndex>(node, std::move(services)));
}

}  // namespace tactus::raconteur
