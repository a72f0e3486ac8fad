"""Reading users' files, and writing tables that spreadsheets open."""
