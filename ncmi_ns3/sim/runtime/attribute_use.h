// Tells whether a simulation made any object that takes an attribute. Loaded only if attributes are given.
#pragma once

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/nstime.h"
#include "ns3/uinteger.h"

#include <memory>
#include <vector>

namespace ncmi
{

// ns-3 copies a default into each new object. For as long as this lives, the default notes that.
class AttributeUse
{
  public:
    AttributeUse(const std::string& typeName, const std::string& attribute)
        : m_type(ns3::TypeId::LookupByName(typeName))
    {
        for (size_t i = 0; i < m_type.GetAttributeN(); ++i)
        {
            if (m_type.GetAttribute(i).name == attribute && Watch(i))
            {
                return;
            }
        }
        // It is of another type, but any other attribute of its class shows as well that one was made.
        for (size_t i = 0; i < m_type.GetAttributeN(); ++i)
        {
            Watch(i);
        }
    }

    ~AttributeUse()
    {
        for (size_t n = 0; n < m_indices.size(); ++n)
        {
            m_type.SetAttributeInitialValue(m_indices[n], m_before[n]);
        }
    }

    void NoteUse()
    {
        *m_used = true;
    }

    // False also where that cannot be told.
    bool IsUnused() const
    {
        return !m_indices.empty() && !*m_used;
    }

  private:
    template <typename Value>
    struct Noting : Value
    {
        ns3::Ptr<ns3::AttributeValue> Copy() const override
        {
            *used = true;
            return Value::Copy();
        }

        std::shared_ptr<bool> used;
    };

    bool Watch(size_t index)
    {
        return (m_type.GetAttribute(index).flags & ns3::TypeId::ATTR_CONSTRUCT) &&
               (WatchAs<ns3::DoubleValue>(index) || WatchAs<ns3::UintegerValue>(index) ||
                WatchAs<ns3::IntegerValue>(index) || WatchAs<ns3::BooleanValue>(index) ||
                WatchAs<ns3::TimeValue>(index));
    }

    template <typename Value>
    bool WatchAs(size_t index)
    {
        auto before = m_type.GetAttribute(index).initialValue;
        auto* value = dynamic_cast<const Value*>(ns3::PeekPointer(before));
        if (value)
        {
            auto* noting = new Noting<Value>;
            noting->Set(value->Get());
            noting->used = m_used;
            m_type.SetAttributeInitialValue(index, ns3::Ptr<const ns3::AttributeValue>(noting, false));
            m_indices.push_back(index);
            m_before.push_back(before);
        }
        return value;
    }

    ns3::TypeId m_type;
    std::shared_ptr<bool> m_used = std::make_shared<bool>(false);
    std::vector<size_t> m_indices;
    std::vector<ns3::Ptr<const ns3::AttributeValue>> m_before;
};

} // namespace ncmi
