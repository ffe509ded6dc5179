"""Users' own bots, policies, models and classes, as policies that we can seat."""
