"""Splitting a header into a library and its declarations."""

import subprocess

from ncmi_ns3.cache.compiler import compile_library
from ncmi_ns3.sim.runtime.split import split

HEADER = b"""
namespace sample
{
inline int Free(int x = 1) { return x + "}moved"[0] - '}'; }
inline int* Pointer() { static int moved = 2; return &moved; }
constexpr int Constant() { return 3; }
inline auto Deduced() { return 4; }
template <typename T> T Generic(T x) { return x; }
static int Private() { return 6; }
namespace { inline int Hidden() { return 7; } }

class Class
{
  public:
    explicit Class(int moved) // a comment
        : m_value{moved}
    {
    }
    virtual ~Class() = default;
    virtual int Virtual() { return 9; }
    int Get() const { return m_value; /* moved */ }
    static int Static() { return 10; /* moved */ }
    int Later();
    struct Inner
    {
        int operator()() { return 12; /* moved */ }
    };

  private:
    int m_value;
};

inline int Class::Later() { return 11; }
}
"""
MAIN = """
#include "declarations.h"
#include <cstdio>
using namespace sample;
int main()
{
    Class object(8);
    for (int n : (int[]){Free(), *Pointer(), Constant(), Deduced(), Generic(5), Private(), Hidden(),
                         object.Get(), object.Virtual(), Class::Static(), object.Later(), Class::Inner()()})
        printf("%d ", n);
}
"""


def test_the_declarations_link_against_the_library(tmp_path):
    parts = split(HEADER)
    assert b'moved"' not in parts.declarations
    assert parts.declarations.count(b"moved") == 1  # the constructor's parameter
    (tmp_path / "definitions.h").write_bytes(parts.definitions)
    (tmp_path / "declarations.h").write_bytes(parts.declarations)
    (tmp_path / "main.cc").write_text(MAIN)
    compile_library(tmp_path / "definitions.h", tmp_path / "sample.so", ["-O1"])
    subprocess.run(["g++", "-std=c++20", "main.cc", tmp_path / "sample.so"], cwd=tmp_path, check=True)
    assert subprocess.check_output(tmp_path / "a.out").split() == [b"%d" % n for n in range(1, 13)]


def test_a_change_within_a_function_leaves_the_declarations():
    before, after = split(HEADER), split(HEADER.replace(b"return 10;", b"int n = 5;\nreturn 2 * n;"))
    assert before.definitions != after.definitions
    assert before.declarations == after.declarations
