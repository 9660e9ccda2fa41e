"""Ways for a master outside the process to reach a simulated line."""
