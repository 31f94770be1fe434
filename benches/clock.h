#ifndef BENCHES_CLOCK_H
#define BENCHES_CLOCK_H

#include <time.h>

/* Wall time in seconds. */
static inline double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

#endif
