"""Questions with exact answers, built to order: `rbr.questions`, and the matter of suite 3."""
