/* What the examples need and C lacks: a fatal error, and arrays that grow. */
#ifndef EXAMPLES_UTIL_H
#define EXAMPLES_UTIL_H

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline void die(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("error: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit(1);
}

static inline void *zeroed(size_t count, size_t size) {
  void *memory = calloc(count + 1, size);
  if (!memory) die("out of memory");
  return memory;
}

/* Makes room for one more item. The room is always the next power of two, so it need not be stored. */
static inline void *with_room(void *items, size_t count, size_t size) {
  if (count && (count < 4 || count & (count - 1))) return items;
  items = realloc(items, (count ? 2 * count : 4) * size);
  if (!items) die("out of memory");
  return items;
}

#define ARRAY(type) struct { type *at; size_t count; }
#define PUSH(array, ...) \
  ((array).at = with_room((array).at, (array).count, sizeof *(array).at), (array).at[(array).count++] = (__VA_ARGS__))
#define EACH(index, array) for (size_t index = 0; index < (array).count; index++)

typedef ARRAY(int32_t) Ints;

#endif
