// What the cached library exports: the decoder's functions with each kernel. See native.py.
#include "binding.h"
#include "kernel_avx2.h"
#include "kernel_gfni.h"
#include "kernel_portable.h"

#pragma GCC visibility push(default)
extern "C" {

_object* ncmi_portable() { return ncmi::coding::Binding<ncmi::coding::Portable>::Functions(); }

#if defined(__x86_64__)
_object* ncmi_avx2() { return ncmi::coding::Binding<ncmi::coding::Avx2>::Functions(); }
_object* ncmi_gfni() { return ncmi::coding::Binding<ncmi::coding::Gfni>::Functions(); }
#endif
}
#pragma GCC visibility pop
