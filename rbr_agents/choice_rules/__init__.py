"""How an agent chooses among the actions that its beliefs leave."""
