// Reads a private member of one of ns-3's classes, where ns-3 has no getter.
#pragma once

namespace ncmi
{

// Access is not checked in an explicit instantiation. `Name` declares `friend auto MemberOf(Name)`.
template <typename Name, auto Member>
struct Expose
{
    friend auto MemberOf(Name)
    {
        return Member;
    }
};

} // namespace ncmi
