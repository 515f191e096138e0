// Phones that follow an ns-2 movement trace.
#pragma once

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/node-container.h"
#include "ns3/ns2-mobility-helper.h"

#include "../../runtime/objects.h"

namespace ncmi
{

class Movers
{
  public:
    // False if the node has a mobility model that a trace cannot drive.
    bool Place(ns3::Ptr<ns3::Node> node, double x, double y, double z)
    {
        if (!node->GetObject<ns3::MobilityModel>())
        {
            node->AggregateObject(Make<ns3::MobilityModel>("ns3::ConstantVelocityMobilityModel"));
        }
        auto model = node->GetObject<ns3::ConstantVelocityMobilityModel>();
        if (model)
        {
            model->SetPosition({x, y, z});
            m_nodes.Add(node);
        }
        return bool(model);
    }

    // The file numbers the nodes in the order of Place, and counts time from now.
    void Follow(const std::string& file)
    {
        ns3::Ns2MobilityHelper(file).Install(m_nodes.Begin(), m_nodes.End());
    }

  private:
    ns3::NodeContainer m_nodes;
};

} // namespace ncmi
