/* Numbers keys in the order in which they first come. */
#ifndef SMT_TABLE_H
#define SMT_TABLE_H

#include "../util.h"

typedef struct { size_t start, size; uint32_t hash; int next; } TableEntry;

typedef struct {
  ARRAY(char) bytes;
  ARRAY(TableEntry) entries;
  Ints buckets;
} Table;

/* A new key gets the number of the keys before it. */
int table_number(Table *table, const void *key, size_t size);
/* A zero byte follows the key. It moves when another is added. */
const char *table_key(const Table *table, int number);

Table table_copy(const Table *table);
void table_free(Table *table);

#endif
