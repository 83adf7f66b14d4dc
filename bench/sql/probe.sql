-- Lets an ordinary login see its own backend's memory. The caches are this extension's contexts and every cached
-- statement, since those of the item functions cannot be told from the client's few.
CREATE FUNCTION backend_memory(OUT own bigint, OUT own_used bigint, OUT caches bigint, OUT contexts bigint, OUT resident bigint)
LANGUAGE sql SECURITY DEFINER AS $$
    SELECT sum(total_bytes) FILTER (WHERE name LIKE 'entity\_views %'),
           sum(used_bytes) FILTER (WHERE name LIKE 'entity\_views %'),
           sum(total_bytes) FILTER (WHERE name ~ '^(entity_views |CachedPlan|SPI Plan)'),
           sum(total_bytes),
           substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)')::bigint * 1024
    FROM pg_backend_memory_contexts
$$;
