#pragma once
#include <cstdio>
#include <cstdlib>
inline double knob(const char* name, double fallback) {
  const char* v = getenv(name);
  return v ? atof(v) : fallback;
}
