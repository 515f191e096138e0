// What newer versions of ns-3 refuse, imposed on the one that is installed.
#include "ns3/object.h"

#include <type_traits>

namespace ns3
{

// 3.48 has a static assertion to this effect.
template <typename T, typename... Ts>
    requires std::is_base_of_v<Object, T>
Ptr<T> Create(Ts&&... args) = delete;

} // namespace ns3
