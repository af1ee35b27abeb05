// Hints to the compiler that standard C++ lacks. Where one is not known, it does nothing.
#pragma once

#if defined(__GNUC__) || defined(__clang__)
/// Inlines every call in the function that it marks.
#define PERPEND_FLATTEN [[gnu::flatten]]
#define PERPEND_NO_INLINE [[gnu::noinline]]
/// Starts loading an address, which need not be valid. __builtin_prefetch's other arguments may follow.
#define PERPEND_PREFETCH(...) __builtin_prefetch(__VA_ARGS__)
#else
#define PERPEND_FLATTEN
#define PERPEND_NO_INLINE
#define PERPEND_PREFETCH(...) static_cast<void>(0)
#endif
