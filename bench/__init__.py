"""make bench: entity_views beside hand-written SQL and native row security."""
