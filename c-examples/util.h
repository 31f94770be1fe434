/* What the examples need and C lacks: a fatal error, and arrays that grow. */
#ifndef EXAMPLES_UTIL_H
#define EXAMPLES_UTIL_H

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

/* Doubles the room for items. */
static inline void *with_more_room(void *items, size_t *room, size_t size) {
  *room = *room ? 2 * *room : 4;
  items = realloc(items, *room * size);
  if (!items) die("out of memory");
  return items;
}

static inline void *duplicate(const void *items, size_t count, size_t size) {
  return count ? memcpy(zeroed(count, size), items, count * size) : NULL;
}

#define ARRAY(type) struct { type *at; size_t count, room; }
#define PUSH(array, ...) \
  ((array).count == (array).room ? (array).at = with_more_room((array).at, &(array).room, sizeof *(array).at) : 0, \
   (array).at[(array).count] = (__VA_ARGS__), (array).count++)
/* Gives an array that was copied by assignment items of its own. */
#define UNSHARE(array) ((array).at = duplicate((array).at, (array).count, sizeof *(array).at), (array).room = (array).count)
#define FREE(array) free((array).at)
#define EACH(index, array) for (size_t index = 0; index < (array).count; index++)

typedef ARRAY(int32_t) Ints;

#endif
