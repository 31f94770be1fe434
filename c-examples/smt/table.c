#include "table.h"

static int *bucket_of(Table *table, uint32_t hash) { return &table->buckets.at[hash & (table->buckets.count - 1)]; }

static void link_entry(Table *table, int number) {
  int *bucket = bucket_of(table, table->entries.at[number].hash);
  table->entries.at[number].next = *bucket;
  *bucket = number;
}

static void grow(Table *table) {
  size_t count = table->buckets.count ? 2 * table->buckets.count : 64;
  for (table->buckets.count = 0; table->buckets.count < count;) PUSH(table->buckets, -1);
  EACH(number, table->entries) link_entry(table, number);
}

int table_number(Table *table, const void *key, size_t size) {
  const char *bytes = key;
  uint32_t hash = 2166136261u; /* FNV-1a */
  for (size_t i = 0; i < size; i++) hash = (hash ^ (unsigned char)bytes[i]) * 16777619u;
  if (table->entries.count >= table->buckets.count) grow(table);
  for (int number = *bucket_of(table, hash); number >= 0; number = table->entries.at[number].next) {
    const TableEntry *entry = &table->entries.at[number];
    if (entry->hash == hash && entry->size == size && !memcmp(table_key(table, number), key, size)) return number;
  }
  PUSH(table->entries, (TableEntry){table->bytes.count, size, hash, -1});
  for (size_t i = 0; i < size; i++) PUSH(table->bytes, bytes[i]);
  PUSH(table->bytes, 0);
  link_entry(table, table->entries.count - 1);
  return table->entries.count - 1;
}

const char *table_key(const Table *table, int number) { return table->bytes.at + table->entries.at[number].start; }

Table table_copy(const Table *table) {
  Table copy = *table;
  UNSHARE(copy.bytes), UNSHARE(copy.entries), UNSHARE(copy.buckets);
  return copy;
}

void table_free(Table *table) { free(table->bytes.at), free(table->entries.at), free(table->buckets.at); }
