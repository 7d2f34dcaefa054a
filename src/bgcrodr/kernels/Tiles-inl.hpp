// What the tiled kernels share. Highway includes this once per instruction set, hence the guard.
#if defined(BGCRODR_TILES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BGCRODR_TILES_INL
#undef BGCRODR_TILES_INL
#else
#define BGCRODR_TILES_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bgcrodr::detail::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// 32 vector registers instead of 16.
constexpr bool kManyRegisters = HWY_MAX_BYTES >= 64 || HWY_ARCH_ARM_A64;

template <class T>
constexpr int kLanes = static_cast<int>(hn::MaxLanes(hn::ScalableTag<T>()));
template <class T>
constexpr int kLine = 64 / static_cast<int>(sizeof(T));

/// Keeps a loaded vector in a register. GCC would fold the load into every multiply-add that uses
/// it, which leaves the loop bound by loads.
template <class V>
HWY_INLINE V inRegister(V value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(value.raw));
#endif
  return value;
}

/// Calls body(first, width) for nearly equal parts of `total` that are no wider than `limit`.
template <class Body>
HWY_INLINE void forEachPart(int total, int limit, Body body) {
  for (int first = 0, parts = (total + limit - 1) / limit; parts > 0; --parts) {
    const int width = (total - first + parts - 1) / parts;
    body(first, width);
    first += width;
  }
}

/// Hides where a pointer came from. GCC would compute the addresses of a whole tile in advance, and
/// park them in vector registers.
template <class T>
HWY_INLINE T* opaque(T* pointer) {
  asm("" : "+r"(pointer));
  return pointer;
}

}  // namespace bgcrodr::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
