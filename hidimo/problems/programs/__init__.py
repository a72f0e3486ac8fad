"""Any program in any language as the objective. See docs/programs.md for what it reads and writes."""
