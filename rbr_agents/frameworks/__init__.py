"""The contract with a framework, the registry of adapters, and the checks of an adapter."""
