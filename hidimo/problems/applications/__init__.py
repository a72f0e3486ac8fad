"""Problems on real data. Each is a tool: it takes the user's data, and answers in their terms."""
