"""Suite 3: a ladder of questions that need ever deeper reasoning about beliefs."""
