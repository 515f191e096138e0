// ns-3's attribute defaults. See attributes.py.
#pragma once

#include "ns3/config.h"
#include "ns3/string.h"

#if __has_include("ns3/environment-variable.h")
#include "ns3/environment-variable.h"
#endif

#include <vector>

namespace ncmi
{

// From 3.38 on, ns-3 reads a variable once and keeps what it found.
inline void
RereadEnvironment(const std::string& name)
{
#if __has_include("ns3/environment-variable.h")
    *ns3::EnvironmentVariable::GetDictionary(name) = ns3::EnvironmentVariable::Dictionary(name);
#endif
}

// Changes attributes' defaults for as long as it lives.
class Defaults
{
  public:
    ~Defaults()
    {
        for (auto change = m_changes.rbegin(); change != m_changes.rend(); ++change)
        {
            change->type.SetAttributeInitialValue(change->index, change->before);
        }
    }

    // Says whether the value was accepted. Some malformed values end the process instead.
    bool Set(const std::string& typeName, const std::string& attribute, const std::string& value)
    {
        auto type = ns3::TypeId::LookupByName(typeName);
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            if (type.GetAttribute(i).name == attribute)
            {
                m_changes.push_back({type, i, type.GetAttribute(i).initialValue});
            }
        }
        return ns3::Config::SetDefaultFailSafe(typeName + "::" + attribute, ns3::StringValue(value));
    }

    // A line for every attribute that has a default.
    static std::string Names()
    {
        std::string names;
        for (uint16_t t = 0; t < ns3::TypeId::GetRegisteredN(); ++t)
        {
            auto type = ns3::TypeId::GetRegistered(t);
            for (size_t i = 0; i < type.GetAttributeN(); ++i)
            {
                if (auto attribute = type.GetAttribute(i); attribute.flags & ns3::TypeId::ATTR_CONSTRUCT)
                {
                    names += type.GetName() + "::" + attribute.name + "\n";
                }
            }
        }
        return names;
    }

  private:
    struct Change
    {
        ns3::TypeId type;
        size_t index;
        ns3::Ptr<const ns3::AttributeValue> before;
    };

    std::vector<Change> m_changes;
};

} // namespace ncmi
