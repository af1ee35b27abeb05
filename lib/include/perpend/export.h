/* PERPEND_API marks what the shared library exports. Those are all functions, so on Windows a client needs no mark. */
#ifndef PERPEND_EXPORT_H
#define PERPEND_EXPORT_H

#if !defined(_WIN32) && !defined(__CYGWIN__)
#define PERPEND_API __attribute__((visibility("default")))
#elif defined(PERPEND_BUILDING_DLL)
#define PERPEND_API __declspec(dllexport)
#else
#define PERPEND_API
#endif

#endif
